"""Treaties as brokers quote them: by hand, against a plain simulation, and together."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs, loss
from cedent import company as model
from cedent.inputs import cover
from cedent.inputs.schema.programmes import TreatyKeys
from cedent.loss import catastrophes
from cedent.loss.programmes import Prices, Years, outcome
from cedent.loss.programmes.years import cede
from cedent.studies import alm, xl_aggregate
from conftest import run_cells, write_params
from samples import BUYER, KNOWN_LINE, company, keys_to, mutual, renewal

LINE = loss.Line("", loss.Poisson(20), loss.parametric("lognormal", mu=3, sigma=1.2), inflation=0.1)
GROSS = 1200
LAYER = {"type": "xl", "retention": 100, "limit": 200, "premium": 100}
SHARE = {"type": "quota_share", "ceded": 0.5}
CORRIDOR = {"loss_corridor": {"from": 0.5, "to": 1, "share": 0.5}}
SLIDING = {"sliding_commission": [[0.5, 0.4], [1, 0.2]]}
STOP = {"type": "stop_loss", "priority": "50%", "limit": "25%", "premium": 30}
INDEXED = {"index_clause": True, "years_to_pay": 2}


class Quiet:
    def warn(self, *_, **__):
        pass

    def error(self, key, words):
        return InputError(words)


def priced(*treaties):
    built = cover.checked(Quiet(), "", "a", [TreatyKeys.model_validate(each) for each in treaties])
    return outcome(LINE, built, Prices(GROSS))


def years_of(claims, year, count):
    return Years(np.full(count, 1 / count), np.array(year), np.array(claims, float), np.zeros((count, 0)), np.zeros(0))


# Two years: one claim of 300, and claims of 200, 400 and 600. Then each year's recovery, and its price.
BY_HAND = [
    ([LAYER | {"reinstatements": 1, "placed": 0.5}], [100, 200], [100, 100]),
    ([LAYER | {"reinstatements": 2, "reinstatement_rate": [0.2, 1]}], [200, 500], [120, 220]),
    ([LAYER | {"placed": 0.3}, LAYER | {"placed": 0.7}], [200, 500], [100, 100]),
    ([LAYER | {"aggregate_deductible": 100, "placed": 0.5}], [50, 200], [50, 50]),
    ([LAYER | {"premium": None, "rate": 0.05, "minimum_premium": 80, "placed": 0.5}], [100, 250], [40, 40]),
    ([LAYER | INDEXED | {"reinstatements": 0}], [179, 242], [100, 100]),
    ([SHARE | SLIDING], [150, 600], [360, 480]),
    ([SHARE | SLIDING | {"profit_commission": {"share": 0.5, "expenses": 0.15}}], [150, 600], [300, 480]),
    ([SHARE | CORRIDOR | {"commission": 0.25}], [150, 450], [450, 450]),
    ([SHARE | CORRIDOR | SLIDING | {"placed": 0.5}], [75, 225], [180, 210]),
    ([STOP | {"placed": 0.5}], [0, 150], [15, 15]),
    ([SHARE | {"commission": 0.25}, STOP], [150, 750], [480, 480]),
    ([LAYER, STOP | {"limit": 100}], [200, 600], [130, 130]),
]


@pytest.mark.parametrize(("treaties", "recoveries", "prices"), BY_HAND)
def test_two_years_by_hand(treaties, recoveries, prices):
    found = priced(*treaties)
    for own in (found, outcome(LINE.scaled(2), found.as_quoted, Prices(0))):
        ceded = cede(years_of([300, 200, 400, 600], [0, 1, 1, 1], 2), own.programme)
        assert ceded.gross - ceded.net == approx(recoveries)
        assert own.upfront + own.adjustments(ceded) == approx(prices)


@pytest.fixture(scope="module")
def plain_years():
    rng = np.random.default_rng(0)
    year = np.repeat(np.arange(200_000), rng.poisson(20, 200_000))
    return years_of(rng.lognormal(3, 1.2, len(year)), year, 200_000)


@pytest.mark.parametrize("treaties", [each[0] for each in BY_HAND])
def test_next_year_against_a_plain_simulation(treaties, plain_years):
    found = priced(*treaties)
    ceded = cede(plain_years, found.programme)
    charges = found.adjustments(ceded)
    assert ceded.net + ceded.recoveries.sum(axis=0) == approx(ceded.gross)
    assert found.recovery == approx(ceded.recoveries.sum(axis=0).mean(), rel=0.01)
    assert found.cost == approx(found.upfront + charges.mean(), rel=0.005)
    assert found.net.quantile(0.95) == approx(np.quantile(ceded.net + charges, 0.95), rel=0.01)


def test_more_cover_never_raises_a_net_year():
    rng = np.random.default_rng(1)
    years = years_of(rng.lognormal(4, 1.5, 2000), np.sort(rng.integers(0, 200, 2000)), 200)
    for _ in range(20):
        less = LAYER | {"limit": rng.uniform(50, 500), "placed": rng.uniform(0.1, 0.9), "reinstatements": 1}
        for more in ({"placed": 1}, {"limit": 2 * less["limit"]}, {"reinstatements": 3}):
            before, after = (cede(years, priced(own).programme).net for own in (less, less | more))
            assert (after <= before + 1e-9).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (LAYER | SLIDING, "xl takes"),
        (SHARE | {"index_clause": True}, "quota_share takes"),
        (LAYER | {"limit": "30%"}, "is an amount"),
        (LAYER | {"minimum_premium": 5}, "needs a `rate`"),
        (LAYER | {"reinstatements": 3, "reinstatement_rate": [0, 1]}, "one for each"),
        (SHARE | {"sliding_commission": [[0.35, 0.55], [0.2, 0.25]]}, "falls as"),
        (SHARE | {"rating": "good"}, "no rating"),
    ],
)
def test_a_term_with_no_meaning_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        TreatyKeys.model_validate(keys)


def test_an_indexed_layer_may_not_grow_into_a_fixed_one():
    with pytest.raises(InputError, match="grow into"):
        priced(LAYER | INDEXED, LAYER | {"retention": 300})


def test_loss_ratios_survive_being_stored():
    keys = TreatyKeys.model_validate(STOP)
    assert TreatyKeys.model_validate(keys.model_dump(mode="json")) == keys and keys.priority == "50%"


def test_a_real_layer_is_placed_and_indexed():
    terms = {"a": loss.Layer(121, 242, reinstatements=1)}
    terms["b"] = loss.Layer(100, 200, reinstatements=1, placed=0.5, index_clause=True, years_to_pay=2)
    whole, half = xl_aggregate.layers([LINE], terms).pure_premium
    assert half == approx(whole / 2, rel=1e-5)


def test_page_one_has_the_full_terms(tmp_path):
    layer = {"type": "xl", "retention": 1e5, "limit": 5e6, "premium": 2e5, "reinstatements": 1, "placed": 0.9}
    keys = (
        BUYER | KNOWN_LINE | {"premium": 2.6e6, "risk_capital": 7e5, "programmes": [{"name": "a", "treaties": layer}]}
    )
    assert "90% placed, 1 reinstatement at 100%" in str(run_cells(write_params(tmp_path, **keys)).document.findings)


def test_terms_in_loss_ratios_on_past_years(tmp_path):
    def net(*programme):
        p = keys_to(tmp_path, mutual(tmp_path, bought=[{"years": [2017, 2024], "programme": list(programme)}]))
        return inputs.company(p).segments["motor"].estimate().net.table.iloc[:-1]

    share = SHARE | {"commission": 0.3}
    in_ratios, in_amounts = net(share, STOP | {"placed": 0.5}), net(share, STOP | {"priority": 2.5e5, "limit": 1.25e5})
    assert 2 * in_ratios.ceded_paid.to_numpy() == approx(in_amounts.ceded_paid + in_amounts.gross_paid / 2)
    table = net(SHARE | CORRIDOR)
    assert table.ceded_paid.to_numpy() == approx(table.gross_paid / 2 - np.clip(table.gross_paid - 5e5, 0, 5e5) / 4)


def test_a_curve_gives_its_losses_at_its_return_periods():
    losses = {10: 5e5, 100: 4e6, 250: 6e6}
    events = catastrophes.of_return_periods("storm", losses)
    assert [catastrophes.largest_in(events, period + 1e-9) for period in losses] == approx(list(losses.values()))
    assert catastrophes.return_period(events, 4e6) == approx(100) and not catastrophes.largest_in(events, 5)


STORM = {"name": "storm", "line": "home", "events": "events.csv"}
CAT = {"type": "cat_xl", "retention": 5e5, "limit": 2e6, "premium": 1e5, "reinstatements": 1}


@pytest.mark.parametrize("is_older", [False, True])
def test_a_storm_meets_the_share_and_the_catastrophe_layer_and_no_other(tmp_path, is_older):
    pd.DataFrame({"rate": [0.1, 0.015, 0.004], "loss": [4e5, 3e6, 9e6]}).to_csv(tmp_path / "events.csv", index=False)
    treaties = [SHARE | {"commission": 0.25}, LAYER | {"retention": 1e5, "limit": 1e6}, CAT]
    keys = mutual(tmp_path, "alm", renewals=[renewal("Home", ["home"], signed="a", a=treaties)])
    if is_older:
        keys = company(tmp_path, lines=[KNOWN_LINE | {"name": "home", "programme": treaties, "premium": 3e6}])
    insurer = inputs.insurer(keys_to(tmp_path, keys | {"catastrophes": [STORM]}))
    assert insurer.covers[0].uses[2].recovery == approx(0.015 * 1e6 + 0.004 * 2e6, rel=0.005)
    table = model.catastrophe_losses(insurer).set_index("return_period")
    assert table.net[[25, 100, 500]].tolist() == approx([2e5, 5e5 + 5e4, 2.5e6 + 1e5])
    assert (table.cover_ends[10], table.runs_out[10]) == approx((5e6, 1 / -np.expm1(-0.004)))
    assert np.isfinite(alm.capital(insurer).alone).all()


def test_a_catastrophe_layer_needs_a_catastrophe(tmp_path):
    keys = mutual(tmp_path, "alm", renewals=[renewal("Motor", ["motor"], a=[CAT])])
    with pytest.raises(InputError, match="none strikes"):
        inputs.company(keys_to(tmp_path, keys))


@pytest.mark.slow
def test_an_older_file_with_a_storm_makes_its_report(tmp_path):
    storm = {"name": "storm", "return_periods": {10: 4e5, 100: 3e6}}
    lines = [KNOWN_LINE | {"name": "home", "programme": [CAT]}]
    found = run_cells(write_params(tmp_path, **company(tmp_path, lines=lines, catastrophes=[storm])))
    assert "given up to 1 in 100" in found.warnings and found.tables["catastrophes"][3]["gross"] == approx(3e6)
