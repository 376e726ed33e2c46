"""Charts of a book's interest. The first function takes plain tables, and `of_...` a result."""

from collections.abc import Mapping

import pandas as pd
from numpy.typing import ArrayLike

from vasicek.forecasters import PROBABILITIES
from vasicek.plots.chart import BLUE, GREEN, GREY, INK, Chart, Trace
from vasicek.plots.elements import DOTTED
from vasicek.risk import InterestBacktest, InterestForecast
from vasicek.risk.contracts.terms import TOTAL

AS_IT_IS = "As it is"
_MONEY = {"hoverformat": ",.6~r"}
_OVER_TIME = {"xaxis": {"hoverformat": "%Y-%m-%d"}, "yaxis": _MONEY, "hovermode": "x unified"}


def interest_charts(
    months: pd.DataFrame,
    year: pd.DataFrame,
    later_years: pd.DataFrame,
    percentiles: Mapping[str, ArrayLike],
) -> dict[str, Chart]:
    """Of the total, from the tables of an `InterestForecast`, and its percentiles in each case."""
    months, year, later = (rows[rows["book"] == TOTAL] for rows in (months, year, later_years))
    charts = {"months": _months(months)}
    if percentiles and (len(percentiles) > 1 or (year["upper_90"] > year["lower_90"]).any()):
        charts["outcomes"] = _outcomes(percentiles, year["budget"].iloc[0])
    return charts | ({} if later.empty else {"later_years": _later_years(later)})


def _months(rows: pd.DataFrame) -> Chart:
    # Months differ in length, which would make a steady rate look jagged.
    days, ends = (rows["end_date"] - rows["start_date"]).dt.days, rows["end_date"]
    daily = rows.select_dtypes(float).div(days, axis=0)
    caption = (
        "The total's interest in the month up to each date, divided by its days. Income is above "
        "zero, and cost below."
    )
    traces = _forecast_and_rivals(ends, daily)
    return Chart(
        "Interest a day, month by month", caption, "", "Amount", traces, _OVER_TIME, wide=True
    )


def _forecast_and_rivals(dates: pd.Series, rows: pd.DataFrame) -> tuple[Trace, ...]:
    bands = [
        Trace(f"{level}% interval", dates, rows[f"lower_{level}"], "band", rows[f"upper_{level}"])
        for level in (90, 50)
        if rows[f"lower_{level}"].notna().any()
    ]
    return (
        *bands,
        Trace("Expected", dates, rows["mean"], colour=BLUE),
        Trace("Forward curve", dates, rows["forward"], "dashed", colour=GREEN),
        Trace("No change", dates, rows["no_change"], "dashed", colour=GREY, style=DOTTED),
    )


def _outcomes(percentiles: Mapping[str, ArrayLike], budget: float) -> Chart:
    traces = [Trace(case, own, PROBABILITIES, "marked_line") for case, own in percentiles.items()]
    if pd.notna(budget):
        traces.append(Trace("Budget", [budget] * 2, [0, 1], "dashed", colour=INK))
    caption = "The chance that the year's total interest is worse than each amount."
    if len(percentiles) > 1:
        caption += " No premium is included."
    chances = {"tickformat": ".0%", "hoverformat": ".1%"}
    layout = {"xaxis": _MONEY, "yaxis": chances, "showlegend": len(traces) > 1}
    return Chart(
        "The chance of doing worse", caption, "The year's interest", "", (*traces,), layout
    )


def _later_years(later: pd.DataFrame) -> Chart:
    bars = Trace(
        "Interest", later["end_date"].dt.strftime("%Y-%m"), later["forward"], "bars", colour=GREEN
    )
    caption = (
        "The total's interest in the year up to each month, as today's contracts run off. This "
        "follows the forward curve, and is not a forecast."
    )
    layout = {"xaxis": {"type": "category"}, "yaxis": _MONEY, "showlegend": False, "bargap": 0.3}
    return Chart("Later years, along the forward curve", caption, "", "Amount", (bars,), layout)


def of_forecast(found: InterestForecast) -> dict[str, Chart]:
    cases = {AS_IT_IS: found} | {f"With {name}": own for name, own in found.cases.items()}
    percentiles = {name: own.percentiles[TOTAL] for name, own in cases.items() if len(own.outcomes)}
    return interest_charts(found.table, found.year, found.later_years, percentiles)


def of_backtest(tested: InterestBacktest) -> dict[str, Chart]:
    own = tested.periods[tested.periods["book"] == TOTAL]
    dates = own["origin_date"]
    traces = (*_forecast_and_rivals(dates, own), Trace("Actual", dates, own["actual"], "data"))
    caption = "The total's interest over the year that starts on each date, and its forecasts then."
    title = "Past forecasts against what happened"
    return {"outcomes": Chart(title, caption, "", "Amount", traces, _OVER_TIME, wide=True)}
