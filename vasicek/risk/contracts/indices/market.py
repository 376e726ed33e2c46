"""What is known on the valuation date: the curve, each index, its basis, and a volatility."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vasicek.curves.market import MarketCurves
from vasicek.curves.quotes import last_years
from vasicek.errors import DataError
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.options import by_interface, option
from vasicek.risk.contracts.indices.curves import ONE_DAY, Curves
from vasicek.risk.contracts.indices.fixings import Fixings
from vasicek.risk.contracts.indices.index import (
    COMPOUNDED,
    IN_ADVANCE,
    OWN_SERIES,
    SIMPLE,
    USUAL_TENOR,
    Index,
    quoted_rate,
)
from vasicek.risk.contracts.indices.names import (
    OWN_RATE,
    Family,
    currency_of,
    family_of,
    is_term_rate,
    series_named,
    tenor_of,
)
from vasicek.risk.contracts.periods.calendars import CALENDAR_OF_CURRENCY, WEEKENDS
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR, Days, as_days
from vasicek.risk.curve_history import FEWEST_MOVES, CurveHistory
from vasicek.series import as_floats
from vasicek.sources.providers.registry import official_terms
from vasicek.sources.terms import Terms
from vasicek.sources.wording import list_some

BASIS_YEARS, VOLATILITY_YEARS = 0.25, 2
_RECENT_YEARS, _ALL_YEARS = 2, 200
_USUAL_FIXING_DAYS, _VOLATILITY_MATURITY = 2, 2
_COUNTING_365_DAYS = ("GBP", "CAD", "JPY", "AUD", "NZD", "ZAR", "HKD", "SGD", "PLN", "INR")
_UNKNOWN = Family("")


@dataclass(frozen=True, eq=False)
class Market:
    """`series` has a column for anything that may be an index, and `terms` what is known of them.

    `history_of_curve` is called only if a curve is needed, since a schedule may do without. The
    curve's own rates are worked out for the last `own_rate_years`.
    """

    today: Days
    series: pd.DataFrame
    history_of_curve: Callable[[], CurveHistory]
    currency: str | None = None
    terms: Mapping[str, Terms] = field(default_factory=dict)
    stated_basis: Mapping[str, float] = field(default_factory=dict)
    stated_volatility: float | None = None
    own_rate_years: float = _RECENT_YEARS
    _indices: dict[str, Index] = field(default_factory=dict, init=False)
    _measured_basis: dict[str, float] = field(default_factory=dict, init=False)

    @cached_property
    def history(self) -> CurveHistory:
        return self.history_of_curve()

    @property
    def curves(self) -> Curves:
        """Today's alone."""
        return Curves([self.history.today.zero])

    def as_of(self, row: int) -> "Market":
        """What was known on one of the curve's dates."""
        day = self.history.dates[row]
        history = replace(self.history, quotes=self.history.quotes[:day])
        return replace(
            self, today=as_days(day), history_of_curve=lambda: history, own_rate_years=_RECENT_YEARS
        )

    def with_whole_past(self) -> "Market":
        return replace(self, own_rate_years=_ALL_YEARS)

    def index(self, name: str) -> Index:
        if name not in self._indices:
            self._indices[name] = self._find(name)
        return self._indices[name]

    def indices_of(self, rows: pd.DataFrame) -> list[Index]:
        """Those that these contracts float on."""
        return [self.index(name) for name in rows["index"].dropna().unique()]

    def given_basis(self, index: Index) -> float | None:
        """The user's, under the book's name for the index or its series' id."""
        return next(map(self.stated_basis.get, self.basis_names(index)), None)

    def basis_names(self, index: Index) -> Iterable[str]:
        names = list(filter(None, (index.name, index.series)))
        return (stated for stated in self.stated_basis if series_named(stated, names))

    def basis(self, index: Index) -> float:
        """In points: how far the index stands above the curve's rate for the same term."""
        if (given := self.given_basis(index)) is not None:
            return given
        if index.name not in self._measured_basis:
            self._measured_basis[index.name] = self._median_gap(index)
        return self._measured_basis[index.name]

    @cached_property
    def volatility_series(self) -> str:
        """An option depends on forward rates. A 2-year yield moves as those do, and an index that
        waits for a central bank does not.
        """
        return self.history.today.nearest_label(_VOLATILITY_MATURITY)

    @cached_property
    def volatility(self) -> float:
        """Normal, in points a year."""
        if self.stated_volatility is not None:
            return self.stated_volatility
        history = self.history
        moves = pd.DataFrame(history.moves(1), history.dates, history.labels)
        recent = last_years(moves, VOLATILITY_YEARS)[self.volatility_series].dropna()
        if len(recent) < FEWEST_MOVES:
            raise DataError(
                f"Caps and floors need a volatility, and {len(recent)} moves of the curve are too "
                f"few to measure one. Give it in points a year, as in {option('volatility', 0.9)}."
            )
        return float(recent.std() * np.sqrt(history.frequency.per_year))

    def _find(self, name: str) -> Index:
        series = series_named(name, self.series)
        family = family_of(series or name) or family_of(name) or _UNKNOWN
        official = official_terms(series or name)
        terms = official if official.label else self.terms.get(series or name, official)
        tenors = (terms.maturity, tenor_of(series or name), tenor_of(name))
        tenor = next((years for years in tenors if years is not None), None)
        if series:
            rates = pd.Series(as_floats(self.series[series], series), self.series.index)
        elif family is OWN_RATE:
            tenor = tenor or (USUAL_TENOR if "bill" in name.lower() else 0)
            series, rates = OWN_SERIES, self._own_rates(tenor)
        elif any(series_named(stated, [name]) for stated in self.stated_basis):
            rates = pd.Series(dtype=float, index=pd.DatetimeIndex([]))
        else:
            raise DataError(self._describe_absence(name))

        currency = terms.currency or currency_of(series or name) or currency_of(name)
        is_treasury = terms.currency == "USD" and terms.kind in ("par", "discount")
        calendar = "us_government" if is_treasury and terms.label else family.calendar
        is_policy = terms.kind == "policy" or family.compounding == SIMPLE
        usual_calendar = CALENDAR_OF_CURRENCY.get(currency or self.currency or "", WEEKENDS)
        fixings = Fixings.of(
            rates,
            self.today,
            calendar or usual_calendar,
            is_own_calendar=bool(calendar),
            holds_until_changed=is_policy,
        )
        is_term = is_term_rate(name) or is_term_rate(series or name)
        is_overnight = tenor == 0 or (tenor is None and fixings.is_daily and not is_term)
        has_lag = not is_overnight and (is_term or fixings.is_daily)
        return Index(
            name=name,
            series=series,
            fixings=fixings,
            tenor=0 if is_overnight else tenor,
            days_a_year=self._days_a_year(family, terms, currency),
            compounding=(SIMPLE if is_policy else COMPOUNDED) if is_overnight else IN_ADVANCE,
            fixing_days=_USUAL_FIXING_DAYS if has_lag and series != OWN_SERIES else 0,
            swap_day_count=family.swap_day_count,
            currency=currency,
        )

    def _days_a_year(self, family: Family, terms: Terms, currency: str | None) -> int:
        is_official_yield = terms.is_yield and terms.label
        counts_365 = not family.currency and (currency or self.currency) in _COUNTING_365_DAYS
        return DAYS_A_YEAR if is_official_yield or counts_365 else family.days_a_year

    def _own_rates(self, tenor: float) -> pd.Series:
        curves = self.history.curves(self.own_rate_years, self.history.interpolation)
        years = tenor or ONE_DAY
        rates = quoted_rate(_growth(curves, years), years, tenor, DAYS_A_YEAR)
        return pd.Series(rates, curves.dates)

    def _median_gap(self, index: Index) -> float:
        if index.series == OWN_SERIES:
            return 0.0
        curves = self.history.curves(BASIS_YEARS, self.history.interpolation)
        years = index.term
        gaps = index.fixings.on(as_days(curves.dates)) - index.quoted(_growth(curves, years), years)
        if np.isnan(gaps).all():
            raise DataError(
                f"{index.series} has no value in the three months to {self.today}, so its gap to "
                f"the curve cannot be measured. Update it, or give {_basis_option(index.name)}."
            )
        return float(np.nanmedian(gaps))

    def _describe_absence(self, name: str) -> str:
        how = by_interface(
            python="Add its history as a column of the rates",
            command=f"Add its history with --file or --fred, and if need be --name OLD={name}",
        )
        return (
            f"No series gives the index {name}. The series are: "
            f"{list_some(list(self.series), 15) or 'none'}. {how}. To project it from the curve "
            f"alone, give {_basis_option(name)}."
        )


def _growth(curves: MarketCurves, years: float) -> Floats:
    return curves.zero(years) * years / PERCENT


def _basis_option(name: str) -> str:
    return by_interface(python=f"`basis={{{name!r}: POINTS}}`", command=f"--basis {name}=POINTS")
