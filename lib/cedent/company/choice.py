"""Choosing cover for the whole company: each quote on the same simulated years, against the board's appetite."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import inf, nan, prod
from typing import Any

import pandas as pd

from cedent.company.description import NO_COVER, Company, Renewal
from cedent.company.limits import Limit, binding, limits
from cedent.company.own_cover import with_own_cover
from cedent.company.standard_formula import funded
from cedent.company.trials import Cover, Losses, Price, Trials
from cedent.loss.programmes.account import Placement
from cedent.notices import Notice, of_an_odd_quote
from cedent.showing import Shown
from cedent.stages import remembered
from cedent.studies.alm.cover import placing
from cedent.studies.alm.insurer import Insurer
from cedent.studies.solvency.position import Position

_CLOSE_CALLS = 12  # combinations whose rough figures are worked out in full

_MANY_RENEWALS = 12
Picks = tuple[int, ...]  # for each renewal, 0 for no cover or a quote's number


@dataclass(frozen=True)
class Figures:
    """The company under some cover. `shortfall` is by how much it misses the appetite or the law, in money."""

    expected_result: float
    capital_needed: float
    bad_year_loss: float
    largest_loss: float
    shortfall: float
    worth: float  # the expected result, less the cost of the capital needed
    error: float = nan
    capital_gap: float = 0.0  # the part of the shortfall that more capital would meet
    scr_ratio: float = nan
    limits: Sequence[Limit] = ()

    def rank(self, dearest: float | None) -> tuple[float, float]:
        """The lowest is the best: acceptable cover by its worth, and then the nearest to it.

        With `dearest`, a gap in capital is only worth closing at up to that yearly share of it.
        """
        if dearest is None:
            return self.shortfall, -self.worth
        return round(self.shortfall - self.capital_gap, 6), dearest * self.capital_gap - self.worth


@dataclass(frozen=True)
class Chooser:
    """The `renewals` on a company's gross years. Past so many combinations, one renewal is improved at a time."""

    company: Company
    gross: Insurer
    renewals: Sequence[Renewal]
    most_combinations: int = 3000
    dearest: float | None = None

    @cached_property
    def _placements(self) -> list[list[Placement]]:
        lines, loading = (
            [(each.line.name, each.line.strikes) for each in self.gross.lines],
            self.company.reinsurer_loading,
        )
        return [
            [
                self.company.stages(
                    ("quote", own.name, quote.name), placing, lines, own.name, own.covers, quote, loading
                )
                for quote in own.quotes
            ]
            for own in self.renewals
        ]

    def placed(self, picks: Picks) -> Cover:
        return tuple(quotes[pick - 1] for quotes, pick in zip(self._placements, picks, strict=True) if pick)

    @cached_property
    def _trials(self) -> Trials:
        return self.company.stages(
            "trials", Trials, self.company.without_funds, self.gross.on_the_same_years(capital=0)
        )

    def position(self, picks: Picks) -> Position:
        return Position(funded(self._trials.balance(self.placed(picks)), self.company, self.gross.capital))

    def _judged(self, picks: Picks, losses: Losses) -> Figures:
        appetite, is_final = self.company.appetite, losses.error >= 0
        # The search needs the largest claim only if the appetite limits it.
        largest = self._trials.largest_loss(self.placed(picks)) if appetite.largest_loss or is_final else nan
        position = self.position(picks) if self.company.solvency else None
        on_capital = limits(appetite, self.gross.capital, losses.capital_needed, position)
        capital_gap = max(-binding(on_capital).room, 0)
        gaps = [
            capital_gap,
            largest - appetite.largest_loss * (1 + 1e-9) if appetite.largest_loss else 0,
            losses.bad_year_loss - appetite.bad_year_loss if appetite.bad_year_loss is not None else 0,
        ]
        return Figures(
            **losses._asdict(),
            largest_loss=largest,
            shortfall=sum(max(gap, 0) for gap in gaps),
            worth=losses.expected_result - self.company.cost_of_capital * losses.capital_needed,
            capital_gap=capital_gap,
            scr_ratio=position.ratio if position else nan,
            limits=on_capital,
        )

    @remembered
    def figures(self, picks: Picks) -> Figures:
        return self._judged(picks, self._trials.in_full(self.placed(picks)))

    def _rank(self, picks: Picks) -> tuple[float, float]:
        return self.figures(picks).rank(self.dearest)

    @cached_property
    def alone(self) -> dict[tuple[str, str], Price]:
        """Each quote's price, by renewal and name, on what the earlier renewals that are signed leave."""
        found, signed = {}, list[Placement]()
        for renewal, placements in zip(self.renewals, self._placements, strict=True):
            for quote, placement in zip(renewal.quotes, placements, strict=True):
                found[renewal.name, quote.name] = self._trials.price((*signed, placement))
            signed += [own for own in placements if own.programme.name == renewal.signed]
        return found

    @cached_property
    def oddities(self) -> dict[tuple[str, str], str]:
        """The quotes that no reinsurer would make, and why. None of them is advised."""
        return {key: price.oddity for key, price in self.alone.items() if price.oddity}

    @property
    def notices(self) -> list[Notice]:
        signed = {(renewal.name, renewal.signed) for renewal in self.renewals}
        return [of_an_odd_quote(key[1], oddity, key in signed) for key, oddity in self.oddities.items()]

    def _open(self, renewal: Renewal) -> Sequence[int]:
        names = [NO_COVER, *(quote.name for quote in renewal.quotes)]
        if renewal.signed:
            return [names.index(renewal.signed)]
        return [pick for pick, name in enumerate(names) if (renewal.name, name) not in self.oddities]

    def _neighbours(self, picks: Picks) -> Iterator[Picks]:
        for i, renewal in enumerate(self.renewals):
            yield from ((*picks[:i], pick, *picks[i + 1 :]) for pick in self._open(renewal))

    def _each_in_turn(self, picks: Picks) -> Picks:
        """Quicker than always taking the one best step, which would try every quote again after each."""
        before = None
        while picks != before:
            before = picks
            for i, renewal in enumerate(self.renewals):
                others = ((*picks[:i], pick, *picks[i + 1 :]) for pick in self._open(renewal))
                picks = min([picks, *others], key=self._rank)
        return picks

    def _step_by_step(self, picks: Picks) -> Picks:
        while self._rank(better := min(self._neighbours(picks), key=self._rank)) < self._rank(picks):
            picks = better
        return picks

    @cached_property
    def best(self) -> Picks:
        """The acceptable combination of the highest value or, if there is none, the nearest to being acceptable."""
        options = [self._open(renewal) for renewal in self.renewals]
        best = tuple(own[0] for own in options)
        if (count := prod(map(len, options))) == 1:
            return best
        covered = [name for renewal in self.renewals for name in renewal.covers]
        # A renewal on what another leaves must be worked out again for each of that one's quotes.
        if count <= self.most_combinations / (1 if len(set(covered)) == len(covered) else 4):
            rough = {
                picks: self._judged(picks, self._trials.roughly(self.placed(picks))) for picks in product(*options)
            }
            slack = 0.003 * abs(self.gross.capital)
            leaders = sorted(rough, key=lambda picks: (max(rough[picks].shortfall - slack, 0), -rough[picks].worth))
            sure = min(rough, key=lambda picks: rough[picks].rank(self.dearest))
            best = min([*leaders[: min(leaders.index(sure), _CLOSE_CALLS)], sure], key=self._rank)
        elif len(options) <= _MANY_RENEWALS:
            # The one best step may be a large share, where the layers that come before it would do for less.
            return min(self._step_by_step(best), self._step_by_step(self._each_in_turn(best)), key=self._rank)
        return self._step_by_step(self._each_in_turn(best) if len(options) > _MANY_RENEWALS else best)

    def _rows(self, place: int) -> Iterator[dict[str, Any]]:
        renewal, best = self.renewals[place], self.best
        for pick, name in enumerate([NO_COVER, *(quote.name for quote in renewal.quotes)]):
            picks = (*best[:place], pick, *best[place + 1 :])
            found, bare = self.figures(picks), self.figures((*best[:place], 0, *best[place + 1 :]))
            outcomes = self.gross.account.under(self.placed(picks)).outcomes
            own = outcomes[sum(map(bool, picks[:place]))] if pick else None
            yield {
                "renewal": renewal.name,
                "quote": name,
                "reinsurance_premium": own.cost if own else 0.0,
                "expected_recovery": own.recovery if own else 0.0,
                "expected_result": found.expected_result,
                "capital_needed": found.capital_needed,
                "capital_cover": self.gross.capital / found.capital_needed if found.capital_needed > 0 else inf,
                "value": found.worth - bare.worth,
                "acceptable": not found.shortfall and (renewal.name, name) not in self.oddities,
                "chosen": pick == best[place],
                "bad_year_loss": found.bad_year_loss,
                "largest_loss": found.largest_loss,
                "shortfall": found.shortfall,
                "expected_recovery_se": sum(use.error for use in own.uses) if own else 0.0,
                "capital_needed_se": found.error,
            } | ({"scr_ratio": found.scr_ratio} if self.company.solvency else {})

    def table(self, first: int = 0) -> pd.DataFrame:
        """A row for each quote and for none, with the other renewals as chosen; from the `first` renewal on."""
        rows = [row for place in range(first, len(self.renewals)) for row in self._rows(place)]
        return pd.DataFrame(rows, columns=None if rows else ["renewal", "quote"])


