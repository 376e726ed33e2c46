"""Score every forecaster on three Treasury yields, from a CSV of daily H.15 yields.

python benchmarks/skill.py treasury_cmt_daily.csv
"""

import argparse
from collections.abc import Callable

import pandas as pd

from vasicek.forecasting.backtesting import backtest

SERIES = ("DGS3MO", "DGS1", "DGS10")
PERIODS = ("all", "before_2010", "from_2010")


def print_table(scores: pd.DataFrame, rows: list[str], cell: Callable[[pd.Series], str]) -> None:
    """A Markdown table with a column per horizon."""
    horizons = scores["horizon"].unique()
    lines = [[*(key.capitalize() for key in rows), *map(str, horizons)]]
    lines.append(["---"] * len(lines[0]))
    for keys, group in scores.groupby(rows, sort=False):
        lines.append([*keys, *(cell(row) for _, row in group.iterrows())])
    print("\n".join(f"| {' | '.join(line)} |" for line in lines), end="\n\n")


def ratio(row: pd.Series) -> str:
    return f"{row['rmse_ratio']:.3f}{'*' if row['dm_p'] < 0.05 else ''}"


def intervals(row: pd.Series) -> str:
    return f"{row['coverage_90']:.2%} / {row['crps_ratio']:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", help="a date column, then a column per FRED id")
    curve = pd.read_csv(parser.parse_args().csv, index_col=0, parse_dates=True)
    scores = pd.concat(
        backtest(curve[name], curve, start="1995-01-01", every=5).scores for name in SERIES
    )
    combined = scores[(scores["forecaster"] == "combined") & scores["period"].isin(PERIODS)]
    others = scores[~scores["forecaster"].isin(["combined", "random_walk"])]

    print("combined: RMSE over the random walk's (* Diebold-Mariano p < 0.05)\n")
    print_table(combined, ["series", "period"], ratio)
    print("combined: coverage of the 90% interval / CRPS over the random walk's\n")
    print_table(combined, ["series", "period"], intervals)
    for period in ("all", "from_2010"):
        print(f"The other forecasters, period {period}: RMSE over the random walk's\n")
        print_table(others[others["period"] == period], ["series", "forecaster"], ratio)


if __name__ == "__main__":
    main()
