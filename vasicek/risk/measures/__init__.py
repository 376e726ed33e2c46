"""From a book's legs to its value, sensitivities, shocks and value at risk."""

from vasicek.risk.measures.losses import VAR_LEVELS, choose_horizon, loss_measures
from vasicek.risk.measures.markets import book_currency
from vasicek.risk.measures.measuring import measure_risk
from vasicek.risk.measures.result import (
    SCOPE,
    BookRisk,
    by_book,
    describe_horizon,
    describe_method,
)

__all__ = [
    "SCOPE",
    "VAR_LEVELS",
    "BookRisk",
    "book_currency",
    "by_book",
    "choose_horizon",
    "describe_horizon",
    "describe_method",
    "loss_measures",
    "measure_risk",
]
