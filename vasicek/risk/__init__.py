"""From the curve to decisions: scenario sets, and a book's value, risk and interest."""

from vasicek.risk.contracts.book import Book
from vasicek.risk.measures import BookRisk, measure_risk
from vasicek.risk.measures.backtests.value_at_risk import VarBacktest, backtest_var
from vasicek.risk.measures.interest.backtesting import InterestBacktest, backtest_interest
from vasicek.risk.measures.interest.forecasting import forecast_interest
from vasicek.risk.measures.interest.result import InterestForecast
from vasicek.risk.reading.reader import read_book

__all__ = [
    "Book",
    "BookRisk",
    "InterestBacktest",
    "InterestForecast",
    "VarBacktest",
    "backtest_interest",
    "backtest_var",
    "forecast_interest",
    "measure_risk",
    "read_book",
]
