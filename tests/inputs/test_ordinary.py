"""Ordinary files, as published or as a claims system writes them, give the clean figure or name the cause."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cedent
from cedent import InputError, inputs
from cedent.studies.reserving import blend
from conftest import cedent as command
from conftest import write_params
from samples import BUYER, KNOWN_LINE, LEDGER, PAID, PREMIUM, book, keys_to, ledger, read, snapshots

END = {"valuation": "2022-12-31"}


@pytest.fixture
def wide(tmp_path):
    return pd.read_csv(book(tmp_path) / "book.csv").pivot(index="origin", columns="age", values="paid").round(2)


def reserve(folder, content, more=None, **keys):
    return read(folder, content, more, **keys)[0].payments.sum()


def s_19_01(t, labels):
    """Payments of the year, with codes, a prior row, columns of sums and their total."""
    paid = t.diff(axis=1).fillna(t).round(2)
    lines = ["Gross Claims Paid (non-cumulative)", ",,Development year"]
    lines.append("Year,," + ",".join(map(str, range(10))) + ",10 & +,,In Current year,Sum of years (cumulative)")
    lines.append(",," + ",".join(f"C{10 * i:04}" for i in range(1, 12)) + ",,C0170,C0180")
    lines.append("Prior,R0100" + "," * 11 + "4,R0100,4,4")
    for i, (label, row) in enumerate(zip(labels, paid.to_numpy(), strict=True)):
        code, cells = f"R0{16 + i}0", ",".join("" if np.isnan(cell) else str(cell) for cell in row)
        lines.append(f"{label},{code},{cells},,{code},{row[9 - i]},{np.nansum(row):.2f}")
    return "\n".join([*lines, "," * 12 + "Total,R0260,700,5000"])


def schedule_p(t):
    lines = ["SCHEDULE P - PART 3", "," + ",".join(map(str, range(1, 13)))]
    lines.append(
        "Years in Which Losses Were Incurred,"
        + ",".join(map(str, t.index))
        + ",Number of Claims Closed With Loss Payment,Number of Claims Closed Without Loss Payment"
    )
    lines.append("1. Prior.....,000," + ",".join(str(100 * i) for i in range(1, 10)) + ",XXX,XXX")
    for i, (origin, row) in enumerate(t.iterrows()):
        lines.append(
            f"{i + 2}. {origin}.....,"
            + ",".join(["....XXX...."] * i + [f"....{cell}" for cell in row.dropna()])
            + ",7,3"
        )
    return "\n".join(lines)


def by_period(t):
    rows = t.stack().dropna().rename("paid").reset_index()
    return rows.assign(origin=rows.origin - 2014, age=rows.origin - 2015 + rows.age)


YEARS_AGO = [f"N-{i}" for i in range(9, 0, -1)] + ["N"]
INCREMENTS, LONG = {"cumulative": False}, {"origin": "origin", "development": "age", "amount": "paid"}
LAYOUTS = {
    "a long heading": (lambda t: t.rename_axis("Gross cumulative claims paid by underwriting year").to_csv(), {}),
    "AY": (lambda t: t.rename_axis("AY").to_csv(), {}),
    "UY beside age 0": (lambda t: t.rename_axis("UY").set_axis(range(10), axis=1).to_csv(), {}),
    "AY beside AY+1": (
        lambda t: t.rename_axis("AY").set_axis(["AY", *(f"AY+{i}" for i in range(1, 10))], axis=1).to_csv(),
        {},
    ),
    "S.19.01": (lambda t: s_19_01(t, t.index), INCREMENTS),
    "S.19.01 with N": (lambda t: s_19_01(t, YEARS_AGO), INCREMENTS | {"valuation": "2024-12-31"}),
    "S.19.01 with no date": (lambda t: s_19_01(t, YEARS_AGO), INCREMENTS),
    "S.19.01 with an empty prior row": (lambda t: s_19_01(t, t.index).replace("4,R0100,4,4", ",R0100,,"), INCREMENTS),
    "Schedule P": (schedule_p, {}),
    "numbered calendar periods": (by_period, LONG),
    "the same, wide": (lambda t: by_period(t).pivot(index="origin", columns="age", values="paid").to_csv(), {}),
}


@pytest.mark.parametrize("written, keys", LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_gives_the_clean_reserve(tmp_path, wide, written, keys):
    clean = read(tmp_path, wide.to_csv(), {"tail": 1})[0]
    own, p = read(tmp_path, written(wide), {"tail": 1}, **keys)
    assert own.latest[-10:] == approx(clean.latest)
    assert blend(own).reserves.sum() == approx(blend(clean).reserves.sum())
    assert not [text for text in p.source.warnings if "prior" not in text]


def with_premiums(folder, change, **keys):
    change(pd.read_csv(book(folder) / "premium.csv")).to_csv(folder / "premium.csv", index=False)
    p = keys_to(folder, PAID | {"premium": PREMIUM["premium"] | keys})
    return inputs.triangle(p), " ".join(p.source.warnings)


def in_parts(shares):
    return lambda rows: pd.concat(rows.assign(premium=rows.premium * share, at=i) for i, share in enumerate(shares))


def test_premiums_that_are_not_each_origins_own_are_named(tmp_path):
    prior = pd.DataFrame({"origin": ["2014 and prior"], "premium": 6000})
    own, said = with_premiums(tmp_path, lambda rows: pd.concat([prior, rows]))
    assert own.premium[0] == 1000 and "2014 and prior is left out" in said
    assert "to date" in with_premiums(tmp_path, in_parts([0.25, 0.5, 0.75, 1]), sum_rows=True)[1]
    assert not with_premiums(tmp_path, in_parts([0.22, 0.24, 0.26, 0.28]), sum_rows=True)[1]
    assert "% of the premium" in with_premiums(tmp_path, in_parts([12]))[1]
    with pytest.raises(InputError) as refusal:
        with_premiums(tmp_path, in_parts([0.25, 0.5, 0.75, 1]))
    assert "sum_rows" not in str(refusal.value)


def test_a_stray_link_ratio_is_named_and_the_advice_restores_the_reserve(tmp_path, wide):
    clean, halved = reserve(tmp_path, wide.to_csv()), wide.copy()
    halved.loc[2016, 3:6] /= 2
    own, p = read(tmp_path, halved.to_csv())
    assert "[{origin: 2016, development: 2}, {origin: 2016, development: 6}]" in p.source.warnings[0]
    assert own.payments.sum() > 1.2 * clean
    own, p = read(tmp_path, halved.to_csv(), {"exclude": [{"origin": 2016, "development": age} for age in (2, 6)]})
    assert own.payments.sum() == approx(clean, rel=0.02) and not p.source.warnings


def test_a_line_begun_late_or_in_run_off_runs(tmp_path, wide):
    late, closed = wide.copy(), wide.clip(upper=wide[3].fillna(0), axis=0)
    late.loc[:2019] *= 0
    late.loc[2020, 1] = 0
    closed.loc[2020:] *= 0
    assert reserve(tmp_path, late.to_csv()) > 0 and reserve(tmp_path, closed.to_csv()) == approx(0)


def test_the_latest_ratios_that_are_left_and_those_between_the_extremes(tmp_path, wide):
    ratios = (wide[2] / wide[1]).dropna()
    keys = {"average": {"latest": 1}, "exclude": {"origin": 2023, "development": 1}}
    assert read(tmp_path, wide.to_csv(), keys)[0].factors[0] == approx(ratios[2022])
    own = read(tmp_path, wide.to_csv(), {"average": {"drop_high": 2, "drop_low": 1, "weights": "simple"}})[0]
    assert own.factors[0] == approx(ratios.sort_values().iloc[1:-2].mean())
    assert own.factors[-3] == approx((wide[8] / wide[7]).mean())  # three ratios, of which none would remain


def rows_of(claims=1200):
    return ledger(claims=claims, until="2023-01-01").sort_values("paid_on", kind="stable")


def to_date(rows):
    return rows.assign(paid=rows.groupby("claim").paid.cumsum().round(2))


def without_closed(rows):
    each = snapshots(rows)
    return each[each.paid_on.dt.year <= each.claim.map(rows.groupby("claim").paid_on.max().dt.year)]


@pytest.mark.parametrize(
    "written",
    [
        to_date,
        lambda rows: to_date(rows)[::-1],
        lambda rows: to_date(rows).sample(frac=1, random_state=0),
        snapshots,
        without_closed,
    ],
)
def test_running_totals_by_claim_are_read(tmp_path, written):
    rows, keys = rows_of(), LEDGER | {"id": "claim", "cumulative": True, "sum_rows": False}
    clean, own = read(tmp_path, rows, **LEDGER)[0], read(tmp_path, written(rows), **keys)[0]
    assert own.amounts == approx(clean.amounts, nan_ok=True) and own.ledger.amount.sum() == approx(rows.paid.sum())


@pytest.mark.parametrize("keys", [{}, {"id": "claim"}, {"cumulative": True}])
def test_running_totals_are_never_added_up(tmp_path, keys):
    with pytest.raises(InputError, match="`cumulative: true`|as `id`"):
        read(tmp_path, to_date(rows_of()), **LEDGER | keys)


def test_incurred_balances_are_named_though_they_fall_too(tmp_path):
    rows = rows_of()
    balances = rows.groupby("claim").paid.transform("sum") * np.random.default_rng(0).lognormal(0, 0.25, len(rows))
    assert "running totals" in " ".join(read(tmp_path, rows.assign(paid=balances.round(2)), **LEDGER)[1].source.stakes)


def test_one_years_payments_are_refused_for_what_they_are(tmp_path):
    with pytest.raises(InputError, match="payments of 2022 alone") as refusal:
        read(tmp_path, rows_of().query("paid_on >= '2022'"), **LEDGER)
    assert "cumulative" not in str(refusal.value)


def test_a_refusal_does_not_advise_the_key_that_caused_it(tmp_path):
    with pytest.raises(InputError, match="Remove `reverse_signs`"):
        read(tmp_path, rows_of(), **LEDGER, reverse_signs=True)


@pytest.mark.parametrize(
    "claims, stops, strays, is_named",
    [
        (4000, "2022-12-10", 0, True),
        (300, "2022-09-30", 0, True),
        (4000, "2022-08-15", 2, True),
        (30, "2022-09-30", 0, False),
        (4000, "2022-12-23", 0, False),
    ],
)
def test_a_silence_is_judged_by_how_busy_the_ledger_is(tmp_path, claims, stops, strays, is_named):
    rows = rows_of(claims)
    own = pd.concat([rows[rows.paid_on <= stops], rows.tail(strays)])
    assert ("nothing is paid after" in " ".join(read(tmp_path, own, **LEDGER | END)[1].source.warnings)) == is_named


def test_a_ledger_booked_once_a_quarter_has_no_early_end(tmp_path):
    rows = rows_of(4000)
    booked = rows.paid_on.dt.to_period("Q").dt.start_time + pd.Timedelta(days=44)
    assert not read(tmp_path, rows.assign(paid_on=booked), **LEDGER | END)[1].source.stakes


def of_frame(frame, **keys):
    return inputs.triangle(inputs.load({"study": "reserving", "triangle": LEDGER | {"file": frame} | keys}))


@pytest.mark.parametrize(
    "frequency, keys",
    [
        ("Q-MAR", END),
        ("Y-JUN", {"valuation": "2022-06-30", "year_start": 7}),
        ("Q-JAN", {"valuation": "2022-01-31", "year_start": 2}),
        ("D", END),
    ],
)
def test_a_frames_periods_keep_their_dates(frequency, keys):
    rows = rows_of()
    periods = rows.assign(accident=rows.accident.dt.to_period(frequency), paid_on=rows.paid_on.dt.to_period(frequency))
    own, clean = of_frame(periods, valuation=keys["valuation"]), of_frame(rows, **keys)
    assert own.origins == clean.origins and own.amounts == approx(clean.amounts, nan_ok=True)


def test_a_frame_keeps_its_types_when_read_and_recorded(tmp_path):
    rows = rows_of().assign(note="one\rtwo", paid=lambda own: (own.paid / 100).round(3))
    keys = {"study": "reserving", "triangle": LEDGER | {"file": rows, "decimal": "comma"}, "simulations": 200}
    results = cedent.run(keys)
    assert results.steps.triangle.latest.sum() == approx(rows.paid.sum())
    results.save(tmp_path / "saved")
    command("verify", tmp_path / "saved")


def test_check_refuses_what_run_refuses(tmp_path):
    keys = BUYER | KNOWN_LINE | {"premium": 2e6, "risk_capital": 1e6}
    no_mean = {"family": "pareto", "params": {"shape": 0.8, "scale": 1}}
    for fault in ({"attritional": {"reserving": "r.yml"}}, {"severity": no_mean, "premium": {"loading": 0.1}}):
        command("check", write_params(tmp_path, **keys | fault), status=2)


@pytest.mark.parametrize(
    "treaty, is_named",
    [({"type": "quota_share", "ceded": 0.3, "commission": 0.2}, False), ({"type": "xl", "retention": 1000}, True)],
)
def test_only_a_treaty_that_misses_the_small_claims_is_said_to(tmp_path, treaty, is_named):
    claims = {"file": rows_of(), "id": "claim", "amount": "paid", "date": "accident"}
    keys = {"claims": claims, "severity": {"threshold": 3000}, "premium": 1e6, "risk_capital": 1e6}
    p = inputs.load(BUYER | keys | {"programmes": [{"name": "a", "treaties": [treaty]}]})
    inputs.programmes(p)
    assert ("below the threshold" in " ".join(p.source.warnings)) == is_named


def test_a_spreadsheets_largest_number_is_no_amount(tmp_path, wide):
    wide.loc[2016, 3] = 9.99e307
    with pytest.raises(InputError, match="row 3 has 9.99e.307"):
        read(tmp_path, wide.to_csv())
