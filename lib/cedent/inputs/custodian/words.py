"""What custodians call the classes of holdings: in words, or by Solvency II's CIC codes."""

import re

from cedent import holdings as classes
from cedent.errors import suggest
from cedent.inputs.source import Source
from cedent.vocabulary import word_key

_WORDS = {
    classes.CASH: "cash, cash at bank, cash and cash equivalent, cash and equivalent, cash equivalent, "
    "cash and deposit, cash account, deposit, bank deposit, call deposit, bank account, current account, bank, "
    "money market, "
    "liquidity, overdraft",
    classes.GOVERNMENT: "government, government bond, government debt, government security, govt, govt bond, gov bond, "
    "sovereign, sovereign bond, sovereign debt, treasury, treasury bond, treasury bill, treasury note, t bill, gilt, "
    "bund, supranational, supranational bond",
    classes.CORPORATE: "corporate, corporate bond, corporate debt, corp bond, corp, credit, commercial paper, "
    "high yield, high yield bond, investment grade bond, floating rate note, frn, loan, "
    "term deposit, time deposit, fixed deposit, fixed term deposit, certificate of deposit",
    classes.COVERED: "covered, covered bond, mortgage bond, pfandbrief, pfandbriefe",
    classes.LISTED: "equity, listed equity, quoted equity, public equity, share, listed share, quoted share, "
    "ordinary share, stock, common stock, type 1 equity",
    classes.OTHER_EQUITY: "other equity, unlisted equity, unquoted equity, private equity, unlisted share, "
    "participation, hedge fund, fund, investment fund, alternative, type 2 equity",
    classes.PROPERTY: "property, real estate, investment property, building, land and building",
}
KNOWN_CLASSES = {word_key(word): kind for kind, words in _WORDS.items() for word in words.split(", ")}
# A CIC code is a country of listing, a category and a subcategory. Structured products and derivatives get no class.
_CIC = re.compile(r"([A-Z]{2})? ?([1-9][1-9])")
_BY_CIC = {
    "1": classes.GOVERNMENT, "2": classes.CORPORATE, "26": classes.COVERED, "27": classes.COVERED, "3": classes.LISTED,
    "4": classes.OTHER_EQUITY, "71": classes.CASH, "72": classes.CASH, "7": classes.CORPORATE, "8": classes.CORPORATE,
    "9": classes.PROPERTY,
}  # fmt: skip
_UNLISTED = "XL", "XT"


def _says(label: str, words: str, codes: str) -> bool:
    code = _CIC.fullmatch(label.upper())
    return bool(re.match(codes, code[2]) if code else re.search(rf"\b({words})\b", word_key(label)))


def is_fund(label: str) -> bool:
    return _says(label, "fund|etf|ucit|sicav|collective|ciu", "4")


def is_deposit(label: str) -> bool:
    return _says(label, "deposit", "7")


def is_supranational(label: str) -> bool:
    return _says(label, "supranational", "12")


def kind_of(label: str, words: dict[str, str]) -> str:
    """Empty if it is not known."""
    if kind := words.get(word_key(label)):
        return kind
    if code := _CIC.fullmatch(label.upper()):
        kind = _BY_CIC.get(code[2]) or _BY_CIC.get(code[2][0], "")
        return classes.OTHER_EQUITY if kind == classes.LISTED and code[1] in _UNLISTED else kind
    return classes.OTHER_EQUITY if is_fund(label) else ""


def class_words(source: Source, own: dict[str, str]) -> dict[str, str]:
    """Each word's class, by its `word_key`: ours, and the user's `own`."""
    for word, kind in own.items():
        if word_key(kind) not in KNOWN_CLASSES:
            raise source.error(f"assets.list.classes.{word}", f"'{kind}' is no class. {suggest(kind, classes.CLASSES)}")
    return KNOWN_CLASSES | {word_key(word): KNOWN_CLASSES[word_key(kind)] for word, kind in own.items()}
