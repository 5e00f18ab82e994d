"""Write the synthetic example data. Run from the project's root; the seed makes it the same every time."""

from pathlib import Path

import numpy as np
import pandas as pd

YEARS = np.arange(2015, 2025)
SIZE = 5  # of the example company, over that of the plain ledger: enough for its SCR to pass the MCR's floor


def tables(seed: int = 2024) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    prices = (100 * np.cumprod(1 + rng.uniform(0.01, 0.04, len(YEARS)))).round(1)

    def dated(counts: np.ndarray, real: np.ndarray) -> pd.DataFrame:
        years = np.repeat(YEARS, counts)
        days = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]") + rng.integers(365, size=len(years))
        return pd.DataFrame(
            {"date": days, "amount": (real * prices[years - YEARS[0]] / prices[-1]).round().astype(int)}
        )

    counts = rng.poisson(90, len(YEARS))
    insured = np.exp(rng.normal(12.6, 1.1, counts.sum())).round(-3)
    fire = dated(counts, insured * np.clip(rng.beta(0.35, 2.5, counts.sum()), 0.002, 1))
    fire["sum_insured"] = (insured * prices[np.repeat(YEARS, counts) - YEARS[0]] / prices[-1]).round().astype(int)
    counts = rng.poisson(18, len(YEARS))
    large = dated(counts, 500_000 + rng.lognormal(12.5, 1.2, counts.sum()))
    exposure = (20_000 * 1.04 ** np.arange(len(YEARS))).round()
    motor_counts = rng.negative_binomial(exposure / 200, 1 / (1 + 0.08 * 200))
    sd, mean = np.array([0.17, 0.11, 0.04, 0.005]), np.array([0.06, 0.045, 0.025, 0.015])
    correlation = np.array([[1, 0.5, -0.1, 0], [0.5, 1, 0.1, 0], [-0.1, 0.1, 1, 0.2], [0, 0, 0.2, 1]])
    steps = mean / 12 + rng.standard_normal((120, 4)) @ np.linalg.cholesky(correlation).T * sd / 12**0.5
    history = pd.DataFrame(
        (100 * np.exp(steps.cumsum(axis=0))).round(2), columns=["Shares", "Property", "Bonds", "Cash"]
    )
    history.insert(0, "date", pd.date_range("2015-01-31", periods=120, freq="ME"))
    return {
        "index": pd.DataFrame({"year": YEARS, "prices": prices}),
        "fire_claims": fire.sort_values("date", kind="stable"),
        "large_claims": large.sort_values("date", kind="stable"),
        "motor_claims": pd.DataFrame({"amount": rng.lognormal(7.6, 1.3, 600).round().astype(int)}),
        "motor_counts": pd.DataFrame({"year": YEARS, "count": motor_counts, "exposure": exposure.astype(int)}),
        "policies": pd.DataFrame({
            "sum_at_risk": np.repeat([50_000, 100_000, 200_000, 500_000], 3),
            "probability": np.tile([0.002, 0.005, 0.015], 4), "count": rng.integers(50, 400, 12),
        }),
        "prices": history.iloc[::-1],
    }  # fmt: skip


