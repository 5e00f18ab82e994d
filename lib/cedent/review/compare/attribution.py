"""What moved between two reports, and why: the move is attributed by rerunning with one change at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from cedent.errors import InputError, RunError
from cedent.inputs import params
from cedent.inputs.params import RECORD_PARAMETERS, read_manifest
from cedent.inputs.source import Source, sha256
from cedent.report.results import read_json
from cedent.review.board import front_page
from cedent.review.board.headlines import COMPARED, digest, headlines, value_of
from cedent.review.compare import comparison_page, review_movement
from cedent.review.compare.changes import Change, changes, with_new_defaults
from cedent.review.record import corrections, releases
from cedent.review.record.sources import RECORD, Sources, trusted_sources, versions
from cedent.review.record.workspace import notebooks_in
from cedent.review.run import batch, folders, publishing
from cedent.review.steering.headlines import OF_STUDY, ON_THE_COVER, of_studies
from cedent.review.steering.review import Review
from cedent.stages import Stages
from cedent.vocabulary import COMPANY

# These only word a file for one report. What is booked moves a company's capital, and its unit the formula's amounts.
_MOVE_A_COMPANY = {"booked", "booked_is_net", "book_at", "unit"}


@dataclass
class Step:
    """The state after one more change. `results` is None where that state cannot be run on its own."""

    name: str
    sources: Sources | None
    results: dict[str, Any] | None = None


def _stored_files(folder: Path, results: dict[str, Any]) -> dict[str, Path]:
    files = {written: folder / RECORD / copy for written, copy in read_manifest(folder / RECORD)["files"].items()}
    for written, path in files.items():
        if not path.is_file() or sha256(path) != results["inputs"].get(written):
            raise InputError(
                f"{path}: is not the file that the report was made from. Restore the folder, or run it again."
            )
    return files


def _parameters(folder: Path, results: dict[str, Any], defaults_of: Path) -> dict[str, Any]:
    """A report's parameters in today's schema, with the defaults that a report was made with."""
    raw = params.read(folder / RECORD / RECORD_PARAMETERS)
    if not raw.is_ours:
        return results["params"]
    raw.source.defaults = params.read(defaults_of / RECORD / RECORD_PARAMETERS).source.defaults
    return params.checked(raw).model_dump(mode="json", exclude_none=True)


def _changes(old_folder: Path, new_folder: Path, old: dict, new: dict) -> tuple[dict[str, Any], list[Change]]:
    """The old parameters under the new method, and all the changes. A default that has moved is one of method."""
    then, now = (_parameters(old_folder, old, folder) for folder in (old_folder, new_folder))
    latest = _parameters(new_folder, new, new_folder)
    upgraded = with_new_defaults(then, now, latest)
    of_method = [replace(change, kind="method") for change in changes(then, upgraded, ())]
    found = [*of_method, *changes(upgraded, latest, new["inputs"])]
    if COMPANY in latest:
        found = [replace(each, kind="assumption") if each.path[0] in _MOVE_A_COMPANY else each for each in found]
    return upgraded, found


def _steps(
    old_folder: Path, new_folder: Path, old: dict, new: dict, start: dict, found: list[Change], trust: bool
) -> list[Step]:
    """Method first, then data, then each assumption. All run on the new report's notebook."""
    base = trusted_sources(new_folder, trust)
    old_files, new_files = _stored_files(old_folder, old), _stored_files(new_folder, new)
    # The old `as_of` would refuse the new data, and a file of judgement has already changed the keys.
    values = {key: value for key, value in start.items() if key not in ("published", "logo", "as_of", "judgement")}

    def state(files: dict[str, Path]) -> Sources:
        text = yaml.safe_dump(values, allow_unicode=True, sort_keys=False, width=10_000)
        # An old file that is no longer named could still match a pattern.
        files = {
            name: path
            for name, path in files.items()
            if name in new_files or files is old_files or "*" not in text or name in text
        }
        return replace(base, label=RECORD_PARAMETERS, parameters=text.encode(), overrides={}, files=files)

    steps = []
    new_notebook = list(map(sha256, notebooks_in(old_folder / RECORD))) != list(map(sha256, base.notebooks))
    if old["versions"] != versions() or new_notebook or any(change.kind == "method" for change in found):
        steps.append(Step("Method and software", state(old_files)))
    data = [change for change in found if change.kind == "data"]
    files = {name: digest for name, digest in old["inputs"].items() if name != old["params"].get("judgement")}
    if data or any(new["inputs"].get(name, digest) != digest for name, digest in files.items()):
        for change in data:
            values = change.applied(values)
        steps.append(Step("New data", state(old_files | new_files)))
    for change in (change for change in found if change.kind == "assumption"):
        values = change.applied(values)
        steps.append(Step(change.label, state(old_files | new_files)))
    if steps and new["versions"] == versions():
        steps[-1] = Step(steps[-1].name, None, new)  # the last change arrives at the new report itself
    else:
        steps.append(Step("Not attributed", None, new))
    return steps


