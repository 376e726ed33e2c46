"""A curve's past, as the scenario generators and the backtest read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vasicek.curves.flaws import curve_flaws
from vasicek.curves.market import MarketCurve, MarketCurves, market_curve
from vasicek.curves.market.reading import FEWEST_QUOTES, quote_table
from vasicek.curves.quotes import curve_kind, last_full_date, last_years
from vasicek.errors import DataError, SettingError
from vasicek.numerics.arrays import Bools, Floats
from vasicek.series import Gaps, plain_dates, refuse_polars
from vasicek.series.calendars import detect_frequency
from vasicek.series.spacing import BUSINESS_DAILY, Frequency, spacing_days
from vasicek.sources.flaws import Flaw, describe_flaws
from vasicek.sources.terms import YieldKind

FEWEST_MOVES = 20
"""Of the curve in the past, from which scenarios can take their shapes."""
_FEWEST_SPANS = 4


def measurable_span(wanted: int, dates: int) -> int:
    """History shows how rates change over a span only if it has several, so it may be cut."""
    return max(1, min(wanted, dates // _FEWEST_SPANS))


@dataclass(frozen=True, eq=False, repr=False)
class CurveHistory:
    """`quotes` has a row for each date with a curve, and a column for each of `maturities`.

    `yields` is the frame as given, from which each maturity is forecast as `gaps` and `dt` say.
    `known_flaws` are those that only the sources show, such as a service that has stopped.
    """

    yields: pd.DataFrame
    quotes: pd.DataFrame
    maturities: Floats
    kind: YieldKind
    interpolation: str
    gaps: Gaps = "drop"
    dt: float | None = None
    known_flaws: tuple[Flaw, ...] = ()

    @classmethod
    def of(
        cls,
        yields: "pd.DataFrame | CurveHistory",
        kind: YieldKind | None = None,
        maturities: Mapping[Any, float] | None = None,
        interpolation: str = "monotone_convex",
        *,
        gaps: Gaps = "drop",
        dt: float | None = None,
    ) -> "CurveHistory":
        """Up to the last date on which most maturities were quoted."""
        if isinstance(yields, CurveHistory):
            return yields
        refuse_polars(yields)
        if not isinstance(yields, pd.DataFrame):
            raise DataError(
                "`yields` must be a DataFrame with a row for each date and a column for each "
                f"maturity, not a {type(yields).__name__}."
            )
        dated = yields.set_axis(plain_dates(yields.index, "the yields"))
        table, years = quote_table(dated, maturities)
        quotes = table[table.count(axis=1) >= FEWEST_QUOTES]
        if quotes.empty:
            raise DataError(f"No date has {FEWEST_QUOTES} yields, so there is no curve. Give more.")
        quotes = quotes[: last_full_date(quotes)]
        kind = curve_kind(table, kind)
        return cls(table, quotes, years, kind, interpolation, gaps, dt)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.quotes.index

    @property
    def labels(self) -> list[str]:
        """The maturities' names as text, which is how an index names its series."""
        return list(map(str, self.quotes.columns))

    @cached_property
    def frequency(self) -> Frequency:
        """A few dates may be spaced anyhow, and a lone one is taken as a business day."""
        if len(self.dates) == 1:
            return BUSINESS_DAILY
        is_few = len(self.dates) <= FEWEST_MOVES
        return detect_frequency(self.dates, allow_irregular=is_few or self.dt is not None)

    @cached_property
    def today(self) -> MarketCurve:
        return self.curve(-1)

    @property
    def stated_maturities(self) -> dict[Any, float]:
        return dict(zip(self.quotes.columns, self.maturities.tolist(), strict=True))

    @cached_property
    def flaws(self) -> tuple[Flaw, ...]:
        return curve_flaws(self.yields, self.known_flaws)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(describe_flaws({"the curve": self.flaws}))

    def curve(self, row: int) -> MarketCurve:
        curve: MarketCurve = self._build(self.quotes.iloc[row], self.interpolation)
        return curve

    def is_quoted(self, row: int) -> Bools:
        return ~np.isnan(self.quotes.to_numpy()[row])

    def curves(self, years: float, interpolation: str) -> MarketCurves:
        """Those of the last `years`."""
        curves: MarketCurves = self._build(last_years(self.quotes, years), interpolation)
        return curves

    def check_step(self, years: float) -> None:
        count = round(years * self.frequency.per_year)
        if count < 1 or abs(count / (years * self.frequency.per_year) - 1) > 0.25:
            raise SettingError(
                f"These yields are {self.frequency.name.replace('_', ' ')}, so they say nothing of "
                "so short a step. Take a longer step, or give more frequent yields."
            )

    def short_and_long(self) -> Floats:
        """Today's maturities nearest three months and ten years, by which a curve is summarised."""
        quoted = self.today.maturities
        short = quoted[np.abs(quoted[:-1] - 0.25).argmin()]
        longer = quoted[quoted > short]
        return np.array([short, longer[np.abs(longer - 10).argmin()]])

    def moves(self, span: int) -> Floats:
        """Each date's change over the `span` dates before it; NaN at the start and across a hole.

        A maturity that was not quoted moves as its neighbours did.
        """
        holes = np.cumsum([0, *(spacing_days(self.dates) > self.frequency.longest_step_days)])
        moves = self.quotes.diff(span).to_numpy(copy=True)
        moves[span:][holes[span:] > holes[:-span]] = np.nan
        return self._filled(moves)

    @cached_property
    def levels(self) -> Floats:
        """The quotes, with each blank interpolated between that date's neighbouring maturities."""
        return self._filled(self.quotes.to_numpy(copy=True))

    def _filled(self, rows: Floats) -> Floats:
        blank, places = np.isnan(rows), np.log(self.maturities)
        for row in np.flatnonzero(blank.any(axis=1) & ~blank.all(axis=1)):
            known = ~blank[row]
            rows[row] = np.interp(places, places[known], rows[row, known])
        return rows

    def _build(self, quotes: pd.DataFrame | pd.Series, interpolation: str) -> Any:
        maturities = self.stated_maturities
        return market_curve(
            quotes, kind=self.kind, maturities=maturities, interpolation=interpolation
        )