def transactions(payments: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A claims system's extract. A reserve is a rough guess at what is left, made at the report and each payment."""
    opened = payments.sort_values("paid_on").groupby("claim", as_index=False).first()
    reported = opened.accident + pd.to_timedelta(rng.exponential(40, len(opened)).astype(int), "D")
    rows = pd.concat([opened.assign(paid=0, paid_on=np.minimum(reported, opened.paid_on)), payments], ignore_index=True)
    rows = rows.sort_values("paid_on", kind="stable")
    left = rows.groupby("claim").paid.transform("sum") - rows.groupby("claim").paid.cumsum()
    case = (left * rng.lognormal(-0.15, 0.3, len(rows))).round(-1).astype(int)
    salvage = (rows.paid * 0.1 * (rng.random(len(rows)) < 0.03)).astype(int)
    moves = {
        "Payment": rows.paid + salvage,
        "Salvage": salvage,
        "Reserve": case - case.groupby(rows.claim).shift(fill_value=0),
    }
    rows = pd.concat(rows.drop(columns="paid").assign(type=kind, amount=amount) for kind, amount in moves.items())
    rows = rows.query("amount != 0 and paid_on < '2025-02-15'").rename(columns={"paid_on": "booked_on"})
    return rows.sort_values(["booked_on", "claim"], kind="stable")


def company(seed: int = 2025) -> dict[str, pd.DataFrame]:
    """A ledger of payments on two lines, up to February 2025, with their premiums."""
    rng, parts = np.random.default_rng(seed), []
    for line, rate, mu, sigma, years_to_pay in (("motor", 110, 8.8, 1.0, 1.3), ("property", 70, 9.0, 1.3, 0.3)):
        counts = rng.poisson(rate * rng.gamma(100, 0.01, len(YEARS)))
        years = np.repeat(YEARS, counts)
        accidents = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]") + rng.integers(365, size=len(years))
        claim = np.repeat(np.arange(len(years)), rng.integers(1, 4, len(years)))
        shares = rng.exponential(size=len(claim))
        paid = rng.lognormal(mu, sigma, len(years))[claim] * shares / np.bincount(claim, shares)[claim]
        delays = rng.exponential(365 * years_to_pay, len(claim)).astype(int)
        numbers = [f"{line[0].upper()}{number:04}" for number in claim]
        columns = {
            "accident": accidents[claim],
            "paid_on": accidents[claim] + delays,
            "paid": np.ceil(paid).astype(int),
        }
        parts.append(pd.DataFrame({"claim": numbers, "line": line, **columns}))
    ledger = pd.concat(parts).query("paid_on < '2025-02-15'").sort_values("paid_on", kind="stable")
    risks = ["motor", "property", "run_off", "investments"]
    correlations = [[1, 0.25, 0.5, 0], [0.25, 1, 0, 0], [0.5, 0, 1, 0.25], [0, 0, 0.25, 1]]
    return {
        "ledger": ledger,
        "transactions": transactions(pd.concat(parts), rng),
        "premiums": pd.concat(
            pd.DataFrame({"line": line, "year": YEARS, "premium": first + 20_000 * np.arange(len(YEARS))})
            for line, first in (("motor", 1_700_000), ("property", 2_000_000))
        ),
        "correlations": pd.DataFrame(correlations, pd.Index(risks, name="risk"), risks).reset_index(),
    }


def accounts(premiums: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Finance's sheet."""
    expenses = (premiums.premium * rng.normal(0.25, 0.008, len(premiums))).round(-3).astype(int)
    sheet = premiums.assign(written=premiums.premium + 20_000, expenses=expenses)
    return sheet.rename(columns={"premium": "earned"})


def holdings(year: int, scale: float = 1.0) -> pd.DataFrame:
    """A custodian's list of made-up securities."""
    states = [("North", "AAA", 1, 0.5), ("South", "Aa2", 2, 1.75), ("North", "AAA", 4, 2.25), ("South", "Aa2", 6, 2.5)]
    firms = [("Power", "A-", 2, 2.5), ("Rail", "AA-", 3, 2.0), ("Water", "A", 4, 3.0), ("Foods", "Baa1", 5, 3.5)]
    bonds = [("Government bond", 1_000_000, *each) for each in states] + [
        ("Corporate bond", 250_000, *each) for each in firms
    ]
    rows: list[tuple] = []
    for kind, nominal, issuer, rating, years, coupon in [*bonds, ("Covered bond", 600_000, "Homes", "AAA", 3, 2.125)]:
        times, rate = np.arange(years) + 0.5, 0.02 + 0.006 * (kind == "Corporate bond")
        value = nominal * (coupon / 100 * ((1 + rate) ** -times).sum() + (1 + rate) ** -times[-1])
        name, matures = f"{issuer} {coupon:g}% {year + years}", f"{year + years}-06-30"
        rows.append((name, kind, value, issuer, rating, "EUR", coupon, matures, nominal * scale))
    rows += [
        (f"Maker {letter}", "Equity", 120_000, f"Maker {letter}", "", "USD" if letter > "H" else "EUR")
        for letter in "ABCDEFGHIJ"
    ]
    rows += [
        ("Balanced fund", "Fund", 400_000, "", "", "EUR"),
        ("Head office", "Real estate", 500_000, "", "", "EUR"),
        ("Current account", "Cash", 500_000, "Town Bank", "A", "EUR"),
    ]
    columns = [
        "Security",
        "Asset class",
        "Market value",
        "Issuer",
        "Rating",
        "Currency",
        "Coupon",
        "Maturity",
        "Nominal",
    ]
    table = pd.DataFrame([dict(zip(columns, row, strict=False)) for row in rows]).astype({"Nominal": "Int64"})
    return table.assign(**{"Market value": (scale * table["Market value"]).round().astype(int)})


if __name__ == "__main__":
    made = tables() | company()
    made["transactions"]["amount"] *= SIZE
    made["transactions_2023"] = made["transactions"].query("booked_on < '2024-01-01'")
    made["accounts"] = accounts(made["premiums"], np.random.default_rng(2026))
    made["accounts"][["earned", "written", "expenses"]] *= SIZE
    made |= {"holdings": holdings(2024, SIZE), "holdings_2023": holdings(2023, 0.95 * SIZE)}
    for name, table in made.items():
        table.to_csv(Path("data", "synthetic", f"{name}.csv"), index=False, lineterminator="\n")
