"""The studies from Python: one run, alternatives side by side, and saving a report."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from html import escape
from math import inf, isclose, isnan, nan
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cedent import charts
from cedent.errors import InputError, suggest
from cedent.inputs import params as parameters
from cedent.inputs.params import Given
from cedent.report.blocks import COLLECTOR, FORMATS_VARIABLE, NOTEBOOK_STYLE, Block, for_jupyter
from cedent.report.document import Document, assemble
from cedent.report.writer import Report
from cedent.review.compare.vary import combinations
from cedent.review.record import releases
from cedent.review.record.sources import Sources
from cedent.review.record.values import as_text
from cedent.review.record.workspace import notebook_for
from cedent.review.run import batch, folders, kernel, publishing
from cedent.review.run.in_process import Runner
from cedent.showing import table_html
from cedent.vocabulary import PEEK, word

Changes = Mapping[str, Any] | None


def _headlines(blocks: Iterable[Block]) -> dict[str, float]:
    return {b["name"]: nan if b["value"] is None else b["value"] for b in blocks if b["kind"] == "headline"}


def _save(sources: Sources, folder: str | Path, shown: dict[str, float], mend: str) -> Path:
    """Through a kernel, as `cedent run` does it, and only if that gives the figures that were `shown`."""

    def check(results: dict[str, Any]) -> None:
        found = {row["headline"]: row["value"] for row in results["tables"].get("headlines", [])}
        for name, value in shown.items():
            again = found.get(name)
            if not (isnan(value) if again is None else isclose(value, again, rel_tol=1e-6, abs_tol=1e-9)):
                raise InputError(f"{folder}: was not saved, since {name} comes to {again} and not {value}. {mend}")

    target = Path(folder)
    kernel.stopping.clear()
    publishing.claim(target)
    batch.in_parallel(
        lambda own: batch.write(own, target, folders.FILES, folders.build, lambda *_: None, check), [sources]
    )
    return target / folders.FILES["pdf"]


@dataclass(frozen=True, repr=False)
class Results:
    """What `run` returns. In a notebook it shows as page 1. `steps` holds the notebook's variables by name."""

    _document: Document
    _sources: Sources
    headlines: dict[str, float]
    steps: SimpleNamespace

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of results.json, by name."""
        stored = self._document.tables
        return {name: pd.DataFrame(table["rows"], columns=table["columns"]) for name, table in stored.items()}

    @property
    def decision(self) -> str:
        return next((block["lead"] for block in self._document.front if block["kind"] == "decision"), "")

    @property
    def findings(self) -> list[str]:
        return list(self._document.findings)

    @property
    def warnings(self) -> list[str]:
        return list(self._document.warnings)

    def save(self, folder: str | Path) -> Path:
        """Write the whole report folder, with any data frames in its record. Returns the path of its PDF."""
        return _save(self._sources, folder, self.headlines, "A file has changed since the run. Run it again.")

    def __repr__(self) -> str:
        return f"<Results. {self.decision} Warnings: {len(self.warnings)}; tables: {len(self._document.tables)}>"

    def _repr_html_(self) -> str:
        page = [block for block in self._document.front if block["kind"] not in ("heading", "note")]
        more = len(self.warnings) - sum(block["kind"] == "warning" for block in page)
        note = f"<p>See <code>warnings</code> for {more} more.</p>" if more > 0 else ""
        title = f"<h4>{escape(self._document.meta['title'])}</h4>"
        return f"{PEEK}{NOTEBOOK_STYLE}{title}{''.join(map(for_jupyter, page))}{note}</div>"


def run(params: Given, changes: Changes = None) -> Results:
    """Run a study's notebook in this process, and return its `Results`.

    `params` is a parameter file's path, or a mapping of its keys, where a data frame goes in place of any file.
    `changes` maps dotted keys to other values.

    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> results = run({"study": "reserving", "triangle": {"file": paid}})
    >>> float(results.tables["chain_ladder"].reserve.iloc[-1])
    60.0
    """
    raw = parameters.read(params, changes)
    sources, runner = Sources.of(raw.source, raw.overrides), Runner(notebook_for(raw))
    blocks, space = runner(raw)
    document = assemble(blocks, str(date.today()))
    folders.refuse_ignored_keys(document, runner.notebook, runner.path.name)
    steps = {name: value for name, value in space.items() if not name.startswith("_")}
    return Results(document, sources, _headlines(blocks), _Steps(**steps))


class _Steps(SimpleNamespace):
    def __repr__(self) -> str:
        return f"<Steps. {', '.join(vars(self))}>"


def save(report: Report, folder: str | Path, notebook: str | Path | None = None) -> Path | None:
    """From inside a notebook: write the report that is on the screen, and return the path of its PDF.

    The `notebook` is run again as it was last saved; by default the one that JupyterLab has open, or else the study's.
    Within such a run, this does nothing.
    """
    if COLLECTOR.get() or FORMATS_VARIABLE in os.environ:
        return None
    if not notebook and (opened := Path(os.environ.get("JPY_SESSION_NAME", "")).name).endswith(".ipynb"):
        notebook = opened if os.path.isfile(opened) else None
    sources = Sources.of(report.source, report.source.overrides, Path(notebook).absolute() if notebook else None)
    return _save(sources, folder, _headlines(report.blocks), "Save the notebook, and run all its cells.")


class Alternatives(pd.DataFrame):
    """A data frame with a row an alternative, and a `chart`. Its `attrs` hold the data's warnings."""

    def chart(self, figure: str | None = None) -> Figure:
        """One column against the first key that was varied; by default the first column that moves."""
        (key, *others), formats = self.attrs["keys"], self.attrs["formats"]
        moving = [name for name in formats if self[name].nunique() > 1]
        if (figure := figure or [*moving, *formats, ""][0]) not in formats:
            raise InputError(f"There is no figure '{figure}'. {suggest(figure, formats)}")
        (label, kind), unit, values = formats[figure], self.attrs["unit"], self[figure].to_numpy(float)
        if self[key].dtype.kind not in "if":
            names = self[[key, *others]].map(as_text).agg(", ".join, axis=1)
            return charts.bars(list(names), values, label, kind, unit)
        by = self[others].map(as_text).agg(", ".join, axis=1) if others else ""
        points = pd.DataFrame({"x": self[key], "y": values, "by": by}).sort_values("x")
        return charts.lines(points, "x", "y", "by" if others else None, unit, ("number", kind), (key, label))

    def _repr_html_(self) -> str:
        notes = (for_jupyter({"kind": "warning", "text": text}) for text in self.attrs.get("warnings", [])[:3])
        return table_html(pd.DataFrame(self)) + "".join(notes)


