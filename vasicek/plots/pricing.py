"""Charts of the market curve and of Hull-White.

The first functions take plain tables. Those named `of_...` make the tables from a result.
"""

from collections.abc import Mapping
from statistics import NormalDist
from typing import get_args

import numpy as np
import pandas as pd

from vasicek.curves.conventions import kind_in_words
from vasicek.curves.hull_white import HullWhite, HullWhitePaths
from vasicek.curves.market import MarketCurve, MarketCurves
from vasicek.numerics.arrays import Floats
from vasicek.plots.chart import BLUE, MATURITY_AXIS, ORANGE, PALETTE, Chart, Trace
from vasicek.plots.elements import over_time
from vasicek.series.maturities import maturity_in_words
from vasicek.sources.terms import YieldKind

_HOVER = {"xaxis": {"hoverformat": ".2f"}, "yaxis": {"hoverformat": ".3f"}}
_POINTS, _MOST_DATES, _PATHS_DRAWN, _SCENARIOS_DRAWN = 240, 1500, 3, 6
_EARLIER = ({"months": 1}, {"years": 1})


def curve_chart(title: str, table: pd.DataFrame) -> Chart:
    """From one curve's `table_at`. Its quotes are marked."""
    years = table["maturity"]
    drawn = [r for r in (*get_args(YieldKind), "forward") if f"{r}_rate" in table]
    return Chart(
        title,
        "The curve passes through every quote. Zero and instantaneous forward rates are "
        "continuously compounded, and par rates are semi-annual.",
        MATURITY_AXIS,
        "Percent",
        (
            *(Trace(kind_in_words(r).capitalize(), years, table[f"{r}_rate"]) for r in drawn),
            _quotes("Quotes", table),
        ),
        _HOVER,
    )


def discount_chart(title: str, table: pd.DataFrame) -> Chart:
    """From one curve's `table_at`."""
    line = Trace("Discount factor", table["maturity"], table["discount_factor"])
    layout = {"yaxis": {"hoverformat": ".4f"}, "showlegend": False}
    caption = "Today's price of 1 paid at each maturity."
    return Chart(title, caption, MATURITY_AXIS, "Discount factor", (line,), _HOVER | layout)


def curves_chart(tables: Mapping[str, pd.DataFrame], kind: str) -> Chart:
    """Several curves' rates of this kind, from each one's label and `table_at`."""
    traces = []
    for (label, table), colour in zip(tables.items(), PALETTE, strict=False):
        group = {"legendgroup": label}
        rates = table[f"{kind}_rate"]
        traces.append(Trace(label, table["maturity"], rates, colour=colour, style=group))
        traces.append(_quotes(label, table, colour, group | {"showlegend": False}))
    caption = f"{kind_in_words(kind).capitalize()} rates. The points are the quotes."
    return Chart("Market curves", caption, MATURITY_AXIS, "Percent", (*traces,), _HOVER)


def history_chart(zero_rates: pd.DataFrame) -> Chart:
    """From zero rates with a row for each date, and a column for each maturity in years."""
    traces = (
        Trace(maturity_in_words(years), rates.index, rates) for years, rates in zero_rates.items()
    )
    caption = "Continuously compounded, on the dates when each maturity is quoted."
    return over_time("Zero rates", caption, *traces)


def short_rate_chart(caption: str, table: pd.DataFrame, *more: Trace) -> Chart:
    """From `years`, and the short rate's `mean`, `p5` and `p95`."""
    years = table["years"]
    band = Trace("90% of paths", years, table["p5"], "band", table["p95"])
    return Chart(
        "Risk-neutral Hull-White short rate",
        f"{caption} These paths value payments; they do not forecast rates.",
        "Years",
        "Percent",
        (band, Trace("Mean", years, table["mean"], colour=BLUE), *more),
        _HOVER,
    )


