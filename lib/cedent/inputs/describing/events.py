"""The key `catastrophes`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cedent.errors import suggest
from cedent.figures import given
from cedent.inputs import event_tables
from cedent.inputs.schema.catastrophes import Catastrophe
from cedent.inputs.source import Source
from cedent.loss import Empirical, Line, Poisson
from cedent.loss import catastrophes as model
from cedent.loss.line import EVENT
from cedent.loss.programmes import Programme
from cedent.reading.rows import matching


def _gross(source: Source, keys: Catastrophe, lines: Sequence[str]) -> Line:
    key = f"catastrophes.{keys.name}"
    if len(struck := matching(lines, keys.line) if keys.line else lines) != 1:
        mend = suggest(keys.line or "", lines)
        raise source.error(f"{key}.line", f"name the line that it strikes, which must write business. {mend}")
    if keys.events:
        rates, losses = event_tables.read(source, f"{key}.events", keys.events)
        return replace(model.of_events(keys.name, rates, losses), strikes=struck[0])
    assert keys.return_periods
    if (longest := max(keys.return_periods)) < 200:
        how = "carried on from its last two points" if len(keys.return_periods) > 1 else "taken to rise no further"
        source.warn(
            f"The losses of {keys.name} are given up to 1 in {given(longest)} years, and capital is for 1 in 200. "
            f"The curve is {how}.",
            at_stake=keys.return_periods[longest],
            mend=f"Add longer periods to {key}.return_periods.",
        )
    return replace(model.of_return_periods(keys.name, keys.return_periods), strikes=struck[0])


def catastrophes(p: Any, lines: Sequence[str]) -> list[Line]:
    """Those given gross strike one of the `lines`. One with a `frequency` and a `loss` is net, and meets no cover."""
    return [
        Line(each.name, Poisson(each.frequency), Empirical([each.loss]), EVENT)
        if each.frequency
        else _gross(p.source, each, lines)
        for each in p.catastrophes
    ]


def check_cover(source: Source, key: str, programme: Programme, covers: Sequence[str], events: Sequence[Line]) -> None:
    if any(quote.kind == "cat_xl" for quote in programme.quotes) and not any(each.strikes in covers for each in events):
        raise source.error(
            key,
            "a `cat_xl` meets only catastrophes, and none strikes what it covers. In a company file or an ALM file, "
            "add one under `catastrophes` with its `line`, and its `events` or `return_periods`.",
        )
