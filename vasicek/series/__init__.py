"""A dated rate: its time step, calendar and maturity, and the windows of its transitions."""

from vasicek.series.rates import (
    Gaps,
    Rates,
    RateSeries,
    as_floats,
    dated_rates,
    plain_date,
    plain_dates,
    plausible_range,
    prepare,
    refuse_polars,
)

__all__ = [
    "Gaps",
    "RateSeries",
    "Rates",
    "as_floats",
    "dated_rates",
    "plain_date",
    "plain_dates",
    "plausible_range",
    "prepare",
    "refuse_polars",
]
