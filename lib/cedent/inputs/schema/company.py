"""The keys of a company file, of which every report is a view."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, model_serializer, model_validator

from cedent import limits
from cedent.errors import suggest
from cedent.figures import listing
from cedent.inputs.schema.alm import AlmOptions, DependenceKeys
from cedent.inputs.schema.assets import Assets
from cedent.inputs.schema.catastrophes import Catastrophe
from cedent.inputs.schema.common import (
    Block,
    Count,
    Day,
    Draws,
    IndexFile,
    Level,
    Loading,
    Name,
    NonNegative,
    Number,
    Parameters,
    Positive,
    Rate,
    Several,
    Share,
    Some,
    Text,
    as_list,
    distinct,
)
from cedent.inputs.schema.company_data import CurveFile, LedgerFile, PremiumsFile, TrianglesFile
from cedent.inputs.schema.extracts import LargeClaimsFile
from cedent.inputs.schema.judgement import Booking
from cedent.inputs.schema.loss import Loss
from cedent.inputs.schema.plan import Move, PlanKeys
from cedent.inputs.schema.programmes import BoughtKeys, ProgrammeKeys
from cedent.inputs.schema.reserving import ReservingKeys, TriangleFile
from cedent.inputs.schema.retention_maxima import RetentionOptions
from cedent.inputs.schema.solvency import ExposureKeys, SolvencyOptions
from cedent.inputs.schema.xl_aggregate import XlOptions
from cedent.vocabulary import CLASSES, COMPANY, STUDIES_OF_RETENTIONS, name_key

_CLASS = "Its Solvency II line of business."
# `class` is a word of Python's own, so no class body can name it.
_Classed: Any = create_model(
    "Classed", __base__=Block, **{"class": (Literal[CLASSES] | None, Field(None, description=_CLASS))}
)  # type: ignore[call-overload]


class DataKeys(Block):
    ledger: LedgerFile | None = None
    """The claims, transaction by transaction."""
    triangles: TrianglesFile | None = None
    """In place of `ledger`."""
    large_claims: LargeClaimsFile | None = None
    """The large claims, beside `triangles`."""
    premiums: PremiumsFile | None = None
    """Past premiums."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.ledger and self.triangles:
            raise ValueError("give `ledger` or `triangles`, not both. A line may name its own under `lines`.")
        return self


class LineKeys(Booking, ReservingKeys, Loss, DataKeys, ExposureKeys, _Classed):
    """One line of business. It may name its own data files, in place of the company's."""

    premium: NonNegative | None = None
    """Next year's gross earned premium; 0 for a line in run-off. `premiums.written` gives a default."""
    expense_ratio: Annotated[Share, Field(lt=1)] | None = None
    """Expenses, as a share of that premium. `premiums.expenses` gives a default."""
    loss_ratio: Annotated[Positive, Field(le=5)] | None = None
    """Next year's expected claims over that premium, in place of what the past shows."""
    growth: Move | None = None
    """Of that premium in the `plan`, in place of the company's."""
    booked: NonNegative | None = None
    """Its reserve in the accounts, undiscounted."""
    booked_is_net: bool = False
    """Whether `booked` is net of the cover that was `bought`."""
    triangle: TriangleFile | None = None
    """Its own paid triangle, in any layout."""
    incurred: TriangleFile | None = None
    """Its own incurred triangle."""

    @property
    def solvency_class(self) -> str | None:
        return vars(self)["class"]

    @property
    def has_own_model(self) -> bool:
        return False  # the company's data may bring it

    @property
    def has_own_past(self) -> bool:
        return bool(self.ledger or self.triangles or self.triangle)

    @model_serializer(mode="wrap")
    def _as_written(self, written: Any) -> dict[str, Any]:
        """A default written out here would take the place of the company's choice under `reserving`."""
        inherited = {key for key in ReservingKeys.model_fields if not self.is_set(key)}
        inherited -= self.model_fields_set - {"calibration"}
        return {key: value for key, value in written(self).items() if key not in inherited}

    def idle(self) -> dict[str, Any]:
        kind = self.solvency_class
        return dict.fromkeys(ExposureKeys.model_fields, not kind and "the line has no `class`") | {
            **dict.fromkeys(
                ("vehicles", "limited_vehicles"), kind != "motor_liability" and "its `class` has no vehicles"
            ),
            "largest_exposure": kind not in ("fire", "credit") and "its `class` is neither fire nor credit",
            "liability": kind != "general_liability" and "its `class` is not general_liability",
            "policy_limit": (kind not in ("general_liability", "np_casualty") or self.liability == "personal")
            and "it has no liability scenario",
            "booked_is_net": self.booked is None and not self.book_at and "nothing is `booked`",
            "growth": self.premium == 0 and "the line has no premium",
            "loss_ratio": self.attritional and "`attritional` gives its claims",
        }

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.attritional and self.attritional.reserving:
            raise ValueError("a line takes its own triangle's loss ratios by default. Remove `attritional`.")
        if self.triangle and (self.ledger or self.triangles):
            raise ValueError("give just one of `ledger`, `triangles` and `triangle`.")
        if self.incurred and not self.triangle:
            raise ValueError("`incurred` needs the line's own `triangle`.")
        return self


