"""The keys of a company's data files."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import AmountsFile, Count, DataFile, Name, NonNegative, Some, Text
from cedent.inputs.schema.reserving import Period


class ByLineFile(AmountsFile):
    line: Text | None = None
    """The column of lines; left out if the file is all one line's."""


class Periods(ByLineFile):
    period: Period | None = None
    """The length of an origin; by default a year for a ledger, and else as in the file."""
    development_period: Period | None = None
    """The step between ages; by default that of `period` for a ledger, and else as in the file."""
    year_start: Annotated[Count, Field(ge=1, le=12)] | None = None
    """The month that a financial year starts in, such as 7."""


class LedgerFile(Periods):
    """The claims system's extract, with a row a transaction."""

    id: Some[Name] | None = None
    """The column, or columns, that name a claim. Without it there are no single claims, and so no layers."""
    origin: Name
    """The column of accident dates, or periods."""
    date: Name
    """The column of each row's own date."""
    amount: Name
    """The column of payments."""
    sum_insured: Text | None = None
    """The column of each claim's sum insured."""


class TrianglesFile(Periods):
    """Triangles, with a row a cell."""

    origin: Name
    """The column of origins."""
    development: Name
    """The column of ages, or of valuation dates."""
    paid: Name
    """The column of paid claims."""
    incurred: Text | None = None
    """The column of paid claims plus case reserves."""
    cumulative: bool | None = None
    """Whether each amount includes the earlier ones; needed unless it plainly does."""
    sum_rows: bool = False
    """Add the rows that fall in one cell."""


class PremiumsFile(ByLineFile):
    """Past gross earned premiums, with a row a line and origin."""

    origin: Name
    """The column of years, or periods."""
    amount: Name
    """The column of earned premiums."""
    sum_rows: bool = False
    """Add the rows of one line and origin."""


class LargeClaimsFile(ByLineFile):
    """The large claims beside `triangles`, with a row a claim."""

    amount: Name
    """The column of each claim's whole cost, as last estimated."""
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


class CurveFile(DataFile):
    """Spot rates, with a row a year to maturity."""

    column: Text | None = None
    """The column of rates; needed when there are several."""
