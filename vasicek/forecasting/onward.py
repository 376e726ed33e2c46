"""Forecast onward from the latest observation: `combined`, and its rivals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vasicek.estimation.bootstrapping import LEVELS
from vasicek.forecasters import Forecaster, History, Prediction, standard_horizons
from vasicek.forecasters.aligned_yields import columns_wanted
from vasicek.forecasters.combined import Combined, recent_paths
from vasicek.forecasters.forward import Forward, has_curve
from vasicek.forecasters.random_walk import RandomWalk
from vasicek.forecasting.forecast_result import Forecast, count_steps, flaw_notes, tabulate
from vasicek.forecasting.from_fit import model_forecast
from vasicek.forecasting.levels import Levels, choose_levels
from vasicek.forecasting.steps import describe_steps, step_chances, step_size
from vasicek.forecasting.walk_forward import choose_origins, walk_forward
from vasicek.models import ModelChoice
from vasicek.numerics.samples import usual_size
from vasicek.options import option
from vasicek.results.panel import Panel, for_each_series
from vasicek.selection.ranking import Ranking, rank_series
from vasicek.selection.windows import Selection
from vasicek.series import Gaps, Rates, dated_rates, prepare
from vasicek.series.strays import Doubt, current_doubts
from vasicek.sources.flaws import DISCONTINUED_AFTER_DAYS, Flaw, doubtful


def forecast(
    rates: Rates | pd.DataFrame | Ranking | Panel[Ranking],
    curve: pd.DataFrame | None = None,
    *,
    steps: int | None = None,
    selection: Selection | None = None,
    maturities: Mapping[str, float] | None = None,
    bootstrap_paths: int = 1000,
    seed: int = 0,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
    best_window: bool = True,
    gaps: Gaps = "drop",
    dt: float | None = None,
    levels: Levels = None,
) -> Forecast | Panel[Forecast]:
    """Forecast from the latest observation, with intervals and the record of past forecasts.

    Args:
        rates: Rates in percent, indexed by date: a Series, a frame of many, or what `rank` gave.
        curve: Other maturities on the same dates. A frame of many series is its own curve.
        steps: How many observations ahead. By default a year's.
        selection: How `best_window` is chosen.
        maturities: The years to maturity of any column whose name does not state them.
        bootstrap_paths: The refits behind `best_window`'s intervals.
        seed: That bootstrap's seed.
        models: The models that compete for `best_window`, in place of the selection's:
            "vasicek", "cir", "ckls" or a model's class, alone or in a list.
        best_window: False leaves out that forecast, whose ranking takes most of the time.
        gaps: "drop" skips blank rows, and "fill" carries the last rate over them.
        dt: The years between observations. By default the dates tell.
        levels: Intervals to give besides 90 and 95, in percent: 80 adds `lower_80` and `upper_80`.

    Returns:
        A `Forecast`, or for many series a `Panel` of them. Either has a tidy `table`.

    Example:
        >>> table = vasicek.forecast(rates, curve=yields).table
        >>> table.query("horizon == 63").set_index("forecaster")["mean"].round(2).to_dict()
        {'combined': 1.1, 'random_walk': 1.04, 'best_window': 1.39, 'forward': 1.17}
    """
    chosen, intervals = Selection.of(selection, models), choose_levels(levels)
    if curve is None and isinstance(rates, pd.DataFrame):
        curve = rates

    def forecast_one(given: Rates | Ranking) -> Forecast:
        series = given.series if isinstance(given, Ranking) else prepare(given, gaps=gaps, dt=dt)
        history = History.of(series, curve, selection=chosen, maturities=maturities)
        rivals = [Forward()] if has_curve(history) else []
        found = forecast_combined(history, curve, count_steps(steps, series), intervals, rivals)
        if not best_window:
            return found
        ranking = given if isinstance(given, Ranking) else rank_series(series, chosen)
        return _with_best_window(found, ranking, bootstrap_paths, seed, intervals)

    return for_each_series(rates, forecast_one)


def forecast_combined(
    history: History,
    curve: pd.DataFrame | None,
    steps: int,
    levels: tuple[float, ...] = LEVELS,
    rivals: Sequence[Forecaster] = (),
) -> Forecast:
    """`combined`, `random_walk` and any other `rivals`, with their walk-forward scores."""
    series, combined = history.series, Combined()
    forecasters = (combined, RandomWalk(), *rivals)

    origins, tested = choose_origins(series), np.array(standard_horizons(series.frequency))
    record = walk_forward(history, forecasters, origins, tested, origins_at_once=len(series))
    origin = len(series) - 1
    weights = combined.weights(history, origin)
    notes = (history.curve.describe(series.name), *combined.cautions(history, origin))

    paths = {}
    for one in forecasters:
        path = one.forecast_many(history, np.array([origin]), np.arange(1, steps + 1))
        if one not in rivals or np.isfinite(path.quantiles).all():
            paths[one.name] = Prediction(path.mean[0], path.quantiles[0])
    curve_inputs = tuple(history.curve.columns_read(slice(-1, None)))
    doubts = _doubts(history, curve, curve_inputs)
    flaws = (*doubtful(doubts), *_missing_yields(history, curve_inputs))
    notes = (*flaw_notes(series.name, flaws), *notes)
    table, percentiles = tabulate(paths, series, levels, bool(doubts))
    on_steps = pd.DataFrame()
    if step := step_size(series):
        on_steps = step_chances(history, paths[combined.name].quantiles, step)
        notes += (describe_steps(series.name, step),)
    return Forecast(
        table=table,
        scores=record.scores(levels),
        weights=weights,
        bootstrap=None,
        notes=notes,
        doubts=doubts,
        curve_inputs=curve_inputs,
        data=series,
        percentiles=percentiles,
        calibration=record.calibration(),
        flaws=flaws,
        step_chances=on_steps,
        usual_changes={h: usual_size(np.diff(path)) for h, path in recent_paths(history).items()},
    )


def combined_path(history: History) -> pd.DataFrame:
    """`combined`'s rows of a `Forecast.table` over a year, without the cost of its record."""
    series, combined = history.series, Combined()
    path = combined.forecast(history, np.arange(1, series.frequency.per_year + 1))
    return tabulate({combined.name: path}, series, LEVELS, doubtful=False)[0]


