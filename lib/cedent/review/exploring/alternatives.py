"""Alternatives side by side, from Python."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cedent import charts
from cedent.errors import InputError, suggest
from cedent.inputs import params as parameters
from cedent.inputs.params import Given
from cedent.report.blocks import FORMATS_VARIABLE, Block, for_jupyter
from cedent.report.document import assemble
from cedent.review.compare.vary import combinations
from cedent.review.exploring.results import Changes, headlines_in, with_headlines
from cedent.review.record import releases
from cedent.review.record.values import as_text
from cedent.review.record.workspace import notebook_for
from cedent.review.run import folders
from cedent.review.run.in_process import Runner
from cedent.showing import table_html
from cedent.vocabulary import word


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


def _reports(raw: parameters.Unchecked) -> list[parameters.Unchecked]:
    studies = parameters.reports_of(raw)
    return [parameters.read(raw.source, studies[study]) for study in with_headlines(studies)] or [raw]


def _headline_blocks(raw: parameters.Unchecked, runners: dict[Path, Runner]) -> list[Block]:
    path = notebook_for(raw)
    if path not in runners:
        # Only a whole run shows whether an earlier release's notebook uses the keys.
        runners[path] = Runner(path, only=None if releases.out_of_date(path) else ())
    blocks = runners[path](raw)[0]
    if runners[path].is_whole:
        folders.refuse_ignored_keys(assemble(blocks), runners[path].notebook, path.name)
    return blocks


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
        try:
            blocks = [block for own in _reports(raw) for block in _headline_blocks(own, runners)]
        except InputError as error:
            raise InputError(f"With {as_text({key: raw.overrides[key] for key in chosen})}: {error}") from None
        for block in blocks:
            if block["kind"] == "headline" and block["name"] in varied:
                block["name"] += "_result"
        every += blocks
        rows.append({key: raw.overrides[key] for key in chosen} | headlines_in(blocks))
    formats = {block["name"]: (block["label"], block["format"]) for block in every if block["kind"] == "headline"}
    return _table(rows, varied, formats, every)


def _of_a_renewal(raw: parameters.Unchecked, renewal: str, quotes: list[dict]) -> tuple[pd.DataFrame, list[Block]]:
    own = {f"renewals.{renewal}.quotes": quotes, f"renewals.{renewal}.signed": None, "study": "reinsurance"}
    raw = parameters.read(raw.source, raw.overrides | own)
    blocks, space = Runner(notebook_for(raw), only=["choice"])(raw)
    table = space["choice"].quotes
    is_own = table.quote.isin([quote["name"] for quote in quotes])
    return table[is_own].drop(columns=["renewal", "quote"]), blocks


def _of_a_line(raw: parameters.Unchecked, quotes: list[dict]) -> tuple[pd.DataFrame, list[Block]]:
    raw = parameters.read(raw.source, raw.overrides | {"programmes": quotes})
    if raw.values["study"] != "reinsurance":
        raise raw.source.error("study", "a sweep of retentions needs `reinsurance`. For another study, use `vary`.")
    blocks, space = Runner(notebook_for(raw), only=["advice"])(raw)
    if "advice" not in space:
        raise InputError("The reinsurance notebook has no `advice`. In the workspace, run `cedent init --update`.")
    return space["advice"].options.programmes.iloc[1:].drop(columns="programme"), blocks


def sweep(
    params: Given,
    retentions: Iterable[float],
    limit: float = inf,
    changes: Changes = None,
    renewal: str = "",
    **terms: Any,
) -> Alternatives:
    """One layer of this `limit` at each of the `retentions`, priced by `reinsurer_loading`.

    `params` is a reinsurance file, or a company file with the name of a `renewal`, and `changes` are as for `run`.
    `terms` are a treaty's other keys, such as `reinstatements`. Returns a frame with a row a retention, and the
    columns of the table `programmes`, or of `company_quotes`.

    >>> layers = sweep("params/examples/company.yml", [3e5, 6e5], limit=2e6, renewal="Property")
    >>> bool(layers.expected_recovery.is_monotonic_decreasing)
    True
    """
    at = [float(retention) for retention in retentions]
    layer = {"type": "xl", **terms} | ({"limit": limit} if limit < inf else {})
    quotes = [{"name": repr(retention), "treaties": [layer | {"retention": retention}]} for retention in at]
    raw = parameters.read(params, changes)
    if raw.is_company != bool(renewal):
        raise raw.source.error("", "a sweep takes `renewal=` with a company file, and only then.")
    table, blocks = _of_a_renewal(raw, renewal, quotes) if renewal else _of_a_line(raw, quotes)
    table = table.reset_index(drop=True)
    table.insert(0, "retention", at)
    amounts = ["value", "expected_result", "reinsurance_premium", "expected_recovery", "var", "tvar", "capital_needed"]
    formats = {name: (word(name), "amount") for name in amounts} | {"ruin_probability": ("Chance of ruin", "percent")}
    return _table(table, ["retention"], {name: own for name, own in formats.items() if name in table}, blocks)
