"""The keys of what a claims system gives: transactions with case reserves, and lists of large claims."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from cedent.inputs.schema.common import (
    AmountsFile,
    Block,
    Count,
    DataFile,
    Name,
    NonNegative,
    Some,
    Text,
    as_list,
    distinct,
)
from cedent.vocabulary import plain

Labels = Annotated[list[Text], BeforeValidator(as_list)]


class Kinds(Block):
    """A column of transaction types. Every type in it must be listed."""

    column: Name
    """Its name."""
    paid: Labels = []
    """The types of payments."""
    recovered: Labels = []
    """Of recoveries, which are taken off by the sign that most of them have."""
    case_change: Labels = []
    """Of changes in the case reserve."""
    ignored: Labels = []
    """Of rows to leave out."""

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        distinct(map(plain, [*self.paid, *self.recovered, *self.case_change, *self.ignored]), "type")
        if not self.paid:
            raise ValueError("list the types of payments under `paid`.")
        return self


class ClaimsRegister(DataFile):
    """A file with a row a claim. The ledger's `origin`, `line`, `sum_insured` and `where` may name its columns."""

    id: Some[Name] | None = None
    """Its column, or columns, that name a claim; by default those of the ledger."""
    origin: Name | None = None
    """Its column of accident dates."""
    line: Name | None = None
    """Its column of lines."""
    sum_insured: Name | None = None
    """Its column of sums insured."""


class ExtractKeys(Block):
    kind: Kinds | None = None
    """A column that says what each amount is."""
    case_change: Name | None = None
    """A column of changes in the case reserve."""
    case_reserve: Name | None = None
    """A column of the claim's case reserve after the row."""
    incurred: Name | None = None
    """A column of the claim's paid amount plus case reserve after the row."""
    claims: ClaimsRegister | None = None
    """Another file with each claim's accident date or line, joined by `id`."""

    @property
    def has_case_reserves(self) -> bool:
        return bool(self.case_change or self.case_reserve or self.incurred or (self.kind and self.kind.case_change))

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = [self.case_change, self.case_reserve, self.incurred, self.kind and self.kind.case_change]
        if sum(map(bool, ways)) > 1:
            raise ValueError(
                "give case reserves in one way: `kind.case_change`, `case_change`, `case_reserve` or `incurred`."
            )
        return self


class Extract(ExtractKeys):
    """What a ledger holds beside its `amount`, as a company's `ledger` describes it."""

    more_amounts: Labels = []
    """Further columns of payments, which are added."""
    is_to_date: bool = False
    """Whether the amounts are each claim's total paid after the row."""

    def columns(self, amount: str) -> list[str]:
        """Those with money in them, the payments first."""
        return [amount, *self.more_amounts, *filter(None, [self.case_change, self.case_reserve, self.incurred])]


class ByLineFile(AmountsFile):
    line: Text | None = None
    """The column of lines; left out if the file is all one line's."""


class LargeClaimsFile(ByLineFile):
    """The large claims beside `triangles`, with a row a claim."""

    amount: Name
    """The column of each claim's whole cost, as last estimated."""
    paid: Text | None = None
    """The column of what has been paid on it; by default as much as on its year's other claims."""
    year: Text | None = None
    """The column of years."""
    date: Text | None = None
    """The column of dates, in place of `year`."""
    threshold: NonNegative | None = None
    """The list has every claim above this, in its own year's money; by default its smallest."""
    years: Annotated[list[Count], Field(min_length=2, max_length=2)] | None = None
    """The first and the last year to use; by default from its first claim to the last whole year."""
    sum_insured: Text | None = None
    """The column of sums insured."""

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        if bool(self.year) == bool(self.date):
            raise ValueError("give `year` or `date`.")
        return self


class ListedFile(LargeClaimsFile):
    """Large claims, which let layers be taken off a triangle that has no ledger."""

    of: Name | None = None
    """The value in the column `line` whose rows count."""

    def idle(self) -> dict[str, Any]:
        return {"of": not self.line and "there is no `line`"}
