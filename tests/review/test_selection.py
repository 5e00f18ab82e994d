"""The reserve is the actuary's: selections, what is booked, rates, and actual against expected."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cedent
from cedent.company import selection
from cedent.studies.reserving.blend import blend, centre
from conftest import ROOT, results, run_cells, write_params
from conftest import cedent as command
from samples import FULL, PAID, PREMIUM, book, insurer, mutual


@pytest.fixture
def review(tmp_path):
    return cedent.Review(write_params(book(tmp_path), **FULL))


@pytest.fixture
def company(tmp_path):
    return cedent.Review(write_params(tmp_path, "c", **insurer(tmp_path)))


def selected(review, **changes):
    return review.changed(changes).line().ultimates.selected


def test_every_way_to_give_ultimates_gives_the_same(review, tmp_path):
    wanted = review.line().incurred.ffill(axis=1).iloc[:, -1] + 20
    wanted.rename("mine").to_csv(tmp_path / "mine.csv", sep=";", decimal=",")
    ratios = [{"origin": year, "loss_ratio": cost / 1000} for year, cost in wanted.items()]
    for given in (wanted, wanted.to_frame("x"), "mine.csv", ratios, {"origin": "all", "ibnr": 20}):
        assert list(selected(review, select_ultimates=given)) == approx(list(wanted))


def test_an_ultimate_is_for_the_claims_up_to_the_valuation_date(company):
    half = company.changed({"valuation": "2024-06-30"})
    mine = half.changed({"select_ultimates": {2024: 4e5}}, "motor")
    assert mine.lines["motor"].estimate.by_origin.ultimate.iloc[-1] == approx(4e5)


def test_a_selection_reaches_the_capital_and_stands_beside_the_default(company):
    old = company.lines["motor"].ultimates.selected[2024]
    mine = company.changed({"select_ultimates": [{"origin": 2024, "ultimate": old + 3e5, "reason": "Late"}]}, "motor")
    row = mine.lines["motor"].selection.set_index("origin").loc[2024]
    assert (row.default, row.selected, row.reason) == (approx(old), approx(old + 3e5), "Late")
    before, after = company.headlines, mine.headlines
    assert after["best_estimate"] - before["best_estimate"] == approx(3e5)
    assert all(after[name] > before[name] for name in ("capital_needed", "scr", "reserve_99"))
    assert "leave origin 2018, 2019" in " ".join(mine.warnings)
    report = run_cells(mine.parameters.source, mine.changes | {"study": "reserving"})
    assert "above our default" in report.findings and "motor 2024 (300,000 EUR more)" in report.findings


@pytest.mark.parametrize(("ultimate", "words"), [(0.7, "below what has been paid"), (7e5, "over 20 times")])
def test_an_ultimate_in_another_unit_is_named(review, ultimate, words):
    mine = review.changed({"select_ultimates": {2020: ultimate}})
    assert mine.reserve and words in " ".join(mine.warnings)


def test_weights_average_the_methods_and_later_choices_override(review):
    weights = {"incurred_chain_ladder": 2, "cape_cod": 1}
    methods = [{"origin": "all", "weights": weights}, {"origin": 2016, "method": "paid_chain_ladder"}]
    table = review.changed({"select_methods": methods, "select_ultimates": {2024: 777}}).line().ultimates
    expected = (2 * table.incurred_chain_ladder + table.cape_cod) / 3
    expected[[2016, 2024]] = table.paid_chain_ladder[2016], 777
    assert list(table.selected) == approx(list(expected))


def test_the_tail_that_chosen_methods_leave_out_is_named_and_its_mend_works(review):
    mine = review.changed({"select_methods": {"origin": "all", "method": "paid_chain_ladder"}})
    best = mine.headlines["best_estimate"]
    (warning,) = mine.warnings
    mended = mine.changed({"tail": float(warning.split("tail: ")[1].split("`")[0])})
    assert mended.headlines["best_estimate"] > 1.1 * best and not mended.warnings


def test_a_rejected_method_does_not_set_the_range(review, tmp_path):
    cells = pd.read_csv(tmp_path / "book.csv")
    cells.loc[(cells.origin == 2024), "incurred"] *= 6
    cells.to_csv(tmp_path / "book.csv", index=False)
    mine = review.changed({"select_methods": {"origin": "all", "method": "paid_chain_ladder"}})
    spreads = [own.line().estimate.lead.scenario.calibrated.spread for own in (review, mine)]
    assert spreads[0].disagreement > 0.1 and spreads[1].disagreement == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "choice",
    [
        {"select_factors": {"development": 1, "factor": 2, "of": "incurred"}},
        {"average": [{"latest": 2, "of": "incurred"}]},
        {"exclude": {"origin": 2022, "development": 1, "of": "incurred"}},
        {"exclude": {"calendar_year": 2023, "of": "incurred"}},
    ],
)
def test_a_choice_on_incurred_claims_leaves_the_paid_ones(review, choice):
    before, after = review.line(), review.changed(choice).line()
    assert after.averages.equals(before.averages)
    assert after.incurred_averages.loc["selected", 1] != approx(before.incurred_averages.loc["selected", 1])
    with pytest.raises(cedent.InputError, match="needs incurred claims"):
        review.changed(choice | {"incurred": None}).line()


@pytest.mark.parametrize("sigma", [0.03, 0.08, 0.4])
def test_the_actuary_s_sigma_is_that_of_next_year_s_loss(review, sigma):
    plain, own = review.line().estimate, review.changed({"reserve_sigma": sigma}).line().estimate
    assert own.best == approx(plain.best) and own.one_year().whole.std() == approx(sigma * own.best, rel=0.01)
    is_wider = sigma * own.best > plain.one_year().whole.std()
    assert (own.draws().std() > plain.draws().std()) == is_wider
    with pytest.raises(cedent.InputError, match="reserve_sigma: has no effect"):
        review.changed({"reserve_sigma": sigma, "decision": "bootstrap"}).line()


def test_a_percentile_is_booked_by_line_or_for_the_company(company):
    by_line, whole = (company.changed({key: "75%"}) for key in ("reserving.book_at", "book_at"))
    p75 = company.reserve.segments.set_index("segment").p75
    for review, booked in ((by_line, p75.drop("total").sum()), (whole, p75["total"])):
        assert selection(review.company).query("origin != 'total'").booked.sum() == approx(booked)
        assert review.insurer.capital == approx(4e6 + booked - company.reserve.total("best"))
    with pytest.raises(cedent.InputError, match="not both"):
        by_line.changed({"booked": 1e6})


def test_past_loss_ratios_are_brought_to_next_year_s_rates_and_costs(company):
    plain = company.changed({"select_ultimates": {"origin": "all", "loss_ratio": 0.9}}, "motor")
    mine = plain.changed({"inflation": 0.03, "lines.motor.rate_changes": {2024: "20%", 2025: "-4%"}})
    ratios = mine.insurer.loss_ratios["motor"].ratios
    assert list(ratios[-2:]) == approx([0.9 * 1.03**2 / 1.2 / 0.96, 0.9 * 1.03 / 0.96])
    with pytest.raises(cedent.InputError, match="2026 is after next year"):
        plain.changed({"rate_changes": {2026: 0.1}}, "motor").line()


def test_cape_cod_sees_through_a_rise_in_rates(review, tmp_path):
    flat, years = review.line().ultimates.cape_cod, np.arange(2015, 2025)
    dearer = pd.DataFrame({"origin": years, "premium": 1000 * 1.1 ** (years - 2015)})
    rates = {"premium.file": dearer, "rate_changes": dict.fromkeys(range(2016, 2026), 0.1), "claims_trend": 0}
    assert list(review.changed(rates).line().ultimates.cape_cod) == approx(list(flat))


def test_a_latest_loss_ratio_far_from_next_year_s_is_named(company):
    mine = company.changed({"select_ultimates": {"origin": 2024, "loss_ratio": 1.1}}, "home")
    assert mine.choice and any("of home is taken as" in text and "110%" in text for text in mine.warnings)


def test_one_absurd_method_does_not_move_the_default():
    methods = np.array([[9.0], [10], [11], [12], [400]])
    assert centre(methods, is_robust=True) == approx(11)


def test_case_reserves_that_are_all_zero_count_as_none(review, tmp_path):
    paid_alone = review.changed({"incurred": None}).headlines
    zero = review.changed({"incurred.amount": "paid"})
    assert zero.headlines == approx(paid_alone) and "every case reserve is 0" in zero.warnings[0]


def test_an_origin_with_next_to_nothing_paid_leans_on_its_premium(tmp_path):
    rng, rows = np.random.default_rng(1), []
    for origin in range(2015, 2025):
        shares = [1e-4 * rng.lognormal(), 0.004 * rng.lognormal(0, 0.8), 0.45, *[1] * 7][: 2025 - origin]
        rows += [(origin, age, 700 * share) for age, share in enumerate(shares, 1)]
    pd.DataFrame(rows, columns=["origin", "age", "paid"]).to_csv(book(tmp_path) / "book.csv", index=False)
    line = cedent.Review(write_params(tmp_path, **PAID | PREMIUM)).line()
    assert list(blend(line.triangle).reserves[-2:]) == approx([700, 700], rel=0.05)
    assert np.quantile(line.estimate.one_year().whole, 0.995) < 0.5 * line.estimate.best


def test_one_stray_premium_is_named_and_does_not_set_the_capital(company, tmp_path):
    clean = company.headlines["capital_needed"]
    premiums = pd.read_csv(tmp_path / "premiums.csv")
    premiums.loc[4, "premium"] /= 11
    spoiled = company.changed({"premiums.file": premiums})
    assert spoiled.headlines["capital_needed"] == approx(clean) and "origin 2021 is 90,900" in spoiled.warnings[0]
    assert spoiled.changed({"premiums.accept": "stray_premium"}).headlines["capital_needed"] > 1.2 * clean


def test_actual_is_set_against_the_review_that_was_signed(tmp_path):
    keys, old = mutual(tmp_path), tmp_path / "2023"
    last = write_params(tmp_path, "last", **keys | {"valuation": "2023-12-31"})
    command("run", last, "--out", old, "--format", "json", "--set", "lines.motor.select_ultimates={2023: 2000000}")
    command(
        "run",
        write_params(tmp_path, "c", **keys, last_review="2023"),
        "--out",
        tmp_path / "2024",
        "--format",
        "xlsx,json",
    )
    then, now = (results(next(folder.glob("*_reserving")))["tables"] for folder in (old, tmp_path / "2024"))
    table = pd.DataFrame(now["actual_vs_expected"]).set_index(["segment", "origin"])
    paid = pd.read_csv(tmp_path / "ledger.csv").query("accident < '2024' <= paid_on").paid.sum()
    left = sum(row["best_estimate"] for row in now["segment_origins"] if row["origin"] < 2024)
    total = table.loc["total", "total"]
    assert (total.actual_paid, total.expected_paid) == approx((paid, then["cash_flows"][0]["payment"]))
    assert total.run_off_result == approx(then["segments"][-1]["best_estimate"] - paid - left)
    assert total.old_ultimate - total.new_ultimate == approx(now["line_summary"][-1]["run_off_result"])
    assert table.old_ultimate["motor", 2023] == approx(2e6)
    paper = (tmp_path / "2024/index.html").read_text(encoding="utf-8")
    assert "Last year</th>" in paper and "gain on the best estimate of the last review" in paper
    assert "With no last review" in (old / "index.html").read_text(encoding="utf-8")
    sheet = pd.read_excel(tmp_path / "2024/c_reserving/results.xlsx", "line motor", header=None, engine="calamine")
    assert {"Cumulative paid claims", "without high and low", "The selection"} <= set(sheet[0])

    # A report of format 4 has no table `expected`.
    file = old / "last_reserving/results.json"
    stored = json.loads(file.read_text(encoding="utf-8"))
    del stored["tables"]["expected"]
    file.write_text(json.dumps(stored), encoding="utf-8")
    older = cedent.Review(tmp_path / "c.yml").actual_vs_expected.set_index(["segment", "origin"]).expected_paid
    assert older["motor", "total"] == approx(table.expected_paid["motor", "total"])
    assert older["motor", 2023] == approx(table.expected_paid["motor", 2023], rel=0.05)
    shutil.rmtree(old)
    assert "come out again" in command("verify", tmp_path / "2024/c_reserving").stdout
    assert "no reserving report" in command("check", tmp_path / "c.yml", status=2).stderr


def test_a_book_that_runs_as_expected_shows_no_difference(tmp_path):
    keys = FULL | {"tail": 1, "select_methods": {"origin": "all", "method": "paid_chain_ladder"}}
    old = write_params(book(tmp_path, noise=0), **keys)
    command("run", old, "--out", tmp_path / "old", "--format", "json")
    book(tmp_path, noise=0, last=2025)
    rows = cedent.Review(old, {"last_review": "old"}).actual_vs_expected
    assert list(rows.actual_paid) == approx(list(rows.expected_paid)) and rows.run_off_result.abs().max() < 1e-6
    incurred = {"select_methods.method": "incurred_chain_ladder"}
    book(tmp_path, noise=0)
    with pytest.raises(cedent.InputError, match="not before ours"):
        assert cedent.Review(old, {"last_review": "old"}).actual_vs_expected
    cedent.run(old, incurred).save(tmp_path / "incurred")
    book(tmp_path, noise=0, last=2025)
    rows = cedent.Review(old, {"last_review": "incurred"}).actual_vs_expected
    assert list(rows.actual_incurred) == approx(list(rows.expected_incurred), abs=1e-6)


def test_a_company_of_format_4_may_have_a_new_line_and_the_flat_range(tmp_path):
    from cedent.compat import formats
    from cedent.inputs import params

    keys = mutual(tmp_path, reserving={"calibration": {"floor": 0.2}})
    keys["lines"]["new"] = {"premium": 1e5, "expense_ratio": 0.2, "loss_ratio": 0.6}
    raw = params.read(write_params(tmp_path, **keys))
    pinned = params.read_manifest(ROOT / "tests/format_4/record")["defaults"]
    raw.source.defaults = formats.defaults(4, pinned)
    assert not cedent.inputs.company(params.checked(raw)).segments["motor"].triangle.is_robust