@dataclass(frozen=True)
class Choice(Shown):
    """The `insurer` under the cover that is signed or chosen. An older file's lines bring their own, with no choice."""

    insurer: Insurer
    chooser: Chooser | None = None
    notices: Sequence[Notice] = ()

    @cached_property
    def quotes(self) -> pd.DataFrame:
        """The table `company_quotes`."""
        return self.chooser.table() if self.chooser else pd.DataFrame(columns=["renewal", "quote"])

    @property
    def figures(self) -> Figures:
        assert self.chooser
        return self.chooser.figures(self.chooser.best)

    @property
    def lacks_capital(self) -> bool:
        """For the appetite, which only a company file has."""
        return bool(self.chooser and self.figures.capital_gap)

    @property
    def signed(self) -> dict[str, str]:
        """Each renewal's quote, or `none`."""
        if not self.chooser:
            return {}
        own = zip(self.chooser.renewals, self.chooser.best, strict=True)
        return {renewal.name: renewal.quotes[pick - 1].name if pick else NO_COVER for renewal, pick in own}

    _shown = "insurer quotes signed"

    def _facts(self) -> dict[str, Any]:
        return self.signed or {"cover": "each line's own"}

    def _table(self) -> pd.DataFrame | None:
        return self.quotes.set_index(["renewal", "quote"]).iloc[:, :8] if len(self.quotes) else None


def choose_cover(company: Company, gross: Insurer) -> Choice:
    """Sign what the `company` has signed, and choose the rest: that of the highest value within its appetite.

    `gross` is its `gross_insurer`. Value is the change in expected result, plus the cost of capital on the fall in the
    capital needed. The result has the `insurer` under that cover, what is `signed`, and the table `quotes`.

    >>> from cedent import company as model, inputs
    >>> p = inputs.load("params/examples/company.yml")
    >>> mutual = inputs.company(p)
    >>> gross = model.gross_insurer(mutual, model.next_year(mutual, model.loss_ratios(mutual)), model.reserves(mutual))
    >>> model.choose_cover(mutual.with_cover({"Storm": "Full"}), gross).signed["Storm"]
    'Full'
    """
    if company.totals:
        insurer, notices = with_own_cover(company, gross)
        return Choice(insurer, notices=notices)
    chooser = Chooser(company, gross, company.renewals)
    insurer = company.stages("insurer", Insurer.under, gross, chooser.placed(chooser.best))
    return Choice(insurer, chooser, chooser.notices)
