"""Calibrate the one-factor models to the yield curve."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from schemas.records import Curve, Tables
from schemas.settings import Settings
from tasks import workers
from tasks.execution.declare import pipeline_task
from vasicek.curves import CurveFit, calibrate_curve, has_curve
from vasicek.curves.quotes import last_years
from vasicek.models import model_class
from vasicek.models.estimates import FAMILY_PARAMETERS

# Successive daily runs fit nearly the same days; each keeping them all would swamp the database.
DAYS_KEPT_DAILY = 5
# Differences of two stored columns, which are returned but not stored.
_DERIVED = {"curve_quotes": ["error"], "curve_interpolations": ["error", "error_percent"]}
RISK_NEUTRAL_NAMES = {name: f"risk_neutral_{name}" for name in ("a", "b", "sigma")}


@pipeline_task("fit {model} to the {curve.name} curve")
def fit_curve(curve: Curve, model: str, settings: Settings) -> Tables:
    """The daily stage, on the last `curve_years`. No rows if too few maturities are present."""
    recent = last_years(curve.yields.dropna(how="all"), settings.curve_years)
    return workers.run(_fit_recent, replace(curve, yields=recent), model)


def _fit_recent(curve: Curve, model: str) -> Tables:
    recent = curve.yields
    if not has_curve(recent, maturities=curve.maturities):
        return {}
    fit = calibrate_curve(recent, model, maturities=curve.maturities, kind=curve.kind)
    tables = without_derived_columns(curve_rows(fit))
    kept = tables["curve_short_rates"]["date"].tail(DAYS_KEPT_DAILY)
    return {
        name: (rows[rows["date"].isin(kept)] if "date" in rows else rows).assign(curve=curve.name)
        for name, rows in tables.items()
    }


@pipeline_task("fit {model} to the {curve.name} curve")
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


def curve_rows(fit: CurveFit) -> Tables:
    summary = pd.DataFrame([fit.summary()]).rename(columns=RISK_NEUTRAL_NAMES)
    tables = {
        "curve_fits": summary.assign(notes=pd.array(["\n".join(fit.warnings) or None], "str")),
        "curve_short_rates": fit.short_rates,
        "curve_quotes": fit.fitted,
        "curve_errors": fit.errors,
        "curve_points": fit.latest_curve(),
    }
    return {name: rows.assign(model=fit.model) for name, rows in tables.items()}


def without_derived_columns(tables: Tables) -> Tables:
    return {name: rows.drop(columns=_DERIVED.get(name, [])) for name, rows in tables.items()}