def _with_best_window(
    found: Forecast, ranking: Ranking, paths: int, seed: int, levels: tuple[float, ...]
) -> Forecast:
    series, best = ranking.series, ranking.best
    if best is None:
        reason = ranking.fits["reason"].mode().iloc[0]
        note = (
            f"No window of {series.name} gives a valid fit (most often: {reason}), so there is no "
            "best_window forecast. random_walk is published under its own name."
        )
    elif not best.process.can_start_from(series.values[-1]):
        note = (
            f"The best window of {series.name} is a {best.model} fit, which cannot start from the "
            "latest rate, below zero. There is no best_window forecast; "
            f"{option('models', 'vasicek', flag='--model')} gives one."
        )
    else:
        steps = int(found.table["horizon"].max())
        own = model_forecast(best, series, "best_window", steps, paths, seed)
        table, percentiles = tabulate(
            {"best_window": own.prediction}, series, levels, bool(found.doubts)
        )
        return replace(
            found,
            table=_with_forward_last(found.table, table),
            percentiles=_with_forward_last(found.percentiles, percentiles),
            bootstrap=own.refits,
            notes=found.notes + own.notes,
        )
    return replace(found, notes=(*found.notes, note))


def _with_forward_last(*tables: pd.DataFrame) -> pd.DataFrame:
    """So that the other forecasters' rows have the same places, with or without a curve."""
    return pd.concat(tables).sort_values(
        "forecaster", key=lambda names: names == Forward.name, kind="stable", ignore_index=True
    )


def _doubts(
    history: History, curve: pd.DataFrame | None, in_use: tuple[str, ...]
) -> tuple[Doubt, ...]:
    inputs = [history.rates]
    for label, column in () if curve is None else curve.items():
        if (name := str(label)) in in_use:
            rates = dated_rates(column.replace([np.inf, -np.inf], np.nan), name)
            inputs.append(rates[: history.series.dates[-1]].rename(name))
    return tuple(doubt for rates in inputs for doubt in current_doubts(rates))


def _missing_yields(history: History, in_use: tuple[str, ...]) -> list[Flaw]:
    """Those that the forecast would read, as it has within the last year, but cannot today."""
    curve, dates = history.curve, history.series.dates
    lately = dates >= dates[-1] - pd.Timedelta(days=DISCONTINUED_AFTER_DAYS)
    is_expected = np.isfinite(curve.yields[lately]).any(axis=0)
    expected = {curve.names[at]: curve.years[at] for at in np.flatnonzero(is_expected)}
    day = dates[-1].date()
    return [
        Flaw(name, "missing", day, f"has no value on or shortly before {day}")
        for name in columns_wanted(curve.own_years, expected)
        if name not in in_use
    ]
