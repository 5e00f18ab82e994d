"""Years of claims, simulated or past, and what a programme makes of each."""

from dataclasses import dataclass, replace

import numpy as np

from cedent.loss.frequency import Frequency
from cedent.loss.line import Line
from cedent.loss.numerics import Array, sobol_points
from cedent.loss.programmes.terms import Programme
from cedent.loss.severity import Severity
from cedent.loss.years import Years

SCRAMBLES = 8
_FEWEST_SINGLY, _MOST_SINGLY = 6, 200  # claims a year that are drawn one by one
_MOST_IN_EVERY_YEAR = 24
_CLAIM_TILT, _COUNT_TILT = 2.5, 1.5  # how strongly large claims and busy years are drawn more often than they come
_BEYOND_REACH = 1e-6


@dataclass(frozen=True)
class Ceded:
    """A row a treaty and a column a year: what it pays, and what it would without its annual terms."""

    gross: Array
    net: Array
    recoveries: Array
    exposed: Array
    left: Years  # the claims that the treaties on single claims and the shares leave


def past_years(line: Line) -> Years:
    assert line.claims is not None and line.years is not None and line.span is not None
    count, order = len(line.span), np.argsort(line.years, kind="stable")
    insured = None if line.sums_insured is None else line.sums_insured[order]
    year = line.years[order] - line.span[0]
    bulk = line.small_mean if line.past_small is None else line.past_small
    weights = np.full(count, 1 / count)
    return Years(weights, year, line.claims[order], np.zeros((count, 0)), np.zeros(0), insured, bulk=bulk)


