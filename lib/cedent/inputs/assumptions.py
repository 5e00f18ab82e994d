"""The reserving study's scenarios and claim sizes, from their keys and the index file."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.errors import InputError, suggest
from cedent.figures import listing
from cedent.inputs import series
from cedent.inputs.claims import terms_of
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.reserving import CalibrationKeys, InflationModel, ScenarioKeys
from cedent.inputs.source import Source
from cedent.loss import Severity, families, parametric
from cedent.studies.reserving.inflation import Inflation, fit_mean_reversion
from cedent.studies.reserving.scenarios import Scenario, leading_scenario
from cedent.studies.reserving.spread import Calibration, FlatCalibration, Weights
from cedent.studies.reserving.triangle import Triangle

_CELLS_AT_FULL_DRAWS = 300


def scenarios(p: Reserving, triangle: Triangle) -> list[Scenario]:
    """The scenarios, each with the triangle that it develops: as paid, or in today's money."""
    indices = _indices(p, triangle)
    listed = p.scenarios or _default_scenarios(indices.get(None), p.calibrated)
    built = [_scenario(p, keys, triangle, indices) for keys in listed]
    if p.calibrated and not p.scenarios:
        # Beside the calibrated range the bootstrap is only a comparison, and its cost grows with the cells.
        share = min(_CELLS_AT_FULL_DRAWS / triangle.known.sum(), 1)
        thinned = [each.factors == "bootstrap" and each.name != p.decision for each in built]
        built = [
            replace(each, share_of_draws=share) if thin else each for each, thin in zip(built, thinned, strict=True)
        ]
    names = [scenario.name for scenario in built]
    if p.decision and p.decision not in names:
        raise p.source.error("decision", f"there is no scenario '{p.decision}'. {suggest(p.decision, names)}")
    if p.reserve_sigma and (p.calibration.flat or not leading_scenario(built, p.decision).is_calibrated):
        mend = "Lead with a calibrated scenario that has no flat range, or remove it."
        raise p.source.error("reserve_sigma", f"has no effect, since it widens or narrows the calibrated range. {mend}")
    _name_the_gaps(p.source, triangle, any(scenario.is_calibrated for scenario in built))
    return built


def _name_the_gaps(source: Source, triangle: Triangle, is_calibrated: bool) -> None:
    if triangle.selection.is_by_loss_ratio:
        return
    origins, is_open = np.array(triangle.origins), triangle.reached < len(triangle.ages) - 1
    if len(idle := origins[(triangle.latest == 0) & is_open]):
        rest = "Any claims there need another estimate."
        if is_calibrated and triangle.premium is not None:
            rest = "The best estimate takes its reserve from its premium."
        elif is_calibrated:
            rest = "The best estimate lets an origin of the last year follow the others, and premiums would do better."
        source.warn(f"Nothing is paid on origin {listing(idle)}, so the chain ladder reserves nothing for it. {rest}")
    if (behind := triangle.behind & (triangle.latest != 0)).any():
        source.warn(
            f"The latest amount of origin {listing(origins[behind])} is blank. It is developed from its last known "
            "one, so its reserve may include payments already made.",
            at_stake=triangle.future[behind, triangle.reached[behind]].sum(),
        )
    if len(origins) == 1:
        source.warn("With one origin, nothing shows what is still to come. Add earlier origins, or a tail.", grave=True)


def _indices(p: Reserving, triangle: Triangle) -> dict[str | None, pd.Series]:
    """The index file's columns that are in use; the one under `index` has the key None."""
    if not p.index:
        return {}
    columns: list[str | None] = [None] if p.index.column or not p.scenarios else []
    columns += [keys.index for keys in p.scenarios if keys.inflation]
    indices = {}
    for column in dict.fromkeys(columns):
        spec = p.index.model_copy(update={"column": column or p.index.column})
        indices[column] = series.price_index(p.source, "index", spec, triangle.calendar_years).loc[: triangle.last_year]
    return indices


def _yearly_rates(index: pd.Series) -> tuple[float, float]:
    """Their mean and standard deviation."""
    levels = index.to_numpy()
    rates = np.clip(levels[1:] / levels[:-1] - 1, -0.5, 0.9) if len(levels) > 1 else np.zeros(1)
    return rates.mean(), min(rates.std(ddof=min(1, len(rates) - 1)), 0.5)


def _constants(keys: CalibrationKeys) -> Calibration | FlatCalibration:
    if keys.flat:
        return FlatCalibration(**keys.flat)
    return Calibration(Weights(**dict(keys.whole)), Weights(**dict(keys.one_year)), keys.unseen_tail)


def _scenario(p: Reserving, keys: ScenarioKeys, triangle: Triangle, indices: dict[str | None, pd.Series]) -> Scenario:
    constants = _constants(p.calibration)
    as_paid = Scenario(keys.name, triangle, keys.factors, mid_year=p.timing == "mid_year", calibration=constants)
    as_paid = replace(as_paid, extra_inflation=p.extra_inflation, shares_inflation=p.shared_inflation)
    if not keys.inflation:
        return as_paid
    index, params = indices[keys.index], keys.inflation.model_dump(exclude_none=True, exclude={"model"})
    if keys.inflation.model == "mean_reverting":
        try:
            params = fit_mean_reversion(index, params)
        except InputError as error:
            raise p.source.error(f"scenarios.{keys.name}.inflation", str(error)) from None
    shocks = (keys.shocks.probability, keys.shocks.size) if keys.shocks else (0.0, 0.0)
    return replace(
        as_paid,
        inflation=Inflation(keys.inflation.model, params, *shocks),
        index=index,
        past_inflation_sd=_yearly_rates(index)[1],
    )


def _default_scenarios(index: pd.Series | None, with_calibrated: bool) -> list[ScenarioKeys]:
    textbook = [ScenarioKeys(name="bootstrap", factors="bootstrap")]
    calibrated = [ScenarioKeys(name="calibrated", factors="calibrated")]
    if index is not None:
        mean, sd = _yearly_rates(index)
        steady, varying = InflationModel(model="constant", rate=mean), InflationModel(model="normal", mean=mean, sd=sd)
        textbook.append(ScenarioKeys(name="past average inflation", inflation=steady))
        textbook.append(ScenarioKeys(name="bootstrap with varying inflation", inflation=varying, factors="bootstrap"))
        calibrated.append(
            ScenarioKeys(name="calibrated with varying inflation", inflation=varying, factors="calibrated")
        )
    return textbook + calibrated if with_calibrated else textbook


def cover_severities(p: Reserving) -> dict[str, Severity]:
    """The claim sizes under `reinsurance`, by name."""
    if not p.reinsurance:
        return {}
    if not p.reinsurance.severities:
        return {f"lognormal {sigma:g}": parametric("lognormal", mu=1, sigma=sigma) for sigma in (0.5, 1, 1.5, 2)}
    sizes = {s.name: terms_of(s).severity(families.family(s.family, s.params or {})) for s in p.reinsurance.severities}
    for name, size in sizes.items():
        if not 0 < size.mean < np.inf:
            raise p.source.error(
                f"reinsurance.severities.{name}", "has no finite mean to take multiples of. Add a `limit`."
            )
    return sizes
