"""Build each market curve, and fit the three-factor and one-factor models to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd
from prefect.futures import PrefectFuture

from schemas.records import Curve, Inputs, Tables
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task, submit, succeeded
from tasks.rows.flaws import flaw_rows, refuse_if_strict
from tasks.rows.one_factor import curve_rows, recent_fit_rows
from tasks.rows.whole_curve import whole_curve_rows
from tasks.store.marks import subject
from vasicek.curves import calibrate_curve
from vasicek.curves.flaws import curve_flaws
from vasicek.curves.quotes import FEWEST_MATURITIES, last_years
from vasicek.models import model_class
from vasicek.models.estimates import FAMILY_PARAMETERS


def submit_curves(
    inputs: Inputs, settings: Settings, failures: dict[str, str]
) -> dict[str, PrefectFuture[Tables]]:
    """A daily run's work on its curves, each piece under the name that its failure would have."""
    curves = [
        Curve.of(points, name, inputs.lost_from(points))
        for name, points in inputs.curves.items()
        if len(points) >= FEWEST_MATURITIES
    ]
    stages = {}
    for curve, marks in marked_curves(curves, inputs, settings, failures):
        market = stage_name("market", curve, curves)
        unasked = [other.name for other in inputs.others if other.name in curve.maturities]
        stages[f"the marks of {market}"] = marks
        stages[market] = model_whole_curve.submit(
            curve, settings, unasked, is_daily=True, return_state=False, wait_for=[marks]
        )
        for model in curve_models(settings):
            stages[stage_name(model, curve, curves)] = fit_curve.submit(
                curve, model, settings, return_state=False, wait_for=[marks]
            )
    return stages


def marked_curves(
    curves: Sequence[Curve], inputs: Inputs, settings: Settings, failures: dict[str, str]
) -> Iterator[tuple[Curve, PrefectFuture[Tables]]]:
    """Each curve with its marks. One that --strict refuses goes to `failures` instead."""
    for curve in curves:
        marks = submit(mark_curve, curve, settings, after=inputs)
        if succeeded(stage_name("market", curve, curves), [marks], failures):
            yield curve, marks


@pipeline_task("curve {curve.name}: check the quotes")
def mark_curve(curve: Curve, settings: Settings) -> Tables:
    flaws = curve_flaws(curve.yields, curve.known_flaws)
    refuse_if_strict(subject("curve", curve.name), flaws, settings)
    return flaw_rows("curve", curve.name, flaws)


@pipeline_task("curve {curve.name}: market and three factors")
def model_whole_curve(
    curve: Curve,
    settings: Settings,
    to_forecast: Sequence[str],
    *,
    is_daily: bool,
    min_maturity: float = 0.5,
) -> Tables:
    """What the yields cannot support is left out, and `warnings` says why.

    A daily run goes on without a market curve, keeps less detail, and has its own forecasts of all
    but `to_forecast`.
    """
    return processes.run(whole_curve_rows, curve, settings, to_forecast, is_daily, min_maturity)


@pipeline_task("curve {curve.name}: {model}")
def fit_curve(curve: Curve, model: str, settings: Settings) -> Tables:
    """The daily stage, on the last `curve_years`. No rows if too few maturities are present."""
    recent = last_years(curve.yields.dropna(how="all"), settings.curve_years)
    return processes.run(recent_fit_rows, replace(curve, yields=recent), model)


@pipeline_task("curve {curve.name}: {model}")
def fit_curve_in_full(
    curve: Curve,
    model: str,
    short_maturity: float,
    min_maturity: float,
    interpolate_at: float | None,
    degrees: Sequence[int] | None,
) -> Tables:
    fit = calibrate_curve(
        curve.yields,
        model,
        maturities=curve.maturities,
        short_maturity=short_maturity,
        min_maturity=min_maturity,
        kind=curve.kind,
    )
    if len(fit.fitted) <= len(FAMILY_PARAMETERS):
        message = (
            f"The {curve.name} curve has no one-factor fit. Its {len(fit.fitted)} longer yields, "
            "of one date, are too few to test three parameters. Give a history."
        )
        note = {"series": f"the {model} fit of {curve.name}", "kind": "curve", "position": 1}
        return {"warnings": pd.DataFrame([note | {"message": message}])}
    tables = curve_rows(fit)
    if interpolate_at is not None:
        scores = fit.compare_interpolation(interpolate_at, degrees=degrees)
        scores = scores.rename(columns={"at": "maturity", "value": "interpolated"})
        tables["curve_interpolations"] = scores.assign(model=model, position=scores.index + 1)
    return {name: rows.assign(curve=curve.name) for name, rows in tables.items()}


def stage_name(model: str, curve: Curve, curves: Sequence[Curve]) -> str:
    """What a failed fit is recorded as."""
    return f"the {model} curve" + (f" of {curve.name}" if len(curves) > 1 else "")


def curve_models(settings: Settings) -> list[str]:
    """The chosen models that can price a bond."""
    return [model for model in settings.model if model_class(model).has_bond_price()]
