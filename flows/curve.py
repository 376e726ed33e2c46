"""The curve flow: calibrate each model to a whole period of yields, and store the fits."""

from dataclasses import dataclass, replace
from typing import Any

from flows.declare import conclude, pipeline_flow, start, succeeded
from schemas.records import Tables
from schemas.settings import Settings
from tasks.curve import (
    curve_frame,
    curve_models,
    curve_readings,
    fit_whole_curve,
    with_whole_treasury_curve,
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
    """Fit one set of risk-neutral parameters for each model to every day's par yields."""
    settings = with_whole_treasury_curve(start(settings))
    inputs = validate(ingest_all(settings, with_curves=False), settings, needs_history=False)
    warn_of_overturned_rates(inputs, settings)
    readings = tuple(curve_readings(inputs, settings))
    design: dict[str, Any] = {
        "short_maturity": short_maturity,
        "min_maturity": min_maturity,
        "interpolate_at": interpolate_at,
        "degrees": degrees,
    }
    run = identify("curve", settings, readings, **design)

    yields, failures = curve_frame(readings, settings), dict(inputs.failures)
    fits = {
        f"the {model} curve": fit_whole_curve.submit(yields, model, settings, **design)
        for model in curve_models(settings) or settings.model
    }
    parts = [fit.result() for name, fit in fits.items() if succeeded(name, [fit], failures)]
    if not parts:
        raise DataError("\n".join(dict.fromkeys(failures.values())))

    tables = rows.merge([*parts, *rows.remaining_rows(replace(inputs, others=readings), failures)])
    stored = without_derived_columns(tables)
    return conclude(run, stored, settings, failures, CurveOutcome(readings, tables))
