"""The chances of a cut, a hold and a hike at month ends, beside `combined` cut at the midpoints."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.markets import read_curves, read_dated
from benchmarks.world import show
from vasicek.forecasters import History, standard_horizons
from vasicek.forecasters.combined import Combined
from vasicek.forecasters.horizons import outcomes
from vasicek.forecasting.moves import midpoint_chances, move_chances
from vasicek.forecasting.steps import step_size

_WARM_UP = pd.DateOffset(years=4)


def brier_scores(rates: pd.Series, curve: pd.DataFrame | None, start: str = "2000") -> pd.Series:
    """From the month ends at which the rate was seen to move in steps."""
    history = History.of(rates.dropna(), curve)
    series, rows = history.series, []
    horizons = np.array(standard_horizons(series.frequency))
    is_origin = ~series.dates.to_period("M").duplicated(keep="last")
    is_origin &= series.dates >= max(pd.Timestamp(start), series.dates[0] + _WARM_UP)
    for origin in np.flatnonzero(is_origin):
        if (step := step_size(series.head(origin + 1))) is None:
            continue
        at, latest = np.array([origin]), series.values[origin]
        signs = np.sign((outcomes(series, at, horizons)[0] - latest).round(9))[:, None]
        happened = np.where(np.isnan(signs), np.nan, signs == [-1, 0, 1])
        quantiles = Combined().forecast_many(history, at, horizons).quantiles[0]
        ours = move_chances(history, origin, horizons, step)
        scores = (np.array([ours, midpoint_chances(quantiles - latest, 0.25)]) - happened) ** 2
        rows.append([*scores.sum(axis=-1).ravel(), ours[0, 2], happened[0, 2]])
    names = [f"{who}_{months}" for who in ("steps", "midpoints") for months in (1, 3, 6, 12)]
    table = pd.DataFrame(rows, columns=[*names, "hike_chance_1", "hiked_1"])
    return pd.concat([table.mean(), pd.Series({"origins": len(rows), "of": is_origin.sum()})])


def us_target(folder: Path) -> pd.Series:
    target = read_dated(folder / "us_overnight.csv")["TARGET"]
    return target[target.index.day_of_week < 5]


def main(panel: Path, scratch: Path) -> None:
    if not (folder := panel.parent / "world").is_dir():
        print(f"{folder} is absent, so this part is skipped.")
        return
    curves = {market: yields for market, (yields, _) in read_curves(panel).items()}
    policy, bills = (
        read_dated(folder / "policy_rates.csv"),
        read_dated(folder / "australia_bills.csv"),
    )
    with_curves = {
        "US target": (us_target(folder), curves["us"]),
        "Australia": (bills["cash_target"], bills),
        "UK": (policy["GB"], curves["uk"]),
        "Euro area": (policy["XM"], curves["euro"], "2005"),
        "Canada": (policy["CA"][: curves["canada"].index[-1]], curves["canada"]),
    }
    scores = {name: brier_scores(*case) for name, case in with_curves.items()}
    show("Brier scores by months ahead, with a curve", pd.DataFrame(scores).T)
    alone = policy.apply(brier_scores, curve=None).T
    alone.loc["Average"] = alone.mean()
    show("The same with none", alone)
