"""Tables of forecasts, for a daily run and for `vasicek forecast` alike."""

from typing import Any

import pandas as pd

from flows.cli.output import cell, explain, mark_fields, print_series_table, print_table, say
from vasicek.forecasting.moves import MOVES

MOST_IN_FULL = 2
"""More series than this get a row each."""
LEGEND = (
    "Rates are in percent. combined is the forecast to use, and no change is the latest rate.",
    "The backtest ratio is combined's error (RMSE) in past forecasts divided by the error of "
    "assuming no change, so below 1 is better. Coverage is how often its 90% interval contained "
    "the outcome.",
)
MARKED = "A marked figure rests on data that may be wrong or out of date. See the warnings."
_AHEAD = {1: "one month", 3: "three months", 6: "six months", 12: "one year"}
_FIGURES = (
    *("origin_date", "last_rate", "months", "horizon", "target_date", "mean"),
    *("lower_90", "upper_90", "lower_95", "upper_95", *MOVES),
    *("tested", "rmse_ratio", "dm_p", "coverage_90"),
)
_FORMATS = {
    **dict.fromkeys(("combined", "best_window", "no change", "backtest ratio"), "z.2f"),
    **dict.fromkeys(("coverage", *MOVES), ".0%"),
}


def print_horizons(rows: pd.DataFrame) -> None:
    """Of one series, with its chances of a cut, a hold and a hike if the rows have them."""
    moves = rows.filter(items=MOVES).dropna(axis=1)
    print_table(_table(rows, "ahead").join(moves), _FORMATS)


def print_answers(rows: pd.DataFrame, labels: dict[str, str]) -> None:
    """The usual date goes in the heading and any other under the table, to make room for labels."""
    usual = rows["target_date"].mode().iloc[-1]
    months = rows.loc[rows["target_date"] == usual, "months"].iloc[0]
    say(f"Forecast {_AHEAD[months]} ahead, for {cell(usual)}")
    print_series_table(_table(rows, "series").drop(columns="date"), labels, _FORMATS)
    for day, others in rows[rows["target_date"] != usual].groupby("target_date"):
        explain(f"For {', '.join(others['series'])}, the forecast date is {cell(day)}.")


def forecast_records(rows: pd.DataFrame, labels: dict[str, str]) -> list[dict[str, Any]]:
    """For --json, under the names that the views give them."""
    figures = rows.filter(items=_FIGURES).astype({"tested": "Int64"}).to_dict("records")
    return [
        {"series": name, "label": labels.get(name)} | own | mark_fields(mark)
        for name, own, mark in zip(rows["series"], figures, rows["flaws"], strict=True)
    ]


def is_worth_a_line(remark: str, series_count: int) -> bool:
    """Which curve a forecast used is so only when there are few series."""
    return series_count <= MOST_IN_FULL or "is forecast with its curve" not in remark


def with_marks(table: pd.DataFrame, marks: pd.Series, at: int) -> pd.DataFrame:
    """With each row's gravest flaw, if any row has one. There is no room for the others."""
    if (marks != "").any():
        table.insert(at, "data", marks.str.partition(",")[0])
    return table


def _table(rows: pd.DataFrame, first_column: str) -> pd.DataFrame:
    interval = rows["lower_90"].map("{:z5.2f} to ".format) + rows["upper_90"].map("{:z.2f}".format)
    table = pd.DataFrame(
        {
            first_column: rows[first_column],
            "date": rows["target_date"],
            "combined": rows["mean"],
            "90% interval": interval,
            "backtest ratio": rows["rmse_ratio"],
            "coverage": rows["coverage_90"],
            **rows.filter(items=["best_window"]),
            "no change": rows["last_rate"],
        }
    )
    return with_marks(table, rows["flaws"], at=3)
