"""From a caller's yields to the zero rates that are filtered, and the dates to estimate on."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from vasicek.curves.market import market_curve
from vasicek.curves.market.reading import quote_table
from vasicek.curves.quotes import FEWEST_MATURITIES, curve_kind
from vasicek.curves.three_factor.likelihood import ZeroYields
from vasicek.errors import DataError, SettingError, ShortHistoryError, look_up
from vasicek.numerics.arrays import Bools, Floats
from vasicek.options import option
from vasicek.series import plain_dates, refuse_polars
from vasicek.series.spacing import DAYS_A_YEAR
from vasicek.sources.terms import YieldKind

Sampling: TypeAlias = Literal["daily", "weekly", "monthly"]

SHORTEST_YEARS = 0.5
FEWEST_DATES = 20
# What a daily run or a scenario set fits. A long history steadies the term premium.
USUAL_YEARS = 30
_PERIODS = {"daily": "D", "weekly": "W", "monthly": "M"}
# The dates that each must leave, to be the default: ten years of months, or a year of weeks.
_ENOUGH: dict[Sampling, int] = {"monthly": 120, "weekly": 52}


@dataclass(frozen=True, eq=False)
class YieldPanel:
    """`quotes` are as given, and `zero_rates` the same cells as zero rates.

    `left_out` has the dates whose par yields give no zero rates.
    """

    quotes: pd.DataFrame
    maturities: Floats
    kind: YieldKind
    zero_rates: Floats
    left_out: tuple[pd.Timestamp, ...]

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.quotes.index

    def zero_yields(self, rows: Bools | slice = slice(None)) -> ZeroYields:
        days = self.dates[rows].to_numpy().astype("datetime64[D]").astype(float)
        return ZeroYields(days / DAYS_A_YEAR, self.maturities, self.zero_rates[rows])

    def estimation_sample(
        self, sampling: Sampling | None = None, rows: slice = slice(None)
    ) -> tuple[Sampling, ZeroYields]:
        """The last date of each day, week or month among `rows`."""
        dates, chosen = self.dates[rows], np.zeros(len(self.dates), dtype=bool)
        if sampling is None:
            suitable = (s for s, n in _ENOUGH.items() if _period_ends(dates, s).sum() >= n)
            sampling = next(suitable, "daily")
        chosen[rows] = _period_ends(dates, sampling)
        if chosen.sum() < FEWEST_DATES:
            denser = "" if sampling == "daily" else f", or use {option('estimate_on', 'daily')}"
            raise ShortHistoryError(
                f"The three-factor model needs yields on {FEWEST_DATES} {sampling} dates, and has "
                f"{chosen.sum()}. Give a longer history{denser}."
            )
        return sampling, self.zero_yields(chosen).without_blank_columns()


def read_panel(
    yields: pd.DataFrame,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    min_maturity: float = SHORTEST_YEARS,
) -> YieldPanel:
    refuse_polars(yields)
    if not isinstance(yields, pd.DataFrame):
        raise DataError(
            "The three-factor model needs a DataFrame with a row for each date and a column for "
            f"each maturity, not a {type(yields).__name__}."
        )
    if not isinstance(min_maturity, Real) or not 0 <= min_maturity < np.inf:
        raise SettingError(f"{option('min_maturity')} is years, 0 or more, not {min_maturity!r}.")
    table, years = quote_table(yields.set_axis(plain_dates(yields.index, "the yields")), maturities)
    kind, is_fitted = curve_kind(table, kind), years >= min_maturity
    quoted = table.loc[:, is_fitted].dropna(how="all")
    if (most := quoted.count(axis=1).to_numpy().max(initial=0)) < FEWEST_MATURITIES:
        raise DataError(
            f"Three factors need {FEWEST_MATURITIES} yields of {min_maturity:g} years or longer on "
            f"one date, and there are at most {most}. Give more maturities, or a lower "
            f"{option('min_maturity')}."
        )
    if kind == "zero":
        return YieldPanel(quoted, years[is_fitted], kind, quoted.to_numpy(), ())
    # Only the quoted maturities are read, where the quickest interpolation serves as well as any.
    stated = dict(zip(table.columns, years, strict=True))
    curves = market_curve(
        table.loc[quoted.index], kind=kind, maturities=stated, interpolation="log_linear"
    )
    quoted = quoted.loc[curves.dates]
    zero_rates = np.where(quoted.isna(), np.nan, curves.zero(years[is_fitted]))
    return YieldPanel(quoted, years[is_fitted], kind, zero_rates, tuple(curves.failures))


def _period_ends(dates: pd.DatetimeIndex, sampling: Sampling) -> Bools:
    period = look_up(_PERIODS, sampling, f"{option('estimate_on')} choice")
    return ~dates.to_period(period).duplicated(keep="last")
