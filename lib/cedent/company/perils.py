"""The standard formula's catastrophes: each one's gross losses, and what a company's cover leaves of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import floor, inf

import numpy as np

from cedent.company.description import Business, Company
from cedent.loss.programmes import Outcome
from cedent.loss.programmes.account import Placement
from cedent.loss.programmes.scenario import Blow, Recovery, net_of, recoveries
from cedent.studies.alm.insurer import Insurer
from cedent.studies.solvency import underwriting
from cedent.studies.solvency.balance import Options, Scenario
from cedent.studies.solvency.charges import OF_HEALTH
from cedent.studies.solvency.whole import correlated_sum, correlations
from cedent.vocabulary import EXPOSED_TO_NATURE, PERILS, SCENARIOS

_MOST_CLAIMS = 10_000  # of the liability scenario; smaller ones reach no layer
# The scenarios whose tables we do not carry, and the classes that are exposed to each.
_NOT_CARRIED = {
    "marine": {"marine"},
    "aviation": {"marine"},
    "accepted_reinsurance": {"np_marine"},
    OF_HEALTH: {"medical", "income_protection", "workers_compensation", "np_health"},
}
Case = Sequence[Blow]


@dataclass(frozen=True)
class Peril:
    """A scenario's `parts` join by their `correlation`. Each part has cases, of which the worst net one counts."""

    name: str
    parts: Mapping[str, Sequence[Case]]
    lacks: str = ""
    correlation: Callable[[str, str], float] = lambda *_: 0.0


def _within_annual_limits(every: list[list[Recovery]]) -> list[list[Recovery]]:
    """A treaty cannot pay more over all the scenarios than it has. Each then gets the same share of its recovery."""
    shares = []
    for own in zip(*every, strict=True):
        annual, paid = own[0].quote.treaty.annual, sum(each.paid for each in own)
        shares.append(min(annual.limit * annual.placed / paid, 1) if paid > 0 and annual.limit < inf else 1.0)
    return [
        [Recovery(each.quote, share * each.paid, share * each.cost) for each, share in zip(own, shares, strict=True)]
        for own in every
    ]


