"""The company's reserve: its tail, its segments, its treaties, what is booked, and how it moved."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, Review, inputs
from cedent.review.board.headlines import start_page
from cedent.review.compare import movement
from cedent.studies import alm, reserving
from cedent.studies.reserving.run_off import roll_forward
from conftest import run_cells, write_params
from samples import FULL, KNOWN_LINE, LEDGER, PAID, book, company, keys_to, lead_of, ledger, mutual, triangle

BY_CLAIM = {"study": "reserving", "simulations": 4000, "triangle": LEDGER | {"file": "t.csv", "id": "claim"}}


def whole(p):
    return reserving.Company(
        {name: each.estimate() for name, each in inputs.segments(p).items()}, p.segment_correlation
    )


def covered(*treaties, years=(2015, 2024), **more):
    return {"years": years, "programme": treaties, **more}


def with_factors(factors):
    amounts = 100 * np.r_[1, np.cumprod(factors)]
    return triangle([amounts[: len(amounts) - i] for i in range(len(amounts))])


def test_the_tail_runs_the_factors_on_and_one_odd_cell_does_not_set_it():
    factors = np.exp(2 * (np.arange(1, 60.0)) ** -3.5)
    assert with_factors(factors[:9]).with_tail.tail == approx(factors[9:].prod())
    assert with_factors([*factors[:8], 1.3]).with_tail.tail == approx(factors[9:].prod())
    assert with_factors([2, 1.3, 1.05, 1, 1]).with_tail.tail == with_factors([2, 0.9, 0.9]).with_tail.tail == 1


def test_the_tail_is_in_the_calibrated_reserve_its_range_and_its_cash_flows_alone(tmp_path):
    auto, ended = (keys_to(book(tmp_path, noise=0), FULL | keys) for keys in ({}, {"tail": 1}))
    estimate, plain = reserving.Estimate(lead_of(auto)), lead_of(ended)
    assert estimate.tail == approx(estimate.best - plain.expected_payments.sum())
    assert estimate.tail == approx(7000 * 0.12, rel=0.2) and len(estimate.lead.payments) > len(plain.payments) + 3
    assert estimate.lead.scenario.calibrated.scale > plain.scenario.calibrated.scale
    assert inputs.scenarios(auto, inputs.triangle(auto))[0].payments.sum() == inputs.triangle(ended).payments.sum()


def test_segments_equal_their_own_runs_and_go_together(tmp_path):
    rows = ledger(claims=1500)
    rows.to_csv(tmp_path / "t.csv", index=False)
    keys = BY_CLAIM | {"by": "line", "discount": 0.03, "segments": {"Motor": {"tail": 1.05}}}
    p = keys_to(tmp_path, keys | {"triangle": BY_CLAIM["triangle"] | {"total": rows.paid.sum().item()}})
    table = whole(p).segments.set_index("segment")
    own = {"triangle": BY_CLAIM["triangle"] | {"where": {"line": "motor"}}, "tail": 1.05, "discount": 0.03}
    alone = whole(keys_to(tmp_path, BY_CLAIM | own)).segments
    assert table.loc["motor"].tolist() == approx(alone.iloc[0, 1:].tolist(), nan_ok=True)
    assert table.iloc[:2, :3].sum().tolist() == approx(table.iloc[2, :3].tolist())
    apart, as_one = (whole(keys_to(tmp_path, keys | {"segment_correlation": c})).segments.p99.iloc[-1] for c in (0, 1))
    assert apart < table.p99["total"] < as_one == approx(table.p99.iloc[:2].sum())
    note = p.source.notes[0]
    assert list(note.bridge.values()) == approx([rows.paid.sum(), *rows.paid.groupby(rows.paid_on < "2023").sum()])
    assert (note.rows_used, note.left_out) == (
        (rows.paid_on < "2023").sum(),
        {"after the valuation date": (rows.paid_on >= "2023").sum()},
    )


def test_a_bad_segment_is_named_and_a_quiet_one_shares_the_valuation(tmp_path):
    rows = ledger(claims=1500).query("line == 'motor' or (paid_on < '2022-03' and accident < '2019')")
    rows.to_csv(tmp_path / "t.csv", index=False)
    found = inputs.segments(keys_to(tmp_path, BY_CLAIM | {"by": "line"}))
    assert {str(each.triangle.valuation) for each in found.values()} == {"2022-12-31"}
    rows.assign(paid=rows.paid.where(rows.line == "motor", -1)).to_csv(tmp_path / "t.csv", index=False)
    with pytest.raises(InputError, match="segment 'fire'.*negative"):
        inputs.segments(keys_to(tmp_path, BY_CLAIM | {"by": "line"}))


def test_a_lines_bad_key_names_the_file_once(tmp_path):
    file = write_params(tmp_path, **mutual(tmp_path))
    with pytest.raises(InputError, match="line 'motor': select_factors: no link ratio") as refusal:
        dict(Review(file, {"lines.motor.select_factors": [{"development": 7, "factor": 1.5}]}).headlines)
    assert str(refusal.value).count(file.name) == 1


def test_each_year_recovers_under_its_own_layer_and_the_ceded_reserve_comes_true(tmp_path):
    settled = ledger(claims=30_000, until="2040")
    (known := settled[settled.paid_on < "2023"]).to_csv(tmp_path / "t.csv", index=False)
    early, late = ({"type": "xl", "retention": at, "limit": 2 * at} for at in (2000, 4000))
    net = whole(
        keys_to(
            tmp_path, BY_CLAIM | {"treaties": [covered(early, years=(2016, 2020)), covered(late, years=(2021, 2022))]}
        )
    ).net

    def recovered(rows):
        claims = rows.groupby("claim").agg(paid=("paid", "sum"), day=("accident", "first"))
        retention = np.where(claims.day < "2021", 2000, 4000)
        return np.clip(claims.paid - retention, 0, 2 * retention).sum()

    assert net.ceded_paid.iloc[-1] == approx(recovered(known))
    assert net.ceded_reserve.iloc[-1] == approx(recovered(settled) - recovered(known), rel=0.15)
    assert (net.ceded_reserve + net.net_reserve).tolist() == approx(net.gross_reserve.tolist())


def test_an_index_clause_and_annual_terms_by_hand(tmp_path):
    rows = [
        ("a", "2020-06-01", "2020-07-01", 100),
        ("a", "2020-06-01", "2021-07-01", 120),
        ("b", "2021-06-01", "2021-12-31", 150),
    ]
    pd.DataFrame(rows, columns=["claim", "accident", "paid_on", "paid"]).to_csv(tmp_path / "t.csv", index=False)
    (tmp_path / "i.csv").write_text("year,prices\n2020,100\n2021,120\n")
    layer = {"type": "xl", "retention": 100}

    def net(*treaties, **more):
        return whole(keys_to(tmp_path, BY_CLAIM | {"index": "i.csv", "treaties": covered(*treaties, **more)})).net

    # Prices rise by 20% a year, from each treaty's 1 January to the middle of the day of each payment.
    real = [amount / 1.2 ** (days / 365.25) for amount, days in ((100, 182.5), (120, 365.25 + 181.5), (150, 364.5))]
    by_hand = [220 - 100 * 220 / (real[0] + real[1]), 150 - 100 * 150 / real[2]]
    assert net(layer, index_clause=True).ceded_paid[:2].tolist() == approx(by_hand)
    moved = net(layer | {"aggregate_limit": 10}, index_clause=True).ceded_paid[1]
    assert moved == approx(10 * 150 / real[2])
    assert net({"type": "quota_share", "ceded": 0.2}, layer).ceded_paid[:2].tolist() == approx([44 + 76, 30 + 20])
    capped = net(layer | {"aggregate_deductible": 10, "aggregate_limit": 40})
    assert capped.ceded_paid[:2].tolist() == approx([40, 40]) and capped.ceded_reserve.abs().max() < 1e-9


def test_a_share_needs_only_a_triangle_and_reaches_the_capital(tmp_path):
    share = {"treaties": covered({"type": "quota_share", "ceded": 0.4}, years=(2020, 2024))}
    net = whole(keys_to(book(tmp_path), FULL | share)).net.iloc[:-1]
    assert net.ceded_reserve.tolist() == approx((0.4 * net.gross_reserve * (net.origin >= 2020)).tolist())
    with pytest.raises(InputError, match="`triangle.id`"):
        whole(keys_to(tmp_path, PAID | {"treaties": covered({"type": "xl", "retention": 10})}))

    def reserve_risk(keys):
        keys_to(tmp_path, FULL | keys, "r")
        insurer = inputs.insurer(
            keys_to(tmp_path, company(tmp_path, lines=[KNOWN_LINE | {"name": "a"}], run_off={"reserving": "r.yml"}))
        )
        return alm.capital(insurer).alone[1], insurer.reserves[0].payments.sum()

    assert reserve_risk({"treaties": covered({"type": "quota_share", "ceded": 0.4})}) == approx(
        0.6 * np.array(reserve_risk({}))
    )


def test_page_1_places_the_booked_reserve_and_discounts(tmp_path):
    booked = whole(keys_to(book(tmp_path), FULL)).margins.value[0].item()
    keys_to(tmp_path, FULL | {"booked": booked, "discount": 0.04})
    report = run_cells(tmp_path / "p.yml")
    assert report.tables["booked"][0]["level"] == approx(0.75, abs=0.002) and report.findings.startswith("The booked")
    flows, headlines = pd.DataFrame(report.tables["cash_flows"]), pd.DataFrame(report.tables["headlines"])
    by_hand = flows.payment @ 1.04 ** -(np.arange(len(flows)) + 0.5)
    assert (
        headlines.set_index("headline").value["present_value"] == approx(by_hand) and "is the tail" in report.findings
    )


def test_the_roll_forward_by_hand():
    columns = ["segment", "origin", "latest", "best_estimate", "earned"]
    old = pd.DataFrame([("", 1, 100, 50, 1), ("", 2, 10, 30, 0.5)], columns=columns)
    new = pd.DataFrame([("", 1, 130, 15, 1), ("", 2, 50, 40, 1), ("", 3, 20, 70, 1)], columns=columns)
    assert roll_forward(old, new).iloc[:, 2:7].to_numpy().tolist() == [
        [50, 30, 5, 0, 15],
        [30, 40, -5, 45, 40],
        [0, 20, 0, 90, 70],
    ]


def test_a_layer_that_no_claim_reaches_cedes_nothing(tmp_path):
    ledger(0, 300).to_csv(tmp_path / "t.csv", index=False)
    p = keys_to(tmp_path, BY_CLAIM | {"treaties": [covered({"type": "xl", "retention": 1e9})]})
    total = inputs.segments(p)[""].estimate().net.table.iloc[-1]
    assert (total.ceded_paid, total.ceded_reserve) == approx((0, 0), abs=1e-6) and total.net_reserve > 0


def test_segments_say_what_they_leave_out_or_apply_apart(tmp_path):
    def said(rows, *treaties):
        rows.to_csv(tmp_path / "t.csv", index=False)
        p = keys_to(tmp_path, BY_CLAIM | {"by": "line", "treaties": [covered(*treaties)]})
        inputs.segments(p)
        return " ".join(p.source.warnings)

    rows, layer = ledger(0, 600), {"type": "xl", "retention": 2000}
    assert "annual terms" not in said(rows, layer, {"type": "quota_share", "ceded": 0.3})
    assert "each of fire and motor alone" in said(rows, layer | {"aggregate_deductible": 500})
    assert "each of fire and motor alone" in said(rows, {"type": "stop_loss", "priority": 1e5})
    assert "'Total' were left out" in said(pd.concat([rows, rows.tail(1).assign(line="Total")]), layer)
    ran_off = rows[(rows.line == "motor") | ((rows.accident < "2018") & (rows.paid_on < "2020-06"))]
    assert "stops early" not in said(ran_off, layer)


@pytest.mark.parametrize("seed", range(6))
def test_the_net_reserve_lies_within_the_gross_however_wild_the_range(tmp_path, seed):
    rows = ledger(seed, 20).assign(paid=lambda d: d.paid**2)
    rows.to_csv(tmp_path / "t.csv", index=False)
    stop_loss = {"type": "stop_loss", "priority": float(rows.paid.sum() / 7)}
    p = keys_to(tmp_path, BY_CLAIM | {"calibrated": False, "treaties": [covered(stop_loss)]})
    table = inputs.segments(p)[""].estimate().net.table
    assert table.net_reserve.between(-1e-6, table.gross_reserve + 1e-6).all()


def test_a_roll_forward_names_what_was_dropped_and_never_runs_backwards():
    def results(*rows):
        columns = ["segment", "origin", "latest", "best_estimate"]
        origins = pd.DataFrame(rows, columns=columns).assign(earned=1).to_dict("records")
        return {"tables": {"by_origin": [], "segment_origins": origins}, "params": {}}

    def lead(old, new):
        report = start_page("comparison", "", new)
        movement.lead_with(report, movement.rolled_forward(old, new))
        return str(report.blocks)

    old = results(("a", 1, 100, 10), ("a", 2, 50, 60), ("b", 2, 40, 35))
    later = [("a", 1, 100, 0), ("a", 2, 90, 20), ("a", 3, 50, 60)]
    whole = results(*later, ("b", 2, 70, 5))
    assert "leaves out" not in lead(old, whole)
    assert "counts 35.0 as a gain only because the new report leaves out b." in lead(old, results(*later))
    assert movement.rolled_forward(whole, old) is None
