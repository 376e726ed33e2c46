"""The value at risk and shortfall of both sides of three positions, at four horizons."""

from pathlib import Path

import numpy as np
import pandas as pd

import vasicek
from benchmarks.cases import geometric_mean
from benchmarks.markets import read_curves
from benchmarks.world import show

# Each leg's DV01, as a share of that of 100 in the 10-year bond.
POSITIONS = {
    "10-year bond": {10: 1.0},
    "10-year against 2-year": {2: -1.0, 10: 1.0},
    "5-year against 2 and 10": {2: -0.5, 5: 1.0, 10: -0.5},
}
SIDES = {"long": 1, "short": -1}
MARKETS, HORIZONS = ("us", "euro", "japan"), (10, 21, 63, 252)


def positions(curve: vasicek.MarketCurve) -> vasicek.Book:
    """Par bonds, sized anew on each date so that the spreads have no DV01."""
    coupons = {years: float(curve.par(years)) for years in (2, 5, 10)}
    slopes = {}
    for years, coupon in coupons.items():
        times = np.arange(1, 2 * years + 1) / 2
        slopes[years] = (coupon / 2 + 100 * (times == years)) @ (times * curve.discount(times))
    legs = [
        (f"{name}, {side}", 100 * sign * share * slopes[10] / slopes[years], coupons[years], years)
        for name, shares in POSITIONS.items()
        for side, sign in SIDES.items()
        for years, share in shares.items()
    ]
    table = pd.DataFrame(legs, columns=["book", "face", "coupon", "maturity"])
    return vasicek.read_book(table.assign(payments_a_year=2))


def pooled(rows: pd.DataFrame, share: str, by: list[str], columns: list[str]) -> pd.DataFrame:
    """Over all the periods of the cases in each cell."""
    sums = rows.assign(total=rows[share] * rows["periods"]).groupby([*by, *columns])
    return (sums["total"].sum() / sums["periods"].sum()).unstack(columns)


def main(panel: Path, scratch: Path) -> None:
    curves, of_var, of_shortfall = read_curves(panel), [], []
    for market in (name for name in MARKETS if name in curves):
        yields, kind = curves[market]
        for horizon in HORIZONS:
            tested = vasicek.backtest_var(
                positions, yields, start="1995-01-01", kind=kind, horizon=horizon
            )
            print(f"{market}: {tested.describe()}", flush=True)
            for tables, table in ((of_var, tested.table), (of_shortfall, tested.shortfall)):
                tables.append(table.query("book != 'total'").assign(market=market, horizon=horizon))
    var, shortfall = pd.concat(of_var), pd.concat(of_shortfall)
    ours, cell = var.query("method == 'forecast'"), ["horizon", "level"]
    show("Percent breached", 100 * pooled(ours, "breach_rate", ["book"], cell))
    show("The same, by market", 100 * pooled(ours, "breach_rate", ["market"], cell))
    show("The same, by method", 100 * pooled(var, "breach_rate", ["method"], cell))
    rejected = (var["kupiec_p"] < 0.05).groupby([var[name] for name in ("method", *cell)]).sum()
    show("Cases with a Kupiec p-value below 0.05", rejected.unstack(cell))
    losses = var.groupby(["method", *cell])["quantile_loss"].agg(geometric_mean).unstack(cell)
    show("Quantile loss, over historical simulation's", losses / losses.loc["historical"])
    ours = shortfall.query("method == 'forecast'")
    show("Shortfall ratio", pooled(ours, "shortfall_ratio", ["book"], ["horizon"]))
    show("The same, by method", pooled(shortfall, "shortfall_ratio", ["method"], ["horizon"]))
    rejected = (shortfall["p_value"] < 0.05).groupby([shortfall["method"], shortfall["horizon"]])
    show("Cases with a p-value below 0.05", rejected.sum().unstack())
