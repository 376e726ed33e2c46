"""The other maturities of a source, as they stood on each date of the series being forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError
from vasicek.numerics.arrays import Floats, Ints
from vasicek.series import RateSeries, as_floats, plain_dates, refuse_polars
from vasicek.series.maturities import maturity_years, stated_maturities
from vasicek.sources.providers.registry import official_terms

_LONG_WEEKEND_DAYS = 4
_YEARS_LONGER = (0.25, 1.0)
_NONE = -1


@dataclass(frozen=True, eq=False)
class AlignedYields:
    """`yields` has a row per observation of the series and a column per maturity, shortest first.

    A yield is NaN where its column had no recent value. `own_years` is the series' own maturity.
    """

    names: tuple[str, ...]
    years: Floats
    yields: Floats
    own_years: float | None
    # How the file that the yields were read from says that they are quoted.
    kinds: Mapping[str, str] = field(default_factory=dict)

    def head(self, count: int) -> "AlignedYields":
        return replace(self, yields=self.yields[:count].copy())

    def slopes(self, rates: Floats) -> list[Floats]:
        """The yields a quarter and a year longer than the series' own `rates`, less those rates.

        Each is interpolated in the logarithm of maturity between that date's nearest yields, and
        is NaN on a date with no longer maturity.
        """
        # The extra month gives an overnight rate a logarithm.
        own, *wanted = np.log(self._own + np.array([0, *_YEARS_LONGER]) + 1 / 12)
        places, rows = np.append(np.log(self.years + 1 / 12), own), np.arange(len(rates))
        spreads = np.column_stack([self.yields - rates[:, None], np.zeros(len(rates))])
        found = []
        for longer, place in zip(_YEARS_LONGER, wanted, strict=True):
            below, above = self._neighbours(self._own + longer)
            low, high, reach = (
                spreads[rows, below],
                spreads[rows, above],
                places[above] - places[below],
            )
            slope = low + (high - low) * (place - places[below]) / np.where(reach > 0, reach, 1)
            found.append(np.where(above == _NONE, np.nan, slope))
        return found

    def columns_read(self, rows: slice = slice(None)) -> list[str]:
        """The columns that `slopes` reads on these rows."""
        read = np.concatenate([self._neighbours(self._own + longer) for longer in _YEARS_LONGER])
        return [self.names[at] for at in np.unique(read[:, rows]) if at != _NONE]

    def describe(self, name: str) -> str:
        """A sentence on which columns `slopes` reads for the series called `name`."""
        used = self.columns_read()
        if not used:
            present = np.isfinite(self.yields).any()
            lack = "no longer maturity" if present else "no column of known maturity"
            return f"{name} is forecast from the series alone: it has {lack} beside it."
        note = f"{name} is forecast with its curve: {', '.join(used)}."
        if self.own_years is None:
            note += " Its name states no maturity, so it is taken as an overnight rate."
        if not self.columns_read(slice(-1, None)):
            note += " The curve has no recent value, so the latest forecast uses the series alone."
        return note

    @property
    def _own(self) -> float:
        return self.own_years or 0.0

    def _neighbours(self, wanted: float) -> tuple[Ints, Ints]:
        """Each date's nearest columns below and above `wanted`, of those longer than the series.

        With none above, the one below stands for both.
        """
        present = np.isfinite(self.yields)
        below, above = np.full(len(present), _NONE), np.full(len(present), _NONE)
        for at in np.flatnonzero((self.years > self._own) & (self.years <= wanted)):
            below[present[:, at]] = at
        for at in np.flatnonzero(self.years >= wanted)[::-1]:
            above[present[:, at]] = at
        return below, np.where(above == _NONE, below, above)


def columns_wanted(own_years: float | None, maturities: Mapping[str, float]) -> list[str]:
    """The columns that a forecast would read, if each of these `maturities` had a value."""
    names = sorted(maturities, key=lambda name: (maturities[name], name))
    years = np.array([maturities[name] for name in names])
    return AlignedYields(tuple(names), years, np.zeros((1, len(names))), own_years).columns_read()


def _check_curve(frame: object) -> None:
    refuse_polars(frame)
    if frame is not None and not isinstance(frame, pd.DataFrame):
        raise DataError(
            "`curve`, the second argument, must be a pandas DataFrame with a column for each "
            "maturity. Give any other argument by its name, such as `models='cir'` or `steps=63`."
        )


def align_curve(
    series: RateSeries, frame: pd.DataFrame | None, maturities: Mapping[str, float]
) -> AlignedYields:
    """Keep the columns of known maturity, each at its last value on or before each date."""
    for name, years in maturities.items():
        if not isinstance(years, Real) or not 0 <= float(years) < np.inf:
            raise SettingError(f"The maturity of {name} must be years, 0 or more, not {years!r}.")
    _check_curve(frame)

    stated = {
        str(name): float(years) for name, years in stated_maturities(frame, maturities).items()
    }
    own_years = stated.get(series.name, _maturity_of(series.name))
    found: list[tuple[float, str, Floats]] = []
    if frame is not None and not frame.empty:
        dates = plain_dates(frame.index, "the frame")
        if dates.has_duplicates:
            repeated = dates[dates.duplicated()][0]
            raise DataError(f"The curve repeats {repeated:%Y-%m-%d}. Keep one row a date.")
        dated = _own_market(frame, series.name).set_axis(dates).sort_index()
        for label, column in dated.items():
            name = str(label)
            maturity = stated.get(name, maturity_years(name))
            if maturity is not None and name != series.name:
                found.append((maturity, name, _as_of(column, series)))
    found.sort(key=lambda entry: entry[:2])
    yields = np.array([values for _, _, values in found]).reshape(len(found), len(series)).T
    names = tuple(name for _, name, _ in found)
    kinds = {} if frame is None else frame.attrs.get("kinds", {})
    return AlignedYields(names, np.array([entry[0] for entry in found]), yields, own_years, kinds)


def _maturity_of(name: str) -> float | None:
    years = official_terms(name).maturity
    return maturity_years(name) if years is None else years


def _own_market(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Leave out official series of another market, or of any if it is unclear which is meant."""
    own, currencies = official_terms(name).currency, [official_terms(c).currency for c in frame]
    if len({own, *currencies} - {None}) < 2:
        return frame
    return frame.loc[:, [currency in (None, own) for currency in currencies]]


def _as_of(column: pd.Series, series: RateSeries) -> Floats:
    values = as_floats(column, str(column.name))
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
