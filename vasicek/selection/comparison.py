"""The models side by side on one series: their fits, and how like the data their paths are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vasicek.estimation.fitting import fit_windows
from vasicek.models import ModelChoice
from vasicek.models.simulation import Scheme, Simulation, overflows, simulate
from vasicek.numerics.arrays import Floats
from vasicek.results.display import Result, Summary, period
from vasicek.selection.ranking import rank_fits
from vasicek.selection.windows import Selection, split
from vasicek.series import Rates, plain_date, prepare

_STATISTICS = ("mean", "median", "maximum", "minimum", "rmse")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Models fitted to one training period. Its chart is "paths".

    Attributes:
        fits: A row for each model, with its test RMSE.
        paths: A row for each model and statistic of its simulated paths, beside the data's.
    """

    fits: pd.DataFrame
    paths: pd.DataFrame

    def _overview(self) -> Summary:
        fits, first = self.fits, self.fits.iloc[0]
        span = period(first["train_start"], first["train_end"])
        parameters = [name for name in fits if f"se_{name}" in fits and fits[name].notna().any()]
        invalid = fits[~fits["valid"]].itertuples()
        return Summary(
            f"{first['series']}: fitted on {span}, tested on what follows",
            fits[["model", *parameters, "log_likelihood", "aic", "bic", "rmse", "rmse_ratio"]],
            tuple(f"The {fit.model} fit is not valid: {fit.reason}." for fit in invalid),
            dict.fromkeys([*parameters, "rmse"], ".4f")
            | dict.fromkeys(["log_likelihood", "aic", "bic", "rmse_ratio"], ".2f"),
        )


def compare_models(
    rates: Rates,
    selection: Selection | None = None,
    *,
    train_start: date | str | None = None,
    train_end: date | str | None = None,
    paths: int = 1000,
    scheme: Scheme | None = None,
    seed: int = 0,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
) -> Comparison:
    """Fit each model on the same training period, then test it and simulate that period.

    A fit without mean reversion is simulated too, but has no test RMSE, as it is never ranked.

    Args:
        rates: Rates in percent, indexed by date.
        selection: The models, estimator and test length.
        train_start: The first training date. By default the series' first.
        train_end: The last training date. By default the last months are the test.
        paths: How many paths to simulate from each fit.
        scheme: "exact" or "euler". By default exact, wherever a model has an exact law.
        seed: The seed of the paths.
        models: In place of the selection's: any of "vasicek", "cir", "ckls" and models' classes.

    Example:
        >>> found = vasicek.compare_models(rates, models=["vasicek", "cir", "ckls"], paths=50)
        >>> found.fits.sort_values("aic")["model"].tolist()
        ['ckls', 'cir', 'vasicek']
    """
    series, selection = prepare(rates), Selection.of(selection, models)
    held_out, first = split(series, selection, train_end), 0
    if train_start is not None:
        first = int(series.dates.searchsorted(plain_date(train_start, "`train_start`")))
    stop = held_out.train_stop
    training = series.head(stop)
    batches = (
        fit_windows(training, [first], [stop], m, selection.estimator) for m in selection.models
    )
    ranking = rank_fits(series, held_out, batches, selection.models)
    fits = ranking.fits.merge(ranking.table[["model", "rmse", "rmse_ratio"]], how="left")

    steps = series.clock[first:stop] - series.clock[first]
    observed, rows = series.values[first:stop], []
    for _, row in fits.iterrows():
        fit = ranking.fit_of(row)
        if not fit.has_parameters or overflows(fit.process, steps[-1] * series.dt):
            continue
        simulation = simulate(
            fit.process,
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
    errors, ordered = paths - observed, np.array(paths, order="C")
    ordered.sort()
    median = (ordered[:, (len(observed) - 1) // 2] + ordered[:, len(observed) // 2]) / 2
    rmse = np.sqrt(np.einsum("ij,ij->i", errors, errors) / len(observed))
    return np.array([paths.mean(axis=1), median, ordered[:, -1], ordered[:, 0], rmse])
