"""`forward` beside `combined`, on every rate of the markets' files that has a curve."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from benchmarks.cases import geometric_mean
from benchmarks.markets import MarketRate, read_markets
from benchmarks.world import show
from vasicek.forecasters.learning.pooled_prior import MONTHS

_ZERO_CURVES = ("XM", "GB", "CA")
_FIRST_ORIGIN, _RECENT_ORIGIN = "2000-01-01", "2015-01-01"


def ratios(one: MarketRate) -> pd.DataFrame:
    """Each forecaster's RMSE over no change's, on the origins at which both have a forecast."""
    curve = one.curve.copy()
    curve.attrs["kinds"] = dict.fromkeys(curve, "zero" if one.market in _ZERO_CURVES else "par")
    start = one.start or max(
        pd.Timestamp(_FIRST_ORIGIN), one.rates.index[0] + pd.DateOffset(years=4)
    )
    if pd.Timestamp(start) > one.rates.index[-1] - pd.DateOffset(years=3):
        return pd.DataFrame()
    names = ["combined", "forward", "random_walk"]
    rows = vasicek.backtest(one.rates, curve, forecasters=names, start=start).forecasts
    errors = rows.assign(error=rows["mean"] - rows["actual"]).pivot(
        index=["horizon", "origin_date"], columns="forecaster", values="error"
    )
    rmse = np.sqrt((errors.reindex(columns=names).dropna() ** 2).groupby("horizon").mean())
    if len(rmse) < len(MONTHS):
        return pd.DataFrame()
    found = rmse[names[:2]].div(rmse["random_walk"], axis=0)
    return found.assign(
        months=MONTHS, rate=one.name, market=one.market, group=one.group or "no case"
    )


def main(panel: Path, scratch: Path) -> None:
    if not (folder := panel.parent / "world").is_dir():
        print(f"{folder} is absent, so this part is skipped.")
        return
    series = [one for one in read_markets(folder) if one.curve is not None]
    scores = pd.concat(map(ratios, series))
    recent = pd.concat(ratios(replace(one, start=_RECENT_ORIGIN)) for one in series)
    is_case = scores["group"] != "no case"
    for title, rows in (
        ("The cases", scores[is_case]),
        ("The short rates among them", scores[scores["group"] == "short"]),
        ("Other maturities", scores[~is_case]),
        (f"All, from {_RECENT_ORIGIN}", recent),
    ):
        table = rows.groupby("months")[["combined", "forward"]].agg(geometric_mean)
        wins = (rows["forward"] < rows["combined"]).groupby(rows["months"]).sum()
        show(f"{title} ({rows['rate'].nunique()})", table.assign(forward_wins=wins).T)
    for title, rows in (("in all", scores), (f"from {_RECENT_ORIGIN}", recent)):
        better = rows.query("months == 12 and forward < combined").set_index("rate")
        show(f"Where forward is better a year ahead, {title}", better[["combined", "forward"]])
