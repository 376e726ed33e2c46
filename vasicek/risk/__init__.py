"""From the curve to decisions: scenario sets, and the value and risk of a book of cash flows."""

from vasicek.risk.backtesting import VarBacktest, backtest_var
from vasicek.risk.books.book import Book
from vasicek.risk.books.reading import read_book
from vasicek.risk.measures import BookRisk, measure_risk

__all__ = ["Book", "BookRisk", "VarBacktest", "backtest_var", "measure_risk", "read_book"]
