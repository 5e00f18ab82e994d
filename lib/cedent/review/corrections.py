"""Faults that a release corrected, and the stored reports that each can have touched."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cedent.inputs import params
from cedent.inputs.schema import STUDIES
from cedent.review.record import RECORD


@dataclass(frozen=True)
class Correction:
    """`touches` takes the parameters of one of the `studies`."""

    version: str
    studies: tuple[str, ...]
    words: str
    touches: Callable[[Any], object]


def _programmes(p: Any) -> list[list]:
    return [quote.treaties for quote in getattr(p, "programmes", [])] + [
        line.programme for line in p.lines if getattr(line, "programme", None)
    ]


def _shares_after_another(p: Any) -> bool:
    return any(each.type in ("quota_share", "surplus") for treaties in _programmes(p) for each in treaties[1:])


def _has_a_cap(p: Any) -> bool:
    has_retention = p.retention or any(line.retention for line in p.lines)
    is_priced = p.premium_before_cover or any(line.reinsurer_loading for line in p.lines)
    return bool(has_retention and is_priced) or any(len(own) == 1 and not own[0].limit for own in _programmes(p))


def _has_tail(p: Any) -> bool:
    return bool(p.tail_choice) or not isinstance(p.tail, str)


_RESERVING = ("reserving",)
CORRECTIONS = [
    Correction("0.3.0", _RESERVING, "a fitted tail no longer takes case reserves away, and a tail's effect is measured",
        lambda p: p.incurred and _has_tail(p) and p.tail != 1),
    Correction("0.3.0", _RESERVING, "factors and tails that are chosen no longer count inflation twice under an index",
        lambda p: p.index and (p.select_factors or (_has_tail(p) and p.tail != 1))),
    Correction("0.3.0", _RESERVING, "a chosen average or factor no longer makes the blend count one method twice",
        lambda p: p.average or p.select_factors),
    Correction("0.3.0", _RESERVING, "a method chosen for an origin that the chain ladder cannot project now counts",
        lambda p: p.select_methods),
    Correction("0.3.0", _RESERVING, "payments in mid-period no longer lose half a period's inflation",
        lambda p: p.index and p.timing == "mid_year"),
    Correction("0.3.0", ("reinsurance", "alm"), "a share is paid for out of the premium that earlier treaties leave",
        _shares_after_another),
    Correction("0.3.0", ("alm",), "a retention is priced and computed as a programme of one layer is", _has_a_cap),
]  # fmt: skip


def _number(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part.isdigit()]


# The reader's faults show in the data and not in the keys: a file is read otherwise, or is refused.
OF_THE_READER = (
    "Version 0.3.0 corrected faults in reading: dates with words, periods named by a month or a number, an age headed "
    "N, and a workbook's NaN cells and subtotals."
)


def since(folder: Path, results: dict[str, Any], until: str = "999") -> list[str]:
    """The corrections after a stored report's release that concern it, or a parameter file that it names."""
    if results["study"] not in STUDIES:
        return []
    raw = params.read(folder / RECORD / params.RECORD_PARAMETERS)
    own = params.checked(raw)
    named = [params.checked(params.read_named(raw.source, *each)) for each in params.named_parameter_files(own)]
    made_by = _number(str(results["versions"].get("cedent")))
    return [
        f"Version {each.version} corrected a fault: {each.words}."
        for each in CORRECTIONS
        if made_by < _number(each.version) <= _number(until)
        and any(p.study in each.studies and each.touches(p) for p in (own, *named))
    ]
