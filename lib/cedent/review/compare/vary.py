"""Alternatives: the same report under each combination of some values, and one page that sets them side by side."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from cedent import limits
from cedent.errors import InputError
from cedent.notices import Notice
from cedent.report.results import read_json
from cedent.review.record.values import as_text
from cedent.review.run import folders, publishing
from cedent.review.run.batch import Job
from cedent.vocabulary import COMPANY


def combinations(varied: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    lists = {}
    for key, values in varied.items():
        is_several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        if not (is_several and (listed := list(values))):
            raise InputError(f"{key}: give a list of the values to try.")
        lists[key] = listed
    if (count := prod(map(len, lists.values()))) > limits.ALTERNATIVES:
        raise InputError(f"{count:,} combinations are over the limit of {limits.ALTERNATIVES}. Vary fewer values.")
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def about_the_keys(keys: Collection[str], is_company: bool) -> list[Notice]:
    """A key that is easily taken for another."""
    fact = (
        "The key `inflation` only brings past single claims to next year's money. For future inflation, vary "
        "`extra_inflation`."
    )
    return [Notice(fact)] if is_company and "inflation" in keys else []


def alternatives(job: Job, varied: dict[str, list[Any]]) -> list[Job]:
    """A job for each combination, in a numbered folder beside the report's own, which is left alone."""
    jobs = []
    for number, chosen in enumerate(combinations(varied), 1):
        name = f"{job.target.name} with " + ", ".join(f"{key}={as_text(value)}" for key, value in chosen.items())
        jobs.append(
            Job(
                job.params,
                job.target.with_name(f"{job.target.name}-variants") / str(number),
                job.overrides | chosen,
                name,
                f"../{job.index}",
                is_of_a_review=job.is_of_a_review,
            )
        )
    return jobs


def page_folder(job: Job) -> Path:
    return job.target.with_name(f"{job.target.name}-alternatives")


def write_page(job: Job, runs: Sequence[Job], keys: Collection[str], formats: Collection[str]) -> None:
    """Write the page if any alternative ran. Those that failed are listed on it."""
    from cedent.review.compare import alternatives_page

    failed = [f"{run.name} could not be run. {run.outcome}" for run in runs if isinstance(run.outcome, Exception)]
    done = [
        (run.target.name, {key: as_text(run.overrides[key]) for key in keys}, read_json(run.target))
        for run in runs
        if run.outcome in ("done", "unchanged")
    ]
    if done:
        notices = about_the_keys(keys, COMPANY in done[0][2]["params"])
        publishing.claim(page_folder(job))
        with folders.scratch() as folder:
            page = alternatives_page.alternatives(done, failed, runs[0].target.parent.name, notices)
            folders.write_formats(replace(page, index=job.index), folder, formats, {})
            publishing.publish({folder: page_folder(job)})