@dataclass(frozen=True)
class Perils:
    company: Company
    gross: Insurer

    @property
    def _options(self) -> Options:
        assert self.company.solvency
        return self.company.solvency

    @cached_property
    def _places(self) -> dict[str, int]:
        return {each.line.name: i for i, each in enumerate(self.gross.lines)}

    def _of(self, *classes: str) -> list[Business]:
        return [line for line in self.company.lines.values() if line.premium and line.solvency_class in classes]

    def _claim(self, line: Business, amount: float) -> Blow:
        return self.gross.blow(self._places[line.name], amount)

    def _in_bulk(self, lines: Sequence[Business], factor: float) -> Case:
        return [Blow(self._places[line.name], factor * (line.premium or 0), "bulk") for line in lines]

    def _natural(self) -> Iterator[Peril]:
        """Art 120 to 126. An event that strikes several lines is one loss, on the line that has most of it."""
        natural, given = self._options.natural, self._options.given
        for name in dict.fromkeys([*PERILS, *natural]):
            if by_line := natural.get(name):
                place, loss = self._places[max(by_line, key=by_line.__getitem__)], sum(by_line.values())
                cases = self._options.rules["catastrophe"]["events"].get(name, [[1]])
                yield Peril(name, {name: [[Blow(place, share * loss, "event") for share in case] for case in cases]})
            elif (self._of(*EXPOSED_TO_NATURE) or name in given) and "natural" not in given:
                yield Peril(name, {}, f"solvency.natural.{name}")
        if "natural" in given:
            yield Peril("natural", {})

    def _liability(self) -> Iterator[Peril]:
        """Art 133: each group's loss is so many equal claims, which its lines share by their premium."""
        rules, groups = self._options.rules["catastrophe"]["liability"], defaultdict[str, list[Business]](list)
        for line in self._of("general_liability"):
            groups[line.exposure.liability].append(line)
        if "accepted_reinsurance" not in self._options.given:
            groups["accepted"] = self._of("np_casualty")
        parts: dict[str, Sequence[Case]] = {}
        for group, lines in groups.items():
            if lines and group in rules["factors"]:
                premiums = np.cumsum([line.premium or 0 for line in lines])
                loss, limit = (
                    rules["factors"][group] * premiums[-1],
                    max(own.exposure.policy_limit or inf for own in lines),
                )
                count = min(floor(loss / (rules["above_the_limit"] * limit)) + 1, _MOST_CLAIMS)
                whose = np.searchsorted(premiums / premiums[-1], (np.arange(count) + 0.5) / count)
                parts[group] = [[self._claim(lines[i], float(loss / count)) for i in whose]]
        if parts:
            yield Peril("liability", parts, correlation=correlations(rules))

    def _man_made(self) -> Iterator[Peril]:
        """Art 129 to 135. One claim falls on one line, so the worst counts."""
        rules = self._options.rules["catastrophe"]
        if lines := self._of("motor_liability"):
            vehicles, limited = np.sum(
                [(own.exposure.vehicles or 0, own.exposure.limited_vehicles or 0) for own in lines], axis=0
            )
            loss = underwriting.motor_loss(vehicles, limited, self._options.rules) * (self._options.euro or 0)
            cases = [[self._claim(line, loss)] for line in lines]
            yield Peril("motor", {"motor": cases} if vehicles or limited else {}, "the line's vehicles")
        if lines := self._of("fire"):
            cases = [
                [self._claim(own, max(own.exposure.largest_exposure))] for own in lines if own.exposure.largest_exposure
            ]
            yield Peril("fire", {"fire": cases} if cases else {}, "the line's largest_exposure")
        yield from self._liability()
        if lines := self._of("credit"):
            defaults = [
                self._claim(own, rules["credit"]["default"] * each)
                for own in lines
                for each in own.exposure.largest_exposure
            ]
            two_largest = sorted(defaults, key=lambda blow: -blow.amount)[:2]
            yield Peril(
                "credit", {"default": [two_largest], "recession": [self._in_bulk(lines, rules["credit"]["recession"])]}
            )
        if lines := self._of("miscellaneous"):
            yield Peril("miscellaneous", {"miscellaneous": [self._in_bulk(lines, rules["miscellaneous"])]})

    @cached_property
    def all(self) -> list[Peril]:
        """Those that the company's classes call for, and any other that is given. One with no parts is not computed."""
        found, given = list(self._natural()), self._options.given
        if lines := self._of("np_property"):
            loss = self._in_bulk(lines, self._options.rules["catastrophe"]["accepted_property"])
            found.append(Peril("accepted_property", {"accepted_property": [loss]}))
        found += self._man_made()
        due = [name for name, exposed in _NOT_CARRIED.items() if self._of(*exposed)]
        due += [
            name for name in (*SCENARIOS, OF_HEALTH) if name in given and name not in {peril.name for peril in found}
        ]
        return found + [Peril(name, {}, f"solvency.given.{name}") for name in dict.fromkeys(due)]

    def under(
        self, placements: Sequence[Placement], outcomes: Sequence[Outcome]
    ) -> tuple[list[Scenario], list[Recovery]]:
        """The scenarios, gross and net; and each treaty's recovery in each."""
        worst: dict[tuple[str, str], tuple[Case, list[Recovery]]] = {}
        for peril in self.all:
            for part, cases in peril.parts.items():
                tried = [(case, recoveries(case, placements, outcomes)) for case in cases]
                worst[peril.name, part] = max(tried, key=lambda each: net_of(*each))
        recovered = dict(zip(worst, _within_annual_limits([own for _, own in worst.values()]), strict=True))
        found = []
        for peril in self.all:
            cases_of = {part: worst[peril.name, part][0] for part in peril.parts}
            gross = correlated_sum({part: net_of(case, []) for part, case in cases_of.items()}, peril.correlation)
            nets = {part: net_of(case, recovered[peril.name, part]) for part, case in cases_of.items()}
            found.append(
                Scenario(peril.name, gross if nets else None, correlated_sum(nets, peril.correlation), peril.lacks)
            )
        return found, [each for own in recovered.values() for each in own]
