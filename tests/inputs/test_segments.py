"""Each segment gets its own data and keys, whatever it is called."""

import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs
from cedent.inputs.overrides import overridden
from conftest import cedent, results, run_cells, write_params
from samples import LEDGER, ledger

ROWS = ledger(claims=1500, until="2023-01-01")
PREMIUMS = pd.DataFrame(
    [(line, year, 4e5) for line in ("motor", "fire") for year in range(2016, 2023)], columns=["line", "year", "premium"]
)


def keys_of(rows=ROWS, premiums=PREMIUMS, valuation="2022-12-31", **more):
    premium = {"file": premiums, "origin": "year", "amount": "premium"}
    triangle = LEDGER | {"file": rows, "valuation": valuation}
    return {"study": "reserving", "by": "line", "triangle": triangle, "premium": premium, "simulations": 2000} | more


def segments(changes=None, **keys):
    p = inputs.load(keys_of(**keys), changes)
    return inputs.segments(p), " ".join(p.source.warnings)


@pytest.mark.parametrize(
    "motor, fire, written",
    [
        ("motor", "fire", "MOTOR"),
        ("1.1", "1.10", "1.1"),
        ("1.10", "1.1", "1.10"),
        ("A+", "A-", "a+"),
        ("Motor.UK", "Motor", "motor.uk"),
    ],
)
def test_a_name_is_matched_in_one_way(motor, fire, written):
    rows, premiums = (each.replace({"line": {"motor": motor, "fire": fire}}) for each in (ROWS, PREMIUMS))
    own = {motor: {"average": {"latest": 3}}, fire: {"cape_cod_decay": 0.5}}
    for given in (own, {}):
        found, said = segments({f"segments.{written}.tail": 1.1}, rows=rows, premiums=premiums, segments=given)
        assert (found[motor].triangle.tail, found[fire].triangle.tail, said) == (1.1, 1, "")
        assert found[motor].triangle.latest.sum() == approx(ROWS.query("line == 'motor'").paid.sum())


def test_a_holding_with_a_dot_in_its_name_can_be_set():
    values = {"assets": {"holdings": {"Fund": 1}}, "bounds": {"Fund": [0, 1]}}
    changed = overridden(values, {"assets.holdings.Fund 2.5%": 2, "assets.holdings.FUND": 3, "bounds.Fund.1": 0.5}, "")
    assert changed == {"assets": {"holdings": {"Fund": 3, "Fund 2.5%": 2}}, "bounds": {"Fund": [0, 0.5]}}


def test_the_companys_premium_does_not_pass_for_a_segments():
    whole, own = PREMIUMS.groupby("year", as_index=False).premium.sum(), PREMIUMS.head(7).drop(columns="line")
    found, said = segments(premiums=whole, segments={"motor": {"premium": {"file": own}}})
    assert "all of its premium goes to fire" in said
    found, said = segments(segments={"motor": {"premium": {"file": own.assign(premium=5e5)}}})
    assert (found["motor"].triangle.premium[0], found["fire"].triangle.premium[0], said) == (5e5, 4e5, "")
    rows = pd.concat([ROWS, ROWS.query("line == 'fire'").assign(line="home")])
    with pytest.raises(InputError, match="goes to fire and home"):
        segments(rows=rows, premiums=whole, segments={"motor": {"premium": {"file": own}}})


@pytest.mark.parametrize("label", [{"claim": "Total"}, {"accident": "Total"}, {}])
def test_a_row_of_totals_is_dropped(label):
    found, said = segments(rows=pd.concat([ROWS, pd.DataFrame([label | {"paid": ROWS.paid.sum()}])], ignore_index=True))
    assert sum(each.triangle.latest.sum() for each in found.values()) == approx(ROWS.paid.sum())
    assert "totals" in said and "is blank" not in said


def test_a_segment_keeps_its_own_valuation_and_one_that_stops_is_named():
    found, said = segments(segments={"fire": {"triangle": {"valuation": "2021-12-31"}}})
    assert found["fire"].triangle.last_year == 2021 and "fire is valued at 2021-12-31" in said
    said = segments(rows=ROWS.query("line == 'motor' or paid_on < '2022-09-01'"))[1]
    assert said.startswith("fire: ") and "nothing is paid after 2022-08" in said


@pytest.mark.parametrize("since", ["2022", "2023"])
def test_a_line_begun_last_year_is_reserved_by_its_expected_loss_ratio(since):
    rows, premiums = (
        ROWS.query("line == 'motor' or accident >= @since"),
        PREMIUMS.query("line == 'motor' or year == 2022"),
    )
    with pytest.raises(InputError, match="expected_loss_ratio"):
        segments(rows=rows, premiums=premiums)
    run = run_cells(keys_of(rows, premiums, segments={"fire": {"expected_loss_ratio": 0.7}}, levels=[0.995]))
    fire = next(row for row in run.tables["segments"] if row["segment"] == "fire")
    assert fire["best_estimate"] == approx(0.7 * 4e5 - rows.query("line == 'fire'").paid.sum())
    assert fire["p99"] > 1.5 * fire["best_estimate"] and "fire: The claims are too young" in run.warnings
    assert {row["segment"] for row in run.tables["segment_levels"] if row["level"] == 0.995} == {
        "fire",
        "motor",
        "total",
    }


def test_a_changed_extract_is_no_gain(tmp_path):
    def report(name, rows, valuation):
        rows.to_csv(tmp_path / "l.csv", index=False)
        triangle = LEDGER | {"file": "l.csv", "valuation": valuation}
        path = write_params(tmp_path, name, study="reserving", by="line", triangle=triangle, simulations=200)
        cedent("run", path, "--format", "json", "--out", tmp_path)

    purged = ROWS.claim.isin(ROWS.query("accident < '2019'").claim.unique()[:40])
    report("old", ROWS, "2021-12-31")
    report("new", ROWS[~purged].replace({"line": {"motor": "Motor"}}), "2022-12-31")
    cedent("compare", tmp_path / "old", tmp_path / "new", "--out", tmp_path / "moved")
    moved = results(tmp_path / "moved")
    total = moved["tables"]["roll_forward"][-1]
    assert total["paid"] == approx(ROWS[~purged].query("paid_on >= '2022'").paid.sum())
    assert total["restated"] == approx(-ROWS[purged].query("paid_on < '2022'").paid.sum())
    assert "restate" in moved["warnings"][0] and len(moved["tables"]["roll_forward_segments"]) == 3
