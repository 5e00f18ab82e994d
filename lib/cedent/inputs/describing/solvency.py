"""A company file's keys for Solvency II."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from cedent.company.description import Exposure
from cedent.errors import suggest
from cedent.figures import level
from cedent.inputs import solvency_rules
from cedent.inputs.schema import CompanyFile
from cedent.inputs.schema.catastrophes import Catastrophe
from cedent.inputs.schema.company import LineKeys
from cedent.inputs.schema.solvency import ExposureKeys
from cedent.loss import Line
from cedent.reading.rows import matching
from cedent.studies.solvency.balance import Options
from cedent.vocabulary import EXPOSED_TO_NATURE, PERILS, plain

_SCALES = {"": 1.0, "k|t|thousands?|1?000s?": 1e3, "m|mn|mio|millions?": 1e6, "bn|billions?": 1e9}
_PERIL_WORDS = {
    "hail": "hail|hagel|grêle",
    "flood": "flood|surge|inond|hochwasser|überschwemm",
    "earthquake": r"quake|seism|séism|beben|\beq\b",
    "subsidence": "subsid|sécheresse",
    "windstorm": "storm|sturm|wind|hurricane|cyclone|typhoon|gale|tempête",
}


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


def _peril(keys: Catastrophe) -> str:
    """Its name, if neither that nor its `peril` tells."""
    told = (peril for peril, words in _PERIL_WORDS.items() if re.search(words, plain(keys.name)))
    return keys.peril or next(told, keys.name)


def _natural(p: CompanyFile, events: Sequence[Line], premiums: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """By peril and line. A peril with no catastrophe strikes the fire lines, by their premium."""
    perils = {keys.name: _peril(keys) for keys in p.catastrophes}
    struck, found = {each.name: each.strikes for each in events}, dict[str, dict[str, float]]()
    exposed = ([name for name in premiums if p.lines[name].solvency_class == kind] for kind in EXPOSED_TO_NATURE)
    otherwise = next(filter(None, exposed), list(premiums))
    for written, loss in p.solvency.natural.items():
        names = matching(perils, written)
        if not (peril := perils[names[0]] if names else next(iter(matching(PERILS, written)), "")):
            hint = suggest(written, [*PERILS, *perils])
            raise p.source.error(
                f"solvency.natural.{written}", f"is neither a peril nor one of the `catastrophes`. {hint}"
            )
        if peril in p.solvency.given:
            raise p.source.error(f"solvency.given.{peril}", f"would take the place of `natural.{written}`. Remove one.")
        if peril not in PERILS:
            fact = (
                f"The peril of {peril} is not known, so the SCR takes it as one event. A storm, a flood or hail is two."
            )
            p.source.warn(fact, at_stake=0.2 * loss, mend=f"Set catastrophes.{peril}.peril.")
        names = names or [name for name, own in perils.items() if own == peril]
        lines = list(dict.fromkeys(line for name in names if (line := struck[name]))) or otherwise
        by_line = found.setdefault(peril, {})
        for line in lines:
            by_line[line] = by_line.get(line, 0) + loss * premiums[line] / sum(premiums[name] for name in lines)
    return found


def options(p: CompanyFile, events: Sequence[Line], premiums: Mapping[str, float]) -> Options | None:
    """None unless the data allow the report. `premiums` are those of the lines that will write business."""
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
    own["natural"] = _natural(p, events, premiums)
    return Options(**dict(keys) | own)
