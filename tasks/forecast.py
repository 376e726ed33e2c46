"""Forecast a ranked series, and gather the evidence on how far to trust it."""

from dataclasses import replace

import pandas as pd

from schemas.records import Curve, SplitSeries, Tables
from schemas.settings import Settings
from tasks import workers
from tasks.batches import Batch
from tasks.execution.declare import pipeline_task
from tasks.rows.flaws import mark_forecast
from tasks.rows.series import series_rows, split_facts
from tasks.whole_curve import HEADLINE, months_ahead
from vasicek import forecasting
from vasicek.errors import DataError
from vasicek.forecasters import standard_horizons
from vasicek.forecasting.forecast_result import PERCENTILES, Forecast, flaw_notes
from vasicek.imports import import_lock
from vasicek.selection.comparison import compare_models
from vasicek.selection.ranking import Ranking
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


@pipeline_task("forecast {name}")
def forecast_runs(
    name: str, rankings: Batch[Ranking], given: Batch[tuple[Reading, Curve]], settings: Settings
) -> Batch[Tables]:
    """All the rows of one series of `rankings`, for each run."""
    found = workers.run(_forecast_runs, rankings.only(name), given, settings)
    # With no other run's results to lose, a failure may show as the task's own.
    [first, *others] = found.by_series[name].values()
    if isinstance(first, DataError) and not others:
        raise first
    return found


def _forecast_runs(
    rankings: Batch[Ranking], given: Batch[tuple[Reading, Curve]], settings: Settings
) -> Batch[Tables]:
    def rows_of(ranking: Ranking, name: str, run: int) -> Tables:
        reading, curve = given.get(name, run)
        if len(curve.yields):
            curve = replace(curve, yields=curve.yields[: ranking.series.dates[-1]])
        found = _forecast(ranking, curve, settings)
        marks = mark_forecast(found, reading, curve, settings)
        tables = _rows(found, ranking, settings)
        if (terms := reading.terms).is_point:
            on_curve = months_ahead(tables["forecasts"], terms.maturity)
            tables["curve_forecasts"] = on_curve.assign(curve=terms.curve)
        facts = split_facts(SplitSeries(ranking.series, ranking.split), settings)
        facts["random_walk_rmse"] = ranking.random_walk_rmse
        return series_rows(reading, "published", tables, **facts) | marks

    return rankings.each(rows_of)


@pipeline_task("forecast {ranking.series.name}")
def forecast(ranking: Ranking, curve: Curve | pd.DataFrame | None, settings: Settings) -> Tables:
    """One series as of one date, for users' own flows."""
    # Imported here, since the child processes that load this module have no use for pandera.
    with import_lock:
        from tasks.validate import check_results

    if not isinstance(curve, Curve):
        curve = Curve(pd.DataFrame(curve), maturities=settings.maturity)
    tables = _rows(_forecast(ranking, curve, settings), ranking, settings)
    check_results(tables, ranking.series.name)
    return tables


def _forecast(ranking: Ranking, curve: Curve, settings: Settings) -> Forecast:
    found = forecasting.forecast(
        ranking,
        curve.yields,
        selection=settings.selection,
        maturities=curve.maturities,
        bootstrap_paths=settings.bootstrap_paths,
        seed=settings.seed,
    )
    assert isinstance(found, Forecast)
    return found


def _rows(found: Forecast, ranking: Ranking, settings: Settings) -> Tables:
    name = ranking.series.name
    # One warning holds all of a series' doubts. The table `input_flaws` has its missing yields.
    doubts = flaw_notes(name, doubtful(found.doubts))
    notes = [("doubt", " ".join(doubts))] if doubts else []
    of_flaws = flaw_notes(name, found.flaws)
    notes += [("forecast", note) for note in found.notes if note not in of_flaws]
    tables = {
        "calibrations": ranking.fits,
        "rankings": ranking.table[["series", *_RANKING]],
        "forecasts": found.table.drop(columns="doubtful"),
        "forecast_quantiles": _quantiles(found.percentiles, ranking),
        "doubts": pd.DataFrame(found.doubts).rename(columns={"series": "input_series"}),
        "curve_inputs": pd.DataFrame({"input_series": list(found.curve_inputs)}),
        "backtest_scores": found.scores,
        "backtest_calibration": found.calibration[found.calibration["forecaster"] == HEADLINE],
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
    series = ranking.series
    last_year = series.dates[ranking.split.train_stop - 1].year
    comparison = compare_models(
        series,
        settings.selection,
        train_start=f"{last_year - max(settings.selection.lengths(series).few_years)}-01-01",
        train_end=settings.train_end,
        paths=_COMPARED_PATHS,
        seed=settings.seed,
    )
    errors = [name for name in comparison.fits if name.startswith("se_")]
    fits = comparison.fits.drop(columns=[*_NOT_COMPARED, *errors])
    return {"model_comparisons": fits, "path_comparisons": comparison.paths}


def _quantiles(percentiles: pd.DataFrame, ranking: Ranking) -> pd.DataFrame:
    is_standard = percentiles["horizon"].isin(_stored_horizons(ranking))
    rows = percentiles[is_standard | (percentiles["forecaster"] == HEADLINE)]
    return rows.drop(columns=PERCENTILES).assign(quantiles=list(rows[PERCENTILES].to_numpy()))


def _stored_horizons(ranking: Ranking) -> list[int]:
    return sorted({1, *standard_horizons(ranking.series.frequency)})
