"""What any report says about its lines of business and their fits."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cedent import figures
from cedent.loss import Line
from cedent.report.writer import Report
from cedent.vocabulary import FAMILIES, word


def parameters(values: dict[str, float], fitted: bool = True) -> str:
    return ", ".join(
        f"{key} {figures.number(value, 4) if fitted else figures.given(value)}" for key, value in values.items()
    )


def _size(line: Line) -> str:
    if line.family == "none":
        return "All in bulk"
    if line.family == "empirical":
        return "As past claims"
    if line.splice:
        shape = line.params["tail_index"]
        alpha = f" (alpha {figures.number(1 / shape, 2)})" if shape > 0.05 else ""
        start = figures.number(line.params["splice_at"])
        return f"Past claims up to {start}, then a Pareto tail of shape {figures.number(shape, 2)}{alpha}" + _terms(
            line
        )
    name = f"{word(line.family)}{', fitted' if line.fit else ''}"
    return (f"{name}: {parameters(line.params, bool(line.fit))}" if line.params else name) + _terms(line)


def _terms(line: Line) -> str:
    if line.terms.by_claim:
        return "; each claim under its own policy's terms"
    terms = {"above": line.threshold, "after a deductible of": line.terms.deductible, "at most": line.terms.limit}
    return "".join(f"; {words} {figures.given(value)}" for words, value in terms.items() if 0 < value < np.inf)


def _count(line: Line) -> str:
    count = line.frequency
    if not count.mean:
        return ""
    if line.model.count_family == "auto" and count.contagion > 0:
        return f"A drifting level; next year's within about {figures.percent(count.contagion**0.5)}"
    return word(count.family) + (f", size {figures.number(count.size)}" if count.contagion else "")


def _stored_parameters(line: Line) -> dict[str, float]:
    """A spliced line keeps the named families' columns too, empty, for programs that read them."""
    named = {key: np.nan for keys in FAMILIES.values() for key in keys} if line.splice else {}
    return line.params | named


def assumptions(report: Report, lines: Sequence[Line]) -> None:
    """The table `lines`: each line's count and claim size."""
    stored = pd.DataFrame(
        [
            {
                "line": line.name,
                "frequency": line.frequency.family,
                "expected_claims": line.frequency.mean,
                "size": line.frequency.size,
                "family": line.family,
                "threshold": line.threshold,
                "mean_claim": line.severity.mean,
                **_stored_parameters(line),
                "attritional": line.small_mean,
            }
            for line in lines
        ]
    )
    counts = [_count(line) for line in lines]
    shown = stored[["line", "expected_claims"]].assign(number_of_claims=counts, size_of_a_claim=list(map(_size, lines)))
    if stored.attritional.any():
        shown = shown.assign(claims_in_bulk=list(map(figures.number, stored.attritional)))
    if not stored.expected_claims.any():
        shown = shown.drop(columns=["expected_claims", "number_of_claims"])
    else:
        shown = shown.assign(expected_claims=shown.expected_claims.where(shown.expected_claims > 0))
    caption = "The claims model." + (f" Claim sizes are in {report.unit}." if report.unit else "")
    report.table("lines", stored, caption, shown if lines[0].name else shown.drop(columns="line"))


def fit_view(fits: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Fits with their parameters in one column, or the reason that there are none."""
    texts = [
        parameters({key: row[key] for key in FAMILIES[row["family"]]}) if row["status"] == "ok" else word(row["status"])
        for row in fits.to_dict("records")
    ]
    return fits.assign(parameters=texts)[list(columns)]


def fit_verdict(report: Report, line: Line, fits: pd.DataFrame) -> None:
    """How the family in use compares, with a warning if the claims reject it."""
    sound = fits[(fits.method == "ml") & (fits.status == "ok")]
    if sound.empty:
        return
    best, whose = sound.iloc[0], f"On line '{line.name}', the" if line.name else "The"
    own = fits[(fits.family == line.family) & (fits.method == (line.fit.method if line.fit else ""))]
    lead = f"{whose} {word(best.family, False)} has the lowest AIC of the sound fits"
    if line.splice:
        return
    if own.empty:
        report.text(
            f"{lead}.",
            "The report uses the past claims themselves."
            if line.family == "empirical"
            else "The report uses the parameters that were given.",
        )
        return
    used, name = own.iloc[0], word(line.family, False)
    gap = used.aic - best.aic
    report.text(
        f"{lead}, and is the one used."
        if best.family == line.family
        else f"{lead}. The report uses the {name}, "
        + (
            "which fits about as well."
            if gap < 2
            else f"whose AIC is {figures.number(gap, 2)} higher; above 10 is a clearly worse fit."
        ),
        f"The Kolmogorov-Smirnov test {'rejects' if used.ks_p < 0.05 else 'does not reject'} it at the 5% level.",
        "The test is lenient, because the parameters come from the same claims.",
    )
    if used.ks_p < 0.05 or gap > 10:
        other = (
            f"the {word(best.family, False)} fits clearly better"
            if gap > 10 and best.family != line.family
            else "a goodness-of-fit test rejects it"
        )
        report.warning(
            f"{whose} {name} claim size is in doubt: {other}. The figures rest on it; try another family.",
            at_stake=line.frequency.mean * abs(line.severity.mean - np.mean(np.asarray(line.claims))),
        )
