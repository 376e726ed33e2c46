"""A caller's one frame of rates, parted into the curve and the indices."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from vasicek.curves.quotes import curve_maturities
from vasicek.errors import DataError
from vasicek.risk.contracts.indices.names import apart_from_curve, series_named
from vasicek.series import plain_dates, refuse_polars
from vasicek.series.maturities import stated_maturities
from vasicek.sources.terms import Terms


def without_indices(
    rates: Any,
    indices: Sequence[str],
    maturities: Mapping[Any, float] | None,
    *,
    is_swap_curve: bool,
) -> Any:
    """The columns from which the curve is built. Anything but a frame is given back as it is."""
    if not isinstance(rates, pd.DataFrame) or rates.columns.has_duplicates:
        return rates
    named = rates.loc[:, [isinstance(name, str) for name in rates.columns]]
    years = curve_maturities(named, maturities)
    # A swap curve is built from such rates, and a book with no index may be valued on one unsaid.
    has_twins = len(set(years.values())) < len(years)
    is_doubtful = not has_twins and (is_swap_curve or not indices)
    apart = apart_from_curve(years, if_official=is_doubtful)
    for name in filter(None, (series_named(index, years) for index in indices)):
        if any(years[one] == years[name] for one in years.keys() - {name, *apart}):
            apart.append(name)
    return rates.drop(columns=apart)


def as_series(rates: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """On ascending plain dates, with names that are text."""
    refuse_polars(rates)
    frame = rates.to_frame() if isinstance(rates, pd.Series) else rates
    if not isinstance(frame, pd.DataFrame) or frame.dropna(how="all").empty:
        raise DataError("The rates must be a DataFrame with a row for each date, and some values.")
    frame = frame.set_axis(plain_dates(frame.index, "the rates")).rename(columns=str)
    for labels in (frame.index, frame.columns):
        if labels.has_duplicates:
            repeated = labels[labels.duplicated()].astype(str)[0]
            raise DataError(f"The rates have {repeated} twice. Keep one.")
    return frame.sort_index()


def terms_of(rates: Any, maturities: Mapping[Any, float] | None = None) -> dict[str, Terms]:
    """What the pipeline, a file or the caller has said of the columns."""
    stated = stated_maturities(rates, maturities)
    known: dict[str, Terms] = getattr(rates, "attrs", {}).get("terms", {})
    return {str(name): Terms(maturity=years) for name, years in stated.items()} | known
