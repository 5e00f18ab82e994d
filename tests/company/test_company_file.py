"""A company file: what it describes, what it refuses, and the review that it gives."""

import shutil

import pandas as pd
import pytest
from pytest import approx

import cedent as library
from cedent import company as model
from cedent import inputs
from cedent.review.board.belonging import mismatches
from conftest import ROOT, cedent, results, run_cells, write_params
from samples import LEDGER, keys_to, mutual, renewal

LAYER = [{"type": "xl", "retention": 5e4, "limit": 1e6, "premium": 1e5}]


def with_motor(keys, **own):
    return keys | {"lines": keys["lines"] | {"motor": keys["lines"]["motor"] | own}}


def test_a_line_has_every_table_of_a_run_of_its_own(tmp_path):
    whole = run_cells(write_params(tmp_path, **with_motor(mutual(tmp_path, "reserving"), tail=1.03))).tables
    own = {"where": {"line": "motor"}}
    triangle = LEDGER | own | {"file": "ledger.csv", "id": "claim", "valuation": "2024-12-31"}
    premium = own | {"file": "premiums.csv", "origin": "year", "amount": "premium"}
    keys = {"study": "reserving", "triangle": triangle, "premium": premium, "tail": 1.03, "simulations": 20_000}
    alone = run_cells(write_params(tmp_path, **keys)).tables
    whole["segment_development"] += whole["segment_projection"]
    for name in alone.keys() - {"files", "reconciliation", "headlines", "tail", "selection", "expected"}:
        rows = [row for row in whole[f"segment_{name}"] if row.pop("segment") == "motor"]
        assert sorted(rows, key=str) == sorted(alone[name], key=str), name
    for name in ("selection", "expected"):
        assert [row | {"segment": ""} for row in whole[name] if row["segment"] == "motor"] == alone[name]


def test_next_years_mean_is_the_loss_ratio_on_the_premium(tmp_path):
    own = inputs.company(keys_to(tmp_path, with_motor(mutual(tmp_path), premium=1.5e6, loss_ratio=0.7)))
    ratios = model.loss_ratios(own)
    motor, home = model.next_year(own, ratios)
    assert (motor.mean, home.mean) == approx((0.7 * 1.5e6, ratios["home"].mean * 1e6))
    plain = inputs.company(keys_to(tmp_path, mutual(tmp_path))).lines["motor"].claims
    assert motor.frequency.mean == approx(1.5 * plain.frequency.mean)


def test_the_capital_held_has_the_margin_in_the_booked_reserve(tmp_path):
    bought = [{"covers": ["motor"], "years": [2017, 2024], "programme": [{"type": "quota_share", "ceded": 0.4}]}]
    keys = mutual(tmp_path, bought=bought)
    gross = inputs.company(keys_to(tmp_path, with_motor(keys, booked=1e5)))
    net = inputs.company(keys_to(tmp_path, with_motor(keys, booked=1e5, booked_is_net=True)))
    best = gross.segments["motor"].estimate().best
    assert model.capital_held(gross).amount.tolist() == approx([4e6, 1e5 - best, 4e6 + 1e5 - best])
    assert model.capital_held(net).amount.iloc[-1] == approx(4e6 + 1e5 - 0.6 * best)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ledger.id": None, "inflation": 0.03}, "inflation: has no effect"),
        ({"booked_is_net": True}, "booked_is_net: has no effect"),
        ({"lines.home": None}, "the claims hold home, which is not listed"),
        ({"lines.hom": {"premium": 1, "expense_ratio": 0}}, "Did you mean 'home'"),
        ({"lines.motor.timing": "year_end"}, "timing has no effect"),
        ({"renewals": [renewal("M", ["motr"], a=LAYER)]}, "no line 'motr'"),
        ({"renewals": [renewal("M", ["motor"], "b", a=LAYER)]}, "`signed` is 'b'"),
        ({"study": "alm", "assets": None}, "needs the `assets`"),
    ],
)
def test_a_mistake_is_refused_by_its_key(tmp_path, changes, words):
    with pytest.raises(library.InputError, match=words):
        inputs.insurer(inputs.load(write_params(tmp_path, **mutual(tmp_path)), changes))


