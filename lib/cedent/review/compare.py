"""What moved between two reports, and why: the move is attributed by rerunning with one change at a time."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from cedent.errors import InputError
from cedent.inputs.params import RECORD_PARAMETERS, read_manifest
from cedent.report.results import read_json
from cedent.review import batch, comparison_page, folders
from cedent.review.changes import Change, changes
from cedent.review.record import NOTEBOOK, RECORD, Sources, sha256, trusted_sources, versions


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


def _steps(old_folder: Path, new_folder: Path, old: dict, new: dict, found: list[Change], trust: bool) -> list[Step]:
    """Method first, then data, then each assumption. All run on the new report's notebook."""
    base = trusted_sources(new_folder, trust)
    old_files, new_files = _stored_files(old_folder, old), _stored_files(new_folder, new)
    values = {key: value for key, value in old["params"].items() if key != "published"}

    def state(files: dict[str, Path]) -> Sources:
        text = yaml.safe_dump(values, allow_unicode=True, sort_keys=False)
        return replace(base, label=RECORD_PARAMETERS, parameters=text.encode(), overrides={}, files=files)

    steps = []
    if old["versions"] != versions() or sha256(old_folder / RECORD / NOTEBOOK) != sha256(base.notebook):
        steps.append(Step("Method and software", state(old_files)))
    data = [change for change in found if change.kind == "data"]
    if data or any(new["inputs"].get(name, digest) != digest for name, digest in old["inputs"].items()):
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


def _run(step: Step) -> Step:
    if step.sources:
        try:
            step.results = folders.recompute(step.sources)
        except InputError:
            print(f"{step.name}: cannot be run alone, and joins the next step\n", end="", flush=True)
        else:
            print(f"{step.name}: rerun\n", end="", flush=True)
    return step


def compare(old_folder: Path, new_folder: Path, target: Path, trust: bool = False, jobs: int | None = None) -> None:
    old, new = read_json(old_folder), read_json(new_folder)
    if old["study"] != new["study"]:
        raise InputError(
            f"{old_folder} is the study '{old['study']}' and {new_folder} is '{new['study']}'. "
            "Compare two of one study."
        )
    if any(folder.resolve().is_relative_to(target.resolve()) for folder in (old_folder, new_folder)):
        raise InputError(f"{target}: holds a report being compared, which would be replaced. Choose another --out.")
    folders.claim(target)
    if (target / RECORD).exists():
        raise InputError(f"{target}: is a study's report, so a comparison does not replace it. Choose another --out.")
    found = list(changes(old["params"], new["params"], new["inputs"]))
    steps = batch.in_parallel(_run, _steps(old_folder, new_folder, old, new, found, trust), jobs)
    document = comparison_page.comparison(old, new, found, [(step.name, step.results) for step in steps])
    with folders.scratch() as folder:
        folders.write_formats(document, folder, folders.FILES, {})
        folders.publish(folder, target)
