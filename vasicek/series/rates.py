"""A rate series made ready for modelling: blanks settled, holes marked, the time step known."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError, ShortHistoryError
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.options import by_interface, option
from vasicek.results.display import Result, Summary, extent
from vasicek.series.calendars import future_dates
from vasicek.series.spacing import DAYS_A_YEAR, Frequency, detect_frequency, spacing_days

Gaps: TypeAlias = Literal["drop", "fill"]


@dataclass(frozen=True, eq=False, repr=False)
class RateSeries(Result):
    """Rates in percent on ascending dates, `dt` years apart. Its chart is "rates".

    `clock` counts steps from the first observation. It advances by one between neighbours,
    and by the length of the hole across a hole.
    """

    name: str
    dates: pd.DatetimeIndex
    values: Floats
    clock: Ints
    frequency: Frequency
    dt: float

    def __len__(self) -> int:
        return len(self.values)

    @property
    def is_step(self) -> Bools:
        """For each pair of neighbours, whether they are one step apart, with no hole between."""
        return np.diff(self.clock) == 1

    def head(self, count: int) -> "RateSeries":
        """The first `count` observations: what was known at position `count - 1`."""
        return self._part(slice(count))

    def between(self, first: pd.Timestamp, last: pd.Timestamp) -> "RateSeries":
        """The observations from one date to another, both included."""
        return self._part(self.dates.slice_indexer(first, last))

    def future_dates(self, count: int) -> pd.DatetimeIndex:
        return future_dates(self.dates, self.frequency, count)

    def to_pandas(self) -> pd.Series:
        return pd.Series(self.values, index=self.dates, name=self.name)

    def _part(self, rows: slice) -> "RateSeries":
        return replace(
            self, dates=self.dates[rows], values=self.values[rows], clock=self.clock[rows]
        )

    def _overview(self) -> Summary:
        row = {"n": len(self), "dt": self.dt, "holes": int((~self.is_step).sum())}
        title = f"{self.name}: {self.frequency.name.replace('_', ' ')} rates in percent"
        return Summary(title, pd.DataFrame([row | extent(self.to_pandas())]), formats={"dt": ".4g"})


Rates: TypeAlias = pd.Series | RateSeries


def prepare(rates: Rates, *, gaps: Gaps = "drop", dt: float | None = None) -> RateSeries:
    """Settle a series' blanks and find its time step. Every function accepts the result.

    Args:
        rates: Rates in percent, indexed by date: a Series, or a frame of one column.
        gaps: "drop" treats the neighbours of a blank as one step apart, and "fill" carries the
            last value over it. No step crosses a long hole either way.
        dt: The years between observations. By default the dates tell.

    Example:
        >>> vasicek.prepare(rates, gaps="fill").frequency.name
        'business_daily'
    """
    if gaps not in ("drop", "fill"):
        raise SettingError(f"{option('gaps')} must be 'drop' or 'fill', not {gaps!r}.")
    if dt is not None and not 0 < dt < np.inf:
        raise SettingError(
            f"{option('dt')} is the years between observations, so must be positive, not {dt}."
        )
    if isinstance(rates, RateSeries):
        return rates if dt is None else replace(rates, dt=dt)

    rows = dated_rates(rates)
    name, observed = rows.name, rows.dropna()
    if len(observed) < 2:
        widen = by_interface(python="", command=", or widen --start and --as-of")
        raise ShortHistoryError(
            f"{name} has {len(observed)} observations, too few to model. "
            f"Give a longer series{widen}."
        )
    if gaps == "fill":
        observed = _fill_short_gaps(rows, detect_frequency(observed.index, allow_irregular=True))
    try:
        frequency = detect_frequency(
            observed.index, allow_irregular=dt is not None, values=observed.to_numpy()
        )
    except DataError as error:
        raise DataError(f"{name}: {error}") from None

    spacing = spacing_days(observed.index)
    across_hole = np.rint(spacing * frequency.per_year / DAYS_A_YEAR).astype(np.int64).clip(min=2)
    steps = np.where(spacing > frequency.longest_step_days, across_hole, 1)
    clock = np.concatenate([[0], np.cumsum(steps)])
    return RateSeries(
        name, observed.index, observed.to_numpy(), clock, frequency, dt or frequency.dt
    )


def plausible_range(values: Floats) -> tuple[float, float]:
    """From −20% to 200%, and wider for a series whose typical level is itself high."""
    finite = np.abs(values[np.isfinite(values)])
    typical = min(float(np.median(finite)), 500) if len(finite) else 0
    return -max(20, 3 * typical), max(200, 20 * typical)


def dated_rates(rates: pd.Series, name: str | None = None) -> pd.Series:
    """A caller's Series as floats on unique ascending dates, or an error that says what is off."""
    refuse_polars(rates)
    if isinstance(rates, pd.DataFrame) and rates.shape[1] == 1:
        rates = rates.iloc[:, 0]
    if isinstance(rates, pd.DataFrame):
        example = next(iter(rates), "DGS1")
        raise DataError(f"This takes one series. From a frame, pick one: frame[{example!r}].")
    if not isinstance(rates, pd.Series):
        raise DataError(
            f"Rates must be a pandas Series with dates, not {type(rates).__name__}. Make one with "
            "pd.Series(values, index=dates)."
        )
    name = name or ("rate" if rates.name is None else str(rates.name))
    dates = plain_dates(rates.index, name)
    if dates.has_duplicates:
        repeated = ", ".join(dates[dates.duplicated()][:5].strftime("%Y-%m-%d"))
        raise DataError(f"{name} repeats dates ({repeated}). Keep one rate for each date.")
    values = as_floats(rates, name)
    if np.isinf(values).any():
        raise DataError(f"{name} has infinite rates. Replace them with NaN or remove them.")
    return pd.Series(values, index=dates, name=name).sort_index()


def plain_dates(index: pd.Index, name: str) -> pd.DatetimeIndex:
    """A caller's index as plain dates, without times or zones."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type == "date" or index.dtype.kind == "M":
        # Plain dates, and Arrow's dates and timestamps.
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise DataError(
            f"The index of {name} needs a date on every row. Make the dates the index with "
            "set_index, and convert text with pd.to_datetime."
        )
    if index.tz is None and index.is_normalized:
        # `normalize` would go on to infer a frequency, which takes far longer.
        return index
    return index.tz_localize(None).normalize()


def plain_date(value: date | str, argument: str) -> pd.Timestamp:
    """A caller's date as `plain_dates` would have it. `argument` is its name, for the error."""
    try:
        moment = pd.Timestamp(value) if isinstance(value, date | str | np.datetime64) else pd.NaT
    except ValueError:
        moment = pd.NaT
    if pd.isna(moment):
        raise SettingError(f"{argument} must be a date such as 1995-01-01, not {value!r}.")
    return moment.tz_localize(None).normalize()


def refuse_polars(given: object) -> None:
    if type(given).__module__.partition(".")[0] == "polars":
        raise DataError(
            "vasicek takes pandas objects, indexed by date. Convert a polars frame that has the "
            "dates in a column with frame.to_pandas().set_index('date')."
        )


def as_floats(rates: pd.Series, name: str) -> Floats:
    try:
        return rates.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} is not numeric ({error}). Use pd.to_numeric.") from error


def _fill_short_gaps(rows: pd.Series, frequency: Frequency) -> pd.Series:
    observed_on = rows.index.to_series().where(rows.notna())
    gap = observed_on.bfill() - observed_on.ffill()
    return rows.ffill()[gap <= pd.Timedelta(days=frequency.longest_step_days)]
