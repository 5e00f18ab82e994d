"""What earlier formats stored, in today's terms."""

import re
from typing import Any

Defaults = dict[str, dict[str, Any]]

# Records of format 1 hold no defaults. These are the ones of their time that differ from those of format 2.
FORMAT_1: Defaults = {
    "Size": {"family": "auto", "finite_mean": False},
    "Counts": {"family": "poisson"},
    "Reserving": {"calibrated": False, "timing": "year_end"},
}
# What records up to format 2 did with no key, in the names that it has now.
FORMAT_2: Defaults = {
    "Reserving": {"tail": "case_reserves"},
    "ClaimsFile": {"projected": False},
    "Size": {"below_threshold": "left_out"},
    "Alm": {"correlation": 0},
    "Assets": {"model": "lognormal"},
    "RunOff": {"correlation": 0},
}
# And those up to format 3.
FORMAT_3: Defaults = {
    "CalibrationKeys": {"floor": 0.22},
    "ReservingKeys": {"shared_inflation": False, "large_case_reserves": "averaged", "layers_by": "restating"},
    "Assets": {"bond_returns": "past"},
}
# And those up to format 4.
FORMAT_4: Defaults = {
    "Size": {"fitted_to": "large_claims"},
    "ReservingKeys": {"robust": False},
    "WholeWeights": {"late": 0},
    "OneYearWeights": {"late": 0},
}
# A parameter's key: two_words, one.two or `key: value`, but not a file's name.
_KEY = re.compile(r"\b[a-z]{2,}[_.](?!(?:csv|tsv|txt|xls|ods|ya?ml))[a-z_]{2,}\b(?![\w-]*\.\w)|`|^Set\b|[:;,] set\b")


def defaults(record_format: int, pinned: Defaults) -> Defaults:
    """Those that a record pins, with those of its time that it could not."""
    own = dict(FORMAT_1 if record_format == 1 else pinned)
    for until, then in ((2, FORMAT_2), (3, FORMAT_3), (4, FORMAT_4)):
        if record_format <= until:
            own = {block: own.get(block, {}) | then.get(block, {}) for block in own | then}
    if record_format <= 3:  # these pin a rate of 0, which meant that none was given
        own["Alm"] = {key: value for key, value in own.get("Alm", {}).items() if key != "risk_free_rate"}
    return own


def as_written(record_format: int, study: str, params: dict[str, str]) -> dict[str, str]:
    """Today's flattened parameters, as a results file of that format wrote them."""
    then = dict(params)
    if record_format <= 2 and then.get("tail") in ("auto", "case_reserves"):
        then["tail"] = "1"
    if record_format <= 3 and study == "alm":
        then.setdefault("risk_free_rate", "0")
    return then


def fact_of(warning: str) -> str:
    """A warning that was stored as text alone, without its sentences on which key to set."""
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z])", re.sub(r"^From \S+\.ya?ml: ", "", warning))
    return " ".join([first, *(sentence for sentence in rest if not _KEY.search(sentence))])


def terms_as_today(words: str) -> str:
    """Reports are matched by their treaties' words, which formats up to 3 wrote otherwise."""
    return words.replace("excess of loss cover", "an excess of loss")
