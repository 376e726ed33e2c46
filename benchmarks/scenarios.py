"""Scenario sets beside what followed: `three_factor` over years, and `forecast`'s shapes."""

from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from benchmarks.markets import read_curves
from benchmarks.world import show
from vasicek.risk.curve_history import CurveHistory

# The first year end of each market. The constants were chosen on the first two.
FIRST_ORIGINS = {"us": 1976, "japan": 1995, "canada": 1996, "uk": 2005, "euro": 2009}
YEARS_AHEAD, TENORS = (5, 10), (1, 10)


def long_run_record(yields: pd.DataFrame, kind: str, first: int, **options: bool) -> pd.DataFrame:
    """By years ahead and tenor, of the 90% interval from each year end."""
    ends = yields.dropna(thresh=3).groupby(lambda day: day.year).tail(1)
    curves = vasicek.market_curve(ends[ends.index.month == 12], kind=kind)
    actual, rows = pd.DataFrame(curves.zero(TENORS), curves.dates.year, TENORS), []
    design = {"paths": 4000, "years": 10, "steps_a_year": 4, "tenors": TENORS, "kind": kind}
    for year in range(first, actual.index[-1] - min(YEARS_AHEAD) + 1):
        found = vasicek.scenarios(yields[: str(year)], "three_factor", **design, **options)
        quantiles = np.percentile(found.zero_rates[:, ::4], [5, 50, 95], axis=0)
        rows += [
            (ahead, tenor, *actual.loc[[year, year + ahead], tenor], *quantiles[:, ahead, at])
            for ahead in YEARS_AHEAD
            for at, tenor in enumerate(TENORS)
            if year + ahead in actual.index
        ]
    columns = ["ahead", "tenor", "latest", "actual", "lower", "median", "upper"]
    return pd.DataFrame(rows, columns=columns).groupby(["ahead", "tenor"]).apply(_scores)


def _scores(rows: pd.DataFrame) -> pd.Series:
    miss = (rows["actual"] - rows["actual"].clip(rows["lower"], rows["upper"])).abs()
    errors = rows[["median", "latest"]].sub(rows["actual"], axis=0).pow(2).mean() ** 0.5
    return pd.Series(
        {
            "origins": len(rows),
            "coverage": (miss == 0).mean(),
            "score": (rows["upper"] - rows["lower"] + 20 * miss).mean(),
            "median_ratio": errors["median"] / errors["latest"],
        }
    )


def lows(yields: pd.DataFrame, **options: bool) -> dict[str, float]:
    """Of the default set, over all its 30 years and quoted maturities."""
    found = vasicek.scenarios(yields, "three_factor", **options)
    one_year, parts = np.searchsorted(found.maturities, 1), []
    for block in found.blocks():
        parts.append([block["zero_rate"].min(axis=(1, 2)), block["zero_rate"][:, 120, one_year]])
    lowest, in_ten_years = np.hstack(parts)
    return {
        "lowest": lowest.min(),
        "ever under -1": np.mean(lowest < -1),
        "1-year negative in ten years": np.mean(in_ten_years < 0),
    }


def shape_record(yields: pd.DataFrame, kind: str, start: str, paths: int = 2000) -> pd.Series:
    """Of the curve a year ahead, averaged over origins at quarter ends."""
    history, rows = CurveHistory.of(yields, kind), []
    for day in history.dates.to_series()[start:].resample("QE").last().dropna():
        known = history.quotes[:day].loc[:, history.quotes.loc[day].notna()]
        found = vasicek.scenarios(known, paths=paths, kind=kind)
        quotes = np.concatenate([block[f"{kind}_rate"][:, -1] for block in found.blocks()])
        past, gaps = np.diff(known), np.diff(quotes)
        excess = np.maximum(gaps - np.nanmax(past, axis=0), np.nanmin(past, axis=0) - gaps).max(1)
        moved = found.validation["distributions"].table["mean_gap_bp"].mean()
        rows.append((np.mean(excess > 0), np.mean(excess > 0.25), moved))
    return pd.DataFrame(rows, columns=["beyond", "far_beyond", "quantiles_moved_bp"]).mean()


def main(panel: Path, scratch: Path) -> None:
    curves = read_curves(panel)
    for market, (yields, kind) in curves.items():
        both = {
            name: long_run_record(yields, kind, FIRST_ORIGINS[market], normal=name == "normal")
            for name in ("default", "normal")
        }
        show(f"three_factor's 90% intervals: {market}", pd.concat(both, axis=1))
    if "us" in curves:
        found = {
            (day, name): lows(curves["us"][0][:day], normal=name == "normal")
            for day in ("2020-12-31", "2024-05-31")
            for name in ("default", "normal")
        }
        show("three_factor's lows on Treasuries", pd.DataFrame(found).T)
    shapes = {market: shape_record(*own, "2010") for market, own in curves.items()}
    show("forecast's gaps between neighbours, a year ahead", pd.DataFrame(shapes).T)
