"""The SCR, item by item."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from cedent.holdings import CASH, PROPERTY
from cedent.studies.solvency import default, market, underwriting, whole
from cedent.studies.solvency.balance import Balance, Reinsurer
from cedent.studies.solvency.default import Counterparty
from cedent.studies.solvency.provisions import Provision
from cedent.studies.solvency.underwriting import Volume
from cedent.vocabulary import PERILS, plain

MODULES = ("market", "default", "health", "non_life")
OF_HEALTH = "health_catastrophe"
Volumes = dict[str, Volume]
Measure = Callable[[Provision], float]


def volumes_of(provisions: Sequence[Provision], premiums: Sequence[Measure], reserve: Measure) -> Volumes:
    """By class. The premium is the largest of the `premiums`."""
    found = {}
    for kind in dict.fromkeys(own.line.kind for own in provisions):
        lines = [own for own in provisions if own.line.kind == kind]
        premium = max([0, *(sum(map(measure, lines)) for measure in premiums)])
        found[kind] = Volume(premium, max(sum(map(reserve, lines)), 0), any(own.line.has_layers for own in lines))
    return found


def _last_net(own: Provision) -> float:
    return own.line.earned * own.line.kept_last_year


@dataclass(frozen=True)
class Charges:
    """`values` has the items so far. A figure that is given takes the place of ours, also in the items above it."""

    balance: Balance
    provisions: Sequence[Provision]
    deferred_tax: float = 0.0
    values: dict[str, float] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)

    def put(self, item: str, ours: float | None) -> float:
        """None for what cannot be computed."""
        given = self.balance.options.given
        self.sources[item] = "given" if item in given else "left_out" if ours is None else "computed"
        self.values[item] = float(given.get(item, ours or 0.0))
        return self.values[item]

    @cached_property
    def volumes(self) -> Volumes:
        """Art 116."""
        return volumes_of(self.provisions, [lambda own: own.line.net_premium, _last_net], lambda own: own.claims_net)

    def _joined(self, charges: Mapping[str, float]) -> float:
        natural = {"natural", *PERILS, *self.balance.options.natural}
        return underwriting.catastrophe({name: own for name, own in charges.items() if name != OF_HEALTH}, natural)

    def catastrophe(self) -> float | None:
        """Net, with the scenarios that are given."""
        given, own = self.balance.options.given, [each for each in self.balance.scenarios if each.name != OF_HEALTH]
        known = {
            each.name: given.get(each.name, each.net) for each in own if each.gross is not None or each.name in given
        }
        return None if own and not known else self._joined(known)

    @cached_property
    def _computed_catastrophe(self) -> tuple[float, float]:
        """Gross and net. The reinsurers stand behind these, whatever charge is given in their place."""
        own = [each for each in self.balance.scenarios if each.gross is not None]
        return self._joined({each.name: each.gross or 0 for each in own}), self._joined(
            {each.name: each.net for each in own}
        )

    def underwriting(self, volumes: Volumes, catastrophe: float = 0.0) -> dict[str, float]:
        """The two modules, on any volumes."""
        rules = self.balance.rules
        return {
            "non_life": underwriting.non_life(underwriting.premium_reserve(volumes, rules), catastrophe, 0, rules),
            "health": underwriting.premium_reserve(volumes, rules, of_health=True),
        }

    def _saved_by_cover(self) -> tuple[float, float]:
        """The underwriting charge that past cover saves, and then next year's."""
        gross, net = self._computed_catastrophe
        bare = volumes_of(
            self.provisions, [lambda own: max(own.line.premium, own.line.earned)], lambda own: own.claims_gross
        )
        past = volumes_of(self.provisions, [lambda own: own.line.premium, _last_net], lambda own: own.claims_net)
        steps = (bare, gross), (past, gross), (self.volumes, net)
        before, between, after = (sum(self.underwriting(*step).values()) for step in steps)
        return max(before - between, 0), max(between - after, 0)

    def reinsurers(self, saved_by_past: float, saved_by_new: float) -> list[Counterparty]:
        owed, saved = defaultdict[Reinsurer, float](float), defaultdict[Reinsurer, float](float)
        ceded = sum(max(own.claims_ceded, 0) for own in self.provisions)
        for own in self.provisions:
            for reinsurer, share in own.line.past_reinsurers.items():
                owed[reinsurer] += share * own.claims_ceded
                saved[reinsurer] += share * saved_by_past * max(own.claims_ceded, 0) / ceded if ceded else 0
            for reinsurer, share in own.line.new_reinsurers.items():
                owed[reinsurer] += share * own.premium_ceded
        for reinsurer, share in self.balance.new_reinsurers.items():
            saved[reinsurer] += share * saved_by_new
        rules = self.balance.rules
        return [
            Counterparty(
                own.written,
                "reinsurer",
                default.of_a_reinsurer(own, rules),
                default.reinsurers_loss(owed[own], saved[own], rules),
            )
            for own in {**owed, **saved}
        ]

    def _banks(self) -> list[Counterparty]:
        cash: dict[tuple, float] = defaultdict(float)
        for own in self.balance.holdings:
            if own.kind == CASH:
                cash[plain(own.issuer), own.step] += own.value
        names, rules = {plain(own.issuer): own.issuer for own in self.balance.holdings}, self.balance.rules
        return [
            Counterparty(names[bank], "bank", default.probability(step, rules, True), value)
            for (bank, step), value in cash.items()
        ]

    @cached_property
    def counterparties(self) -> list[Counterparty]:
        return [*self._banks(), *self.reinsurers(*self._saved_by_cover())]

    def _on_rates(self, shock: market.Shock) -> float:
        """Art 165: the loss on the bonds less the provisions."""
        balance = self.balance
        loss = market.loss_on_bonds(balance.holdings, balance.curve, shock, balance.rules)
        for own in self.provisions:
            times = own.line.times
            loss += own.net_flows @ (1 + shock(balance.rates(times), times, balance.rules)) ** -times - own.claims_net
        return float(loss)

    @cached_property
    def rate_losses(self) -> tuple[float, float]:
        """If rates rise, and if they fall."""
        return self._on_rates(market.rates_up), self._on_rates(market.rates_down)

    def _of_underwriting(self) -> None:
        rules = self.balance.rules
        both = self.put("premium_reserve", underwriting.premium_reserve(self.volumes, rules))
        lapse = self.put("lapse", None)
        self.put("non_life", underwriting.non_life(both, self.put("catastrophe", self.catastrophe()), lapse, rules))
        of_health = underwriting.premium_reserve(self.volumes, rules, of_health=True)
        self.put("health", underwriting.health(of_health, self.balance.options.given.get(OF_HEALTH, 0), rules))

    def _of_the_market(self) -> None:
        held, rules, (up, down) = self.balance.holdings, self.balance.rules, self.rate_losses
        ours: Mapping[str, float] = {
            "interest": max(up, down, 0),
            "equity": market.equity(held, self.balance.options.symmetric_adjustment or 0, rules),
            "property": rules["property"] * market.value_of(held, PROPERTY),
            "spread": market.spread(held, rules),
            "currency": market.currency(held, rules),
            "concentration": market.concentration(held, rules),
        }
        charges = {risk: self.put(risk, ours[risk] if held else None) for risk in market.RISKS}
        is_known = any(self.sources[risk] != "left_out" for risk in market.RISKS)
        self.put("market", market.market(charges, down > up, rules) if is_known else None)

    def _of_default(self) -> None:
        options, rules = self.balance.options, self.balance.rules
        exposures = self.counterparties
        first = self.put("default_1", default.type_1(exposures, rules) if exposures or self.balance.holdings else None)
        debts = default.type_2(options.receivables or 0, options.overdue_receivables, rules)
        second = self.put("default_2", debts if debts or options.receivables is not None else None)
        self.put("default", default.default(first, second, rules))

    def worked_out(self) -> "Charges":
        """Up to the SCR."""
        options, rules, lines = self.balance.options, self.balance.rules, self.balance.lines
        self._of_underwriting()
        self._of_the_market()
        self._of_default()
        bscr = self.put("bscr", whole.basic_scr({name: self.values[name] for name in MODULES}, rules))
        gross = sum(own.claims_gross + own.premium_gross for own in self.provisions)
        earned, before = sum(line.earned for line in lines), sum(line.earned_before for line in lines)
        loss = bscr + self.put("operational", whole.operational(gross, earned, before, bscr, rules))
        relief = abs(self.put("tax", whole.tax_relief(loss, options.tax_rate or 0, self.deferred_tax)))
        self.values["tax"] = 0.0 - min(relief, (options.tax_rate or 1) * loss)
        self.put("scr", loss + self.values["tax"])
        return self

    def of_a_run_off(self, exposed: float = 0.0) -> float:
        """Art 38: the SCR with no new business and no market risk. So much of a year is `exposed` to catastrophes."""
        net = volumes_of(self.provisions, [lambda own: own.line.net_unearned], lambda own: own.claims_net)
        gross = volumes_of(self.provisions, [lambda own: own.line.unearned or 0], lambda own: own.claims_gross)
        charge = self.balance.options.given.get("catastrophe", self.catastrophe() or 0) if exposed else 0.0
        modules, rules = self.underwriting(net, exposed * charge), self.balance.rules
        by_past = sum(self.underwriting(gross).values()) - sum(self.underwriting(net).values())
        before, after = (sum(self.underwriting(net, exposed * own).values()) for own in self._computed_catastrophe)
        reinsurers = self.reinsurers(max(by_past, 0), max(before - after, 0))
        bscr = whole.basic_scr(modules | {"default": default.type_1(reinsurers, rules)}, rules)
        best = sum(own.claims_gross + own.premium_gross for own in self.provisions)
        return bscr + whole.operational(best, 0, 0, bscr, rules)