class _Reruns:
    """The headlines at each step. A company's reports take the same steps, so each is worked out once for them all."""

    def __init__(self, studies: Sequence[str]) -> None:
        self.studies, self.stages = studies, Stages()
        self.known: dict[tuple, dict[str, Any]] = {}

    def _of_a_review(self, sources: Sources, values: dict[str, Any]) -> dict[str, Any]:
        source = Source(Path(sources.label), sources.label, sources.files, sources.record_format, sources.defaults)
        source.text, source.stages, found = sources.parameters, self.stages, dict[str, Any]()
        for study in dict.fromkeys([values["study"], *self.studies] if COMPANY in values else [values["study"]]):
            try:
                own = of_studies(review := Review(source, {"study": study}), [study])
                rows = [{"headline": name, "value": headline.value} for name, headline in own.items()]
                signed = review.choice.signed if COMPANY in values and study in ON_THE_COVER else {}
                cover = [{"renewal": renewal, "quote": quote} for renewal, quote in signed.items()]
                found[study] = {"tables": {"headlines": rows, "cover": cover}}
            except InputError as error:
                found[study] = error
        return found

    def of_the_review(self, sources: Sources) -> dict[str, Any]:
        """As the notebooks that we ship would give them."""
        values = yaml.safe_load(sources.parameters)
        state = repr(values | {"study": COMPANY in values}), *map(sha256, sources.files.values())
        if values["study"] not in self.known.get(state, {}):
            self.known[state] = self._of_a_review(sources, values)
        if isinstance(found := self.known[state][values["study"]], InputError):
            raise found
        return found


def _run(step: Step, rerun: Callable[[Sources], dict[str, Any]]) -> Step:
    if step.sources:
        try:
            step.results = rerun(step.sources)
        except InputError as error:
            why = str(error).splitlines()[-1].lstrip(" -")
            print(f"{step.name}: cannot be run alone, and joins the next step. {why}\n", end="", flush=True)
    return step


def _moving(steps: list[Step], old: dict[str, Any]) -> list[Step]:
    """A company file has keys for every report. Those that move none of this one's headlines are no steps of it."""
    found = []
    before: dict[str, Any] | None = old
    for step in steps:
        names = headlines(step.results) if step.results else {}
        now, then = ([value_of(own, name) if own else inf for name in names] for own in (step.results, before))
        if not (step.results and np.allclose(now, then, rtol=1e-12, atol=0, equal_nan=True)):
            found.append(step)
        before = step.results
    return found


def _attributed(steps: list[Step], old: dict[str, Any], reruns: _Reruns, jobs: int | None) -> list[Step]:
    notebooks = next((step.sources.notebooks for step in steps if step.sources), [])
    if old["study"] in OF_STUDY and all(map(releases.is_todays, notebooks)):
        steps = [_run(step, reruns.of_the_review) for step in steps]
    else:
        steps = batch.in_parallel(partial(_run, rerun=folders.recompute), steps, jobs)
    return _moving(steps, old) if COMPANY in old["params"] else steps


