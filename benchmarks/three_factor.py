"""The three-factor model: its fit, recovery of known parameters, and backtest."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cases import geometric_mean
from benchmarks.markets import MarketRate, read_markets
from benchmarks.measure import time_call
from benchmarks.three_factor_checks import (
    recovery,
)
from benchmarks.world import show
from vasicek import backtest, fit_three_factor
from vasicek.forecasters import ThreeFactor
from vasicek.forecasters.learning.pooled_prior import MONTHS

KINDS = {"US": "par", "JP": "par", "XM": "zero", "GB": "zero", "CA": "zero"}
PERIODS = (("2015-03-30", "2017-03-29"), ("2022-01-01", "2024-03-15"), ("1990", "2017-03-29"))
PANELS = 200


def main(panel: Path, scratch: Path) -> None:
    for years, every in ((2, "W"), (10, "ME"), (30, "ME")):
        dates = pd.date_range("1990", f"{1989 + years}-12-31", freq=every)
        show(f"{PANELS} simulated panels of {years} years", recovery(dates, range(PANELS)))
    if not (folder := panel.parent / "world").is_dir():
        print(f"{folder} is absent, so the markets are skipped.")
        return
    cases = [one for one in read_markets(folder) if one.start and one.curve is not None]
    curves = {one.market: one.curve for one in cases if one.market in KINDS}
    show("Fits", pd.DataFrame(fits(curves)))
    show("Every two calendar years", pd.DataFrame(windows(curves)))
    show("Treasuries, by the years of history fitted", by_history(curves["US"]))
    scores = pd.concat(map(score_case, cases))
    own = scores[scores["forecaster"] == "three_factor"]
    show("three_factor: RMSE ratio", own.pivot(index="case", columns="months", values="rmse_ratio"))
    for group, rows in (("all", scores), *scores.groupby("group")):
        table = rows.groupby(["forecaster", "months"]).agg(
            rmse_ratio=("rmse_ratio", geometric_mean),
            worst=("rmse_ratio", "max"),
            crps_ratio=("crps_ratio", geometric_mean),
            **{name: (name, "mean") for name in ("coverage_90", "below_90", "above_90")},
        )
        show(f"Cases: {group} ({rows['case'].nunique()})", table)


def fits(curves: dict[str, pd.DataFrame]) -> list[dict[str, object]]:
    samples = [("US", curves["US"][first:last]) for first, last in PERIODS]
    rows = []
    for market, yields in (*samples, *curves.items()):
        timed = time_call(lambda y=yields, kind=KINDS[market]: fit_three_factor(y, kind=kind))
        record = timed.result.table[["first_date", "last_date", "rmse"]].iloc[0]
        flags = len(timed.result.warnings)
        rows.append({"market": market, **record, "warnings": flags, "seconds": timed.seconds})
    return rows


def windows(curves: dict[str, pd.DataFrame]) -> list[dict[str, object]]:
    rows = []
    for market, yields in curves.items():
        found = [
            fit_three_factor(yields[f"{year}" : f"{year + 1}"], kind=KINDS[market])
            for year in yields.index.year.unique()[:-1]
        ]
        rows.append(
            {
                "market": market,
                "windows": len(found),
                "converged": sum(fit.converged for fit in found),
                "on_bound": sum(bool(fit.on_bound) for fit in found),
                "warned": sum(bool(fit.warnings) for fit in found),
                "median_rmse": np.median([fit.rmse for fit in found]),
            }
        )
    return rows


def by_history(yields: pd.DataFrame) -> pd.DataFrame:
    """From fits at each year's end since 1999. `last_premium` is on the panel's last date."""
    rows = []
    for years in (2, 10, 20, 30, 60):
        for end in (*pd.date_range("1999", yields.index[-1], freq="YE"), yields.index[-1]):
            fit = fit_three_factor(yields[end - pd.DateOffset(years=years) : end])
            recent = fit.fitted[fit.fitted["date"] > end - pd.DateOffset(years=2)]
            split = fit.term_premium.query("maturity == 10").iloc[-1]
            rmse = np.sqrt(np.mean(recent["error"] ** 2))
            rows.append({"years": years, "rmse": rmse, "warned": bool(fit.warnings), **split})
    return (
        pd.DataFrame(rows)
        .groupby("years")
        .agg(
            rmse_of_last_two_years=("rmse", "mean"),
            warned=("warned", "sum"),
            yearly_move_of_premium=("term_premium", lambda premium: premium.diff().std()),
            last_premium=("term_premium", "last"),
            last_std_err=("std_err", "last"),
        )
    )


def score_case(case: MarketRate) -> pd.DataFrame:
    """Both forecasters from the first origin with a three-factor forecast. Empty if none has."""
    model = ThreeFactor(KINDS.get(case.market))
    alone = backtest(case.rates, case.curve, forecasters=model, start=case.start).forecasts
    if alone.empty:
        print(f"{case.name} has no three-factor forecast: its curve has too few maturities.")
        return pd.DataFrame()
    start = alone["origin_date"].min()
    both = backtest(case.rates, case.curve, forecasters=[model, "combined"], start=start)
    for note in both.notes:
        if note.startswith(model.name):
            print(f"{case.name}: {note}")
    scores = both.scores.query("period == 'all'")
    return scores.assign(case=case.name, group=case.group, months=MONTHS * 2)
