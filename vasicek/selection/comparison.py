"""The models side by side on one series: their fits, and how like the data their paths are."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vasicek.estimation.fitting import Fit, fit_windows
from vasicek.models.simulation import MOST_GROWTH, Scheme, Simulation, simulate
from vasicek.numerics.arrays import Floats
from vasicek.selection.ranking import rank_fits
from vasicek.selection.windows import Selection, split
from vasicek.series import Rates, prepare

_STATISTICS = ("mean", "median", "maximum", "minimum", "rmse")


@dataclass(frozen=True, eq=False)
class Comparison:
    """`fits` has a row per model, with its test RMSE; `paths` a row per model and statistic."""

    fits: pd.DataFrame
    paths: pd.DataFrame


def compare_models(
    rates: Rates,
    selection: Selection | None = None,
    *,
    train_start: date | str | None = None,
    train_end: date | str | None = None,
    paths: int = 1000,
    scheme: Scheme | None = None,
    seed: int = 0,
) -> Comparison:
    """Fit each model on the same training period, then test it and simulate that period.

    A fit without mean reversion is simulated too, but has no test RMSE, as it is never ranked.
    """
    series, selection = prepare(rates), selection or Selection()
    held_out = split(series, selection, train_end)
    first = 0 if train_start is None else int(series.dates.searchsorted(pd.Timestamp(train_start)))
    stop = held_out.train_stop
    batches = (
        fit_windows(series, [first], [stop], m, selection.estimator) for m in selection.models
    )
    ranking = rank_fits(series, held_out, batches)
    fits = ranking.fits.merge(ranking.table[["model", "rmse", "rmse_ratio"]], how="left")

    steps = series.clock[first:stop] - series.clock[first]
    observed, rows = series.values[first:stop], []
    can_simulate = fits["b"].notna() & (-fits["a"] * steps[-1] * series.dt < MOST_GROWTH)
    for _, row in fits[can_simulate].iterrows():
        simulation = simulate(
            Fit.from_row(row).process,
            observed[0],
            steps=int(steps[-1]),
            dt=series.dt,
            paths=paths,
            scheme=scheme,
            antithetic=False,
            seed=seed,
        )
        statistics = path_statistics(simulation, observed, steps)
        rows.append(statistics.assign(series=series.name, model=row["model"]))
    no_paths = pd.DataFrame(columns=["series", "model"])
    return Comparison(fits, pd.concat(rows, ignore_index=True) if rows else no_paths)


def path_statistics(
    simulation: Simulation, observed: Floats, steps: Sequence[int] | np.ndarray | None = None
) -> pd.DataFrame:
    """Each path's mean, median, maximum, minimum and RMSE against the data, as distributions.

    `steps` gives the step at which each rate was observed, if not one after another.
    """
    columns = slice(None) if steps is None else steps
    simulated = np.hstack([_describe(paths[:, columns], observed) for paths in simulation.chunks()])
    actual = _describe(observed[None, :], observed)[:, 0]
    actual[-1] = np.nan
    p5, p50, p95 = np.percentile(simulated, [5, 50, 95], axis=1)
    spread = {"path_mean": simulated.mean(axis=1), "p5": p5, "p50": p50, "p95": p95}
    return pd.DataFrame({"statistic": _STATISTICS, "observed": actual, **spread})


def _describe(paths: Floats, observed: Floats) -> Floats:
    rmse = np.sqrt(np.mean((paths - observed) ** 2, axis=1))
    return np.array([*(f(paths, axis=1) for f in (np.mean, np.median, np.max, np.min)), rmse])