def _counted(items: Sequence[Any]) -> Iterator[Any]:
    """With a line of progress, where someone is watching."""
    is_watched = ("ipykernel" in sys.modules and FORMATS_VARIABLE not in os.environ) or sys.stderr.isatty()
    stream = sys.stderr if sys.stderr.isatty() else sys.stdout
    for number, item in enumerate(items, 1):
        if is_watched:
            print(f"Alternative {number} of {len(items)}", end="\r", file=stream, flush=True)
        yield item
    if is_watched:
        print(" " * 30, end="\r", file=stream, flush=True)


def _table(rows: Any, keys: Iterable[str], formats: dict[str, tuple], blocks: list[Block]) -> Alternatives:
    table, document = Alternatives(rows), assemble(blocks)
    table.attrs = {"keys": list(keys), "formats": formats, "unit": document.meta["unit"], "warnings": document.warnings}
    return table


def vary(params: Given, varied: Mapping[str, Iterable[Any]], changes: Changes = None) -> Alternatives:
    """Run each combination of the `varied` values, and return a frame of those keys and the headlines.

    The keys are dotted, and reach into lists by name or position. `params` and `changes` are as for `run`.
    Only what the headlines need is computed.

    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> table = vary({"study": "reserving", "triangle": {"file": paid}}, {"tail": [1, 1.1]})
    >>> table.best_estimate.round().tolist()
    [60.0, 110.0]
    """
    base, rows, every = parameters.read(params, changes), [], list[Block]()
    runners: dict[Path, Runner] = {}
    for chosen in _counted(combinations(varied)):
        raw = parameters.read(base.source, base.overrides | chosen)
        path = notebook_for(raw)
        if path not in runners:
            # Only a whole run shows whether an earlier release's notebook uses the keys.
            runners[path] = Runner(path, only=None if releases.out_of_date(path) else ())
        runner = runners[path]
        try:
            blocks = runner(raw)[0]
        except InputError as error:
            raise InputError(f"With {as_text({key: raw.overrides[key] for key in chosen})}: {error}") from None
        if runner.is_whole:
            folders.refuse_ignored_keys(assemble(blocks), runner.notebook, path.name)
        for block in blocks:
            if block["kind"] == "headline" and block["name"] in varied:
                block["name"] += "_result"
        every += blocks
        rows.append({key: raw.overrides[key] for key in chosen} | _headlines(blocks))
    formats = {block["name"]: (block["label"], block["format"]) for block in every if block["kind"] == "headline"}
    return _table(rows, varied, formats, every)


def sweep(
    params: Given, retentions: Iterable[float], limit: float = inf, changes: Changes = None, **terms: Any
) -> Alternatives:
    """For reinsurance parameters: one layer at each retention, priced by `reinsurer_loading`.

    `terms` are a treaty's other keys, such as `reinstatements`. Returns a frame with a row a retention, and the
    columns of the table `programmes`.
    """
    at = [float(retention) for retention in retentions]
    layer = {"type": "xl", **terms} | ({"limit": limit} if limit < inf else {})
    quotes = [{"name": repr(retention), "treaties": [layer | {"retention": retention}]} for retention in at]
    raw = parameters.read(params, {**(changes or {}), "programmes": quotes})
    if raw.values["study"] != "reinsurance":
        raise raw.source.error("study", "a sweep of retentions needs `reinsurance`. For another study, use `vary`.")
    blocks, space = Runner(notebook_for(raw), only=["advice"])(raw)
    if "advice" not in space:
        raise InputError("The reinsurance notebook has no `advice`. In the workspace, run `cedent init --update`.")
    table = space["advice"].options.programmes.iloc[1:].drop(columns="programme").reset_index(drop=True)
    table.insert(0, "retention", at)
    amounts = ["value", "expected_result", "reinsurance_premium", "expected_recovery", "var", "tvar"]
    formats = {name: (word(name), "amount") for name in amounts} | {"ruin_probability": ("Chance of ruin", "percent")}
    return _table(table, ["retention"], formats, blocks)