def _count_at(frequency: Frequency, levels: Array) -> Array:
    spread = 12 * frequency.variance**0.5 + 25 * max(frequency.contagion * frequency.mean, 1)
    first, last = max(int(frequency.mean - spread), 0), int(frequency.mean + spread)
    counts = np.arange(first, last + 1, max((last - first) // 200_000, 1))
    cumulative = np.cumsum(frequency.pmf(counts))
    return counts[np.minimum(np.searchsorted(cumulative, levels * cumulative[-1]), len(counts) - 1)]


def _top_mean(size: Severity, tails: Array) -> Array:
    """E[X; X is among the largest `tails` of claims], which also splits an atom."""
    amounts = size.isf(np.minimum(tails, 1 - 1e-12))
    return amounts * tails + size.mean - size.limited(amounts)


def _claims_at(size: Severity, tails: Array, reach: float) -> Array:
    """Claims by their chance of being exceeded. Those rarer than `reach` take their mean, which keeps the total's."""
    is_smooth = len(size.atoms[0]) == 0
    if is_smooth:
        hazards = np.linspace(0, -np.log(reach), 4000)
        claims = np.interp(-np.log(tails), hazards, size.isf(np.minimum(np.exp(-hazards), 1 - 1e-12)))
    else:
        claims = size.isf(np.clip(tails, reach, 1 - 1e-12))
    return np.where(tails < reach, _top_mean(size, np.array([reach]))[0] / reach, claims)


def _classes(size: Severity, cut: float, count: int) -> tuple[Array, Array]:
    """For the claims below the largest `cut`: each class's upper end as a chance of being exceeded, and its mean."""
    if cut >= 1:
        return np.ones(1), np.zeros(0)
    low, high = size.isf(np.array([1 - 1e-9, cut]))
    inner = size.sf(low + (high - low) * np.linspace(0, 1, count + 1)[1:-1] ** 2)
    edges = np.unique(np.r_[cut, inner[(inner > cut * 1.001) & (inner < 0.999)], 1])
    return edges, np.diff(_top_mean(size, edges)) / np.diff(edges)


def simulate_years(
    line: Line, lowest_retention: float, rng: np.random.Generator, points: int = 2**13, equally_likely: bool = False
) -> Years:
    """Eight scrambles of so many years. The count and the largest claim are Sobol points.

    They are tilted towards bad years, unless they must be `equally_likely` in order to meet other lines' years.
    """
    frequency, size = line.predictive_frequency, line.severity
    reaching = frequency.mean * float(size.sf(lowest_retention)) if np.isfinite(lowest_retention) else 0
    claim_tilt, count_tilt, reach = _CLAIM_TILT, _COUNT_TILT, _BEYOND_REACH
    if equally_likely:
        claim_tilt, count_tilt, reach = 1, 1, 0.5 / points
        singly = float(np.clip(reaching, _FEWEST_SINGLY, _MOST_IN_EVERY_YEAR))
    else:
        singly = float(np.clip(reaching, _FEWEST_SINGLY, _MOST_SINGLY))
        points //= 2 ** max(int(np.log2(singly / 16)), 0)
    cut = min(singly / max(frequency.mean, 1e-300), 1)
    edges, sizes = _classes(size, cut, 40 if reaching > singly else 10)
    draws = sobol_points(rng, 4 if line.small else 3, SCRAMBLES, points)
    weights = claim_tilt * draws[:, 0] ** (claim_tilt - 1) * count_tilt * draws[:, 1] ** (count_tilt - 1)
    counts = _count_at(frequency, 1 - draws[:, 1] ** count_tilt)
    # Claims are uniform in their chance of being exceeded. The largest two come first, and the rest lie beyond them.
    first = -np.expm1(np.log1p(-(draws[:, 0] ** claim_tilt)) / np.maximum(counts, 1))
    second = first - (1 - first) * np.expm1(np.log1p(-draws[:, 2]) / np.maximum(counts - 1, 1))
    chances = np.diff(np.maximum(np.r_[0, edges], second[:, None]), axis=1) / (1 - second[:, None])
    others = rng.multinomial(np.maximum(counts - 2, 0), chances)
    rest = np.repeat(np.arange(len(counts)), others[:, 0])
    year = np.r_[np.flatnonzero(counts > 0), np.flatnonzero(counts > 1), rest]
    tails = np.r_[first[counts > 0], second[counts > 1], second[rest] + (cut - second[rest]) * rng.random(len(rest))]
    order = np.argsort(year + rng.random(len(year)))
    year, tails = year[order], np.maximum(tails[order], 1e-300)
    claims = _claims_at(size, tails, reach / max(frequency.mean, 1))
    weights = (weights / np.repeat(weights.reshape(SCRAMBLES, -1).sum(axis=1), points)) / SCRAMBLES
    # In the smallest types that hold them, since a company keeps every line's years.
    year, counts = year.astype(np.int32), others[:, 1:].astype(np.min_scalar_type(others.max()))
    years = Years(weights, year, claims, counts, sizes, *_sums_insured(line, tails, edges))
    if not line.small:
        return years
    years = replace(years, bulk=_claims_at(line.small, draws[:, 3], reach))
    return _with_bulk_in_classes(years, line.small_sizes) if line.has_bulk_above(lowest_retention) else years


def _with_bulk_in_classes(years: Years, size: Severity | None) -> Years:
    """The same years, with the bulk as so many claims of each size, so that a low layer can meet it."""
    assert size
    edges, sizes = _classes(size, 0, 20)
    counts = np.outer(years.bulk, np.diff(edges) / (np.diff(edges) @ sizes))
    return replace(years, counts=np.c_[years.counts, counts], sizes=np.r_[years.sizes, sizes], bulk=0.0)


def _sums_insured(line: Line, tails: Array, edges: Array) -> tuple:
    """A simulated claim has the sum insured of the past claim of its rank."""
    if line.sums_insured is None or line.claims is None:
        return None, None
    order = np.argsort(-line.claims, kind="stable")
    claims, insured = line.claims[order], line.sums_insured[order]
    classes = np.searchsorted(edges, (np.arange(len(claims)) + 0.5) / len(claims)) - 1
    ranks = np.minimum((tails * len(claims)).astype(int), len(claims) - 1)
    return insured[ranks], (claims[classes >= 0], insured[classes >= 0], classes[classes >= 0])


def cede(years: Years, programme: Programme) -> Ceded:
    """Apply the treaties in order. The layers of a tower all see the claim as it stood before them."""
    gross = net = years.gross
    recoveries, exposed = [], []
    for stage in programme.stages:
        seen = years
        for treaty in stage:
            cession = treaty.cede(seen, net)
            claims, sizes = years.claims - cession.of_claims, years.sizes - cession.of_sizes
            kept = treaty.share_left
            years = replace(years, claims=claims, sizes=sizes, retained=years.retained * kept, bulk=years.bulk * kept)
            net = net - cession.paid
            recoveries.append(cession.paid)
            exposed.append(cession.exposed)
    shape = (len(recoveries), len(net))
    return Ceded(gross, net, np.reshape(recoveries, shape), np.reshape(exposed, shape), years)
