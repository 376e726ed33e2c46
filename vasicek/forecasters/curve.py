"""The other maturities of a source, as they stood on each date of the series being forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from vasicek.arrays import Floats
from vasicek.errors import DataError, SettingError
from vasicek.maturities import maturity_years
from vasicek.series import RateSeries

_LONG_WEEKEND_DAYS = 4
_YEARS_AHEAD = 1.0


@dataclass(frozen=True, eq=False)
class Curve:
    """`yields` has a row per observation of the series and a column per maturity, shortest first.

    A yield is NaN where its column had no recent value. `own_years` is the series' own maturity.
    """

    names: tuple[str, ...]
    years: Floats
    yields: Floats
    own_years: float | None

    def head(self, count: int) -> "Curve":
        return replace(self, yields=self.yields[:count].copy())

    def yield_ahead(self, rates: Floats) -> Floats:
        """The yield one year longer than the series' own `rates`; NaN with no longer maturity.

        It is interpolated in the logarithm of maturity, between the nearest yields of each date.
        """
        (lower, lower_years), (upper, upper_years) = self._neighbours()
        lower = np.where(np.isnan(lower) & np.isfinite(upper), rates, lower)
        # The extra month gives an overnight rate a logarithm.
        start, wanted, end = (
            np.log(years + 1 / 12) for years in (lower_years, self._wanted_years, upper_years)
        )
        share = (wanted - start) / np.where(np.isnan(upper), np.nan, end - start)
        return np.where(np.isnan(upper), lower, lower + (upper - lower) * share)

    def describe(self, name: str) -> str:
        """A sentence on which columns `yield_ahead` reads for the series called `name`."""
        read = np.concatenate([years[np.isfinite(found)] for found, years in self._neighbours()])
        present = np.isfinite(self.yields)
        used = np.flatnonzero(np.isin(self.years, read) & present.any(axis=0))
        if not len(used):
            lack = "no longer maturity" if present.any() else "no column of known maturity"
            return f"{name} is forecast from the series alone: it has {lack} beside it."
        note = f"{name} is forecast with its curve: {', '.join(self.names[at] for at in used)}."
        if self.own_years is None:
            note += " Its name states no maturity, so it is taken as an overnight rate."
        if not present[-1, used].any():
            note += " The curve has no recent value, so the latest forecast uses the series alone."
        return note

    @property
    def _wanted_years(self) -> float:
        return (self.own_years or 0.0) + _YEARS_AHEAD

    def _neighbours(self) -> list[tuple[Floats, Floats]]:
        """On each date, the nearest yield up to the wanted maturity and beyond it, with years."""
        own, wanted, found = self.own_years or 0.0, self._wanted_years, []
        up_to = np.flatnonzero((self.years > own) & (self.years <= wanted))
        # A yield at the wanted maturity itself needs no second one.
        exact = np.isfinite(self.yields[:, self.years == wanted]).any(axis=1)
        for nearest_last, skip in (
            (up_to, False),
            (np.flatnonzero(self.years > wanted)[::-1], exact),
        ):
            values, years = np.full(len(self.yields), np.nan), np.full(len(self.yields), own)
            for at in nearest_last:
                present = np.isfinite(self.yields[:, at]) & np.logical_not(skip)
                values[present], years[present] = self.yields[present, at], self.years[at]
            found.append((values, years))
        return found


def align_curve(
    series: RateSeries, frame: pd.DataFrame | None, maturities: Mapping[str, float]
) -> Curve:
    """Keep the columns of known maturity, each at its last value on or before each date."""
    for name, years in maturities.items():
        if not isinstance(years, Real) or not 0 <= float(years) < np.inf:
            raise SettingError(f"The maturity of {name} must be years, 0 or more, not {years!r}.")
    if frame is not None and not isinstance(frame, pd.DataFrame):
        raise DataError("The curve must be a pandas DataFrame with a column for each maturity.")

    stated = {str(name): float(years) for name, years in maturities.items()}
    own_years = stated.get(series.name, maturity_years(series.name))
    found: list[tuple[float, str, Floats]] = []
    if frame is not None and not frame.empty:
        dated = frame.set_axis(_dates(frame.index)).sort_index()
        for label, column in dated.items():
            name = str(label)
            maturity = stated.get(name, maturity_years(name))
            if maturity is not None and name != series.name:
                found.append((maturity, name, _as_of(column, series)))
    found.sort(key=lambda entry: entry[:2])
    yields = np.array([values for _, _, values in found]).reshape(len(found), len(series)).T
    names = tuple(name for _, name, _ in found)
    return Curve(names, np.array([entry[0] for entry in found]), yields, own_years)


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif index.inferred_type == "date":
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        raise DataError("The curve needs a date on every row. Set its index with pd.to_datetime.")
    dates = index.tz_localize(None).normalize()
    if dates.has_duplicates:
        raise DataError(
            f"The curve repeats {dates[dates.duplicated()][0]:%Y-%m-%d}. Keep one row a date."
        )
    return dates


def _as_of(column: pd.Series, series: RateSeries) -> Floats:
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{column.name} is not numeric ({error}). Use pd.to_numeric.") from error
    present = np.isfinite(values)
    if not present.any():
        return np.full(len(series), np.nan)
    days = column.index.to_numpy()[present].astype("datetime64[D]")
    wanted = series.dates.to_numpy().astype("datetime64[D]")
    latest = np.searchsorted(days, wanted, side="right") - 1
    # Against a stale yield, the series' own move would pass for a change of slope.
    oldest = np.timedelta64(max(_LONG_WEEKEND_DAYS, 183 // series.frequency.per_year), "D")
    is_recent = (latest >= 0) & (wanted - days[latest] <= oldest)
    return np.where(is_recent, values[present][latest], np.nan)
