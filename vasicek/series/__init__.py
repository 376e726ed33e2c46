"""A dated rate: its time step, calendar and maturity, and the windows of its transitions."""

from vasicek.series.rates import Gaps, Rates, RateSeries, prepare
from vasicek.series.rates import as_floats as as_floats
from vasicek.series.rates import dated_rates as dated_rates
from vasicek.series.rates import plain_date as plain_date
from vasicek.series.rates import plain_dates as plain_dates
from vasicek.series.rates import plausible_range as plausible_range
from vasicek.series.rates import refuse_polars as refuse_polars

__all__ = ["Gaps", "RateSeries", "Rates", "prepare"]
