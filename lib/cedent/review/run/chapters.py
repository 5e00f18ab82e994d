"""A company's report has a chapter for each line: the line's notebook, run once for each."""

from collections.abc import Callable
from math import isclose
from typing import Any

from cedent.company.optimum import with_an_optimum
from cedent.company.steps import loss_ratios, next_year
from cedent.errors import InputError, RunError
from cedent.figures import number
from cedent.report.blocks import COLLECTOR
from cedent.report.notebook import describe, own_cells
from cedent.report.writer import Report
from cedent.review.record import releases
from cedent.review.record.sources import read_notebook
from cedent.review.record.workspace import chapter_notebook
from cedent.review.run import cells
from cedent.review.steering.review import Review

ALONE = "alone"  # tags a cell that is only for a line that has the report to itself
_HIDDEN = {"cell_type": "code", "source": "", "metadata": {"tags": ["hidden"]}}


def _reserves(review: Review) -> dict[str, float]:
    return {name: part.best for name, part in review.reserve.parts.items()}


def _expected_claims(review: Review) -> dict[str, float]:
    return {line.name: line.mean for line in with_an_optimum(next_year(review.whole, loss_ratios(review.whole)))}


# For each study: the headline that a chapter must share with the totals, and the lines that have one.
_SHARED: dict[str, tuple[str, Callable[[Review], dict[str, float]]]] = {
    "reserving": ("best_estimate", _reserves),
    "reinsurance": ("expected_claims", _expected_claims),
}


def _mark(report: Report, cell: dict[str, Any], where: str = "") -> None:
    """Tell the report whose outputs follow."""
    report.publish({"kind": "cell", "cell": cell, "where": where})


def _run(notebook: Any, name: str, report: Report, review: Review, is_edited: bool) -> dict[str, Any]:
    """One line's chapter, and its variables.

    An edit may rest on a cell that is tagged `alone`, which then runs unseen.
    """
    given = {"params": review.parameters.source, "overrides": review.changes, "line": report.subject}
    with cells.namespace() as space:
        for place, cell in enumerate(own_cells(notebook.cells), 1):
            where, report.is_muted = f"{name}, {describe(cell, place)}", ALONE in cells.tags(cell)
            is_code = cell.cell_type == "code"
            if report.is_muted and not (is_edited and is_code) or (COLLECTOR.get() and not is_code):
                continue
            own = {key: cell.get(key, {}) for key in (*_HIDDEN, "attachments")} | {"in_chapter": str(place)}
            _mark(report, _HIDDEN if report.is_muted or report._is_quiet else own, where)
            try:
                cells.run(cell, space, where) if is_code else None
            except (InputError, RunError):
                raise
            except Exception as error:
                raise RunError(f"{where}, for {report.subject}: {type(error).__name__}: {error}") from error
            if "parameters" in cells.tags(cell):
                space.update(given)
        return dict(space)


def _with_its_edits(review: Review, own: Any, before: dict[str, Any]) -> Review:
    """Each chapter starts from the same review, so that an edit is made once."""
    if not isinstance(own, Review):
        return review
    mine = {key: value for key, value in own.changes.items() if before.get(key, ...) != value}
    review.parameters.source.frames.update(own.parameters.source.frames)
    return review.changed(mine)


def chapters(report: Report, review: Review) -> Review:
    """Add a chapter to the `report` for each line of the `review`, from the workspace's notebook for one line.

    Returns the review with the changes that this notebook makes. The report then rests on that.
    """
    study = "reserving" if review.parameters.study == "reserving" or "by" in vars(review.parameters) else "reinsurance"
    path, (headline, figures_of) = chapter_notebook(review.parameters.source, study), _SHARED[study]
    notebook, is_edited = read_notebook(path), not releases.has_shipped_code(path)
    report.weigh(sizes := figures_of(review))
    edited, stated, steps = review, {}, {}
    for line, part in report.by_line(list(sizes), are_chapters=True):
        if not part._is_quiet:
            _mark(report, {})
            report.publish({"kind": "chapter", "text": f"Line: {line}"})
        with part.as_chapter() as headlines:
            variables = _run(notebook, f"{study}.ipynb", part, review, is_edited)
        stated[line], steps[line] = headlines.get(headline), variables if COLLECTOR.get() else {}
        edited = _with_its_edits(edited, variables.get("review"), review.changes)
    _mark(report, {})
    for line, figure in figures_of(edited).items():
        if (own := stated.get(line)) is not None and not isclose(own, figure, rel_tol=1e-6):
            raise InputError(
                f"{study}.ipynb gives {line} {headline.replace('_', ' ')} of {number(own, 6)}, where the company's "
                "totals "
                f"have {number(figure, 6)}. Make the edit with `review.changed`, above the cell that sets `report`."
            )
    if edited is not review:
        report.begin(edited.parameters)
    report.chapters = steps
    return edited
