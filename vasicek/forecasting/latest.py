"""Forecast onward from the latest observation: the headline, the best window, and no change."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from vasicek.estimation.bootstrapping import Bootstrap, bootstrap, bound_names, model_interval
from vasicek.forecasting.headline import outlook
from vasicek.options import option
from vasicek.selection.ranking import Ranking, rank
from vasicek.selection.windows import Selection
from vasicek.series import Rates
from vasicek.series.strays import Doubt

COLUMNS = ["series", "forecaster", "origin_date", "horizon", "target_date", "mean", *bound_names()]


@dataclass(frozen=True, eq=False)
class Forecast:
    """`table` has `combined`, `best_window` and `random_walk`, with prediction intervals.

    `scores` is the walk-forward record of `combined`, and `weights` what it is made of.
    `bootstrap` is the best window's; it is None where `notes` say that `best_window` is absent.
    `doubts` are the values behind the forecast that may be recording errors; if there are any,
    the column `doubtful` is true. `curve_inputs` are the curve's columns that the forecast read.
    """

    table: pd.DataFrame
    scores: pd.DataFrame
    weights: pd.DataFrame
    bootstrap: Bootstrap | None
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    curve_inputs: tuple[str, ...] = ()


def forecast(
    rates: Rates | Ranking,
    curve: pd.DataFrame | None = None,
    *,
    steps: int | None = None,
    selection: Selection | None = None,
    maturities: Mapping[str, float] | None = None,
    bootstrap_paths: int = 1000,
    seed: int = 0,
) -> Forecast:
    """Forecast 1 to `steps` observations ahead, a year by default.

    `rates` may be a ranking already made. `curve` holds other maturities, if there are any.
    """
    ranking = rates if isinstance(rates, Ranking) else rank(rates, selection)
    series, best = ranking.series, ranking.best
    headline = outlook(series, curve, steps=steps, selection=selection, maturities=maturities)
    steps = steps or series.frequency.per_year
    frames, notes, refits = [headline.forecasts], list(headline.notes), None
    if best is None:
        reason = ranking.fits["reason"].mode().iloc[0]
        notes.append(
            f"No window of {series.name} gives a valid fit (most often: {reason}), so there is no "
            "best_window forecast. random_walk is published under its own name."
        )
    elif not best.process.can_start_from(series.values[-1]):
        notes.append(
            f"The best window of {series.name} is a {best.model} fit, which cannot start from the "
            "latest rate, below zero. There is no best_window forecast; "
            f"{option('models', 'vasicek', flag='--model')} gives one."
        )
    else:
        refits = bootstrap(series, best, paths=bootstrap_paths, seed=seed)
        if refits.has_intervals:
            intervals = refits.prediction_interval(series.values[-1], steps)
        else:
            intervals = model_interval(best.process, series.values[-1], steps, series.dt)
            notes.append(
                f"Too few bootstrap refits of {series.name} are valid to measure the parameters' "
                "uncertainty, so best_window's intervals leave it out and are too narrow."
            )
        frames.append(intervals.assign(forecaster="best_window"))

    table = pd.concat(frames, ignore_index=True)
    targets = series.future_dates(steps)[table["horizon"].to_numpy() - 1]
    table = table.assign(series=series.name, origin_date=series.dates[-1], target_date=targets)
    table = table[COLUMNS].assign(doubtful=bool(headline.doubts))
    return Forecast(
        table,
        headline.scores,
        headline.weights,
        refits,
        tuple(notes),
        headline.doubts,
        headline.curve_inputs,
    )
