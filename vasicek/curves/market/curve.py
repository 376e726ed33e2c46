"""What `market_curve` gives: one day's curve, or the curves of many days or scenarios."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.curves.bonds import checked_years
from vasicek.curves.conventions import COUPON_YEARS, kind_in_words
from vasicek.curves.market.rates import Reading, TermStructure
from vasicek.errors import DataError, SettingError
from vasicek.numerics.arrays import Floats, Ints
from vasicek.numerics.monotone_convex import Interpolant
from vasicek.results.display import Result, Summary, period
from vasicek.series import plain_date
from vasicek.sources.terms import YieldKind


@dataclass(frozen=True, eq=False, repr=False)
class MarketCurve(TermStructure, Result):
    """Discount factors, and zero, forward and par rates, that match one day's quotes exactly.

    `quotes` has the yields used, under their own labels, and `maturities` their years. `date` is
    None if the quotes had none. Its charts are "curve" and "discount".
    """

    date: pd.Timestamp | None
    quotes: pd.Series
    maturities: Floats
    kind: YieldKind
    interpolation: str
    _forwards: Interpolant

    @property
    def table(self) -> pd.DataFrame:
        """A row for each quoted maturity."""
        return self.table_at(self.maturities)

    def table_at(self, maturities: ArrayLike) -> pd.DataFrame:
        """A row for each of these maturities. `forward_rate` is the instantaneous one.

        `par_rate` is semi-annual and `zero_rate` continuous. Annual quotes add their own column.
        """
        years = checked_years(maturities).ravel()
        quoted = pd.Series(self.quotes.to_numpy(), self.maturities).reindex(years).to_numpy()
        return _table(self, {"date": self.date or pd.NaT}, years, quoted)

    def nearest_label(self, years: float) -> str:
        """Of the quote whose maturity is nearest to this one."""
        return str(self.quotes.index[np.abs(self.maturities - years).argmin()])

    def describe(self) -> str:
        day = "" if self.date is None else f" of {self.date:%Y-%m-%d}"
        return f"Market curve{day}, from {len(self.quotes)} {kind_in_words(self.kind)} yields"

    def _read(self, reading: Reading, years: Floats) -> Floats:
        return reading(self._forwards, years.ravel()).reshape(years.shape)

    def _overview(self) -> Summary:
        last = self.maturities[-1]
        note = (
            f"Rates are in percent, with {self.interpolation} interpolation. Beyond {last:g} years "
            f"the forward rate stays at {self.forward(last):.3f}."
        )
        formats = {"maturity": ".4g", "discount_factor": ".6f"}
        return Summary(self.describe(), self.table.drop(columns="date"), (note,), formats)


@dataclass(frozen=True, eq=False, repr=False)
class MarketCurves(TermStructure, Result):
    """Many market curves, whose methods give a row for each row of `quotes`.

    `on(date)` picks a curve by date, and `curves[-1]` by position. Holidays have no row, and
    `failures` says why any other date has none. Its charts are "curves" and "history".
    """

    quotes: pd.DataFrame
    maturities: Floats
    kind: YieldKind
    interpolation: str
    failures: Mapping[pd.Timestamp, str]
    # The rows that quote the same maturities, with their forward curves.
    _groups: tuple[tuple[Ints, Interpolant], ...]

    def __len__(self) -> int:
        return len(self.quotes)

    def __getitem__(self, position: int) -> MarketCurve:
        if not isinstance(position, int | np.integer):
            raise SettingError(
                f"Pick a curve by position, as in curves[-1], or with curves.on(date), not by "
                f"{position!r}."
            )
        quotes = self.quotes.iloc[position]
        row, quoted = position % len(self), quotes.notna().to_numpy()
        rows, forwards = next(group for group in self._groups if row in group[0])
        return MarketCurve(
            quotes.name if self.is_dated else None,
            quotes[quoted],
            self.maturities[quoted],
            self.kind,
            self.interpolation,
            forwards.column(int(np.searchsorted(rows, row))),
        )

    @property
    def is_dated(self) -> bool:
        return isinstance(self.quotes.index, pd.DatetimeIndex)

    @property
    def dates(self) -> pd.DatetimeIndex:
        if not self.is_dated:
            raise DataError(
                "These curves are numbered, not dated. Index the yields by date, or pick a curve "
                "by position, as in curves[0]."
            )
        return self.quotes.index

    def on(self, date: datetime.date | str) -> MarketCurve:
        """The curve of this date or, if nothing was quoted then, the latest before it."""
        day = plain_date(date, "The curve's date")
        if day in self.failures:
            raise DataError(f"There is no curve for {day:%Y-%m-%d}. {self.failures[day]}")
        if day < self.dates[0]:
            raise DataError(
                f"The first curve is of {self.dates[0]:%Y-%m-%d}, after {day:%Y-%m-%d}. Choose a "
                "later date, or give earlier yields."
            )
        return self[self.dates.searchsorted(day, side="right") - 1]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each quote, by `date`, or by `scenario` if the curves are numbered."""
        key = "date" if self.is_dated else "scenario"
        labels = {key: self.quotes.index.repeat(len(self.maturities))}
        table = _table(self, labels, self.maturities, self.quotes.to_numpy())
        return table.dropna(subset="quote").reset_index(drop=True)

    def _read(self, reading: Reading, years: Floats) -> Floats:
        if len(self._groups) == 1:
            values = reading(self._groups[0][1], years.ravel())
        else:
            values = np.empty((years.size, len(self)))
            for rows, forwards in self._groups:
                values[:, rows] = reading(forwards, years.ravel())
        return values.T.reshape(len(self), *years.shape)

    def _overview(self) -> Summary:
        span = f", {period(*self.dates[[0, -1]])}" if self.is_dated else ""
        figures = self.quotes.agg(["count", "min", "max"]).to_numpy()
        table = pd.DataFrame({"series": self.quotes.columns.astype(str)}).assign(
            maturity=self.maturities,
            quotes=figures[0].astype(int),
            lowest=figures[1],
            highest=figures[2],
            last=self.quotes.iloc[-1].to_numpy(),
        )
        notes = [f"Rates are in percent, with {self.interpolation} interpolation."]
        if self.failures:
            notes.append(f"Dates left out: {len(self.failures):,}. `failures` says why.")
        title = f"{len(self):,} market curves from {kind_in_words(self.kind)} yields{span}"
        return Summary(title, table, tuple(notes), {"maturity": ".4g"})


def _table(
    curve: MarketCurve | MarketCurves, labels: Mapping[str, Any], years: Floats, quotes: Floats
) -> pd.DataFrame:
    def rates(kind: YieldKind) -> Floats:
        # No bond matures today, so there is no par rate then.
        exists = (years > 0) | (kind not in COUPON_YEARS)
        return np.where(exists, curve.quote(np.where(exists, years, 1), kind), np.nan)

    columns = {
        "maturity": np.broadcast_to(years, quotes.shape),
        "quote": quotes,
        "discount_factor": curve.discount(years),
        "zero_rate": curve.zero(years),
        "forward_rate": curve.forward(years),
        "par_rate": rates("par"),
    }
    if (own := f"{curve.kind}_rate") not in columns:
        columns[own] = rates(curve.kind)
    return pd.DataFrame({**labels, **{name: values.ravel() for name, values in columns.items()}})