@pytest.mark.slow
def test_what_ifs_have_the_headlines_of_whole_runs(tmp_path):
    path = write_params(tmp_path, **mutual(tmp_path, renewals=[renewal("Motor", ["motor"], layer=LAYER)]))
    varied = {"extra_inflation": [0, 0.04], "renewals.Motor.signed": ["none", "layer"]}
    table, whole = library.vary(path, varied), library.run(path, {key: own[1] for key, own in varied.items()})
    assert table.cover.iloc[-1] == "'layer' for Motor"
    assert table.iloc[-1].drop([*varied, "cover"]).to_dict() == approx(whole.headlines)
    assert table.best_estimate.nunique() == 2 and table.capital_needed.nunique() == 4
    assert whole.steps.triangle["motor"].latest.sum() == approx(
        whole.steps.company.lines["motor"].past.triangle.latest.sum()
    )
    assert whole.tables["company_quotes"].query("chosen").capital_needed.item() == approx(
        whole.headlines["capital_needed"]
    )
    layers = library.sweep(path, [5e4, 1e5], 1e6, {"extra_inflation": 0.04}, renewal="Motor")
    assert layers.expected_recovery[0] == approx(whole.tables["company_quotes"].expected_recovery[1])


def test_the_paper_names_what_is_lacking_and_what_does_not_belong(tmp_path):
    keys = mutual(tmp_path, renewals=[renewal("Motor", ["motor"], layer=LAYER)], retention_maxima={})
    path, out = write_params(tmp_path, "c", **keys), tmp_path / "out"
    cedent("run", path, "--out", out, "--format", "json")
    paper = (out / "index.html").read_text(encoding="utf-8")
    assert "no report on retention maxima, which needs claims with their sum insured" in paper
    assert "do not belong" not in paper and (out / "c_xl_aggregate").is_dir()
    assert "What to sign is chosen" in " ".join(results(out / "c_xl_aggregate")["findings"])
    reinsurance = results(out / "c_reinsurance")
    changes = ["study=alm", "renewals.Motor.signed=layer", "valuation=2023-12-31"]
    cedent("run", path, "--out", out, "--format", "json", *(word for each in changes for word in ("--set", each)))
    dates, data, cover = mismatches([reinsurance, results(out / "c")])
    assert "2023-12-31" in dates and "valuation and" in data.replace(",", " and") and "where that has no cover" in cover
    assert "do not belong" in (out / "index.html").read_text(encoding="utf-8")


def test_reports_that_lack_the_same_are_named_together(tmp_path):
    keys = mutual(tmp_path, "reserving", lines={"motor": {}, "home": {}})
    said = [each["lead"] for each in run_cells(write_params(tmp_path, **keys)).document.answers]
    assert "There are no reports on reinsurance and the capital, which need lines.motor.premium." in said


def test_too_few_large_claims_leave_a_report_out_and_fail_nothing(tmp_path):
    keys = mutual(tmp_path, inflation=None, xl_aggregate={})
    del keys["ledger"]["id"]
    pd.DataFrame({"line": ["motor"], "year": [2020], "cost": [2e5]}).to_csv(tmp_path / "large.csv", index=False)
    keys["large_claims"] = {"file": "large.csv", "line": "line", "year": "year", "amount": "cost"}
    done = cedent("run", write_params(tmp_path, "c", **keys), "--out", tmp_path / "out", "--format", "json")
    assert "c_xl_aggregate: left out" in done.stdout
    paper = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert "needs enough single claims" in paper and "retention maxima" not in paper  # that was not asked for


def test_a_workspaces_notebook_for_segments_still_runs_until_it_is_retired(tmp_path):
    cedent("init", tmp_path)
    shutil.copy(ROOT / "tests/three_files/reserving_segments.ipynb", tmp_path / "notebooks")
    path = shutil.copy(ROOT / "tests/three_files/company_reserving.yml", tmp_path / "params/examples")
    old = run_cells(path).tables
    assert "Retired notebooks" in cedent("init", tmp_path, "--update").stdout
    new = run_cells(path).tables
    assert "segment_backtest" in new.keys() - old.keys()
    for name, rows in old.items():
        assert [{key: row[key] for key in rows[0]} for row in new[name]] == rows, name
