"""The standard methods, the actuary's choices and the calibrated range."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cedent import InputError, inputs
from cedent.studies import reserving as study
from cedent.studies.reserving.calibrated import TRACK_RECORD
from cedent.studies.reserving.scenarios import Scenario
from cedent.studies.reserving.spread import Calibration
from cedent.studies.reserving.tail import Tail
from cedent.vocabulary import STANDARD_METHODS
from conftest import ROOT, SHARED, TRIANGLE, needs_shared, run_cells, write_params
from samples import LEDGER, ledger, read, triangle

INCURRED = "origin,1,2,3,4\n2020,170,190,192,190\n2021,180,205,206,\n2022,210,235,,\n2023,220,,,\n"
PREMIUM = "year,premium\n2020,250\n2021,260\n2022,300\n2023,320\n"
MOTOR = ROOT / "data/published/motor_paid_triangle.csv"


@pytest.fixture
def book(tmp_path):
    for name, text in (("t", TRIANGLE), ("i", INCURRED), ("e", PREMIUM)):
        (tmp_path / f"{name}.csv").write_text(text)
    premium = {"file": "e.csv", "origin": "year", "amount": "premium"}
    return write_params(
        tmp_path, study="reserving", triangle="t.csv", incurred="i.csv", premium=premium, simulations=4000
    )


def runs_of(path, **overrides):
    p = inputs.load(path, overrides)
    return {s.name: study.simulate(s, 40_000, 0, False) for s in inputs.scenarios(p, inputs.triangle(p))}


def test_the_methods_by_hand(book):
    table = study.methods(inputs.triangle(inputs.load(book, {"expected_loss_ratio": {2023: 0.8}, "cape_cod_decay": 1})))
    young = table[table.origin == 2023].set_index("method").reserve
    developed = 1 / np.cumprod([1, 185 / 180, 375 / 330, 530 / 330])
    unpaid, ratio = 1 - developed[-1], 705 / (developed @ [250, 260, 300, 320])
    assert young[list(STANDARD_METHODS)].to_dict() == pytest.approx(
        {
            "paid_chain_ladder": 125 / developed[-1] - 125,
            "incurred_chain_ladder": 220 * 630 / 560 * 398 / 395 * 190 / 192 - 125,
            "bornhuetter_ferguson": 320 * 0.8 * unpaid,
            "benktander": (125 + 320 * 0.8 * unpaid) * unpaid,
            "cape_cod": 320 * ratio * unpaid,
        }
    )


def test_origins_that_do_not_match(book):
    (book.parent / "e.csv").write_text(PREMIUM.replace("2021,260\n", ""))
    with pytest.raises(InputError, match="e.csv: has no premium.* for origin 2021"):
        inputs.triangle(inputs.load(book))
    (book.parent / "i.csv").write_text(INCURRED.replace("202", "201"))
    with pytest.raises(InputError, match="`triangle` has the origin 2020 and `incurred` does not"):
        inputs.triangle(inputs.load(book, {"premium": None}))


@pytest.mark.parametrize(
    ("choice", "first_factor"),
    [
        ({"average": {"latest": 2}}, 370 / 230),
        ({"average": {"weights": "simple"}}, np.mean([1.6, 170 / 110, 200 / 120])),
        ({"exclude": {"calendar_year": 2022}}, 360 / 220),
        ({"select_factors": {"development": 1, "factor": 2.5}}, 2.5),
    ],
)
def test_each_choice_sets_the_factors_and_the_ranges_follow(book, choice, first_factor):
    chosen = inputs.triangle(inputs.load(book, choice))
    assert chosen.factors[0] == pytest.approx(first_factor)
    assert study.simulate(Scenario("s", chosen, "bootstrap"), 40_000).reserves.mean() == pytest.approx(
        chosen.payments.sum(), rel=0.005
    )
    plain, moved = (runs_of(book, **keys)["calibrated"].expected_payments.sum() for keys in ({}, choice))
    assert study.judgement(chosen).calibrated_effect.tolist() == pytest.approx([moved - plain])


def test_a_chosen_method_leads_and_its_reason_is_printed_with_its_effect(book):
    choice = {"origin": [2022, 2023], "method": "cape_cod", "reason": "Too young"}
    tables = run_cells(book, {"select_methods": choice}).tables
    methods = pd.DataFrame(tables["methods"]).set_index(["method", "origin"]).reserve
    assert tables["by_origin"][-2]["best_estimate"] == pytest.approx(methods["cape_cod", 2023])
    assert tables["judgement"][0]["reason"] == "Too young"
    assert tables["judgement"][0]["effect"] == pytest.approx(
        methods["selected", "total"] - methods["paid_chain_ladder", "total"]
    )


@pytest.mark.parametrize("curve", ["exponential", "inverse_power"])
def test_a_fitted_tail_recovers_its_curve_and_is_paid_over_years(tmp_path, curve):
    ages = np.arange(1, 58)
    factors = 1 + (0.8 * 0.6**ages if curve == "exponential" else 0.8 * ages**-2.5)
    square = np.where(np.add.outer(*[np.arange(8)] * 2) < 8, 100 * np.r_[1, np.cumprod(factors[:7])], np.nan)
    table = pd.DataFrame(square, pd.Index(range(2010, 2018), name="origin")).reset_index()
    fitted, _ = read(tmp_path, table, {"tail": {"curve": curve}})
    assert fitted.tail == pytest.approx(factors[7:].prod()) and fitted.steps[7:10] == pytest.approx(factors[7:10])
    assert fitted.payments.sum() == pytest.approx(8 * 100 * factors.prod() - fitted.latest.sum())
    read(tmp_path, table, {"simulations": 200})
    assert "Development has not ended" in run_cells(tmp_path / "p.yml", {"decision": "bootstrap"}).warnings
    assert "has not ended" not in run_cells(tmp_path / "p.yml", {"tail": 1}).warnings


def test_a_fitted_tails_error_widens_the_ranges(tmp_path):
    path = write_params(tmp_path, study="reserving", triangle=MOTOR, tail="fitted")
    fitted = inputs.triangle(inputs.load(path))
    known = fitted.ended(error=0)
    for factors in ("bootstrap", "resampled", "calibrated"):
        wide, narrow = (study.simulate(Scenario("s", t, factors), 20_000).reserves.std() for t in (fitted, known))
        assert wide > 1.01 * narrow


def test_the_best_estimate_is_the_mean_and_origins_add_up(book):
    run = runs_of(book)["calibrated"]
    assert abs(run.reserves.mean() - run.expected_payments.sum()) < 4 * run.reserves.std() / 200
    table = study.by_origin(run).set_index("origin").drop(columns="loss_ratio")
    assert table.drop("total").sum().tolist() == pytest.approx(table.loc["total"].tolist())
    assert table.p99["total"] == pytest.approx(np.quantile(run.reserves, 0.99))
    assert 0 < study.one_year(run).sd[0] < run.reserves.std()


def test_an_origin_with_nothing_paid_gets_a_reserve_from_its_premium(book):
    (book.parent / "t.csv").write_text(TRIANGLE.replace("2023,125", "2023,"))
    (book.parent / "e.csv").write_text(PREMIUM)
    reserve = study.by_origin(runs_of(book, incurred=None)["calibrated"]).set_index("origin").best_estimate[2023]
    assert 0.25 * 320 < reserve < 0.45 * 320


def test_past_inflation_risk_is_not_counted_twice(tmp_path):
    index = {"file": ROOT / "data/published/swedish_indices.csv", "column": "cpi"}
    runs = runs_of(write_params(tmp_path, study="reserving", triangle=MOTOR, index=index, tail=1))
    assert study.leading(list(runs.values())).scenario.name == "calibrated with varying inflation"
    varying = runs["calibrated with varying inflation"]
    counted_twice = study.simulate(replace(varying.scenario, past_inflation_sd=0), 40_000)
    implicit, explicit, twice = (
        np.ptp(np.log(np.quantile(run.reserves, [0.05, 0.95]))) for run in (runs["calibrated"], varying, counted_twice)
    )
    assert explicit == pytest.approx(implicit, rel=0.015) and twice > 1.02 * explicit


@pytest.mark.parametrize("valuation", ["2022-12-31", "2022-09-30"])
@pytest.mark.slow
def test_every_grain_of_one_ledger_gives_the_same_range(tmp_path, valuation):
    found = []
    for period, step in (("year", "year"), ("year", "quarter"), ("quarter", "quarter"), ("month", "month")):
        own, _ = read(tmp_path, ledger(), **LEDGER, period=period, development_period=step, valuation=valuation)
        found.append(np.quantile(study.simulate(Scenario("s", own, "calibrated"), 4000).reserves, [0.05, 0.5, 0.99]))
    assert found == [pytest.approx(found[0])] * 4


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(40))
def test_no_triangle_crashes_and_the_unit_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    origins, ages = rng.integers(1, 9), rng.integers(2, 7)

    def ragged():
        square = (rng.integers(-3, 12, (origins, ages)) * (rng.random((origins, ages)) < 0.6)).cumsum(axis=1) * 1.0
        square[:, 1:][rng.random((origins, ages - 1)) < 0.1] = np.nan
        return triangle([row[: max(origins, ages) - i] for i, row in enumerate(square)])

    paid, incurred, premium = (
        ragged(),
        ragged() if seed % 2 else None,
        rng.integers(0, 40, origins) if seed % 3 else None,
    )
    found = []
    for unit in (1, 2.0**-20):
        scaled = [t and replace(t, amounts=t.amounts * unit) for t in (paid, incurred)]
        whole = replace(scaled[0], incurred=scaled[1], premium=None if premium is None else premium * unit)
        run = study.simulate(Scenario("s", whole, "calibrated"), 200)
        assert np.isfinite(study.methods(whole).reserve).all() and np.isfinite(study.one_year(run).loss).all()
        found.append(run.reserves / unit)
    assert found[1] == pytest.approx(found[0], abs=1e-9)


@pytest.mark.parametrize(
    "rows", ["2020,5,8,9", "2020,0,0,0\n2021,0,0,\n2022,0,,", "2019,4,6,7\n2020,5,,7\n2021,9,4,\n2022,0,,"]
)
def test_an_odd_triangle_gets_a_whole_report(tmp_path, rows):
    read(tmp_path, f"origin,1,2,3\n{rows}", {"simulations": 200}, cumulative=True)
    assert "best estimate" in run_cells(tmp_path / "p.yml").findings


def test_page_1_says_enough_only_of_the_calibrated_range(book):
    calibrated, narrow = (run_cells(book, keys).findings for keys in ({}, {"decision": "bootstrap"}))
    assert "enough in 99% of cases" in calibrated and "real US books" in calibrated and "Its bootstrap" in calibrated
    assert "enough in" not in narrow and "leaves out the risk that the chain ladder is the wrong model" in narrow


def test_the_keys_hold_the_shipped_constants(book):
    assert runs_of(book)["calibrated"].scenario.calibration == Calibration()
    assert inputs.load(book).calibration.tail_decay == Tail.decay
    for key in ("calibration.floor", "calibration.whole.floor"):
        assert (
            runs_of(book, **{key: 0.5})["calibrated"].reserves.std() > 1.5 * runs_of(book)["calibrated"].reserves.std()
        )


@needs_shared
@pytest.mark.slow
def test_the_stated_track_record_is_what_the_script_measures():
    files = [SHARED / "data/public/outcomes" / name for name in ("squares.csv", "later/squares.csv")]
    code = "import sys, pandas as pd, calibrate as c; "
    code += "t = pd.concat(c.cases(pd.read_csv(f), with_one_year=False) for f in sys.argv[1:]); "
    code += "print(c.track_record(c.scored(t, c.Calibration())))"
    done = subprocess.run([sys.executable, "-c", code, *files], cwd=ROOT / "scripts", capture_output=True, text=True)
    assert done.stdout.strip() == str(TRACK_RECORD), done.stderr
