"""From the curve to decisions: scenario sets, and the value and risk of a book of contracts."""

from vasicek.risk.contracts.book import Book
from vasicek.risk.measures import BookRisk, measure_risk
from vasicek.risk.measures.backtesting import VarBacktest, backtest_var
from vasicek.risk.reading.reader import read_book

__all__ = ["Book", "BookRisk", "VarBacktest", "backtest_var", "measure_risk", "read_book"]