def _write(
    old_folder: Path, new_folder: Path, folder: Path, index: str, trust: bool, jobs: int | None, reruns: _Reruns
) -> None:
    old, new = read_json(old_folder), read_json(new_folder)
    if old["study"] != new["study"]:
        raise InputError(
            f"{old_folder} is the study '{old['study']}' and {new_folder} is '{new['study']}'. "
            "Compare two of one study."
        )
    start, found = _changes(old_folder, new_folder, old, new)
    steps = _attributed(_steps(old_folder, new_folder, old, new, start, found, trust), old, reruns, jobs)
    corrected = corrections.since(old_folder, old, new["versions"].get("cedent", "0"))
    document = comparison_page.comparison(old, new, found, [(step.name, step.results) for step in steps], corrected)
    folders.write_formats(replace(document, index=index), folder, folders.FILES, {COMPARED: digest(new)})


def _pairs(old: dict[Path, dict], new: dict[Path, dict]) -> dict[Path, Path]:
    """Each new report's old one: of the same name, else of the same title, else the only other of its study."""
    pairs: dict[Path, Path] = {}
    tests: list[Callable[[Path, dict], Any]] = [
        lambda path, _: path.name,
        lambda _, own: own.get("title"),
        lambda *_: 0,
    ]
    for test in tests:
        sides: list[dict[tuple, list[Path]]] = [{}, {}]
        for side, reports, taken in zip(sides, (old, new), (pairs.values(), pairs), strict=True):
            for path in (path for path in reports if path not in taken):
                side.setdefault((reports[path]["study"], test(path, reports[path])), []).append(path)
        pairs |= {
            own[0]: sides[0][key][0] for key, own in sides[1].items() if len(own) == len(sides[0].get(key, [])) == 1
        }
    return {path: pairs[path] for path in new if path in pairs}


def _write_review(old_folder: Path, new_folder: Path, folder: Path, trust: bool, jobs: int | None) -> None:
    """A comparison for each pair of reports, in folders below one for them all."""
    old, new = front_page.studies_in(old_folder), front_page.studies_in(new_folder)
    if not (pairs := _pairs(old, new)):
        raise InputError(f"{old_folder} and {new_folder} have no report in common. Name two years' folders of reports.")
    reruns = _Reruns(
        [new[now]["study"] for now in pairs if COMPANY in new[now]["params"] and new[now]["study"] in OF_STUDY]
    )
    for now, then in pairs.items():
        (folder / now.name).mkdir()
        _write(then, now, folder / now.name, "../report.html", trust, jobs, reruns)
    compared = {now.name: (old[then], new[now], read_json(folder / now.name)) for now, then in pairs.items()}
    gone, added = ([own[path] for path in own if path not in (*pairs, *pairs.values())] for own in (old, new))
    folders.write_formats(review_movement.page(compared, gone, added), folder, folders.FILES, {})


def compare(old_folder: Path, new_folder: Path, target: Path, trust: bool = False, jobs: int | None = None) -> None:
    """Of two reports, or of two folders of them. The new one's index then tells of the movement."""
    reviews = [front_page.studies_below(folder) for folder in (old_folder, new_folder)]
    if any(reviews) and not all(reviews):
        raise InputError(
            f"Only one of {old_folder} and {new_folder} is a folder of reports. Name two reports, or two such folders."
        )
    if not any(reviews):
        read_json(old_folder), read_json(new_folder)
    if any(folder.resolve().is_relative_to(target.resolve()) for folder in (old_folder, new_folder)):
        raise InputError(f"{target}: holds a report being compared, which would be replaced. Choose another --out.")
    publishing.claim(target)
    if (target / RECORD).exists():
        raise InputError(f"{target}: is a study's report, so a comparison does not replace it. Choose another --out.")
    has_index = (target.parent / front_page.PAGE).is_file()
    with folders.scratch() as folder:
        if all(reviews):
            _write_review(old_folder, new_folder, folder, trust, jobs)
        else:
            _write(old_folder, new_folder, folder, f"../{front_page.PAGE}" * has_index, trust, jobs, _Reruns([]))
        publishing.publish({folder: target})
    review = new_folder if all(reviews) else target.parent
    if (review / front_page.PAGE).is_file() and (stale := front_page.write(review)[1]):
        raise RunError("\n".join(f"{review}: {text}" for text in stale))
