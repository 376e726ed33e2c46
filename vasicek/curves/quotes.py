"""Which columns of a frame form a yield curve, and on which days."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from vasicek.curves.bonds import quoted_yield
from vasicek.curves.conventions import to_continuous
from vasicek.errors import DataError, SettingError
from vasicek.models import Diffusion
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.options import by_interface, option
from vasicek.series import dated_rates, refuse_polars
from vasicek.series.maturities import LONGEST_YEARS, maturity_years, stated_maturities
from vasicek.series.spacing import DAYS_A_YEAR
from vasicek.sources.kinds import find_kind
from vasicek.sources.providers.registry import official_terms
from vasicek.sources.terms import YieldKind

FEWEST_MATURITIES = 3
_DATES_COMPARED, _MOST_MATURITIES = 5, 0.75
# Far enough for the 1-year yield to stand in for the 3-month.
_SHORT_MATURITY_REACH = 0.75


@dataclass(frozen=True, eq=False)
class Quotes:
    """The days with a short yield and a yield to fit. `yields` has a column per maturity."""

    short: pd.Series
    short_maturity: float
    yields: pd.DataFrame
    maturities: Floats
    warnings: tuple[str, ...]
    kind: YieldKind

    def model_yields(self, process: Diffusion, short_rates: Floats) -> Floats:
        """The model's yields at these maturities, quoted as these are."""
        return quoted_yield(process, short_rates, self.maturities, self.kind)

    @property
    def short_zero(self) -> pd.Series:
        """The short yield, continuously compounded. A semi-annual one is near enough as it is."""
        if self.kind != "annual_par":
            return self.short.pipe(to_continuous, self.kind)
        accrual = min(self.short_maturity, 1)
        return PERCENT * np.log1p(self.short * accrual / PERCENT) / accrual


def curve_maturities(
    yields: pd.DataFrame, maturities: Mapping[str, float] | None = None
) -> dict[str, float]:
    """The columns that have values and a maturity, shortest first.

    Args:
        yields: Yields in percent, indexed by date.
        maturities: Years by column, which add to what the names state and override it.

    Example:
        >>> vasicek.curves.curve_maturities(yields[["DGS10", "DGS3MO"]])
        {'DGS3MO': 0.25, 'DGS10': 10.0}
    """
    given = stated_maturities(yields, maturities)
    for name, years in given.items():
        if not 0 < years <= LONGEST_YEARS:
            raise SettingError(
                f"The maturity of {name} is {years:g}. Give years, above 0 and up to "
                f"{LONGEST_YEARS}: 0.25 for three months."
            )
    filled = yields.columns[yields.notna().any()]
    found = {name: given.get(name) or maturity_years(name) for name in filled}
    known = {name: float(years) for name, years in found.items() if years}
    return dict(sorted(known.items(), key=lambda item: item[1]))


def curve_kind(names: Iterable[object], kind: YieldKind | None = None) -> YieldKind:
    """How these yields are quoted: as `kind` says, or as their file or names do, or at par.

    Give the frame itself as `names`, since what its file said is in its `attrs`.
    """
    if kind not in (None, *get_args(YieldKind)):
        raise SettingError(
            f"{option('kind')} must be 'par' or 'zero', or 'annual_par' or 'annual_zero', "
            f"not {kind!r}."
        )
    stated, names = getattr(names, "attrs", {}).get("kinds", {}), list(names)
    official = [terms for terms in map(official_terms, names) if terms.is_yield]
    if len(currencies := sorted({str(terms.currency) for terms in official})) > 1:
        raise DataError(
            f"These yields are in {' and '.join(currencies)}, so are not one curve. Choose one "
            "market's columns."
        )
    return kind or _common_kind(names, stated)


def _common_kind(names: list[object], stated: Mapping[object, YieldKind]) -> YieldKind:
    examples: dict[Any, object] = {}
    for name in names:
        terms = official_terms(name)
        own = terms.kind if terms.is_yield else stated.get(name) or find_kind([name])[0]
        examples.setdefault(own, name)
    examples.pop(None, None)
    # Columns that have been renamed since they were read are still that file's.
    examples = examples or {own: name for name, own in stated.items()}
    if len(examples) > 1:
        mixed = " and ".join(f"{own} yields ({name})" for own, name in examples.items())
        raise DataError(
            f"These are {mixed}, so are not one curve. Choose the columns of one kind, or if "
            f"they are all alike, say which with {option('kind')}."
        )
    kind: YieldKind = next(iter(examples), "par")
    return kind


def has_curve(
    yields: pd.DataFrame,
    *,
    maturities: Mapping[str, float] | None = None,
    short_maturity: float = 0.25,
    min_maturity: float = 0.5,
) -> bool:
    """Whether `calibrate_curve` would find a short yield and three longer maturities.

    Args:
        yields: Yields in percent, indexed by date.
        maturities: Years by column, which add to what the names state and override it.
        short_maturity: The years of the yield that gives the short rate.
        min_maturity: The years of the shortest yield to fit.

    Example:
        >>> vasicek.curves.has_curve(yields[["DGS3MO", "DGS10"]])
        False
    """
    try:
        select_quotes(yields, maturities, short_maturity, min_maturity, "par")
    except DataError:
        return False
    return True


