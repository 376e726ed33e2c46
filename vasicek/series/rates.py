"""A rate series made ready for modelling: blanks settled, holes marked, the time step known."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError, ShortHistoryError
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.options import by_interface
from vasicek.series.calendars import Frequency, detect_frequency, future_dates, spacing_days

Gaps: TypeAlias = Literal["drop", "fill"]


@dataclass(frozen=True, eq=False)
class RateSeries:
    """Rates in percent on ascending dates, `dt` years apart.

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
        return replace(
            self, dates=self.dates[:count], values=self.values[:count], clock=self.clock[:count]
        )

    def future_dates(self, count: int) -> pd.DatetimeIndex:
        return future_dates(self.dates, self.frequency, count)

    def to_pandas(self) -> pd.Series:
        return pd.Series(self.values, index=self.dates, name=self.name)


Rates: TypeAlias = pd.Series | RateSeries


def prepare(rates: Rates, *, gaps: Gaps = "drop", dt: float | None = None) -> RateSeries:
    """Settle blanks and find the time step of a date-indexed Series of percent rates.

    `gaps="drop"` treats the neighbours of a blank as one step apart, and `"fill"` carries the
    last value over it. A long hole is neither. `dt` overrides the step that the dates imply.
    """
    if gaps not in ("drop", "fill"):
        raise SettingError(f"gaps must be 'drop' or 'fill', not {gaps!r}.")
    if dt is not None and not 0 < dt < np.inf:
        raise SettingError(f"dt is the years between observations, so must be positive, not {dt}.")
    if isinstance(rates, RateSeries):
        return rates if dt is None else replace(rates, dt=dt)

    name = "rate" if getattr(rates, "name", None) is None else str(rates.name)
    rows = dated_rates(rates, name)
    observed = rows.dropna()
    if len(observed) < 2:
        widen = by_interface(python="", command=", or widen --start and --as-of")
        raise ShortHistoryError(
            f"{name} has {len(observed)} observations, too few to model. "
            f"Give a longer series{widen}."
        )
    frequency = detect_frequency(observed.index, allow_irregular=dt is not None)
    if gaps == "fill":
        observed = _fill_short_gaps(rows, frequency)
        frequency = detect_frequency(observed.index, allow_irregular=dt is not None)

    spacing = spacing_days(observed.index)
    across_hole = np.maximum(2, np.rint(spacing * frequency.per_year / 365.25)).astype(np.int64)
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


def dated_rates(rates: pd.Series, name: str) -> pd.Series:
    """A caller's Series as floats on unique ascending dates, or an error that says what is off."""
    if not isinstance(rates, pd.Series):
        raise DataError("Rates must be one pandas Series. From a frame, pick one: frame['DGS1'].")
    dates = plain_dates(rates.index, name)
    if dates.has_duplicates:
        repeated = ", ".join(dates[dates.duplicated()][:5].strftime("%Y-%m-%d"))
        raise DataError(f"{name} repeats dates ({repeated}). Keep one rate for each date.")
    values = as_floats(rates, name)
    if np.isinf(values).any():
        raise DataError(f"{name} has infinite rates. Replace them with NaN or remove them.")
    return pd.Series(values, index=dates).sort_index()


def plain_dates(index: pd.Index, name: str) -> pd.DatetimeIndex:
    """A caller's index as plain dates, without times or zones."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type == "date":
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise DataError(f"{name} needs a date on every row. Set the index with pd.to_datetime.")
    return index.tz_localize(None).normalize()


def as_floats(rates: pd.Series, name: str) -> Floats:
    try:
        return rates.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} is not numeric ({error}). Use pd.to_numeric.") from error


def _fill_short_gaps(rows: pd.Series, frequency: Frequency) -> pd.Series:
    observed_on = rows.index.to_series().where(rows.notna())
    gap = observed_on.bfill() - observed_on.ffill()
    return rows.ffill()[gap <= pd.Timedelta(days=frequency.longest_step_days)]
