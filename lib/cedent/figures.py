"""The one way that reports write amounts, shares and chances."""

import re
from collections.abc import Iterable
from math import ceil, floor, inf, isfinite, isnan, log10

MISSING = "–"
_SCALED = re.compile(
    r"\d|thous|mill|mrd|milj|tus|tsd|\b(bn|mio|mn|m|k|tkr|mkr)\b|^[kmt][A-Z]{3}$|^[kmt][€$£]|[€$£][km]$", re.IGNORECASE
)


def fixed(value: float, decimals: int) -> str:
    if not isfinite(value):
        return {inf: "infinite", -inf: "−infinite"}.get(value, MISSING)
    text = f"{value:,.{decimals}f}"
    return text.replace("-", "−" if text.strip("-0.,") else "")


def decimals_for(value: float, digits: int) -> int:
    return digits - 1 - floor(log10(abs(value))) if isfinite(value) and value else 0


def number(value: float, digits: int = 3) -> str:
    """Rounded to significant digits: 79,700 or 9.69."""
    decimals = decimals_for(value, digits)
    if decimals > 8 or decimals < -13:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    return fixed(round(value, decimals) if isfinite(value) else value, max(decimals, 0))


def round_up(value: float, digits: int = 3) -> float:
    """The least figure of so many significant digits that is not below a positive value."""
    decimals = decimals_for(value, digits)
    return round(ceil(value * 10.0**decimals - 1e-9) / 10.0**decimals, decimals)


def given(value: float) -> str:
    """A figure that the user typed, with no digit added or lost."""
    if value and not 1e-7 <= abs(value) < 1e15:
        return f"{value:.7g}".replace("-", "−") if isfinite(value) else fixed(value, 0)
    text = fixed(value, max(decimals_for(value, 7), 0))
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(value: float, digits: int = 2) -> str:
    if not isfinite(value):
        return fixed(value, 0)
    if 0 < value < 1e-6:
        return "0.0001%"  # only error bounds are this small
    rounded = round(100 * value, decimals_for(100 * value, digits))
    return fixed(100 * value, max(decimals_for(rounded, digits), 0)) + "%"


def level(value: float) -> str:
    """A level or rate that the user typed: 99.5%."""
    return given(100 * value) + "%" if isfinite(value) else MISSING


def one_in(chance: float) -> str:
    if chance < 1e-6:
        return "less than 1 year in a million"
    if chance >= 0.95:
        return "almost every year"
    return (
        f"{round(10 * chance)} years in 10"
        if chance > 0.28
        else f"1 year in {given(float(number(1 / chance, 2 if chance < 0.1 else 1).replace(',', '')))}"
    )


def scale_for(size: float, unit: str, thousands: bool = True) -> tuple[float, str]:
    """The divisor and the unit's name for amounts of this size: 267 million SEK, not 267,000 thousand SEK."""
    if thousands and 1e3 <= abs(size) < inf and (currency := re.fullmatch(r"thousand (\D+)", unit)):
        return 1e3, f"million {currency[1]}"
    if 1e6 <= abs(size) < inf and not _SCALED.search(unit):
        return 1e6, f"million {unit}".strip()
    return 1.0, unit


def amount(value: float, unit: str = "", exact: bool = False) -> str:
    """An amount in a sentence: three significant digits unless the user gave it."""
    if not isfinite(value):
        return "an amount that cannot be computed" if isnan(value) else "an infinite amount"
    divisor, name = scale_for(value, unit) if value else (1, "")
    return f"{(given if exact else number)(value / divisor)} {name}".strip()


def listing(items: Iterable[object], most: int = 6) -> str:
    """A, B and C."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def count(n: float, noun: str) -> str:
    return f"{given(n)} {noun}{'' if n == 1 else 's'}"


def times(multiple: float) -> str:
    """Rounded down, so that too little never reads as enough."""
    return f"{fixed(100 * multiple // 1 / 100, 2)} times"


def ratio(value: float) -> str:
    """A solvency ratio in whole per cent, rounded down for the same reason."""
    return f"{fixed(round(100 * value, 9) // 1, 0)}%"


def share_of_cases(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def ratio_of_premium(value: float) -> str:
    return f"{fixed(100 * value, 0)}%"