class PastCoverKeys(BoughtKeys):
    """The cover of some lines' past origins."""

    covers: Some[Name] | None = None
    """The lines; by default all."""


class RenewalKeys(Block):
    """Next year's decision on some lines' cover."""

    name: Name
    """Its name."""
    covers: Some[Name] | None = None
    """The lines; by default all."""
    quotes: Annotated[Several[ProgrammeKeys], Field(max_length=limits.QUOTES)] = []
    """The quotes to choose between."""
    signed: Name | None = None
    """The quote that was signed, or `none`. If left out, the review chooses."""

    @model_validator(mode="after")
    def _known(self) -> Self:
        names = ["none", *(quote.name for quote in self.quotes)]
        distinct(map(name_key, names), "quote")
        if self.signed and name_key(self.signed) not in map(name_key, names):
            raise ValueError(f"`signed` is '{self.signed}', which is none of its quotes. {suggest(self.signed, names)}")
        return self


class AppetiteKeys(Block):
    """The risk that the board accepts."""

    capital_cover: Annotated[Positive, Field(le=20)] | None = None
    """The least capital held over capital needed; if left out, our 1.5."""
    largest_loss: Positive | None = None
    """The most to bear of one claim or event, net, in all but 1 year in 200."""
    bad_year_loss: Number | None = None
    """The most to lose in 1 year in 20."""
    scr_ratio: Annotated[Positive, Field(le=20)] | None = None
    """The least own funds over Solvency II's SCR, such as 150%."""


class ReservingOptions(Booking, ReservingKeys):
    """The options of the reserving report, and the keys of every line that has none of its own."""

    segment_correlation: Share = 0.25
    """Between the errors in any two lines' reserves."""


class ReinsuranceOptions(Block):
    """The options of the reinsurance report."""

    reinsurer_loading: Loading = 0.3
    """The reinsurer's margin on the claims that it expects to pay, for cover with no price."""
    risk_capital: Positive | None = None
    """Each line's loss limit in the theoretical optimum; by default its part of what the appetite allows."""
    levels: Some[Level] = [0.5, 0.95, 0.99, 0.995]
    """The levels at which a line's annual claims are shown."""
    simulations: Draws = 10_000
    """Years in the simulation that checks a line's exact figures."""
    resamples: Annotated[Count, Field(le=10_000)] = 0
    """Resamples of each line's claims, which show how firm its optimum is."""


class CompanyXlOptions(XlOptions):
    """The options of the report on retentions and aggregate deductibles."""

    retentions: Annotated[Some[Positive], Field(min_length=2)] | None = None
    """Every pair of these is compared; by default those that about three claims a year pass, and one."""


class CompanyRetentionOptions(RetentionOptions):
    """The options of the report on retention maxima."""

    line: Name | None = None
    """The line; by default the first whose claims have sums insured."""


