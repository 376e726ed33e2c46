"""Which charts each kind of result has. The first is the one that `plot()` draws."""

from __future__ import annotations

from dataclasses import replace
from functools import singledispatch
from typing import TYPE_CHECKING

from vasicek.curves import CurveFit
from vasicek.curves.hull_white import HullWhite, HullWhitePaths
from vasicek.curves.market import MarketCurve, MarketCurves
from vasicek.curves.three_factor import ThreeFactorFit
from vasicek.errors import DataError, look_up
from vasicek.estimation.bootstrapping import Bootstrap
from vasicek.estimation.fit_result import Fit
from vasicek.forecasting import Forecast
from vasicek.forecasting.backtest_result import Backtest, lead_of
from vasicek.models.simulation import Simulation
from vasicek.plots import fits, panels, pricing, scenarios, three_factor
from vasicek.plots.books import interest, risk
from vasicek.plots.chart import Chart, Trace
from vasicek.plots.curves import curve_charts
from vasicek.plots.elements import observed, over_time
from vasicek.plots.forecasts import backtest_charts, distribution_charts, history_and_forecast
from vasicek.plots.rankings import ranking_charts
from vasicek.results.panel import Panel
from vasicek.risk import Book, BookRisk, InterestBacktest, InterestForecast, VarBacktest
from vasicek.risk.scenarios import ScenarioSet
from vasicek.selection.comparison import Comparison
from vasicek.selection.ranking import Ranking
from vasicek.series import RateSeries
from vasicek.sources.reading import SourceData

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plot(result: object, chart: str | None = None) -> Figure:
    """A Plotly figure of one of a result's charts, as `result.plot(chart)` gives.

    Args:
        result: What `fit`, `rank`, `forecast` or a like function returned.
        chart: The chart's name, which the result's docstring lists. By default the first.

    Example:
        >>> vasicek.plots.plot(vasicek.fit(rates), "residuals").layout.title.text
        'DGS1: Standardised residuals of vasicek'
    """
    if not (charts := charts_of(result)):
        raise DataError("There is nothing to draw, as no forecast could be scored. See `notes`.")
    return look_up(charts, chart or next(iter(charts)), "chart").plot()


@singledispatch
def charts_of(result: object) -> dict[str, Chart]:
    raise DataError(f"A {type(result).__name__} is not a result of vasicek's, so has no charts.")


@charts_of.register
def _of_series(series: RateSeries) -> dict[str, Chart]:
    return {"rates": over_time(series.name, "", observed(series.to_pandas()))}


@charts_of.register
def _of_source(source: SourceData) -> dict[str, Chart]:
    columns = [(reading.name, reading.rates.dropna()) for reading in source.readings]
    traces = (Trace(name, rates.index, rates) for name, rates in columns)
    return {"rates": over_time("The rates read", "", *traces)}


@charts_of.register
def _of_fit(fit: Fit) -> dict[str, Chart]:
    errors = {"residuals": fits.residuals(fit)} if fit.has_parameters else {}
    return _titled(fit.series, {"fit": fits.fitted_law(fit)} | errors)


@charts_of.register
def _of_bootstrap(refits: Bootstrap) -> dict[str, Chart]:
    return {"parameters": fits.bootstrap_distributions(refits.draws, refits.process.parameters)}


@charts_of.register
def _of_simulation(simulation: Simulation) -> dict[str, Chart]:
    return {"paths": fits.simulated_paths(simulation)}


@charts_of.register
def _of_comparison(comparison: Comparison) -> dict[str, Chart]:
    chart = fits.path_statistics(comparison.paths)
    return _titled(comparison.fits["series"].iloc[0], {"paths": chart})


@charts_of.register
def _of_ranking(ranking: Ranking) -> dict[str, Chart]:
    series, rows = ranking.series, slice(ranking.split.train_stop - 1, ranking.split.test_stop)
    years = (series.clock[rows] - series.clock[rows.start]) * series.dt
    test = series.to_pandas().iloc[rows]
    return _titled(series.name, ranking_charts(ranking.table, test, years, ranking.models))


@charts_of.register
def _of_forecast(forecast: Forecast) -> dict[str, Chart]:
    if forecast.data is None:
        raise DataError("This forecast does not know its series. Make it with vasicek.forecast.")
    rates, name = forecast.data.to_pandas(), forecast.headline["forecaster"].iloc[0]
    record = backtest_charts(forecast.scores) | _of_lead(forecast) if len(forecast.scores) else {}
    fan = history_and_forecast(rates, forecast.table, name)
    return _titled(forecast.data.name, {"forecast": fan} | record)


@charts_of.register
def _of_backtest(backtest: Backtest) -> dict[str, Chart]:
    charts = backtest_charts(backtest.scores) | _of_lead(backtest)
    return _titled(next(iter(backtest.scores["series"]), ""), charts)


@charts_of.register
def _of_curve(fit: CurveFit) -> dict[str, Chart]:
    points, errors = (table.assign(model=fit.model) for table in (fit.latest_curve(), fit.errors))
    return curve_charts(fit.summary(), points, errors)


charts_of.register(MarketCurve, pricing.of_curve)
charts_of.register(MarketCurves, pricing.of_curves)
charts_of.register(HullWhite, pricing.of_hull_white)
charts_of.register(HullWhitePaths, pricing.of_paths)
charts_of.register(Book, risk.of_book)
charts_of.register(ScenarioSet, scenarios.of_scenarios)
charts_of.register(BookRisk, risk.of_risk)
charts_of.register(VarBacktest, risk.of_backtest)
charts_of.register(InterestForecast, interest.of_forecast)
charts_of.register(InterestBacktest, interest.of_backtest)


@charts_of.register
def _of_three_factor(fit: ThreeFactorFit) -> dict[str, Chart]:
    return {
        "factors": three_factor.factor_history(fit.factors),
        "error": three_factor.errors_by_maturity(fit.errors),
        "term_premium": three_factor.term_premium_history(fit.term_premium),
        "forecast": three_factor.curve_forecast(fit.forecast()),
    }


@charts_of.register
def _of_panel(panel: Panel) -> dict[str, Chart]:
    results = list(panel.values())
    match results[0]:
        case Fit():
            return panels.parameters_by_series(results)
        case Ranking():
            return {"rmse": panels.best_fits(panel.table)}
        case Forecast():
            charts = {"forecast": panels.forecasts_together(results)}
            if len(scores := panel.scores):
                charts |= backtest_charts(scores.query("forecaster == 'combined'"), "series")
                charts |= _of_lead(panel)
            return charts
        case Backtest():
            return backtest_charts(panel.lead, "series") | _of_lead(panel)
    raise DataError(f"Plot these one at a time, as in panel[{next(iter(panel))!r}].plot().")


def _of_lead(result: Forecast | Backtest | Panel) -> dict[str, Chart]:
    """The distribution charts of `combined`, or else of another forecaster with intervals."""
    if (rows := result.calibration).empty:
        return {}
    return distribution_charts(result.scores, rows[rows["forecaster"] == lead_of(rows)])


def _titled(series: str, charts: dict[str, Chart]) -> dict[str, Chart]:
    return {name: replace(c, title=f"{series}: {c.title}") for name, c in charts.items()}
