"""The reserving study's scenarios and claim sizes, from their keys and the index file."""

import numpy as np
import pandas as pd

from cedent.errors import InputError, suggest
from cedent.inputs import series
from cedent.inputs.claims import terms_of
from cedent.inputs.schema import Reserving
from cedent.inputs.schema.reserving import InflationModel, ScenarioKeys
from cedent.loss import Severity, families, parametric
from cedent.studies.reserving.inflation import Inflation, fit_mean_reversion
from cedent.studies.reserving.scenarios import Scenario
from cedent.studies.reserving.triangle import Triangle


def scenarios(p: Reserving, triangle: Triangle) -> list[Scenario]:
    """The scenarios, each with the triangle that it develops: as paid, or in today's money."""
    indices, built = {}, []
    if p.index:
        defaults = [] if p.scenarios and not p.index.column else [None]
        for column in dict.fromkeys(defaults + [keys.index for keys in p.scenarios if keys.inflation]):
            spec = p.index.model_copy(update={"column": column or p.index.column})
            indices[column] = series.price_index(p.source, "index", spec, triangle.calendar_years).loc[
                : triangle.last_year
            ]
    for keys in p.scenarios or _default_scenarios(indices.get(None)):
        if not keys.inflation:
            built.append(Scenario(keys.name, triangle, keys.factors, mid_year=p.timing == "mid_year"))
            continue
        index, params = indices[keys.index], keys.inflation.model_dump(exclude_none=True, exclude={"model"})
        if keys.inflation.model == "mean_reverting":
            try:
                params = fit_mean_reversion(index, params)
            except InputError as error:
                raise p.source.error(f"scenarios.{keys.name}.inflation", str(error)) from None
        shocks = (keys.shocks.probability, keys.shocks.size) if keys.shocks else (0.0, 0.0)
        inflation = Inflation(keys.inflation.model, params, *shocks)
        built.append(
            Scenario(keys.name, triangle.deflated(index), keys.factors, inflation, index.name, p.timing == "mid_year")
        )
    names = [scenario.name for scenario in built]
    if p.decision and p.decision not in names:
        raise p.source.error("decision", f"there is no scenario '{p.decision}'. {suggest(p.decision, names)}")
    return built


def _default_scenarios(index: pd.Series | None) -> list[ScenarioKeys]:
    bootstrap = [ScenarioKeys(name="bootstrap", factors="bootstrap")]
    if index is None:
        return bootstrap
    levels = index.to_numpy()
    rates = np.clip(levels[1:] / levels[:-1] - 1, -0.5, 0.9)
    steady = InflationModel(model="constant", rate=rates.mean())
    varying = InflationModel(model="normal", mean=rates.mean(), sd=min(rates.std(ddof=min(1, len(rates) - 1)), 0.5))
    return [
        *bootstrap,
        ScenarioKeys(name="past average inflation", inflation=steady),
        ScenarioKeys(name="bootstrap with varying inflation", inflation=varying, factors="bootstrap"),
    ]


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