def volatility_chart(caption: str, line: pd.DataFrame, observed: pd.DataFrame | None) -> Chart:
    """From the model's `volatility` by `maturity`, and a historical estimate's `volatilities`."""
    traces = [Trace("Hull-White", line["maturity"], line["volatility"])]
    if observed is not None:
        traces.append(Trace("Observed", observed["maturity"], observed["observed"], "points"))
    layout = _HOVER | {"yaxis": {"rangemode": "tozero", "hoverformat": ".3f"}}
    unit = "Percentage points over a year"
    return Chart("Volatility of zero yields", caption, MATURITY_AXIS, unit, (*traces,), layout)


def drawing_table(curve: MarketCurve) -> pd.DataFrame:
    """The curve at enough maturities to draw it."""
    return curve.table_at(_drawing_years(curve))


def of_curve(curve: MarketCurve) -> dict[str, Chart]:
    title, table = curve.describe(), drawing_table(curve)
    return {"curve": curve_chart(title, table), "discount": discount_chart(title, table)}


def of_curves(curves: MarketCurves) -> dict[str, Chart]:
    if not curves.is_dated:
        first = enumerate(curves.quotes.index[:_SCENARIOS_DRAWN])
        tables = {f"Scenario {number}": drawing_table(curves[row]) for row, number in first}
        return {"curves": curves_chart(tables, curves.kind)}
    last, dates = curves.dates[-1], curves.dates
    wanted = [last, *(last - pd.DateOffset(**span) for span in _EARLIER)]
    rows = dates.searchsorted(wanted, side="right") - 1
    tables = {f"{dates[row]:%Y-%m-%d}": drawing_table(curves[row]) for row in rows[rows >= 0]}
    zeros = pd.DataFrame(curves.zero(curves.maturities), dates, curves.maturities)
    zeros = zeros.where(curves.quotes.notna().to_numpy())
    shown = np.unique(np.linspace(0, len(dates) - 1, _MOST_DATES).astype(int))
    columns = np.unique(np.linspace(0, zeros.shape[1] - 1, len(PALETTE)).astype(int))
    history = history_chart(zeros.iloc[shown, columns])
    return {"curves": curves_chart(tables, curves.kind), "history": history}


def of_hull_white(model: HullWhite) -> dict[str, Chart]:
    years = _drawing_years(model.curve)
    mean, reach = model.mean(years), NormalDist().inv_cdf(0.95) * np.sqrt(model.variance(years))
    law = pd.DataFrame({"years": years, "mean": mean, "p5": mean - reach, "p95": mean + reach})
    forward = Trace(
        "Today's forward rate", years, model.curve.forward(years), "dashed", None, ORANGE
    )
    line = pd.DataFrame({"maturity": years, "volatility": model.yield_volatility(years)})
    observed = model.history.volatilities if model.history else None
    return {
        "short_rate": short_rate_chart(model.describe(), law, forward),
        "volatility": volatility_chart(model.describe(), line, observed),
    }


def of_paths(paths: HullWhitePaths) -> dict[str, Chart]:
    # Every other path, as an antithetic twin is only a mirror image.
    rows = range(len(paths.short_rate))[:: 2 if paths.antithetic else 1][:_PATHS_DRAWN]
    thin = {"line": {"width": 1}}
    some = (
        Trace(f"Path {row}", paths.times, paths.short_rate[row], colour=colour, style=thin)
        for row, colour in zip(rows, PALETTE[1:], strict=False)
    )
    return {"paths": short_rate_chart(" ".join(paths.describe()), paths.table, *some)}


def _drawing_years(curve: MarketCurve) -> Floats:
    """Closer at the short end, and on both sides of each quote, where a forward rate may jump."""
    quoted = curve.maturities
    spaced = quoted[-1] * np.linspace(0, 1, _POINTS) ** 2
    return np.unique(np.concatenate([spaced, quoted, quoted * (1 - 1e-9)]))


def _quotes(
    name: str, table: pd.DataFrame, colour: str | None = None, style: Mapping[str, object] = {}
) -> Trace:
    quoted = table.dropna(subset="quote")
    return Trace(name, quoted["maturity"], quoted["quote"], "points", None, colour, style)
