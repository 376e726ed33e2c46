"""Each curve's market curve, three-factor model and forecast, as rows of the results tables."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from schemas.records import Curve, Tables
from schemas.settings import Settings
from tasks.rows.one_factor import DAYS_KEPT_DAILY
from tasks.rows.outlook import months_ahead
from vasicek.curves.calibration import USUAL_MATURITIES, other_notes
from vasicek.curves.market.snapshots import curve_snapshots
from vasicek.curves.quotes import errors_by_maturity, last_full_date, last_years, overall_rmse
from vasicek.curves.three_factor import fit_three_factor
from vasicek.curves.three_factor.panel import USUAL_YEARS
from vasicek.curves.three_factor.term_premium import benchmark_maturity
from vasicek.errors import DataError
from vasicek.forecasters import History
from vasicek.forecasters.combined import Combined
from vasicek.forecasters.horizons import STANDARD_MONTHS
from vasicek.forecasting.onward import combined_path
from vasicek.series import prepare

# A daily run checks the term premium at fewer year ends, as each is a new fit.
_YEARS_TO_REFIT = 3
_POINTS = ["maturity", "quote", "discount_factor", "zero_rate", "forward_rate", "par_rate"]
_FORECAST = ["origin_date", "target_date", "mean", "lower_90", "upper_90", "lower_95", "upper_95"]


def whole_curve_rows(
    curve: Curve,
    settings: Settings,
    to_forecast: Sequence[str],
    is_daily: bool,
    min_maturity: float,
) -> Tables:
    tables: Tables = {}
    notes: list[tuple[str, str]] = []
    try:
        yields = curve.yields[: last_full_date(curve.yields)].dropna(how="all")
        tables |= _market_rows(yields, curve, settings)
    except DataError as error:
        problem = f"The {curve.name} curve cannot be built. {error}"
        if not is_daily:
            raise DataError(problem) from None
        notes.append(("curve", problem))
    else:
        forecasts = list(_combined_forecasts(curve, to_forecast, settings))
        try:
            tables |= _factor_rows(yields, curve, settings, is_daily, min_maturity)
            forecasts.append(tables["curve_forecasts"])
            # These are remarks on a model, and no fault of the data.
            notes += [
                ("forecast", text) for text in other_notes(tables["three_factor_fits"]["notes"])
            ]
        except DataError as error:
            # A curve of bills alone has no three factors, and a daily run need not keep saying so.
            if not is_daily:
                notes.append(("curve", f"The {curve.name} curve has no three-factor fit. {error}"))
        tables["curve_forecasts"] = pd.concat(forecasts) if forecasts else pd.DataFrame()
    warnings = pd.DataFrame(notes, columns=["kind", "message"]).assign(
        position=range(1, len(notes) + 1)
    )
    return {name: rows.assign(curve=curve.name) for name, rows in tables.items()} | {
        "warnings": warnings.assign(series=f"the {curve.name} curve")
    }


def curve_forecast_rows(forecasts: pd.DataFrame, maturity: float | None) -> pd.DataFrame:
    """Rows of `curve_forecasts`, from a series' forecasts over a year."""
    rows = months_ahead(forecasts[forecasts["forecaster"] == Combined.name])
    return rows[["series", "forecaster", *_FORECAST, "months"]].assign(maturity=maturity)


def _market_rows(yields: pd.DataFrame, curve: Curve, settings: Settings) -> Tables:
    headers, points = [], []
    snapshots = curve_snapshots(yields, curve.kind, curve.maturities, settings.interpolation)
    for snapshot, built in snapshots.items():
        between = [years for years in USUAL_MATURITIES if years < built.maturities[-1]]
        table = built.table_at(np.union1d(built.maturities, between))
        points.append(table[_POINTS].assign(snapshot=snapshot))
        headers.append({"snapshot": snapshot, "date": built.date, "kind": built.kind})
    return {
        "market_curves": pd.DataFrame(headers).assign(interpolation=settings.interpolation),
        "market_curve_points": pd.concat(points),
    }


def _combined_forecasts(
    curve: Curve, names: Sequence[str], settings: Settings
) -> Iterator[pd.DataFrame]:
    for name in names:
        with suppress(DataError):
            series = prepare(curve.yields[name], gaps=settings.gaps, dt=settings.dt)
            history = History.of(series, curve.yields, maturities=curve.maturities)
            yield curve_forecast_rows(combined_path(history), curve.maturities[name])


def _factor_rows(
    yields: pd.DataFrame, curve: Curve, settings: Settings, is_daily: bool, min_maturity: float
) -> Tables:
    fitted = last_years(yields, max(USUAL_YEARS, settings.curve_years)) if is_daily else yields
    fit = fit_three_factor(
        fitted,
        kind=curve.kind,
        maturities=curve.maturities,
        min_maturity=min_maturity,
    )
    factors, split, compared = fit.factors, fit.term_premium, fit.fitted
    if is_daily:
        dates = factors["date"]
        is_month_end = ~dates.dt.to_period("M").duplicated(keep="last")
        factors = factors[is_month_end | dates.isin(dates.tail(DAYS_KEPT_DAILY))]
        is_benchmark = split["date"].isin(factors["date"]) & (
            split["maturity"] == benchmark_maturity(split)
        )
        split = split[is_benchmark | (split["date"] == dates.iloc[-1])]
        compared = last_years(compared.set_index("date"), settings.curve_years).reset_index()
    summary = fit.table.drop(columns="model").assign(
        compared_from=compared["date"].min(),
        compared_rmse=overall_rmse(compared),
        notes="\n".join(f"The {curve.name} curve: {text}" for text in fit.warnings) or None,
    )
    forecast = fit.forecast(np.array(STANDARD_MONTHS) / 12).merge(
        fit.errors[["maturity", "series"]]
    )
    return {
        "three_factor_fits": summary.astype({"notes": "str", "on_bound": "str"}),
        "three_factor_parameters": fit.parameters,
        "three_factor_history": factors,
        "three_factor_errors": errors_by_maturity(compared),
        "term_premia": split,
        "term_premium_revisions": fit.term_premium_revisions(
            _YEARS_TO_REFIT if is_daily else 1, yields if len(yields) > len(fitted) else None
        ),
        "curve_forecasts": forecast[["series", "maturity", *_FORECAST]].assign(
            forecaster="three_factor", months=(12 * forecast["years_ahead"]).round().astype(int)
        ),
    }
