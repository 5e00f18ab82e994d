"""Annual claims before reinsurance, by every method of the thesis, and what the premium makes of them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cedent.loss import classical
from cedent.loss.approximations import BY_MOMENTS
from cedent.loss.numerics import sample_quantiles, stream
from cedent.studies.reinsurance.book import Book

# Solvency I, without its lower rates for large insurers, as in section 5.6 of the thesis.
_PREMIUM_RATE, _CLAIMS_RATE = 0.18, 0.26


def gross_quantiles(book: Book, levels: Sequence[float], years: int = 10_000, seed: int = 0) -> pd.DataFrame:
    """`value` is null where a method does not exist. `error` is the method's own estimate, where it has one."""
    at, frames = np.sort(levels), []
    bases = {"fitted": book.gross} | ({} if book.line.claims is None else {"sample": book.sample})
    for basis, total in bases.items():
        (frequency, severity), (exact, error) = total.lines[0], total.quantile_with_error(at)
        upto = 1.2 * max(exact[-1], total.mean)
        draws = classical.simulate(frequency, severity, years, stream(seed, "gross", basis), singly=300)
        found: dict[str, tuple] = {
            name: (method(at, total.mean, total.sd, total.skewness), np.nan) for name, method in BY_MOMENTS.items()
        }
        if small := book.line.small:
            draws = draws + small.isf(stream(seed, "small claims").uniform(1e-12, 1, years))
            found["panjer"] = found["heckman_meyers"] = np.full(len(at), np.nan), np.nan  # these take one compound
        else:
            found["panjer"] = classical.panjer(frequency, severity, upto).quantile(at), np.nan
            found["heckman_meyers"] = classical.heckman_meyers(frequency, severity, at, upto), np.nan
        found["simulation"], found["exact"] = sample_quantiles(draws, at), (exact, error)
        for method, (values, errors) in found.items():
            values = np.where(np.isfinite(values), values, np.nan)
            columns = {
                "value": values,
                "error": errors,
                "against_exact": values / np.where(exact > 0, exact, np.nan) - 1,
            }
            frames.append(pd.DataFrame({"basis": basis, "method": method, "level": at, **columns}))
    return pd.concat(frames, ignore_index=True)


def premium_and_capital(book: Book, expense_ratio: float) -> pd.DataFrame:
    """One row a basis: moments, the loading, the chance of a loss, and the historical Solvency I margin."""
    rows = []
    for basis, total in (
        {"fitted": book.gross} | ({} if book.line.claims is None else {"sample": book.sample})
    ).items():
        by_premium, by_claims = _PREMIUM_RATE * book.premium / (1 - expense_ratio), _CLAIMS_RATE * total.mean
        rows.append(
            {
                "basis": basis,
                "premium": book.premium,
                "mean": total.mean,
                "sd": total.sd,
                "skewness": total.skewness,
                "loading": book.premium / total.mean - 1,
                "expected_result": book.premium - total.mean,
                "loss_probability": 1 - float(total.cdf(book.premium)),
                "solvency_i_margin": max(by_premium, by_claims),
            }
        )
    return pd.DataFrame(rows)


def technical_result(book: Book, levels: Sequence[float]) -> pd.DataFrame:
    """The result when claims reach each level, and the mean result of the years beyond."""
    at = np.unique([*levels, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995])
    claims, tvar = book.gross.quantile(at), book.gross.tvar(at)
    return pd.DataFrame(
        {
            "level": at,
            "claims": claims,
            "result": book.premium - claims,
            "tvar": tvar,
            "result_beyond": book.premium - tvar,
        }
    )
