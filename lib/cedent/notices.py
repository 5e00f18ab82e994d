"""A warning as data."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

Reader = Literal["board", "actuary"]


@dataclass(frozen=True)
class Notice:
    """The `fact` is for whoever should read it. The `mend` names keys, and is for the actuary alone.

    `at_stake` is what it could move, in money: infinite if the whole result, and None if that is not known.
    """

    fact: str
    mend: str = ""
    at_stake: float | None = None
    reader: Reader = "board"
    source: str = ""  # the parameter file that it comes from, if that is not the report's own
    is_idle_key: bool = False  # an older file only warns of a key with no effect, where a company file refuses it

    @property
    def text(self) -> str:
        whole = f"{self.fact} {self.mend}".strip()
        return f"From {self.source}: {whole}" if self.source else whole

    def about(self, subject: str) -> "Notice":
        return replace(self, fact=f"{subject}: {self.fact}") if subject else self


def of_an_odd_quote(name: str, oddity: str, is_signed: bool = False) -> Notice:
    fact, _, mend = oddity.partition(". ")
    then = "It is signed, so the figures rest on it all the same." if is_signed else "It is not advised."
    return Notice(f"No reinsurer would quote '{name}' as it is read: {fact}. {then}", mend, inf)
