"""Calibrate the models to the yield curve."""

from collections.abc import Sequence

import pandas as pd

from schemas.records import Inputs, Tables
from schemas.settings import Settings
from tasks.declare import pipeline_task
from tasks.sources import prepare_reading
from vasicek.curves import CurveFit, calibrate_curve, curve_maturities, has_curve
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.models import model_class
from vasicek.series.maturities import treasury_curve
from vasicek.sources import Reading

# Successive daily runs fit nearly the same days; each keeping them all would swamp the database.
DAYS_KEPT_DAILY = 5
# Differences of two stored columns, which are returned but not stored.
_DERIVED = {"curve_quotes": ["error"], "curve_interpolations": ["error", "error_percent"]}
RISK_NEUTRAL_NAMES = {name: f"risk_neutral_{name}" for name in ("a", "b", "sigma")}


@pipeline_task("fit the {model} curve")
def fit_curve(yields: pd.DataFrame, model: str, settings: Settings) -> Tables:
    """The daily stage, on the last `curve_years`. No rows if too few maturities are present."""
    cutoff = yields.dropna(how="all").index.max() - pd.Timedelta(days=365.25 * settings.curve_years)
    recent = yields[yields.index > cutoff]
    if not has_curve(recent, maturities=settings.maturities):
        return {}
    fit = calibrate_curve(recent, model, maturities=settings.maturities)
    tables = without_derived_columns(curve_rows(fit))
    kept = tables["curve_short_rates"]["date"].tail(DAYS_KEPT_DAILY)
    return {
        name: rows[rows["date"].isin(kept)] if "date" in rows else rows
        for name, rows in tables.items()
    }


@pipeline_task("fit the {model} curve")
def fit_whole_curve(
    yields: pd.DataFrame,
    model: str,
    settings: Settings,
    short_maturity: float,
    min_maturity: float,
    interpolate_at: float | None,
    degrees: Sequence[int] | None,
) -> Tables:
    fit = calibrate_curve(
        yields,
        model,
        maturities=settings.maturities,
        short_maturity=short_maturity,
        min_maturity=min_maturity,
    )
    tables = curve_rows(fit)
    if interpolate_at is not None:
        scores = fit.compare_interpolation(interpolate_at, degrees=degrees)
        scores = scores.rename(columns={"at": "maturity", "value": "interpolated"})
        tables["curve_interpolations"] = scores.assign(model=model, position=scores.index + 1)
    return tables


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


def with_whole_treasury_curve(settings: Settings) -> Settings:
    """FRED ids that are too few for a curve stand for the Treasury curve that they belong to."""
    if len(settings.fred) > FEWEST_MATURITIES:
        return settings
    ids = [other for name in settings.fred for other in treasury_curve(name) or (name,)]
    return settings.model_copy(update={"fred": list(dict.fromkeys(ids))})


def curve_readings(inputs: Inputs, settings: Settings) -> list[Reading]:
    """The series asked for; if those are too few, with their source's other maturities."""
    asked = curve_maturities(curve_frame(inputs.readings, settings), settings.maturities)
    return [*inputs.readings, *(inputs.others if len(asked) <= FEWEST_MATURITIES else ())]


def curve_frame(readings: Sequence[Reading], settings: Settings) -> pd.DataFrame:
    def rates(reading: Reading) -> pd.Series:
        fills = settings.gaps == "fill" and reading.rates.count() > 1
        return prepare_reading(reading, settings).to_pandas() if fills else reading.rates

    return pd.DataFrame({reading.name: rates(reading) for reading in readings}).sort_index()
