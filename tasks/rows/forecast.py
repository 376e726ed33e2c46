"""A ranked series' forecast, with the evidence on how far to trust it."""

import pandas as pd

from schemas.records import Curve, Tables
from schemas.settings import Settings
from tasks.inputs.preparing import prepare_reading
from tasks.rows.flaws import mark_forecast
from tasks.rows.outlook import remarks
from tasks.rows.series import series_rows, usual_rows
from tasks.rows.whole_curve import curve_forecast_rows
from vasicek import forecasting
from vasicek.forecasters import standard_horizons
from vasicek.forecasters.combined import Combined
from vasicek.forecasting.forecast_result import PERCENTILES, Forecast, flaw_notes
from vasicek.selection.comparison import compare_models
from vasicek.selection.ranking import Ranking, rank_series
from vasicek.selection.windows import longest_few_year_start
from vasicek.series import RateSeries
from vasicek.sources import Reading
from vasicek.sources.flaws import doubtful

_SIMULATED_PATHS = 2000
_COMPARED_PATHS = 250
# The rest of a ranked fit is its row in `calibrations`.
_RANKING = [
    *("rank", "model", "method", "train_start", "train_end"),
    *("rmse", "random_walk_rmse", "rmse_ratio"),
]
_SIMULATION = ["step", "mean", "mc_error", "p5", "p50", "p95", "prob_negative", "prob_above"]
_NOT_COMPARED = ["estimator", "n", "dt", "a_corrected", "half_life", "r_squared", "feller"]


def rows_from_reading(reading: Reading, curve: Curve, settings: Settings) -> Tables:
    series = prepare_reading(reading, settings)
    ranking = rank_series(series, settings.selection, settings.train_end)
    return forecast_rows(ranking, curve, settings, reading)


def forecast_rows(
    ranking: Ranking, curve: Curve, settings: Settings, reading: Reading | None
) -> Tables:
    found = forecasting.forecast(
        ranking,
        curve.yields,
        selection=settings.selection,
        maturities=curve.maturities,
        bootstrap_paths=settings.bootstrap_paths,
        seed=settings.seed,
    )
    assert isinstance(found, Forecast)
    tables = _rows(found, ranking, settings)
    if reading is None:
        return tables
    if (terms := reading.terms).is_point:
        on_curve = curve_forecast_rows(tables["forecasts"], terms.maturity)
        tables["curve_forecasts"] = on_curve.assign(curve=terms.curve)
    marks = mark_forecast(found, reading, curve, settings)
    own = series_rows(reading, "published", tables, **_facts(ranking, settings))
    return own | marks | _usual_changes(found, ranking.series)


def _usual_changes(found: Forecast, series: RateSeries) -> Tables:
    usual, three_months = found.usual_changes, max(1, round(series.frequency.per_year / 4))
    return usual_rows(series.name, rate=usual[0], forecast=usual[three_months])


def _facts(ranking: Ranking, settings: Settings) -> dict[str, object]:
    series, split = ranking.series, ranking.split
    return {
        "frequency": series.frequency.name,
        "dt": series.dt,
        "gaps": settings.gaps,
        "test_start": series.dates[split.train_stop],
        "test_end": series.dates[split.test_stop - 1],
        "test_steps": split.test_stop - split.train_stop,
        "random_walk_rmse": ranking.random_walk_rmse,
    }


def _rows(found: Forecast, ranking: Ranking, settings: Settings) -> Tables:
    name = ranking.series.name
    # One warning holds all of a series' doubts. The table `input_flaws` has its missing yields.
    doubts = flaw_notes(name, doubtful(found.doubts))
    notes = [("doubt", " ".join(doubts))] if doubts else []
    notes += [("forecast", note) for note in remarks(found)]
    tables = {
        "calibrations": ranking.fits,
        "rankings": ranking.table[["series", *_RANKING]],
        "forecasts": found.table.drop(columns="doubtful"),
        "forecast_quantiles": _quantiles(found.percentiles, ranking),
        "forecast_steps": found.step_chances,
        "doubts": pd.DataFrame(found.doubts).rename(columns={"series": "input_series"}),
        "curve_inputs": pd.DataFrame({"input_series": list(found.curve_inputs)}),
        "backtest_scores": found.scores,
        "backtest_calibration": found.calibration[found.calibration["forecaster"] == Combined.name],
        "forecast_weights": found.weights,
        "warnings": pd.DataFrame(notes, columns=["kind", "message"]),
    }
    if found.bootstrap:
        tables["bootstrap_draws"] = found.bootstrap.draws.drop(columns="se_a")
        if found.bootstrap.has_intervals:
            series = ranking.series
            tables["expected_rates"] = found.bootstrap.expected_rate_interval(
                series.values[-1], series.frequency.per_year, at=_stored_horizons(ranking)
            )
    return tables | _examine_winner(ranking, settings) | _compare(ranking, settings)


def _examine_winner(ranking: Ranking, settings: Settings) -> Tables:
    series, best = ranking.series, ranking.best
    if best is None:
        return {}
    latest = series.values[-1]
    parameters = pd.concat([best.params, best.classical_std_err, best.std_err], axis=1)
    tables = {
        "diagnostics": best.diagnose(),
        "best_parameters": parameters.reset_index(names="parameter").assign(model=best.model),
    }
    if best.process.can_start_from(latest):
        paths = best.simulate(series.frequency.per_year, paths=_SIMULATED_PATHS, seed=settings.seed)
        summary = paths.summary(above=latest, at=_stored_horizons(ranking))[_SIMULATION]
        tables["simulations"] = summary.rename(columns={"step": "horizon"}).assign(
            paths=paths.paths
        )
    return tables


def _compare(ranking: Ranking, settings: Settings) -> Tables:
    comparison = compare_models(
        ranking.series,
        settings.selection,
        train_start=longest_few_year_start(ranking.series, ranking.split, settings.selection),
        train_end=settings.train_end,
        paths=_COMPARED_PATHS,
        seed=settings.seed,
    )
    errors = [name for name in comparison.fits if name.startswith("se_")]
    fits = comparison.fits.drop(columns=[*_NOT_COMPARED, *errors])
    return {"model_comparisons": fits, "path_comparisons": comparison.paths}


def _quantiles(percentiles: pd.DataFrame, ranking: Ranking) -> pd.DataFrame:
    is_standard = percentiles["horizon"].isin(_stored_horizons(ranking))
    rows = percentiles[is_standard | (percentiles["forecaster"] == Combined.name)]
    return rows.drop(columns=PERCENTILES).assign(quantiles=list(rows[PERCENTILES].to_numpy()))


def _stored_horizons(ranking: Ranking) -> list[int]:
    return sorted({1, *standard_horizons(ranking.series.frequency)})
