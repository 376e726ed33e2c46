"""The market on which a book is valued, from a caller's rates and options."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import pandas as pd

from vasicek.errors import DataError, SettingError
from vasicek.options import option
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.frames import as_series, terms_of, without_indices
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import as_days
from vasicek.risk.contracts.terms import HIGHEST_VOLATILITY
from vasicek.risk.curve_history import CurveHistory
from vasicek.sources.providers.registry import official_terms
from vasicek.sources.terms import YieldKind

_LARGEST_BASIS = 20


@dataclass(frozen=True, eq=False)
class Rates:
    """The arguments of `measure_risk` that describe the market."""

    yields: pd.DataFrame | CurveHistory
    kind: YieldKind | None
    maturities: Mapping[Any, float] | None
    interpolation: str
    indices: pd.DataFrame | None
    basis: Mapping[str, float] | None
    volatility: float | None
    swap_curve: bool

    def __post_init__(self) -> None:
        if not isinstance(self.basis or {}, Mapping) or not all(
            _is_within(points, -_LARGEST_BASIS, _LARGEST_BASIS)
            for points in (self.basis or {}).values()
        ):
            raise SettingError(
                f"{option('basis')} gives points by index, such as 0.2 for 20 basis points, not "
                f"{self.basis!r}."
            )
        if self.volatility is not None and not _is_within(self.volatility, 0, HIGHEST_VOLATILITY):
            raise SettingError(
                f"{option('volatility')} is a normal volatility in points a year, such as 0.9 for "
                f"90 basis points, not {self.volatility!r}."
            )

    def history(self, indices: list[str]) -> CurveHistory:
        """Of the curve, for a book with these indices."""
        yields = without_indices(
            self.yields, indices, self.maturities, is_swap_curve=self.swap_curve
        )
        return CurveHistory.of(yields, self.kind, self.maturities, self.interpolation)

    def market(self, book: Book, history: CurveHistory, currency: str | None = None) -> Market:
        """As of the history's last date."""
        frame = self.yields.yields if isinstance(self.yields, CurveHistory) else self.yields
        series = as_series(frame) if book.indices else history.yields.rename(columns=str)
        if self.indices is not None:
            given = as_series(self.indices)
            series = series.drop(columns=list(given), errors="ignore").join(given, how="outer")
        market = Market(
            as_days(history.dates[-1]),
            series,
            partial(CurveHistory.of, history),
            book_currency(book, history, currency),
            terms_of(frame, history.stated_maturities | dict(self.maturities or {}))
            | terms_of(self.indices),
            {str(name): float(points) for name, points in (self.basis or {}).items()},
            self.volatility,
        )
        if book.indices:
            _check_currencies(book, market)
        return market


def book_currency(book: Book, history: CurveHistory, given: str | None) -> str | None:
    """The one currency of the book, the caller and the curve, or else that of an index."""
    of_curve = next(filter(None, (official_terms(name).currency for name in history.quotes)), None)
    stated = {"the book": book.currency, option("currency"): given and given.upper()}
    known = {who: code for who, code in (stated | {"the curve": of_curve}).items() if code}
    if len(set(known.values())) > 1:
        listed = ", ".join(f"{code} for {who}" for who, code in known.items())
        raise DataError(
            f"The currencies differ: {listed}. Value a book on the curve of its own currency."
        )
    return next(iter(known.values()), book.index_currency)


def _check_currencies(book: Book, market: Market) -> None:
    indices = market.indices_of(book.live_on(market))
    currencies = {market.currency: "the book"} if market.currency else {}
    currencies = {index.currency: index.name for index in indices if index.currency} | currencies
    if len(currencies) > 1:
        listed = ", ".join(f"{code} for {who}" for code, who in currencies.items())
        raise DataError(f"The currencies differ: {listed}. Value each apart, on its own curve.")


def _is_within(value: object, lowest: float, highest: float) -> bool:
    return isinstance(value, Real) and lowest <= float(value) <= highest
