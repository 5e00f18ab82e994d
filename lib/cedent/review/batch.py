"""Many reports at once. Each has a kernel process of its own, so threads are enough to drive them."""

import os
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from cedent.errors import InputError, RunError
from cedent.inputs.params import read_manifest
from cedent.review import folders, kernel, releases
from cedent.review.record import RECORD, Sources

T = TypeVar("T")
R = TypeVar("R")
_QUIET_SECONDS = 15


@dataclass
class Job:
    """A parameter file, and the folder that its report goes to. `outcome` is done, unchanged or an exception."""

    params: Path
    target: Path
    overrides: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    outcome: str | Exception = ""
    old_notebook: Path | None = None  # its notebook, if that is an unedited copy from an earlier release


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[T], R], items: Iterable[T], jobs: int | None = None) -> list[R]:
    """The results in order. An interrupt kills the kernels and waits for the threads to clear up."""
    with ThreadPoolExecutor(jobs or cores()) as pool:
        try:
            futures = [pool.submit(work, item) for item in items]
            while not all(future.done() for future in futures):
                time.sleep(0.02)  # a plain wait would not notice Ctrl-C on Windows
            return [future.result() for future in futures]
        except KeyboardInterrupt:
            kernel.stop_all()
            pool.shutdown(cancel_futures=True)
            raise


@contextmanager
def _progress_lines() -> Iterator[Callable[[str], kernel.Progress]]:
    """For a log: now and then, a line for each report that is still running."""
    states: dict[str, tuple[float, str]] = {}
    finished = threading.Event()

    def speak() -> None:
        while not finished.wait(_QUIET_SECONDS):
            print(
                "".join(f"{name}: {share:.0%}, {step}\n" for name, (share, step) in list(states.items()) if share < 1),
                end="",
                flush=True,
            )

    threading.Thread(target=speak, daemon=True).start()
    try:
        yield lambda name: lambda share, step: states.update({name: (share, step)})
    finally:
        finished.set()


@contextmanager
def _progress_bars() -> Iterator[Callable[[str], kernel.Progress]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[step]}", markup=False),
    )
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as display:

        def bar(name: str) -> kernel.Progress:
            task = display.add_task(name, total=1, step="Starting")
            return lambda share, step: display.update(task, completed=share, step=step, visible=share < 1)

        yield bar


def _is_current(target: Path, sources: Sources, formats: Collection[str]) -> bool:
    with suppress(InputError):
        same = read_manifest(target / RECORD).get("fingerprint") == sources.fingerprint
        return same and all((target / folders.FILES[name]).is_file() for name in (*formats, "json"))
    return False


def run(
    jobs: Sequence[Job], formats: Collection[str], workers: int | None = None,
    skip_unchanged: bool = False, build: folders.Builder = folders.build,
) -> None:  # fmt: skip
    """Run every job and set its outcome. One that fails does not stop the rest."""

    def one(job: Job) -> None:
        name, started = job.name or job.target.name, time.monotonic()
        progress = display(name)
        try:
            sources = Sources.of(job.params, job.overrides)
            if sources.home and releases.out_of_date(sources.notebook):
                job.old_notebook = sources.notebook
            folders.claim(job.target)
            if skip_unchanged and _is_current(job.target, sources, formats):
                job.outcome = "unchanged"
            else:
                with folders.scratch() as folder:
                    sources.write(folder / RECORD)
                    build(folder, formats, sources.home, progress)
                    folders.publish(folder, job.target)
                job.outcome = "done"
        except (InputError, RunError) as error:
            job.outcome = error
        except Exception as error:
            job.outcome = RunError(f"{job.params}: {type(error).__name__}: {error}")
        progress(1, "")
        state = (
            f"done in {time.monotonic() - started:.1f} s"
            if job.outcome == "done"
            else job.outcome
            if job.outcome == "unchanged"
            else "failed"
        )
        if len(jobs) > 1 or state != "failed":
            print(f"{name}: {state}\n", end="", flush=True)

    with (_progress_bars if sys.stderr.isatty() else _progress_lines)() as display:
        in_parallel(one, jobs, workers)
