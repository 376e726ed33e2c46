"""Score `combined` on the 40 cases."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.markets import MarketRate
from vasicek.forecasters import FORECASTERS, standard_horizons
from vasicek.forecasters.learning.pooled_prior import MONTHS, PooledPrior, published_prior
from vasicek.forecasting.levels import interval
from vasicek.forecasting.walk_forward import choose_origins, walk_forward

RELEASED = Path(__file__).with_name("released_interval_scores.csv")


def score_cases(series: Iterable[MarketRate], prior: PooledPrior | None = None) -> pd.DataFrame:
    """A row for each case and horizon, at the default origins of `vasicek.backtest`."""
    released, found = pd.read_csv(RELEASED, comment="#", index_col=0), []
    for case in (one for one in series if one.start):
        history = replace(case.history(), prior=prior or published_prior())
        origins = choose_origins(history.series, case.start)
        horizons = np.array(standard_horizons(history.series.frequency))
        record = walk_forward(history, [FORECASTERS["combined"]], origins, horizons)
        lower, _ = interval(record.by_forecaster["combined"].quantiles, 90)
        floor = np.minimum(np.minimum.accumulate(history.series.values), 0)
        scores = record.scores((90, 50, 99)).query("period == 'all'")
        found.append(
            scores.assign(
                case=case.name,
                market=case.market,
                group=case.group,
                months=MONTHS,
                interval_ratio=scores["interval_score_90"] / released.loc[case.name].to_numpy(),
                under_floor=(floor[origins, None] - lower).max(axis=0),
            )
        )
    return pd.concat(found, ignore_index=True)


def summarise(scores: pd.DataFrame) -> pd.DataFrame:
    """By months ahead. Ratios are averaged geometrically, and frequencies arithmetically."""
    return scores.groupby("months").agg(
        rmse_ratio=("rmse_ratio", geometric_mean),
        worst_rmse_ratio=("rmse_ratio", "max"),
        interval_ratio=("interval_ratio", geometric_mean),
        below_90=("below_90", "mean"),
        above_90=("above_90", "mean"),
        coverage_50=("coverage_50", "mean"),
        coverage_99=("coverage_99", "mean"),
        under_floor=("under_floor", "max"),
    )


def geometric_mean(ratios: pd.Series) -> float:
    return float(np.exp(np.log(ratios).mean()))
