"""Many reports at once. Each has a kernel process of its own, so threads are enough to drive them."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from cedent.errors import InputError, NotEnoughData, RunError
from cedent.inputs import params
from cedent.inputs.params import read_manifest
from cedent.report.results import read_json
from cedent.review.record import releases
from cedent.review.record.sources import RECORD, Sources, edited_outputs
from cedent.review.run import folders, kernel, progress, publishing
from cedent.review.run.execution import Progress

T = TypeVar("T")
R = TypeVar("R")


@dataclass
class Job:
    """A parameter file, and the folder that its report goes to. `outcome` is a word, or an exception."""

    params: Path
    target: Path
    overrides: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    index: str = "../index.html"
    outcome: str | Exception = ""
    old_notebook: Path | None = None  # its notebook, if that is an unedited copy from an earlier release
    notices: list[str] = field(default_factory=list)  # what its notebook showed and the report could not carry
    may_lack_data: bool = False  # as one of a company's reports, which nobody asked for by name


def jobs_of(path: Path, out: Path, overrides: dict[str, Any]) -> list[Job]:
    """A parameter file's one report, or all of a company's."""
    name = path.stem.strip(". ") or "report"
    try:
        reports = params.reports_of(params.read(path, overrides))
    except InputError:
        reports = {}  # its job will say why, while the other files run
    several = [Job(path, out / f"{name}_{study}", own, may_lack_data=True) for study, own in reports.items()]
    return several or [Job(path, out / name, overrides)]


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


def _is_current(target: Path, sources: Sources, formats: Collection[str]) -> bool:
    with suppress(InputError):
        same = read_manifest(target / RECORD).get("fingerprint") == sources.fingerprint and not edited_outputs(target)
        return same and all((target / folders.FILES[name]).is_file() for name in (*formats, "json"))
    return False


def _make(job: Job, formats: Collection[str], skip_unchanged: bool, build: folders.Builder, tell: Progress) -> str:
    sources = Sources.of(job.params, job.overrides)
    sources.index = job.index
    if sources.home and releases.out_of_date(sources.notebook):
        job.old_notebook = sources.notebook
    publishing.claim(job.target)
    if skip_unchanged and _is_current(job.target, sources, formats):
        return "unchanged"
    job.notices = write(sources, job.target, formats, build, tell)["notices"]
    return "done"


def write(
    sources: Sources,
    target: Path,
    formats: Collection[str],
    build: folders.Builder,
    tell: Progress,
    check: Callable[[dict[str, Any]], None] = lambda _: None,
) -> dict[str, Any]:
    """Make the report and return its results. It is put in place only if `check` raises nothing on them."""
    with folders.scratch() as folder:
        sources.write(folder / RECORD)
        build(folder, formats, sources.home, tell)
        check(results := read_json(folder))
        publishing.publish(folder, target)
    return results


def run(
    jobs: Sequence[Job],
    formats: Collection[str],
    workers: int | None = None,
    skip_unchanged: bool = False,
    build: folders.Builder = folders.build,
) -> None:
    """Run every job and set its outcome. One that fails does not stop the rest."""

    def one(job: Job) -> None:
        name, started = job.name or job.target.name, time.monotonic()
        tell = display(name)
        try:
            job.outcome = _make(job, formats, skip_unchanged, build, tell)
        except NotEnoughData as error:
            job.outcome = "left out" if job.may_lack_data else error
        except (InputError, RunError) as error:
            job.outcome = error
        except Exception as error:
            job.outcome = RunError(f"{job.params}: {type(error).__name__}: {error}")
        tell(1, "")
        if job.outcome == "done":
            notices = "".join(f"  Warning: {notice}\n" for notice in job.notices)
            print(f"{name}: done in {time.monotonic() - started:.1f} s\n{notices}", end="", flush=True)
        elif isinstance(job.outcome, str):
            print(f"{name}: {job.outcome}\n", end="", flush=True)
        elif len(jobs) > 1:
            print(f"{name}: failed\n", end="", flush=True)

    with progress.shown() as display:
        in_parallel(one, jobs, workers)
