"""The keys of the retention-maxima study."""

from typing import Self

from pydantic import model_validator

from cedent.inputs.schema.common import (
    Block,
    DataFile,
    IndexFile,
    Loading,
    Name,
    Parameters,
    Positive,
    RuinProbability,
    Several,
    Share,
    Some,
)
from cedent.inputs.schema.loss import ClaimsFile, ExpectedClaims, Forecast


class AskingCompany(Block):
    """An insurer that asks how much it may keep."""

    name: Name
    """Its name."""
    capital: Positive
    """The capital that it can afford to lose."""
    expected_claims: ExpectedClaims
    """Its expected number of claims a year."""


class RetentionOptions(Block):
    """The options of the report on retention maxima."""

    retentions: Some[Positive] | None = None
    """The surplus retentions to try. By default round figures among the sums insured, or all in `moments`."""
    expected_claims: Some[ExpectedClaims] = [1, 5, 10, 50, 100, 500, 1000, 5000]
    """The expected numbers of claims a year."""
    ruin_probability: Some[RuinProbability] = [0.01, 0.001]
    """The accepted chances of losing the capital in a year. The findings lead with the first."""
    loading: Loading = 0
    """The premium's margin on expected claims."""
    lundberg_loading: Loading = 0.1
    """The margin in the Lundberg check."""
    rate_fluctuation: Share = 0.1
    """The standard deviation of the yearly claim rate, as a share of its mean; 0 leaves that step out."""


class RetentionMaxima(RetentionOptions, Parameters, Forecast):
    """The largest surplus retention that the capital allows."""

    moments: DataFile | None = None
    """The retained claim's raw moments, in the columns retention, m1, m2, m3 and m4."""
    claims: ClaimsFile | None = None
    """Or past claims with their sums insured."""
    index: IndexFile | None = None
    """Brings claims and sums insured to the money of the forecast year."""
    companies: Several[AskingCompany] = []
    """Insurers to answer for. The findings lead with the first."""

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        if bool(self.moments) == bool(self.claims):
            raise ValueError("give either `moments` or `claims`.")
        if self.claims and not self.claims.sum_insured:
            raise ValueError("`claims` needs `claims.sum_insured`.")
        if (self.index or self.inflation) and not (self.claims and (self.claims.year or self.claims.date)):
            raise ValueError("`index` or `inflation` needs `claims.year` or `claims.date`.")
        return self
