"""Names that every layer shares. Imports nothing heavy, so that checking a file is quick."""

import re
import unicodedata

FAMILIES: dict[str, tuple[str, ...]] = {
    "pareto": ("shape", "scale"),
    "burr": ("shape", "scale", "power"),
    "lognormal": ("mu", "sigma"),
    "normal": ("mu", "sigma"),
    "exponential": ("scale",),
    "gamma": ("shape", "scale"),
    "weibull": ("shape", "scale"),
    "transformed_gamma": ("shape", "scale", "power"),
    "loggamma": ("shape", "rate"),
    "inverse_gaussian": ("mean", "phi"),
}
FIT_METHODS = ("ml", "moments", "quantiles", "least_squares")
TREATIES = ("quota_share", "xl", "surplus", "stop_loss", "xl_quota_share")

# Solvency II's lines of business, in the regulation's order: twelve of non-life, and four of health.
CLASSES = (
    "motor_liability", "other_motor", "marine", "fire", "general_liability", "credit", "legal_expenses", "assistance",
    "miscellaneous", "np_casualty", "np_marine", "np_property",
    "medical", "income_protection", "workers_compensation", "np_health",
)  # fmt: skip
PERILS = ("windstorm", "earthquake", "flood", "hail", "subsidence")
EXPOSED_TO_NATURE = ("fire", "other_motor", "marine")
SCENARIOS = (
    "natural", *PERILS, "accepted_property", "motor", "fire", "liability", "credit", "miscellaneous", "marine",
    "aviation", "accepted_reinsurance",
)  # fmt: skip
COMPANY = "company"  # the study of a company file that names none: all its reports
BASE = "base"  # the plan's expected course
# The checks on what data mean, by the names that `accept` takes.
CHECKS = (
    "stray_dates", "stray_amount", "late_rows", "running_totals", "repeated_rows", "currencies", "signs",
    "valuation", "still_diagonals", "missing_history", "vanishing_claims", "gaps", "thin_start", "changed_units",
    "reserve_rows", "early_end", "stray_ratio", "loss_ratio", "stray_premium", "bonds_as_shares",
    "financial_years", "expense_ratio", "split_events",
)  # fmt: skip

# The reserving methods, each with the data that it needs beside paid claims. The first five are the standard ones.
METHOD_NEEDS = {
    "paid_chain_ladder": [], "incurred_chain_ladder": ["incurred"], "bornhuetter_ferguson": ["premium"],
    "benktander": ["premium"], "cape_cod": ["premium"], "recent_chain_ladder": [], "recent_cape_cod": [],
    "recent_bornhuetter_ferguson": ["premium"], "incurred_cape_cod": ["incurred"],
    "incurred_bornhuetter_ferguson": ["incurred", "premium"], "case_reserves": ["incurred"],
}  # fmt: skip
STANDARD_METHODS = tuple(METHOD_NEEDS)[:5]
ADJUSTED = "_adjusted"
PEEK = '<div class="cedent-peek">'  # starts an object's own table, which a report leaves out as a cell's last value

# How a report writes the codes that results.json uses.
WORDS = {
    "quota_share": "Quota share", "xl": "Excess of loss", "cat_xl": "Catastrophe layer",
    "surplus": "Surplus", "stop_loss": "Stop loss",
    "xl_quota_share": "Excess of loss with quota share", "ml": "Likelihood", "heckman_meyers": "Heckman-Meyers",
    "inverse_gaussian": "Inverse Gaussian", "cramer": "Cramér", "esscher_series": "Esscher series",
    "fitted": "Model", "sample": "Past claims", "matched": "Matched distribution", "ok": "Sound",
    "boundary": "Ran to a boundary", "infeasible": "Not enough", "empirical": "Past claims",
    "risk_free_result": "Result with risk-free assets", "var": "VaR", "tvar": "TVaR",
    "below_table": "Below the table", "optimal": "Optimal", "none": "No cover", "solvency_ratio": "Capital to premium",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod", "incurred_cape_cod": "Cape Cod on incurred claims",
    "recent_chain_ladder": "Paid chain ladder on recent factors", "case_reserves": "Developed case reserves",
    "recent_cape_cod": "Cape Cod on recent factors",
    "recent_bornhuetter_ferguson": "Bornhuetter-Ferguson on recent factors",
    "incurred_bornhuetter_ferguson": "Bornhuetter-Ferguson on incurred claims",
    "scr": "SCR", "bscr": "Basic SCR", "mcr": "MCR", "mcr_linear": "Linear MCR", "non_life": "Non-life",
    "premium_reserve": "Premium and reserve", "default_1": "Banks and reinsurers", "default_2": "Receivables",
    "interest": "Interest rates", "np_casualty": "Non-proportional casualty", "np_marine": "Non-proportional marine",
    "np_property": "Non-proportional property", "np_health": "Non-proportional health",
}  # fmt: skip
_PROPER = (
    "Pareto", "Burr", "Weibull", "Poisson", "Heckman", "Cramér", "Esscher", "Panjer", "Wilkinson", "VaR", "TVaR",
    "Bornhuetter", "Benktander", "Cape", "SCR", "MCR",
)  # fmt: skip


def word(code: str, capital: bool = True) -> str:
    """A code as a heading or, with `capital` false, inside a sentence."""
    if code.endswith(ADJUSTED):
        return f"{word(code.removesuffix(ADJUSTED), capital)}, adjusted"
    text = WORDS.get(code) or code[:1].upper() + code[1:].replace("_", " ")
    return text if capital or text.startswith(_PROPER) else text[:1].lower() + text[1:]


def name_key(name: object) -> str:
    """The name of a line, a segment or a label, for matching. 1 is 1.0, as tools write it, but 1.1 is not 1.10."""
    text = plain(name).removesuffix(" 00:00:00")
    whole, _, decimals = text.partition(".")
    return whole if whole.isdigit() and decimals and not decimals.strip("0") else text


def word_key(word: object) -> str:
    """For matching: in the singular, and in any order."""
    words = re.findall(r"\w+", plain(word).replace("&", " and "))
    return " ".join(sorted(re.sub(r"(?<=\w\w)s$", "", re.sub("ies$", "y", each)) for each in words))


def in_words(header: object) -> str:
    """ClaimNo. and claim_no are both "claim no"."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", str(header)))).casefold()


def plain(name: object) -> str:
    """A user's name for comparing: without its case, stray spaces and underscores."""
    if isinstance(name, float) and name.is_integer():
        name = int(name)
    text = unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(text.replace("_", " ").split()).casefold()


REPORTS = {
    "reserving": "the reserves",
    "reinsurance": "reinsurance",
    "alm": "the capital",
    "solvency": "Solvency II",
    "plan": "the plan",
    "xl_aggregate": "aggregate deductibles",
    "retention_maxima": "retention maxima",
}


STUDIES_OF_RETENTIONS = "xl_aggregate", "retention_maxima"  # in a company's review they only inform


UNASKED = "unasked"  # the topic by which such a study says that it is not to be bound