def select_quotes(
    yields: pd.DataFrame,
    maturities: Mapping[str, float] | None,
    short_maturity: float,
    min_maturity: float,
    kind: YieldKind | None = None,
) -> Quotes:
    refuse_polars(yields)
    if not isinstance(yields, pd.DataFrame) or yields.columns.has_duplicates:
        raise DataError("A curve needs a DataFrame with one column for each maturity.")
    known = curve_maturities(yields, maturities)
    short_name, warnings = _short_column(known, short_maturity)
    frame = pd.DataFrame({name: dated_rates(yields[name], str(name)) for name in known})
    longer = [
        n for n, years in known.items() if years >= min_maturity and years > known[short_name]
    ]
    quoted = frame[longer].dropna(how="all")
    short = frame.loc[quoted.index, short_name].dropna()
    used = quoted.loc[short.index].dropna(axis="columns", how="all")
    if used.shape[1] < FEWEST_MATURITIES:
        raise DataError(
            f"A curve needs {FEWEST_MATURITIES} maturities of {min_maturity:g} years or longer on "
            f"days when {short_name} has a value, and has {used.shape[1]}. {_name_them()}"
        )
    if len(short) < len(quoted):
        warnings.append(
            f"{len(quoted) - len(short):,} of {len(quoted):,} days are left out, as {short_name} "
            f"has no value on them. {option('short_maturity')} chooses another yield for the short "
            "rate."
        )
    years = np.array([known[name] for name in used])
    kind = curve_kind(yields[list(known)], kind)
    return Quotes(short, known[short_name], used, years, tuple(warnings), kind)


def fitted_against_observed(
    yields: pd.DataFrame, maturities: Floats, fitted: Floats
) -> pd.DataFrame:
    """A row for each quote. `fitted` has the shape of `yields`."""
    observed = yields.to_numpy()
    day, column = np.nonzero(~np.isnan(observed))
    return pd.DataFrame(
        {
            "date": yields.index[day],
            "series": yields.columns.astype(str)[column],
            "maturity": maturities[column],
            "observed": observed[day, column],
            "fitted": fitted[day, column],
            "error": (fitted - observed)[day, column],
        }
    )


def errors_by_maturity(fitted: pd.DataFrame) -> pd.DataFrame:
    """From a row for each quote, with its `series`, `maturity` and `error`."""
    errors = fitted.assign(squared=fitted["error"] ** 2, absolute=fitted["error"].abs())
    table = errors.groupby("maturity", as_index=False).agg(
        series=("series", "first"),
        n=("error", "size"),
        bias=("error", "mean"),
        rmse=("squared", "mean"),
        worst_error=("absolute", "max"),
    )
    return table.assign(rmse=np.sqrt(table["rmse"]))


def overall_rmse(fitted: pd.DataFrame) -> float:
    return float(np.sqrt(np.mean(fitted["error"] ** 2)))


def last_years(rows: pd.DataFrame, years: float) -> pd.DataFrame:
    return rows[rows.index > rows.index.max() - pd.Timedelta(days=DAYS_A_YEAR * years)]


def last_full_date(yields: pd.DataFrame) -> pd.Timestamp:
    """The last date with most of the maturities of the days before it, as some may come late."""
    counts = yields.count(axis=1)
    recent = counts[counts > 0].tail(_DATES_COMPARED)
    if recent.empty:
        raise DataError("There are no yields by then. Give a later date or a longer history.")
    return recent.index[recent >= _MOST_MATURITIES * recent.max()][-1]


def _short_column(known: Mapping[str, float], wanted: float) -> tuple[str, list[str]]:
    if not known:
        raise DataError(f"No column's name states a maturity, as DGS10 or 3 Mo do. {_name_them()}")
    names: dict[float, str] = {}
    for name, years in known.items():
        if names.setdefault(years, name) != name:
            how = by_interface(python="from the frame", command="with --column")
            raise DataError(
                f"{names[years]} and {name} both have a maturity of {years:g} years, so are not "
                f"one curve. Choose one curve's columns {how}."
            )
    nearest = min(names, key=lambda years: abs(years - wanted))
    if not abs(nearest - wanted) <= _SHORT_MATURITY_REACH:
        raise DataError(
            f"No yield has a maturity near {wanted:g} years to give the short rate. Add one, or "
            f"use {names[nearest]} with {option('short_maturity', nearest)}."
        )
    if np.isclose(nearest, wanted, atol=0.01):
        return names[nearest], []
    return names[nearest], [
        f"There is no {wanted:g}-year yield, so the short rate comes from {names[nearest]}."
    ]


def _name_them() -> str:
    how = by_interface(python="`maturities={COLUMN: YEARS}`", command="--maturity COLUMN=YEARS")
    return f"Give more columns, or state their maturities with {how}."
