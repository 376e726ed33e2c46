"""Charts of a book's risk. The first functions take plain tables, and `of_...` a result."""

import pandas as pd

from vasicek.plots.chart import BLUE, GREY, ORANGE, Chart, Trace
from vasicek.risk import Book, BookRisk, VarBacktest
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures import describe_horizon
from vasicek.risk.measures.shocks import SHOCKS
from vasicek.series.maturities import maturity_in_words

_RED = "#d55e00"
_ALONE = {"showlegend": False, "bargap": 0.3}


def risk_charts(
    measures: pd.DataFrame, key_rates: pd.DataFrame, histogram: pd.DataFrame, years: float
) -> dict[str, Chart]:
    """Of the total, from the tables of a `BookRisk`."""
    total = measures[measures["book"] == TOTAL].set_index("measure")["value"]
    charts = {} if histogram.empty else {"changes": _changes(histogram, total, years)}
    charts["key_rates"] = _key_rates(key_rates[key_rates["book"] == TOTAL])
    return charts | ({"shocks": _shocks(total)} if SHOCKS.keys() <= set(total.index) else {})


def _changes(histogram: pd.DataFrame, total: pd.Series, years: float) -> Chart:
    shares = 100 * histogram["share"]
    lines = (
        Trace(
            f"{level}% value at risk",
            [-total[f"var_{level}"]] * 2,
            [0, shares.max()],
            "dashed",
            colour=colour,
        )
        for level, colour in ((95, ORANGE), (99, _RED))
    )
    return Chart(
        f"The total's change in value over {describe_horizon(years)}",
        "Losses are on the left. The most extreme 0.1% of scenarios on each side are not drawn.",
        "Change in value",
        "Percent of scenarios",
        (Trace("Scenarios", histogram["value_change"], shares, "bars", colour=BLUE), *lines),
        wide=True,
    )


def _key_rates(rows: pd.DataFrame) -> Chart:
    bars = Trace(
        "DV01", [maturity_in_words(years) for years in rows["maturity"]], rows["dv01"], "bars"
    )
    caption = "The total's gain if zero rates around each maturity fall by one basis point."
    return Chart("Key-rate DV01", caption, "", "Gain", (bars,), _ALONE)


def _shocks(total: pd.Series) -> Chart:
    changes = total[list(SHOCKS)]
    names = [name.replace("_", " ").capitalize() for name in SHOCKS]
    colours = {"marker": {"color": [_RED if change < 0 else BLUE for change in changes]}}
    bars = Trace("Change in value", names, changes, "bars", style=colours)
    caption = "The total's change in value if the curve moves at once."
    return Chart("Basel's six shocks", caption, "", "Change in value", (bars,), _ALONE)


def of_book(book: Book) -> dict[str, Chart]:
    amounts = book.table.groupby("book", sort=False)["amount"].sum()
    bars = Trace("Amount", amounts.index, amounts, "bars")
    caption = "Face values and cash flows, undiscounted and without coupons."
    return {"amounts": Chart("Amounts by book", caption, "", "Amount", (bars,), _ALONE)}


def of_risk(risk: BookRisk) -> dict[str, Chart]:
    return risk_charts(risk.table, risk.key_rates, risk.histogram, risk.horizon_years)


def of_backtest(tested: VarBacktest) -> dict[str, Chart]:
    own = tested.periods.query(f"book == '{TOTAL}' and method == 'forecast'")
    lower, upper = (own[own["level"] == level] for level in (95, 99))
    dates, breached = lower["origin_date"], lower[lower["loss"] > lower["var"]]
    traces = (
        Trace("Loss", dates, lower["loss"], "points", colour=GREY),
        Trace("95% value at risk", dates, lower["var"], colour=ORANGE),
        Trace("99% value at risk", dates, upper["var"], colour=_RED),
        Trace("Breach at 95%", breached["origin_date"], breached["loss"], "points"),
    )
    caption = "The total's loss in the period that starts on each date. Gains are below zero."
    return {
        "breaches": Chart("Losses against value at risk", caption, "", "Loss", traces, wide=True)
    }
