"""One amount, paid at one time."""

import numpy as np

from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Kind
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.periods.dates import years_between
from vasicek.risk.contracts.periods.schedule import Periods
from vasicek.risk.contracts.rates import FixedRate
from vasicek.risk.contracts.terms import Batch


def legs(batch: Batch, market: Market) -> list[Leg]:
    blank = np.full((len(batch), 1), np.nan)
    years = batch.numbers("years")
    if batch.shared("date") is not None:
        years = years_between(market.today, batch.dates("date"))
    once, nothing = np.ones(years.shape, int), np.zeros(years.shape)
    periods = Periods(once, years, accrual=nothing, accrued=nothing)
    return [Leg(periods, batch.numbers("amount"), FixedRate(nothing), np.ones_like, blank)]


KIND = Kind("cash ?flows?|flow|payment|receipt", ("spread",), legs)
