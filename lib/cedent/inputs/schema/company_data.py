"""The keys of a company's data files."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cedent.inputs.schema.common import Count, DataFile, Name, Some, Text
from cedent.inputs.schema.extracts import ByLineFile, ExtractKeys
from cedent.inputs.schema.premiums import PremiumColumns
from cedent.inputs.schema.reserving import Period


class Periods(ByLineFile):
    period: Period | None = None
    """The length of an origin; by default a year for a ledger, and else as in the file."""
    development_period: Period | None = None
    """The step between ages; by default that of `period` for a ledger, and else as in the file."""
    first_origin: Name | None = None
    """Leave out the origins before this one, such as years whose early payments are missing. Nothing is reserved for
    them."""
    year_start: Annotated[Count, Field(ge=1, le=12)] | None = None
    """The month that a financial year starts in, such as 7."""


class LedgerFile(ExtractKeys, Periods):
    """The claims system's extract, with a row a transaction."""

    id: Some[Name] | None = None
    """The column, or columns, that name a claim. Without it there are no single claims, and so no layers."""
    origin: Name
    """The column of accident dates, or periods."""
    date: Name
    """The column of each row's own date."""
    amount: Some[Name] | None = None
    """The column of payments, or several to add."""
    paid_to_date: Name | None = None
    """In place of `amount`: the column of the claim's total paid after the row."""
    sum_insured: Text | None = None
    """The column of each claim's sum insured."""

    @model_validator(mode="before")
    @classmethod
    def _with_the_registers_columns(cls, values: Any) -> Any:
        register = values.get("claims") if isinstance(values, dict) else None
        if not isinstance(register, dict):
            return values
        return {key: register[key] for key in ("id", "origin", "line", "sum_insured") if register.get(key)} | values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.amount) == bool(self.paid_to_date):
            raise ValueError("give `amount` for payments, or `paid_to_date` for running totals.")
        if not self.id and (
            keys := [key for key in ("paid_to_date", "case_reserve", "incurred", "claims") if getattr(self, key)]
        ):
            raise ValueError(f"`{keys[0]}` goes claim by claim. Name the column of claims as `id`.")
        if self.kind and (self.paid_to_date or self.sign):
            raise ValueError("`kind` says what each amount is, so it takes neither `paid_to_date` nor `sign`.")
        return self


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
    net_paid: Text | None = None
    """The column of paid claims net of reinsurance, which gives the net reserve in place of `bought`."""
    net_incurred: Text | None = None
    """The column of incurred claims net of reinsurance."""
    cumulative: bool | None = None
    """Whether each amount includes the earlier ones; needed unless it plainly does."""
    sum_rows: bool = False
    """Add the rows that fall in one cell."""


class PremiumsFile(PremiumColumns, ByLineFile):
    """Past gross earned premiums, with a row a line and origin."""


class CurveFile(DataFile):
    """Spot rates, with a row a year to maturity, or EIOPA's monthly workbook."""

    column: Text | None = None
    """The column of rates, such as `Euro`; needed when there are several."""
