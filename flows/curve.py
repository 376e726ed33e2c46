"""The curve flow: calibrate each model to a whole period of yields, and store the fits."""

from dataclasses import dataclass, replace
from typing import Any

from flows.declare import conclude, pipeline_flow, start, succeeded
from schemas.records import Tables
from schemas.settings import Settings
from tasks.curve import (
    curve_models,
    curves_to_fit,
    fit_whole_curve,
    stage_name,
    without_derived_columns,
)
from tasks.ingest import ingest_all
from tasks.notify import warn_of_overturned_rates
from tasks.store import rows
from tasks.store.runs import identify
from tasks.validate import validate
from vasicek.errors import DataError
from vasicek.sources import Reading


@dataclass(frozen=True, eq=False)
class CurveOutcome:
    readings: tuple[Reading, ...]
    tables: Tables


@pipeline_flow("curve")
def curve(
    settings: Settings | None = None,
    short_maturity: float = 0.25,
    min_maturity: float = 0.5,
    interpolate_at: float | None = None,
    degrees: list[int] | None = None,
) -> CurveOutcome:
    """Fit one set of risk-neutral parameters for each model to every day's yields."""
    settings = start(settings)
    inputs = validate(ingest_all(settings, to_fit_curves=True), settings, needs_history=False)
    warn_of_overturned_rates(inputs, settings)
    curves, used = curves_to_fit(inputs, settings)
    readings = tuple(used)
    design: dict[str, Any] = {
        "short_maturity": short_maturity,
        "min_maturity": min_maturity,
        "interpolate_at": interpolate_at,
        "degrees": degrees,
    }
    run = identify("curve", settings, readings, **design)

    failures = dict(inputs.failures)
    fits = {
        stage_name(model, one, curves): fit_whole_curve.submit(one, model, **design)
        for one in curves
        for model in curve_models(settings) or settings.model
    }
    parts = [fit.result() for name, fit in fits.items() if succeeded(name, [fit], failures)]
    if not parts:
        raise DataError("\n".join(dict.fromkeys(failures.values())))

    tables = rows.merge([*parts, *rows.remaining_rows(replace(inputs, others=readings), failures)])
    stored = without_derived_columns(tables)
    return conclude(run, stored, settings, failures, CurveOutcome(readings, tables))
