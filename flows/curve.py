"""The curve flow: each market curve, and the models of it over a whole period of yields."""

from dataclasses import dataclass, replace
from typing import Any

from flows.runtime.lifecycle import conclude, pipeline_flow, start
from schemas.records import Tables
from schemas.settings import Settings
from tasks.curves import (
    curve_models,
    fit_curve_in_full,
    marked_curves,
    model_whole_curve,
    stage_name,
)
from tasks.execution.declare import succeeded
from tasks.ingest import ingest_all
from tasks.inputs.curves import curves_to_fit
from tasks.report.notify import warn_of_overturned_rates
from tasks.rows.one_factor import without_derived_columns
from tasks.rows.series import merge, remaining_rows
from tasks.store.runs import identify
from tasks.validate import validate
from vasicek.curves.quotes import select_quotes
from vasicek.errors import DataError
from vasicek.sources import Reading


@dataclass(frozen=True, eq=False)
class CurveOutcome:
    readings: tuple[Reading, ...]
    tables: Tables
    warnings: tuple[str, ...] = ()


@pipeline_flow("curve")
def curve(
    settings: Settings | None = None,
    short_maturity: float = 0.25,
    min_maturity: float = 0.5,
    interpolate_at: float | None = None,
    degrees: list[int] | None = None,
) -> CurveOutcome:
    """Build each market curve, and fit the three-factor and one-factor models to its history."""
    settings = start(settings)
    inputs = ingest_all(settings, to_fit_curves=True)
    inputs = validate(inputs, settings, needs_history=False, marks_figures=True)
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

    failures, stages, marks, remarks = dict(inputs.failures), {}, [], []
    for one, its_marks in marked_curves(curves, inputs, settings, failures):
        marks.append(its_marks.result())
        stages[stage_name("market", one, curves)] = model_whole_curve.submit(
            one, settings, list(one.yields), is_daily=False, min_maturity=min_maturity
        )
        try:
            select_quotes(one.yields, one.maturities, short_maturity, min_maturity)
        except DataError as error:
            remarks.append(f"The {one.name} curve has no one-factor fit. {error}")
            continue
        for model in curve_models(settings) or settings.model:
            stages[stage_name(model, one, curves)] = fit_curve_in_full.submit(one, model, **design)
    parts = [stage.result() for name, stage in stages.items() if succeeded(name, [stage], failures)]
    remarks += [
        text for part in parts if "warnings" in part for text in part["warnings"]["message"]
    ]
    if not parts:
        raise DataError("\n".join(dict.fromkeys([*failures.values(), *remarks])))

    rest = remaining_rows(replace(inputs, others=readings), failures)
    tables = merge([*parts, *marks, *rest])
    stored = without_derived_columns(tables)
    return conclude(run, stored, settings, failures, CurveOutcome(readings, tables, tuple(remarks)))
