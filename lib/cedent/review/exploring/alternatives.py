"""Alternatives side by side, from Python."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf, nan
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cedent import charts
from cedent.errors import InputError, suggest
from cedent.inputs import given
from cedent.inputs import params as parameters
from cedent.inputs.overrides import followed_by
from cedent.inputs.params import Given
from cedent.prose.company import quotes_in_words
from cedent.report.blocks import FORMATS_VARIABLE, for_jupyter
from cedent.report.document import Document, assemble
from cedent.review.compare.vary import about_the_keys, combinations
from cedent.review.record import releases
from cedent.review.record.sources import Sources, read_notebook
from cedent.review.record.values import as_text
from cedent.review.record.workspace import notebooks_for
from cedent.review.run import folders
from cedent.review.run.in_process import run_notebook
from cedent.review.steering.headlines import ON_THE_COVER, Headlines, advice, leading, of_studies
from cedent.review.steering.review import Changes, Review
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


def _table(rows: Any, keys: Iterable[str], formats: dict[str, tuple], unit: str, warnings: list[str]) -> Alternatives:
    table = Alternatives(rows)
    table.attrs = {"keys": list(keys), "formats": formats, "unit": unit, "warnings": list(dict.fromkeys(warnings))}
    return table


def _as_edited(raw: parameters.Unchecked) -> tuple[Document, dict[str, Any]] | None:
    """What the study's notebook gives, and its variables; None if it is as shipped, so that the review says the
    same."""
    if raw.is_ours and all(map(releases.is_todays, filter(None, notebooks_for(raw)))):
        return None
    sources = Sources.of(raw.source, raw.overrides)
    blocks, space = run_notebook(sources.notebook, raw, sources.home, draws_lead=False)
    folders.refuse_ignored_keys(document := assemble(blocks), read_notebook(sources.notebook), sources.notebook.name)
    return document, space


def _headlines(raw: parameters.Unchecked) -> tuple[Headlines, dict[str, str], list[str]]:
    """With the cover that they assume, and the warnings."""
    found, signed, warnings = Headlines(), dict[str, str](), []
    review = Review(raw.source, raw.overrides) if raw.is_ours else None
    for study in leading(parameters.reports_of(raw)) or [raw.values["study"]]:
        if edited := _as_edited(parameters.read(raw.source, raw.overrides | {"study": study})):
            for name, label, kind, value in edited[0].tables.get("headlines", {}).get("rows", []):
                found.headline(name, nan if value is None else value, label, kind)
            signed = dict(edited[0].tables.get("cover", {}).get("rows", [])) or signed
            warnings += edited[0].warnings
        else:
            found |= of_studies(review, [study])
            if review and raw.is_company and study in ON_THE_COVER:
                signed = signed or review.choice.signed
                if review.whole.solvency and "scr_ratio" not in found:
                    found.headline("scr_ratio", review.position.ratio, "Solvency ratio", "percent")
    return found, signed, [*(review.warnings if review else []), *warnings]


def vary(params: Given, varied: Mapping[str, Iterable[Any]], changes: Changes = None) -> Alternatives:
    """Run each combination of the `varied` values, and return a frame of those keys, the headlines and the `cover`.

    The keys are dotted, and reach into lists by name or position. `params` and `changes` are as for `run`.
    Only what the headlines need is worked out, and only once. A notebook that has been edited is run in full.

    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> table = vary({"study": "reserving", "triangle": {"file": paid}}, {"tail": [1, 1.1]})
    >>> table.best_estimate.round().tolist()
    [60.0, 110.0]
    """
    base, rows, formats, warnings = parameters.read(params, changes), [], dict[str, tuple](), []
    for chosen in _counted(combinations(varied)):
        plain = given.written(chosen, base.source.frames)
        try:
            found, signed, own_warnings = _headlines(parameters.read(base.source, followed_by(base.overrides, plain)))
        except InputError as error:
            raise InputError(f"With {as_text(plain)}: {error}") from None
        named = {f"{name}_result" if name in varied else name: own for name, own in found.items()}
        cover = {"cover": quotes_in_words(signed)} if signed else {}
        rows.append(plain | {name: own.value for name, own in named.items()} | cover)
        formats |= {name: (own.label, own.kind) for name, own in named.items()}
        warnings += own_warnings
    warnings = [*(notice.text for notice in about_the_keys(varied, base.is_company)), *warnings]
    return _table(rows, varied, formats, base.values.get("unit", ""), warnings)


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
    own = {f"renewals.{renewal}.quotes": quotes, f"renewals.{renewal}.signed": None, "study": "reinsurance"}
    raw = parameters.read(raw.source, followed_by(raw.overrides, own if renewal else {"programmes": quotes}))
    if raw.values["study"] != "reinsurance":
        raise raw.source.error("study", "a sweep of retentions needs `reinsurance`. For another study, use `vary`.")
    review, (_, steps) = Review(raw.source, raw.overrides), _as_edited(raw) or (None, {})
    if renewal:
        table = (steps.get("choice") or review.choice).quotes
        table = table[table.quote.isin([quote["name"] for quote in quotes])].drop(columns=["renewal", "quote"])
    else:
        table = (steps.get("advice") or advice(review)).options.programmes.iloc[1:].drop(columns="programme")
    table = table.reset_index(drop=True)
    table.insert(0, "retention", at)
    amounts = ["value", "expected_result", "reinsurance_premium", "expected_recovery", "var", "tvar", "capital_needed"]
    formats = {name: (word(name), "amount") for name in amounts} | {"ruin_probability": ("Chance of ruin", "percent")}
    return _table(
        table,
        ["retention"],
        {name: own for name, own in formats.items() if name in table},
        review.parameters.unit,
        review.warnings,
    )