class CompanyFile(Booking, DataKeys, Parameters):
    """One company, described once."""

    company: Name
    """The company's name. It makes this a company file."""
    valuation: Day
    """The date of the review. Later rows of the data are left out."""
    capital: Number | None = None
    """The capital in the accounts, which may be negative."""
    dividend: NonNegative = 0
    """Declared now. It leaves the capital and the holdings, the cash first, in every report."""
    risk_free_rate: Annotated[list[Rate], Field(min_length=1), BeforeValidator(as_list)] | None = None
    """A rate, spot rates for years 1, 2, …, or a file, which is read as `curve`."""
    curve: CurveFile | None = None
    """The risk-free rates from a file."""
    inflation: Annotated[Number, Field(gt=-0.5, le=1)] | None = None
    """The yearly rise in claims' cost, which brings past single claims to next year's money. For a what-if on
    future inflation, take `extra_inflation`."""
    index: IndexFile | None = None
    """A price index, which does that too and gives the reserve explicit inflation."""
    extra_inflation: Annotated[Number, Field(gt=-0.5, le=1)] = 0
    """Claims inflation above what the past holds, on every future payment from the valuation date."""
    lines: Annotated[dict[Name, LineKeys], Field(max_length=limits.LINES)] = {}
    """The lines of business, by their names in the data."""
    booked: NonNegative | None = None
    """The whole reserve in the accounts, in place of each line's."""
    booked_is_net: bool = False
    """Whether all that is `booked` is net of the cover that was `bought`."""
    last_review: Text | None = None
    """The folder of last year's review, or of its reserving report, to set actual against expected."""
    bought: Annotated[list[PastCoverKeys], BeforeValidator(as_list)] = []
    """Past years' cover, which gives the net reserve."""
    renewals: Annotated[Several[RenewalKeys], Field(max_length=limits.QUOTES)] = []
    """Next year's decisions on cover. Each applies to what the earlier ones leave."""
    appetite: AppetiteKeys = AppetiteKeys.model_construct()
    """The risk that the board accepts."""
    cost_of_capital: Share = 0.06
    """The yearly cost of holding capital, which values what cover frees."""
    assets: Assets | None = None
    """The investments."""
    catastrophes: Several[Catastrophe] = []
    """Events on top of the lines' claims."""
    dependence: DependenceKeys | None = None
    """How lines, reserves and investments go together, where that is not by `correlation`."""
    correlation: Share = 0.25
    """Between any two of the lines, the reserves and the investments."""
    reserving: ReservingOptions = ReservingOptions.model_construct()
    """The options of the reserving report."""
    reinsurance: ReinsuranceOptions = ReinsuranceOptions.model_construct()
    """The options of the reinsurance report."""
    xl_aggregate: CompanyXlOptions = CompanyXlOptions.model_construct()
    """The options of the report on retentions and aggregate deductibles."""
    retention_maxima: CompanyRetentionOptions = CompanyRetentionOptions.model_construct()
    """The options of the report on retention maxima."""
    alm: AlmOptions = AlmOptions.model_construct()
    """The options of the report on the result and the capital."""
    solvency: SolvencyOptions = SolvencyOptions.model_construct()
    """The options of the report on Solvency II, which is made when every line has a `class`."""
    plan: PlanKeys | None = None
    """The years ahead, and their scenarios. With it there is a report on the plan."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, values: Any) -> Any:
        rate, lines = values.get("risk_free_rate"), values.get("lines")
        if isinstance(rate, dict) or (isinstance(rate, str) and rate[-1:].isalpha() and "." in rate):
            values = values | {"risk_free_rate": None, "curve": rate}
        if isinstance(lines, dict):
            values = values | {"lines": {name: {} if keys is None else keys for name, keys in lines.items()}}
        return values

    @property
    def all_data(self) -> list[DataKeys]:
        return [self, *self.lines.values()]

    @property
    def has_single_claims(self) -> bool:
        own = any(
            line.claims or line.severity.params or (line.triangle and line.triangle.id) for line in self.lines.values()
        )
        return own or any(each.large_claims or (each.ledger and each.ledger.id) for each in self.all_data)

    @property
    def lacks_for_next_year(self) -> str:
        if not self.lines:
            wanted = "next year's `premium` and `expense_ratio` for each line, under `lines`"
            return "" if self.premiums and self.premiums.expenses else wanted
        for name, line in self.lines.items():
            accounts = line.premiums or self.premiums
            if line.premium is None and not (accounts and (accounts.written or accounts.expenses)):
                return f"lines.{name}.premium"
            if line.premium != 0 and line.expense_ratio is None and not (accounts and accounts.expenses):
                return f"lines.{name}.expense_ratio"
            if line.premium and not (
                self.premiums or line.premiums or line.loss_ratio or line.attritional or line.severity.params
            ):
                return f"past `premiums`, or lines.{name}.loss_ratio"
        return ""

    @property
    def lacks(self) -> dict[str, str]:
        """For each report, what it would need that the file does not give; empty if nothing."""
        next_year = self.lacks_for_next_year
        capital = next_year or ("" if self.capital is not None else "the `capital`")
        files = [
            file for each in self.all_data for file in (each.ledger, each.large_claims, getattr(each, "claims", None))
        ]
        has_past = self.ledger or self.triangles or any(line.has_own_past for line in self.lines.values())
        is_closed = self.lines and all(line.premium == 0 for line in self.lines.values())
        closed = "a line with a `premium` above 0" if is_closed else ""
        alm = capital or ("" if self.assets else "the `assets`")
        plan = {"plan": alm} if self.plan else {"plan": "the key `plan`"} if self.study == "plan" else {}
        return (
            {
                "reserving": "" if has_past else "a `ledger` or `triangles`",
                "reinsurance": closed or capital,
                "alm": alm,
                "xl_aggregate": closed or next_year
                if self.has_single_claims
                else "single claims: a ledger with `id`, or `large_claims`",
                "retention_maxima": closed or capital
                if any(file and file.sum_insured for file in files)
                else "claims with their `sum_insured`",
            }
            | self._lacks_for_solvency(capital)
            | plan
        )

    def _lacks_for_solvency(self, for_capital: str) -> dict[str, str]:
        """An insurer that gives no class is outside Solvency II, and hears nothing of it."""
        unclassed = [name for name, line in self.lines.items() if not line.solvency_class]
        if len(unclassed) == len(self.lines) and self.study != "solvency":
            return {}
        return {
            "solvency": f"a `class` for {listing(unclassed) or 'each line'}"
            if unclassed or not self.lines
            else for_capital
        }

    @property
    def studies(self) -> list[str]:
        """The reports to make."""
        return (
            [study for study, lacking in self.lacks.items() if not lacking] if self.study == COMPANY else [self.study]
        )

    @property
    def asks_for(self) -> list[str]:
        """The studies of retentions that it names, as its study or by their options."""
        return [study for study in STUDIES_OF_RETENTIONS if study == self.study or study in self.source.values]

    @property
    def is_booked_by_line(self) -> bool:
        return bool(self.reserving.book_at) or any(own.booked is not None or own.book_at for own in self.lines.values())

    def idle(self) -> dict[str, Any]:
        is_booked = self.booked is not None or self.book_at or self.is_booked_by_line
        has_no_claims = (
            not self.has_single_claims
            and not (self.reserving.rate_changes or any(line.rate_changes for line in self.lines.values()))
            and "there are no single claims to restate; for the future there is `extra_inflation`"
        )
        is_own = self.lines and all(line.has_own_past for line in self.lines.values())
        return {
            "solvency": "solvency" not in self.lacks and "no line has a `class`",
            "dividend": self.dividend and self.capital is None and "there is no `capital`",
            "inflation": self.inflation and has_no_claims,
            "booked_is_net": not is_booked and "nothing is `booked`",
            **dict.fromkeys(("book_at", "last_review"), self.lacks["reserving"] and "there are no past claims"),
            "large_claims": self.ledger and self.ledger.id and "the `ledger` gives the large claims",
            "ledger": is_own and "every line names its own data",
            "triangles": is_own and "every line names its own data",
        }

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        distinct(
            map(name_key, ["total", "run_off", "investments", *self.lines, *(each.name for each in self.catastrophes)]),
            "name",
        )
        if (self.booked is not None or self.book_at) and self.is_booked_by_line:
            raise ValueError("give `booked` for the company or for its lines, not both. The same goes for `book_at`.")
        if not (self.lines or self.ledger or self.triangles):
            raise ValueError("give a `ledger` or `triangles`, and the `lines`.")
        if self.study == COMPANY and (self.notebook or self.published):
            raise ValueError("`notebook` and `published` are for one report. Name it as `study`.")
        if self.appetite.scr_ratio and (lacking := self.lacks.get("solvency", "a `class` for each line")):
            raise ValueError(f"`appetite.scr_ratio` needs {lacking}.")
        if not self.plan and (growing := [name for name, line in self.lines.items() if line.growth is not None]):
            raise ValueError(f"lines.{growing[0]}.growth has no effect, since there is no `plan`. Add `plan: {{}}`.")
        if self.risk_free_rate and self.curve:
            raise ValueError("give `risk_free_rate` or `curve`, not both.")
        self.organisation = self.organisation or self.company
        self.as_of = self.as_of or f"{self.valuation.day} {self.valuation:%B %Y}"
        return self
