"""A caller's yields as a table of floats, with a row for each curve and known maturities."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from vasicek.curves.quotes import curve_maturities
from vasicek.errors import DataError
from vasicek.numerics.arrays import Floats
from vasicek.options import by_interface
from vasicek.series import as_floats, plain_dates, refuse_polars
from vasicek.series.maturities import stated_maturities

Yields: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, float]

FEWEST_QUOTES = 2


def quote_table(
    quotes: Yields, maturities: Mapping[Any, float] | None
) -> tuple[pd.DataFrame, Floats]:
    """The columns that have a maturity, shortest first, and their years.

    The index is ascending dates, or whole numbers where the rows have no dates.
    """
    frame = _as_frame(quotes)
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"{repeated} is given twice. Keep one yield for each maturity.")
    numbered: dict[Any, float] = {n: float(n) for n in frame.columns if _is_years(n)}
    years = curve_maturities(frame, numbered | stated_maturities(frame, maturities))
    _check_maturities(frame, years)
    values = np.column_stack([as_floats(frame[name], str(name)) for name in years])
    table = pd.DataFrame(values, _row_labels(frame.index), list(years))
    if "kinds" in frame.attrs:
        table.attrs["kinds"] = frame.attrs["kinds"]
    if (infinite := table.columns[np.isinf(values).any(axis=0)]).size:
        raise DataError(f"{infinite[0]} has an infinite yield. Replace it with NaN or remove it.")
    is_dated = isinstance(table.index, pd.DatetimeIndex)
    return table.sort_index() if is_dated else table, np.array(list(years.values()))


def _is_years(label: object) -> bool:
    """A CSV file turns a numeric label into text."""
    return isinstance(label, Real) or bool(re.fullmatch(r"\d{1,2}(\.\d+)?", str(label)))


def _as_frame(quotes: Yields) -> pd.DataFrame:
    refuse_polars(quotes)
    if isinstance(quotes, pd.DataFrame):
        return quotes
    if not isinstance(quotes, pd.Series | Mapping):
        raise DataError(
            "A curve is built from yields by maturity, such as {0.25: 5.46, 10: 4.51}, a row of a "
            f"frame or a whole frame, not from a {type(quotes).__name__}."
        )
    row = quotes if isinstance(quotes, pd.Series) else pd.Series(dict(quotes), dtype=object)
    if isinstance(row.index, pd.DatetimeIndex | pd.PeriodIndex):
        raise DataError(
            "This Series is one rate through time. A curve needs several maturities on one day, "
            "such as frame.iloc[-1]."
        )
    return row.to_frame(row.name if isinstance(row.name, date | pd.Period) else 0).T


def _row_labels(index: pd.Index) -> pd.Index:
    labels = index if index.dtype.kind in "iu" else plain_dates(index, "the yields")
    if labels.has_duplicates:
        repeated = labels[labels.duplicated()].astype(str)[0]
        raise DataError(f"The yields have two rows for {repeated}. Keep one.")
    return labels


def _check_maturities(frame: pd.DataFrame, years: Mapping[Any, float]) -> None:
    if not frame.notna().any(axis=None):
        raise DataError(
            "There are no yields here, as on a holiday. Choose a day that has some: "
            "frame.dropna(how='all') keeps those."
        )
    if len(years) < FEWEST_QUOTES:
        how = by_interface(python="`maturities={COLUMN: YEARS}`", command="--maturity COLUMN=YEARS")
        raise DataError(
            f"A curve needs yields at {FEWEST_QUOTES} maturities, and has {len(years)}. Give more, "
            f"with names such as DGS10 or 3 Mo, or state their maturities with {how}."
        )
    for shorter, longer in pairwise(years):
        if np.isclose(years[shorter], years[longer], rtol=0, atol=1e-6):
            raise DataError(
                f"{shorter} and {longer} both have a maturity of {years[longer]:g} years, so are "
                "not one curve. Leave one out, or choose one curve's columns."
            )
