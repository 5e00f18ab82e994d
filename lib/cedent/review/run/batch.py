"""Many reports at once. Each has a kernel process of its own, so threads are enough to drive them."""

import os
import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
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
PAPER = "index.html", "index.pdf"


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
    is_of_a_review: bool = False  # as one of a company's reports, which nobody asked for by name


def jobs_of(path: Path, out: Path, overrides: dict[str, Any]) -> list[Job]:
    """A parameter file's one report, or all of a company's."""
    name = path.stem.strip(". ") or "report"
    try:
        reports = params.reports_of(params.read(path, overrides))
    except InputError:
        reports = {}  # its job will say why, while the other files run
    several = [Job(path, out / f"{name}_{study}", own, is_of_a_review=True) for study, own in reports.items()]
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


def write(
    reports: Mapping[Path, Sources],
    formats: Collection[str],
    build: folders.Builder,
    tell: Progress,
    check: Callable[[Path, dict[str, Any]], None] = lambda *_: None,
    outdated: Iterable[Path] = (),
) -> dict[Path, dict[str, Any]]:
    """Make the report of each target, and return their results. They are put in place together, or none is.

    `check` may refuse a target's results.
    """
    with folders.scratch() as parent:
        targets = {parent / str(place): target for place, target in enumerate(reports)}
        for folder, target in targets.items():
            reports[target].write(folder / RECORD)
        built = build({folder: reports[target].home for folder, target in targets.items()}, formats, tell)
        results = {targets[folder]: read_json(folder) for folder in built}
        for target, own in results.items():
            check(target, own)
        publishing.publish({folder: targets[folder] for folder in built}, outdated)
    return results


def _make(
    jobs: Sequence[Job], formats: Collection[str], skip_unchanged: bool, build: folders.Builder, tell: Progress
) -> None:
    due = {}
    for job in jobs:
        sources = Sources.of(job.params, job.overrides)
        sources.index = job.index
        job.old_notebook = next((path for path in sources.notebooks if releases.out_of_date(path)), None)
        publishing.claim(job.target)
        if skip_unchanged and _is_current(job.target, sources, formats):
            job.outcome = "unchanged"
        else:
            due[job.target] = sources
    # A paper on the old figures must not stand beside the new reports, even for a moment.
    paper = [jobs[0].target.parent / name for name in PAPER]
    results = write(due, formats, build, tell, outdated=paper) if due else {}
    for job in (job for job in jobs if job.target in due):
        job.outcome = "done" if job.target in results else "left out"
        job.notices = results.get(job.target, {}).get("notices", [])


def _reviews(jobs: Iterable[Job]) -> list[list[Job]]:
    """The jobs that differ only in their study are one company's review."""
    found: dict[str, list[Job]] = {}
    for job in jobs:
        shared = job.overrides | {"study": None} if job.is_of_a_review else job.target
        found.setdefault(repr((job.params, shared)), []).append(job)
    return list(found.values())


def run(
    jobs: Sequence[Job],
    formats: Collection[str],
    workers: int | None = None,
    skip_unchanged: bool = False,
    build: folders.Builder = folders.build,
) -> None:
    """Run every job and set its outcome. One that fails stops the rest of its company's review, and no others."""

    def one(review: list[Job]) -> None:
        names, started = [job.name or job.target.name for job in review], time.monotonic()
        tell, failure = display(names[0] if len(names) == 1 else review[0].params.stem), None
        try:
            _make(review, formats, skip_unchanged, build, tell)
        except (InputError, RunError) as error:
            failure = error
        except Exception as error:
            failure = RunError(f"{review[0].params}: {type(error).__name__}: {error}")
        tell(1, "")
        lines, is_lacking = [], isinstance(failure, NotEnoughData) and review[0].is_of_a_review
        for name, job in zip(names, review, strict=True):
            job.outcome = job.outcome or ("left out" if is_lacking else failure or "")
            if isinstance(job.outcome, str):
                took = f" in {time.monotonic() - started:.1f} s" if job is review[-1] and job.outcome == "done" else ""
                lines += [f"{name}: {job.outcome}{took}", *(f"  Warning: {notice}" for notice in job.notices)]
            elif len(jobs) > 1:
                lines.append(f"{name}: failed")
        print("".join(f"{line}\n" for line in lines), end="", flush=True)

    with progress.shown() as display:
        in_parallel(one, _reviews(jobs), workers)
