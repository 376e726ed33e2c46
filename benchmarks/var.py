"""The value at risk of three positions in three markets, beside plain historical simulation."""

from pathlib import Path

import numpy as np
import pandas as pd

import vasicek

# Each leg's DV01, as a share of that of 100 in the 10-year bond.
POSITIONS = {
    "10-year bond": {10: 1.0},
    "2s10s": {2: 1.0, 10: -1.0},
    "2-5-10 butterfly": {2: -0.5, 5: 1.0, 10: -0.5},
}
TARGETS = {95: (0.035, 0.065), 99: (0.004, 0.02)}


def positions(curve: vasicek.MarketCurve) -> vasicek.Book:
    """Par bonds, sized anew on each date so that the spreads have no DV01."""
    coupons = {years: float(curve.par(years)) for years in (2, 5, 10)}
    slopes = {}
    for years, coupon in coupons.items():
        times = np.arange(1, 2 * years + 1) / 2
        slopes[years] = (coupon / 2 + 100 * (times == years)) @ (times * curve.discount(times))
    legs = [
        (name, 100 * share * slopes[10] / slopes[years], coupons[years], years, 2)
        for name, shares in POSITIONS.items()
        for years, share in shares.items()
    ]
    columns = ["book", "face", "coupon", "maturity", "payments_a_year"]
    return vasicek.read_book(pd.DataFrame(legs, columns=columns))


def main(panel: Path, scratch: Path) -> None:
    world = panel.with_name("world")
    markets = {"us": (panel, "par"), "euro": (world / "euro.csv", "zero")}
    markets["japan"] = (world / "japan.csv", "par")
    tables = []
    for market, (path, kind) in markets.items():
        if not path.exists():
            print(f"{market} is skipped, as {path} is absent.")
            continue
        yields = pd.read_csv(path, index_col=0, parse_dates=True)
        tested = vasicek.backtest_var(positions, yields, start="1995-01-01", kind=kind)
        print(f"{market}: {tested.describe()}", *tested.warnings, flush=True)
        tables.append(tested.table.query("book != 'total'").assign(market=market))
    scores = pd.concat(tables).pivot(
        index=["level", "market", "book"],
        columns="method",
        values=["breach_rate", "kupiec_p", "quantile_loss"],
    )
    scores["loss_ratio"] = scores["quantile_loss"].eval("forecast / historical")
    print(scores.round(3).to_string())
    for level, (low, high) in TARGETS.items():
        ours, theirs = scores.loc[level, "breach_rate"].mean()[["forecast", "historical"]]
        ratio = np.exp(np.log(scores.loc[level, "loss_ratio"]).mean())
        verdict = "met" if low <= ours <= high and ratio <= 1 else "MISSED"
        print(
            f"{level}%: {ours:.2%} breached (historical simulation {theirs:.2%}), with {ratio:.3f} "
            f"of its quantile loss. Target {low:.1%} to {high:.1%}, and at most 1: {verdict}"
        )
