"""The agencies' credit ratings, as steps from 0 (AAA) to 6 (CCC and below)."""

import re

from cedent.vocabulary import plain

_STEPS = {
    "aaa": 0, "aa": 1, "a": 2, "bbb": 3, "baa": 3, "bb": 4, "ba": 4, "b": 5,
    "ccc": 6, "caa": 6, "cc": 6, "ca": 6, "c": 6, "d": 6, "sd": 6, "rd": 6,
}  # fmt: skip
_SHORT_TERM = {"a-1+": 1, "f1+": 1, "a-1": 2, "f1": 2, "p-1": 2, "a-2": 3, "f2": 3, "p-2": 3}
_UNRATED = {"", "-", "--", "nr", "n.r.", "n/r", "na", "n/a", "n.a.", "none", "unrated", "not rated", "wr", "wd"}


def _step(word: str) -> int:
    if word in _SHORT_TERM:
        return _SHORT_TERM[word]
    if found := re.fullmatch(r"(?:cqs|step)? ?([0-6])", word):
        return int(found[1])
    if (found := re.fullmatch(r"([a-z]+?) ?[-+123]?(?:u|sf)?", word)) and found[1] in _STEPS:
        return _STEPS[found[1]]
    raise ValueError("is no rating that we know. Write it as S&P, Moody's or Fitch do (AA-, Aa3), or as NR.")


def credit_step(rating: object) -> int | None:
    """None if it is unrated. Of several ratings the second best counts, as the standard formula has it.

    >>> [credit_step(each) for each in ("AA-", "Baa1", "AAA/Aa1/A+", "NR")]
    [1, 3, 1, None]

    """
    text = re.sub(r"\(.*?\)|\*[-+]?", "", re.sub("[\u2212\u2013\u2014]", "-", plain(rating))).strip()
    words = [] if text in _UNRATED else [word.strip() for word in re.split("[/;,]", text)]
    steps = sorted(_step(word) for word in words if word not in _UNRATED)
    return steps[:2][-1] if steps else None
