"""Faults that a release corrected, and the stored reports that each can have touched."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cedent.inputs import params
from cedent.review.record.sources import RECORD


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


def _has(p: Any, key: str) -> bool:
    return bool(getattr(p, key)) or any(key in own for own in p.segments.values())


def _may_be_a_sample(p: Any) -> bool:
    blocks = [p, *getattr(p, "lines", [])]
    return any(
        getattr(each, "claims", None) and (p.study == "retention_maxima" or each.severity.family == "empirical")
        for each in blocks
    )


def _has_late_claims_and_exposure(block: Any) -> bool:
    claims = getattr(block, "claims", None)
    return bool(claims and (claims.paid_on or claims.valued) and block.frequency.exposure)


_RESERVING = ("reserving",)
_OF_THE_CAPITAL = ("reinsurance", "alm", "solvency")
_OF_NEXT_YEAR = ("reinsurance", "alm", "solvency", "xl_aggregate", "retention_maxima")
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
    Correction("0.4.0", ("alm",), "a risk-free rate of 0 counts as given, and one from cash discounts the reserves",
        lambda p: not p.risk_free_rate and (p.assets.prices or p.given_rate == 0)),
    Correction("0.4.0", ("retention_maxima", "reinsurance", "xl_aggregate", "alm"),
        "a sample of under 20 claims is no longer put on a finer grid than its accuracy needs", _may_be_a_sample),
    Correction("0.4.0", ("alm",), "a line from its triangle no longer buys its cover twice when the premium is net",
        lambda p: not p.premium_before_cover and any(line.triangle and not line.premium for line in p.lines)),
    Correction("0.4.0", ("alm",), "catastrophes are independent under Student's copula too",
        lambda p: p.catastrophes and p.dependence and p.dependence.copula == "t"),
    Correction("0.4.0", ("reinsurance", "xl_aggregate", "alm"), "late claims follow each year's exposure",
        lambda p: any(map(_has_late_claims_and_exposure, [p, *p.lines]))),
    Correction("0.4.0", _RESERVING, "where the latest link ratios are all excluded, the latest that are left are used",
        lambda p: _has(p, "average") and _has(p, "exclude")),
    Correction("0.4.0", _RESERVING, "a scenario that does not vary has one range, for margins, `booked` and one year",
        lambda p: any(each.factors == "fixed" for each in p.scenarios) or p.decision),
    Correction("0.4.0", _RESERVING, "a segment keeps its own valuation date, and its name is matched in one way",
        lambda p: p.segments),
    Correction("0.4.0", _RESERVING, "a line too young to develop is reserved by its expected loss ratio",
        lambda p: _has(p, "expected_loss_ratio")),
    Correction("0.4.0", _RESERVING, "the net reserve sees case reserves",
        lambda p: _has(p, "treaties") and _has(p, "incurred")),
    Correction("0.4.0", _RESERVING, "the net reserve counts the reinstatement premiums still to pay",
        lambda p: any(each.reinstatements for bought in p.treaties for each in bought.programme)),
    Correction("0.4.0", _RESERVING, "an index clause starts at the treaty's inception, and moves its annual terms",
        lambda p: any(own.index_clause for bought in p.treaties for own in (bought, *bought.programme))),
    Correction("0.5.0", _OF_NEXT_YEAR, "a quote with a low retention no longer moves the model of a line's claims",
        lambda p: any(each.type == "xl" for own in getattr(p, "renewals", []) for quote in own.quotes
            for each in quote.treaties)),
    Correction("0.5.0", _OF_NEXT_YEAR, "`extra_inflation` reaches catastrophes",
        lambda p: getattr(p, "extra_inflation", 0) and p.catastrophes),
    Correction("0.5.0", _OF_THE_CAPITAL, "the standard formula follows the regulation on catastrophes, currencies, "
        "floating rates, deposits, governments, the risk margin and the last twelve months' premium",
        lambda p: getattr(p, "lacks", {}).get("solvency") == ""),
    Correction("0.5.0", _OF_THE_CAPITAL, "a custodian's subtotals, placeholders, ratings, deposits, floating rates and "
        "currencies are read rightly", lambda p: getattr(p, "assets", None) and p.assets.list),
    Correction("0.5.0", _OF_THE_CAPITAL, "a commission that slides does so on a single large loss too",
        lambda p: any(each.sliding_commission or each.profit_commission for own in getattr(p, "renewals", [])
            for quote in own.quotes for each in quote.treaties)),
    Correction("0.5.0", _OF_THE_CAPITAL, "a quote at a price that no reinsurer would ask is never advised",
        lambda p: getattr(p, "renewals", None) or getattr(p, "programmes", None)),
    Correction("0.5.0", _OF_THE_CAPITAL, "cover must meet the SCR and the MCR, and the market is asked for the layers "
        "that the formula rewards, from a reinsurer rated A", lambda p: getattr(p, "lacks", {}).get("solvency") == ""),
    Correction("0.5.0", ("reinsurance",), "further cover is given from the ground up, and trifles are left out",
        lambda p: hasattr(p, "renewals")),
    Correction("0.5.0", (*_RESERVING, *_OF_NEXT_YEAR), "expenses and rates in per cent, a curve by months and a total "
        "in an event table are read as such", lambda p: getattr(p, "curve", None)
        or any(each.events for each in getattr(p, "catastrophes", []))
        or any(getattr(getattr(p, key, None), "expenses", None) for key in ("premium", "premiums"))),
]  # fmt: skip


def _number(version: str) -> list[int]:
    return [int(part) for part in version.split(".") if part.isdigit()]


# The reader's faults show in the data and not in the keys: a file is read otherwise, or is refused.
_OF_THE_READER = {
    "0.3.0": "dates with words, periods named by a month or a number, an age headed N, and a workbook's NaN cells and "
    "subtotals",
    "0.4.0": "rows for prior years, calendar periods by number, claims' running totals, and names such as 1.10",
}


def of_the_reader(results: dict[str, Any]) -> list[str]:
    """Those after a stored report's release."""
    made_by = _number(str(results["versions"].get("cedent")))
    return [
        f"Version {version} corrected faults in reading: {words}."
        for version, words in _OF_THE_READER.items()
        if made_by < _number(version)
    ]


def since(folder: Path, results: dict[str, Any], until: str = "999") -> list[str]:
    """The corrections after a stored report's release that concern it, or a parameter file that it names."""
    raw = params.read(folder / RECORD / params.RECORD_PARAMETERS)
    if not raw.is_ours:
        return []
    own = params.checked(raw)
    named = [params.checked(params.read_named(raw.source, *each)) for each in params.named_parameter_files(own)]
    made_by = _number(str(results["versions"].get("cedent")))
    return [
        f"Version {each.version} corrected a fault: {each.words}."
        for each in CORRECTIONS
        if made_by < _number(each.version) <= _number(until)
        and any(p.study in each.studies and each.touches(p) for p in (own, *named))
    ]
