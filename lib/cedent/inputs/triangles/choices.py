"""The actuary's choices, made one at a time so that each one's effect can be shown."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cedent.errors import InputError
from cedent.figures import count, fixed, given, level, listing, percent
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.judgement import Average, Excluded, HandFactor
from cedent.inputs.triangles import selections
from cedent.inputs.triangles.selections import row_of
from cedent.studies.reserving.methods import reserves_by
from cedent.studies.reserving.tail_curve import fit_tail
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import word

Choice = Callable[[Triangle], tuple[str, Triangle]]


def with_choices(p: Reserving, triangle: Triangle) -> Triangle:
    history = []
    triangle = triangle.ended(
        rule="case_reserves" if p.tail == "case_reserves" else "auto", decay=p.calibration.tail_decay
    )
    for key, reason, choose in _choices(p):
        try:
            what, chosen = choose(triangle)
        except InputError as error:
            raise p.source.error(key, str(error)) from None
        history.append((what, reason or "", triangle))
        triangle = chosen
    if triangle.selection.is_by_loss_ratio:
        p.source.warn(
            "The claims are too young to show how they develop. The reserve is the premium at the expected loss "
            "ratio, less what has been paid, and no less than any case reserves. Its range is a rough guide.",
            at_stake=triangle.reserves.sum() / 2,
        )
    elif triangle.expected_ratios is not None and triangle.premium is not None:
        prior, own = (reserves_by(method, triangle).sum() for method in ("bornhuetter_ferguson", "cape_cod"))
        if own > 0 and not 1 / 3 < prior / own < 3:
            p.source.warn(
                f"The expected loss ratio is {percent(prior / own)} of what the claims so far suggest. "
                "Check that it is a fraction of the premium, such as 0.7 or 70%."
            )
    if p.robust:
        selections.name_the_gaps(p, triangle)
    return replace(triangle, history=tuple(history))


def _choices(p: Reserving) -> Iterator[tuple[str, str | None, Choice]]:
    """Each choice's key, its reason, and the function that makes it."""
    if p.tail == 1:
        yield "tail", None, partial(_with_tail, p)  # where development ends comes before how it goes
    for excluded in p.exclude:
        yield "exclude", excluded.reason, partial(_without, excluded)
    if p.average:
        yield "average", p.average.reason, partial(_averaged, p.average, p.average.of)
    if p.incurred_average:
        yield "average", p.incurred_average.reason, partial(_averaged, p.incurred_average, "incurred")
    for factor in p.select_factors:
        yield "select_factors", factor.reason, partial(_with_factor, factor)
    if p.tail_choice or p.tail not in (1, "auto", "case_reserves"):
        yield "tail", p.tail_choice.reason if p.tail_choice else None, partial(_with_tail, p)
    if p.expected_loss_ratio or p.expected_loss_ratios:
        yield "expected_loss_ratio", None, partial(_with_ratios, p)
    for method in p.select_methods:
        yield "select_methods", method.reason, partial(selections.with_methods, method)
    for ultimate in [*selections.from_the_file(p), *p.select_ultimates]:
        yield "select_ultimates", ultimate.reason, partial(selections.with_ultimates, ultimate)
    if p.reserve_sigma:
        yield "reserve_sigma", p.reserve_sigma.reason, partial(_with_sigma, p.reserve_sigma.value)


def _column(triangle: Triangle, age: str) -> int:
    starts = [str(each) for each in triangle.ages[:-1]]
    if age not in starts:
        raise InputError(f"no link ratio starts from age {age}. Those ages run from {starts[0]} to {starts[-1]}.")
    return starts.index(age)


def _of(claims: str | None, triangle: Triangle) -> Triangle:
    """The triangle of these claims."""
    if claims != "incurred":
        return triangle
    if not triangle.incurred:
        raise InputError("`of: incurred` needs incurred claims or case reserves. Add them, or remove it.")
    return triangle.incurred


def _changed(claims: str | None, triangle: Triangle, change: Callable[[Triangle], Triangle]) -> Triangle:
    """With a change to its paid or its incurred claims, or to both if neither is named."""
    if claims == "incurred" or (claims is None and triangle.incurred):
        triangle = replace(triangle, incurred=change(_of("incurred", triangle)))
    return triangle if claims == "incurred" else change(triangle)


