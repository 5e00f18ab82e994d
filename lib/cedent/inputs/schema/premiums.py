"""The keys of a file of premiums, which a company's and a reserving file share."""

from typing import Self

from pydantic import model_validator

from cedent.inputs.schema.common import Block, Name, OneOrSeveral


class PremiumColumns(Block):
    origin: Name | None = None
    """The column of years, or periods. Leave it and `amount` out where the years run across the page."""
    amount: Name | None = None
    """The column of earned premiums."""
    written: Name | None = None
    """The column of written premiums. In a company, the latest year's is the default for next year's `premium`."""
    expenses: OneOrSeveral | None = None
    """The column of expenses, or several to add; one in per cent is a ratio. They give the default `expense_ratio`."""
    sum_rows: bool = False
    """Add the rows of one origin."""
    cumulative: bool = False
    """Whether each quarter's or month's amounts include the earlier ones of its year."""

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if bool(self.origin) != bool(self.amount) or (not self.origin and (self.written or self.expenses)):
            raise ValueError("name the columns `origin` and `amount`; or no column, if the years run across the page.")
        return self
