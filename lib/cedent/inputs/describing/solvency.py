"""A company file's keys for Solvency II."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from cedent.company.description import Exposure
from cedent.errors import suggest
from cedent.figures import level
from cedent.inputs import solvency_rules
from cedent.inputs.schema import CompanyFile
from cedent.inputs.schema.company import LineKeys
from cedent.inputs.schema.solvency import ExposureKeys
from cedent.loss import Line
from cedent.reading.rows import matching
from cedent.studies.solvency.balance import Options
from cedent.vocabulary import plain

_SCALES = {"": 1.0, "k|t|thousands?|1?000s?": 1e3, "m|mn|mio|millions?": 1e6, "bn|billions?": 1e9}


def euro_in(unit: str) -> float | None:
    """One euro in a unit that names it.

    >>> euro_in("EUR"), euro_in("thousand euros"), euro_in("€m"), euro_in("thousand SEK")
    (1.0, 0.001, 1e-06, None)
    """
    rest, found = re.subn(r"€|eur(os?)?", "", plain(unit))
    rest = re.sub(r"\W|\bof\b", "", rest)
    return next((1 / scale for words, scale in _SCALES.items() if found == 1 and re.fullmatch(words, rest)), None)


def exposure(keys: LineKeys) -> Exposure:
    return Exposure(**{key: getattr(keys, key) for key in ExposureKeys.model_fields})


def _natural(p: CompanyFile, events: Sequence[Line]) -> dict[str, float]:
    names, found = [each.name for each in events if each.strikes], {}
    for written, loss in p.solvency.natural.items():
        if not (own := matching(names, written)):
            fact = "there is no such catastrophe with gross losses"
            raise p.source.error(
                f"solvency.natural.{written}", f"{fact}. Add it, or use `given.natural`. {suggest(written, names)}"
            )
        found[own[0]] = loss
    return found


def options(p: CompanyFile, events: Sequence[Line]) -> Options | None:
    """None unless the data allow the report."""
    if p.lacks.get("solvency", True):
        return None
    keys = p.solvency
    on = date(keys.rules, 12, 31) if keys.rules else p.valuation
    rules, euro = solvency_rules.in_force(on), keys.euro or euro_in(p.unit)
    if abs(keys.symmetric_adjustment or 0) > (most := rules["equity"]["most_adjustment"]):
        raise p.source.error("solvency.symmetric_adjustment", f"must lie within {level(most)} of 0. Take EIOPA's.")
    has_vehicles = any(line.vehicles or line.limited_vehicles for line in p.lines.values())
    if not euro and (has_vehicles or (keys.mcr_floor is None and "solvency" in p.studies)):
        what = "the motor scenario" if has_vehicles else "the MCR's floor"
        raise p.source.error(
            "solvency.euro", f"{what} is set in euros, and the `unit` is '{p.unit}'. Give one euro in that unit."
        )
    own: dict[str, Any] = {"rules": rules, "later_rules": solvency_rules.next_after(on), "euro": euro}
    own["natural"] = _natural(p, events)
    return Options(**dict(keys) | own)