def _without(excluded: Excluded, triangle: Triangle) -> tuple[str, Triangle]:
    known, which = _of(excluded.of, triangle).known, f"{excluded.of} " if excluded.of else ""
    has_ratio = known[:, :-1] & known[:, 1:]

    def fewer(own: Triangle) -> Triangle:
        return replace(own, excluded=own.excluded | marked)

    if excluded.origin is None or excluded.development is None:
        marked = has_ratio & (triangle.year_of(triangle.calendar[:, 1:]) == excluded.calendar_year)
        if not marked.any():
            raise InputError(f"no link ratio ends in {excluded.calendar_year}. The last year is {triangle.last_year}.")
        what = f"The {which}link ratios of calendar year {excluded.calendar_year} are left out"
        chosen = _changed(excluded.of, triangle, fewer)
        return what, chosen if excluded.of == "incurred" else chosen.selecting(has_whole_years_out=True)
    marked = np.zeros_like(has_ratio)
    marked[row_of(triangle, excluded.origin), _column(triangle, excluded.development)] = True
    if not (marked & has_ratio).any():
        raise InputError(f"origin {excluded.origin} has no link ratio from age {excluded.development}. Choose another.")
    what = f"The {which}link ratio of origin {excluded.origin} from age {excluded.development} is left out"
    return what, _changed(excluded.of or "paid", triangle, fewer)


def _averaged(average: Average, claims: str | None, triangle: Triangle) -> tuple[str, Triangle]:
    choices = average.model_dump(include={"latest", "drop_high", "drop_low"}) | {"simple": average.weights == "simple"}
    which = f"the latest {count(average.latest, 'diagonal')}" if average.latest else "all the link ratios"
    factors = f"{claims} factors" if claims else "factors"
    what = f"{factors.capitalize()} are the {'simple' if choices['simple'] else 'volume-weighted'} average of {which}"
    ends = {"highest": average.drop_high, "lowest": average.drop_low}
    if dropped := [f"the {end}" if n == 1 else f"the {n} {end}" for end, n in ends.items() if n]:
        what += f", less {listing(dropped)} of each age"
    return what, _changed(claims, triangle, lambda own: own.selecting(**choices))


def _with_factor(factor: HandFactor, triangle: Triangle) -> tuple[str, Triangle]:
    own, column = _of(factor.of, triangle), _column(triangle, factor.development)
    which, by_hand = "incurred " * (factor.of == "incurred"), {**own.selection.by_hand, column: factor.factor}
    what = f"The {which}factor from age {factor.development} is {given(factor.factor)}, not "
    return what + fixed(own.factors[column], 3), _changed(
        factor.of, triangle, lambda own: own.selecting(by_hand=by_hand)
    )


def _with_tail(p: Reserving, triangle: Triangle) -> tuple[str, Triangle]:
    choice = p.tail_choice
    if choice is None or choice.factor:
        factor = choice.factor if choice and choice.factor else float(p.tail)
        return f"The tail factor is {given(factor)}", triangle.ended(rule="factor", factor=factor)
    curve = choice.curve or "exponential"
    tail = fit_tail(triangle, curve, choice.skip)
    shown = fixed(tail.factor, 4 if tail.factor > 1.001 else 6)
    what = (
        f"An {word(curve, False)} curve gives a tail factor of {shown}, paid over "
        f"{count(len(tail.years), 'year')}; its excess over 1 has an error of about {percent(tail.error)}"
    )
    return what, replace(triangle, ending=tail)


def _with_ratios(p: Reserving, triangle: Triangle) -> tuple[str, Triangle]:
    listed, origins = p.expected_loss_ratio or [np.nan], len(triangle.origins)
    if len(listed) not in (1, origins):
        raise InputError(f"has {len(listed)} ratios for {origins} origins. Give one for all, or one for each.")
    ratios = np.resize(np.array(listed, float), origins)
    for origin, ratio in (p.expected_loss_ratios or {}).items():
        ratios[row_of(triangle, origin)] = ratio
    ends = dict.fromkeys(percent(end, 3) for end in (np.nanmin(ratios), np.nanmax(ratios)))
    what, triangle = f"The expected loss ratio is {' to '.join(ends)}", replace(triangle, expected_ratios=ratios)
    if not triangle.is_young or triangle.premium is None:
        return what, triangle
    known = np.maximum((triangle.incurred or triangle).latest, triangle.latest)
    reserves = np.fmax(ratios * triangle.premium, known) - triangle.latest
    return what, triangle.selecting(reserves=dict(enumerate(reserves.tolist())), is_by_loss_ratio=True)


def _with_sigma(sigma: float, triangle: Triangle) -> tuple[str, Triangle]:
    what = f"Next year's loss has a standard deviation of {level(sigma)} of the reserve"
    return what, triangle.selecting(sigma=sigma)
