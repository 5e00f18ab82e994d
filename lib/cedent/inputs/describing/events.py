"""The key `catastrophes`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cedent.errors import suggest
from cedent.figures import given
from cedent.inputs.files import finish, open_table, typed
from cedent.inputs.schema.catastrophes import Catastrophe, EventsFile
from cedent.inputs.source import Source
from cedent.loss import Empirical, Line, Poisson
from cedent.loss import catastrophes as model
from cedent.loss.line import EVENT
from cedent.loss.programmes import Programme
from cedent.reading.columns import FILL
from cedent.reading.rows import matching

_MOST_A_YEAR = 100


def _of_table(source: Source, name: str, spec: EventsFile) -> Line:
    table = open_table(source, f"catastrophes.{name}.events", spec, [spec.rate, spec.loss])
    columns = typed(table, [spec.rate, spec.loss], [spec.rate], summed=False)
    rates, losses = columns.numbers(spec.rate, FILL), columns.amounts(spec.loss, FILL)
    columns.fault(rates < 0, spec.rate, "is negative. Give the number of such events a year.")
    columns.fault(losses < 0, spec.loss, "is negative. Give the event's gross loss.")
    counts = (rates > 0) & (losses > 0)
    if not columns.faults and not 0 < rates[counts].sum() <= _MOST_A_YEAR:
        columns.faults.append(
            f"column '{spec.rate}' comes to {given(rates[counts].sum())} events with a loss a year. Give each event's "
            "yearly rate, as 0.01 for once in a hundred years."
        )
    finish(source, spec, columns, {"no loss": (~counts).sum()})
    return model.of_events(name, rates[counts], losses[counts])


def _gross(source: Source, keys: Catastrophe, lines: Sequence[str]) -> Line:
    key = f"catastrophes.{keys.name}"
    if len(struck := matching(lines, keys.line) if keys.line else lines) != 1:
        mend = suggest(keys.line or "", lines)
        raise source.error(f"{key}.line", f"name the line that it strikes, which must write business. {mend}")
    if keys.events:
        return replace(_of_table(source, keys.name, keys.events), strikes=struck[0])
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
