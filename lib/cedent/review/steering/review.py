"""A parameter file's whole review, worked out stage by stage as it is asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from cedent.company import Company, doubts
from cedent.company.choice import Choice, choose_cover
from cedent.company.last_review import LastReview, actual_vs_expected
from cedent.company.plan import Outlook
from cedent.company.standard_formula import balance
from cedent.company.steps import gross_year, total_reserve
from cedent.errors import suggest
from cedent.inputs import describing, given
from cedent.inputs import params as parameter_files
from cedent.inputs.last_review import read_last_review
from cedent.inputs.overrides import followed_by
from cedent.inputs.params import Given
from cedent.inputs.schema import Alm, CompanyFile, Parameters
from cedent.reading.rows import matching
from cedent.review.steering import headlines, keeping
from cedent.review.steering.line import LineOfBusiness
from cedent.showing import Shown
from cedent.studies.alm.drivers import simulated_years
from cedent.studies.alm.insurer import Insurer
from cedent.studies.reserving.total import TotalReserve
from cedent.studies.solvency.position import Position

Changes = Mapping[str, Any] | None


@dataclass(frozen=True, init=False, eq=False)
class Review(Shown):
    """The review of a company, or of a file for one report. `params` is the file's path, or a mapping of its keys.

    `changes` maps dotted keys to other values, and `schema` says which study a notebook is for. A review is frozen.
    Each stage is worked out when it is first asked for, from the stages before it and its own keys.

    >>> review = Review("params/examples/company.yml")
    >>> review.lines["motor"].paid.shape
    (10, 10)
    >>> longer = review.changed({"tail": 1.05}, line="motor")
    >>> longer.headlines["capital_needed"] > review.headlines["capital_needed"]
    True
    """

    parameters: Any

    def __init__(self, params: Given, changes: Changes = None, schema: type[Parameters] | None = None) -> None:
        vars(self).update(parameters=parameter_files.load(params, changes, schema), _schema=schema)

    @property
    def changes(self) -> dict[str, Any]:
        """All that differs from its file and that file's judgement, as plain keys."""
        return dict(self.parameters.source.overrides)

    def changed(self, changes: Changes, line: str = "") -> "Review":
        """A new review with these `changes` too, which shares every stage that they do not reach.

        With a `line`, the keys are that line's. A value may be a series, a frame or a frozen scipy distribution.
        """
        if not changes:
            return self
        prefix = line and f"{'lines' if isinstance(self.parameters, CompanyFile | Alm) else 'segments'}.{line}."
        source = replace(self.parameters.source, frames=dict(self.parameters.source.frames))
        plain = given.written({f"{prefix}{key}": value for key, value in changes.items()}, source.frames)
        return Review(source, followed_by(self.changes, plain), vars(self)["_schema"])

    def keep(self, path: str | Path) -> None:
        """Write its changes into a file of judgement, on top of those there. The key `judgement` names that file."""
        keeping.keep(self.parameters, Path(path))

    @cached_property
    def company(self) -> Company:
        """As it is described, with its data read. For the study `reserving`, only as far as its reserves need."""
        return describing.company(self.parameters)

    @cached_property
    def past(self) -> Company:
        """The company as far as its reserves need."""
        is_company = isinstance(self.parameters, CompanyFile)
        return describing.described(self.parameters, with_next_year=False) if is_company else self.company

    @cached_property
    def whole(self) -> Company:
        """The company with its next year, whatever the study."""
        is_company = isinstance(self.parameters, CompanyFile)
        return describing.described(self.parameters, with_next_year=True) if is_company else self.company

    @cached_property
    def lines(self) -> dict[str, LineOfBusiness]:
        """By name. The one line of a file that names none is \"\"."""
        return {name: LineOfBusiness(self, name) for name in self.past.lines}

    def line(self, name: Any = None) -> LineOfBusiness:
        """The line of this name; by default the first."""
        name = getattr(name, "name", name)
        if not (found := matching(self.lines, name) if name else list(self.lines)):
            raise self.parameters.source.error("", f"there is no line '{name}'. {suggest(name, self.lines)}")
        return self.lines[found[0]]

    @cached_property
    def reserve(self) -> TotalReserve:
        """All the lines' reserves, and their joint range."""
        if not self.past.segments:
            raise self.parameters.source.error("", "has no reserve. That needs a `ledger` or `triangles`.")
        return total_reserve(self.past)

    @cached_property
    def last_review(self) -> LastReview | None:
        """What the review that the key `last_review` names held, and expected."""
        return read_last_review(self.parameters, self.past)

    @cached_property
    def actual_vs_expected(self) -> pd.DataFrame:
        """What became of that review's reserve, by line and origin. It has no rows if there is no last review."""
        return actual_vs_expected(self.last_review, self.reserve) if self.last_review else pd.DataFrame()

    @cached_property
    def gross(self) -> Insurer:
        """Next year's claims, the reserves and the investments in the same simulated years, before any new cover."""
        if self.whole.capital is None or not self.whole.has_next_year:
            needs = getattr(self.parameters, "lacks", {}).get("reinsurance", "a company file or an ALM file")
            raise self.parameters.source.error("", f"next year's result needs {needs}.")
        return gross_year(self.whole)

    @cached_property
    def choice(self) -> Choice:
        """The cover that is signed, or else the best of the quotes."""
        return choose_cover(self.whole, self.gross)

    @property
    def insurer(self) -> Insurer:
        """Next year under that cover."""
        return self.choice.insurer

    @cached_property
    def position(self) -> Position:
        """Solvency II's provisions, own funds, SCR and MCR under that cover."""
        if self.whole.solvency and (chooser := self.choice.chooser):
            return chooser.position(chooser.best)
        return Position(balance(self.whole, self.insurer))

    @cached_property
    def plan(self) -> Outlook:
        """The years of the key `plan`, under that cover."""
        if needs := getattr(self.parameters, "lacks", {}).get("plan", "a company file with the key `plan`"):
            raise self.parameters.source.error("", f"the report on the plan needs {needs}. Add that.")
        return Outlook(self.whole, self.choice, self.position if self.whole.solvency else None)

    @property
    def years(self) -> pd.DataFrame:
        """A row for each of the equally likely years behind the capital: its `result`, and the parts of that."""
        return simulated_years(self.insurer)

    @property
    def headlines(self) -> dict[str, float]:
        """Those of the reports that the data allow."""
        return {name: own.value for name, own in headlines.of_studies(self, headlines.studies(self.parameters)).items()}

    @property
    def warnings(self) -> list[str]:
        """On the data, and on how the parts fit together, as far as it has been worked out."""
        found = doubts(self.whole, self.choice) if "choice" in vars(self) else []
        return list(dict.fromkeys([*self.parameters.source.warnings, *(notice.text for notice in found)]))

    def __dir__(self) -> list[str]:
        """The stages that its file allows."""
        allowed = set(headlines.studies(self.parameters))
        has_year = "alm" in allowed or (isinstance(self.parameters, CompanyFile) and "reinsurance" in allowed)
        names = "changed changes company headlines keep line lines parameters warnings"
        names += " actual_vs_expected reserve" * ("reserving" in allowed) + " position" * ("solvency" in allowed)
        names += " plan" * ("plan" in allowed)
        return (names + " choice gross insurer years" * has_year).split()

    def _facts(self) -> dict[str, Any]:
        p = self.parameters
        return {"of": getattr(p, "company", p.study), "changes": len(self.changes)}

    def _table(self) -> pd.DataFrame | None:
        return pd.Series(self.headlines, name="value").to_frame()
