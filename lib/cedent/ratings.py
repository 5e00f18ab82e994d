"""The agencies' credit ratings, as steps from 0 (AAA) to 6 (CCC and below)."""

import re

from cedent.vocabulary import plain

_STEPS = {
    "aaa": 0, "aa": 1, "a": 2, "bbb": 3, "baa": 3, "bb": 4, "ba": 4, "b": 5,
    "ccc": 6, "caa": 6, "cc": 6, "ca": 6, "c": 6, "d": 6, "sd": 6, "rd": 6,
}  # fmt: skip
_SHORT_TERM = {
    "a-1+": 1, "f1+": 1, "f-1+": 1, "a-1": 2, "f1": 2, "f-1": 2, "p-1": 2, "p1": 2, "a-2": 3, "f2": 3, "f-2": 3,
    "p-2": 3, "p2": 3, "a-3": 4, "f3": 4, "f-3": 4, "p-3": 4, "p3": 4, "np": 4,
}  # fmt: skip
_UNRATED = r"not? rat(ed|ing)|\b(n[./]?[ra]|none|null|nan|unrated|w[rd]|(cqs|step)? ?9)\b\.?|#n/a|^-+$"
# What stands beside a rating: a remark in brackets, a watch, an outlook, or the agency.
_BESIDE = (
    r"\(.*?\)|\[.*?\]|\*[-+]?|\b(sta(ble)?|stb|neg(ative)?|pos(itive)?|dev(eloping)?|evolving|outlook|(credit ?)?watch"
    r"|[cr]w[np]?|on|under review|rur|s&p|moody'?s|fitch|dbrs|sf|pi|u|e)\b:?"
)


def _step(word: str) -> int:
    if found := re.fullmatch(r"(?:cqs|step)?([0-6])", word):
        return int(found[1])
    if (found := re.fullmatch(r"([a-z]+?)(?:[-+123]|\+\+)?(?:u|e|sf|pi)?", word)) and found[1] in _STEPS:
        return _STEPS[found[1]]
    raise ValueError("is no rating that we know. Write it as S&P, Moody's or Fitch do (AA-, Aa3), or as NR.")


def credit_step(rating: object) -> int | None:
    """None if it is unrated. Of several ratings the second best counts, as the standard formula has it.

    A short-term rating counts only where there is no other.

    >>> [credit_step(each) for each in ("AA-", "Baa1", "AAA/Aa1/A+", "NR", "Aaa/P-1", "BBB+ (neg)", "A- / Stable", "9")]
    [1, 3, 1, None, 0, 3, 2, None]
    """
    text = re.sub(_BESIDE, " ", re.sub(_UNRATED, " ", re.sub("[\u2212\u2013\u2014]", "-", plain(rating))))
    joined = re.sub(r"(?<=[a-z]) (?=[-+](?: |$)|\d)", "", text)
    words = [word for word in re.split(r"[/;,|\s]+", joined) if word.strip("-+")]
    long_term = [_step(word) for word in words if word not in _SHORT_TERM]
    steps = sorted(long_term or [_SHORT_TERM[word] for word in words])
    return steps[:2][-1] if steps else None
