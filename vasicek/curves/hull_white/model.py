"""`dr = (θ(t) − a·r) dt + σ dW`, and its closed forms.

The rate is `x + φ(t)`, where `x` is a Vasicek process about zero and `φ` follows from today's
forward rates. θ itself, which would need their slope, is never formed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.curves.bonds import OPTION_SIGNS, OptionKind, bond_option_terms, checked_years
from vasicek.curves.hull_white.estimation import HistoricalEstimate, estimate
from vasicek.curves.hull_white.paths import HullWhitePaths, draw_paths, time_grid
from vasicek.curves.hull_white.swaps import coupon_bond_option, schedule
from vasicek.curves.market import MarketCurve, MarketCurves, market_curve
from vasicek.errors import SettingError, look_up
from vasicek.models import Vasicek
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats, Numbers
from vasicek.numerics.black import black
from vasicek.numerics.special import exp_ratio
from vasicek.options import check_count, option
from vasicek.results.display import Result, Summary

# A receiver swaption is a call on the fixed leg's bond, and a payer swaption a put.
_SWAPTION_SIGNS = {"payer": -1, "receiver": 1}


@dataclass(frozen=True, eq=False, repr=False)
class HullWhite(Result):
    """The model of Hull and White (1990), which reprices every bond on a market curve.

    It is risk-neutral: it values payments, and does not forecast rates. Prices are for a notional
    of 1. Its charts are "short_rate" and "volatility".

    Args:
        curve: One day's curve, from `market_curve`.
        a: The speed of mean reversion, per year. It may be zero.
        sigma: The short rate's volatility, in percentage points over a year. It may be zero.
        history: Set by `from_history`, to say how `a` and `sigma` were estimated.

    Example:
        >>> model = vasicek.HullWhite(vasicek.market_curve({1: 4, 10: 4.5}), a=0.1, sigma=1)
        >>> round(float(model.bond_option("call", strike=0.7, expiry=2, maturity=10)), 4)
        0.0147
    """

    curve: MarketCurve
    a: float
    sigma: float
    history: HistoricalEstimate | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.curve, MarketCurve):
            raise SettingError(
                "`curve` must be one day's market curve: vasicek.market_curve(yields.iloc[-1]), or "
                "curves.on(date). To estimate from many days, use HullWhite.from_history(yields)."
            )
        for name, value in self.parameters.items():
            _check_parameter(name, value)

    @classmethod
    def from_history(
        cls,
        curves: MarketCurves | pd.DataFrame,
        *,
        a: float | None = None,
        min_maturity: float = 1.0,
    ) -> Self:
        """The model on the last curve, with the `a` and σ that best match past yield volatilities.

        These are historical, not market-implied, so its option prices are not the market's.

        Args:
            curves: Dated curves from `market_curve`, or a frame of yields to build them from.
                All the dates count equally, so choose the period first.
            a: A speed of mean reversion to hold, so that only σ is estimated.
            min_maturity: The years of the shortest yield used. Shorter ones follow the policy
                rate, and so hardly move between its changes.

        Example:
            >>> model = vasicek.HullWhite.from_history(yields.loc["2007":"2008"])
            >>> round(model.a, 2), round(model.sigma, 2), model.is_historical
            (0.03, 1.39, True)
        """
        if isinstance(curves, pd.DataFrame):
            curves = market_curve(curves)
        if not isinstance(curves, MarketCurves):
            raise SettingError(
                "The estimate needs the curves of many days. Give a frame of yields indexed by "
                "date, or what market_curve makes of one."
            )
        if a is not None:
            _check_parameter("a", a)
        history = estimate(curves, a, min_maturity)
        parameters: dict[str, Any] = {"a": a, **history.parameters}
        return cls(curves[-1], history=history, **parameters)

    @property
    def parameters(self) -> Mapping[str, float]:
        return {"a": self.a, "sigma": self.sigma}

    @property
    def is_historical(self) -> bool:
        """Whether `a` or σ was estimated from past yields."""
        return bool(self._estimated())

    @property
    def table(self) -> pd.DataFrame:
        """A row for each parameter, whose `source` is "given" or "historical"."""
        rows = [
            (name, float(value), "historical" if name in self._estimated() else "given")
            for name, value in self.parameters.items()
        ]
        return pd.DataFrame(rows, columns=["parameter", "value", "source"])

    def describe(self) -> str:
        """The parameters and where they came from, in a sentence or two."""
        values = f"a = {self.a:.4g} and sigma = {self.sigma:.4g}"
        if self.history is None or not (estimated := self._estimated()):
            return f"{values}, as given."
        subject = "Both are" if len(estimated) > 1 else f"{estimated[0]} is"
        return f"{values}. {subject} historical, not market-implied, from {self.history.period}."

    def mean(self, time: ArrayLike) -> Floats:
        """The risk-neutral mean of the short rate in `time` years. It is not a forecast."""
        years = checked_years(time)
        return self.curve.forward(years) + (self.sigma * self._duration(years)) ** 2 / (2 * PERCENT)

    def variance(self, time: ArrayLike) -> Floats:
        """The variance of the short rate in `time` years."""
        return Vasicek(self.a, 0.0, self.sigma).variance(0.0, checked_years(time))

    def yield_volatility(self, maturity: ArrayLike) -> Floats:
        """The volatility of a zero yield, in percentage points over a year."""
        return self.sigma * exp_ratio(-self.a * checked_years(maturity))

    def zero(self, time: ArrayLike, short_rate: ArrayLike, tenor: ArrayLike) -> Floats:
        """The zero curve in `time` years, if the short rate is then `short_rate`.

        `time` and `short_rate` broadcast, and the tenors, in years from `time`, add a last axis.
        """
        tenors = checked_years(tenor)
        against = (..., *(None,) * tenors.ndim)
        years, rates = checked_years(time)[against], np.asarray(short_rate, dtype=float)[against]
        loading = exp_ratio(-self.a * tenors)
        convexity = tenors * loading**2 * self.variance(years) / (2 * PERCENT)
        forward = self.curve.forward(years, years + tenors)
        intercept = forward - loading * self.curve.forward(years) + convexity
        # In place, as many paths make this the largest array of a scenario set.
        zeros = np.multiply(loading, rates, out=np.empty(np.broadcast(rates, intercept).shape))
        zeros += intercept
        return zeros[()]

    def discount(self, time: ArrayLike, short_rate: ArrayLike, tenor: ArrayLike) -> Floats:
        """The price at `time` of 1 paid `tenor` years after it, in the shape of `zero`."""
        return np.exp(self.zero(time, short_rate, tenor) * (checked_years(tenor) / -PERCENT))

    def bond_option(
        self, kind: OptionKind, strike: ArrayLike, expiry: ArrayLike, maturity: ArrayLike
    ) -> Floats:
        """A European option on a zero-coupon bond that pays 1. The last three broadcast.

        Args:
            kind: "call" or "put".
            strike: The price paid for the bond on exercise, such as 0.7.
            expiry: Years from now to the option's expiry.
            maturity: Years from now to the bond's maturity.
        """
        sign = look_up(OPTION_SIGNS, kind, "kind of option")
        price, first, last = bond_option_terms(strike, expiry, maturity)
        bond, cost = self.curve.discount(last), price * self.curve.discount(first)
        return black(bond, cost, self._deviation(first, last), sign)

    def cap(
        self,
        strike: ArrayLike,
        maturity: ArrayLike,
        *,
        start: ArrayLike | None = None,
        payments_a_year: int = 4,
    ) -> Floats:
        """The right to each period's simple rate above `strike`, paid at the period's end.

        Args:
            strike: A rate in percent, which may be negative. It broadcasts with the two times.
            maturity: Years from now to the last payment.
            start: Years from now to the first fixing. By default the period that starts today is
                left out, as its rate is known; `start=0` includes it.
            payments_a_year: How many periods make a year.
        """
        return self._caplets("put", strike, maturity, start, payments_a_year)

    def floor(
        self,
        strike: ArrayLike,
        maturity: ArrayLike,
        *,
        start: ArrayLike | None = None,
        payments_a_year: int = 4,
    ) -> Floats:
        """The right to each period's shortfall below `strike`. The arguments are those of `cap`."""
        return self._caplets("call", strike, maturity, start, payments_a_year)

    def swaption(
        self,
        kind: Literal["payer", "receiver"],
        strike: ArrayLike,
        expiry: ArrayLike,
        tenor: ArrayLike,
        *,
        payments_a_year: int = 2,
    ) -> Floats:
        """A European option to enter a swap, by Jamshidian's (1989) decomposition.

        Args:
            kind: "payer" to pay the fixed rate, or "receiver" to receive it.
            strike: The fixed rate in percent, which may be negative. It broadcasts with the times.
            expiry: Years from now to the option's expiry, when the swap starts.
            tenor: Years from then to the swap's end.
            payments_a_year: How often the fixed rate is paid.
        """
        sign = look_up(_SWAPTION_SIGNS, kind, "kind of swaption")

        def price(rate: float, start: float, length: float) -> float:
            times = schedule(start, start + length, payments_a_year)
            discounts = self.curve.discount(times)
            payments = rate * np.diff(times) * discounts[1:]
            payments[-1] += discounts[-1]
            deviations = self._deviation(start, times[1:])
            return coupon_bond_option(payments, discounts[0], deviations, sign)

        terms = _decimal_strike(strike), checked_years(expiry), checked_years(tenor)
        return np.vectorize(price, otypes=[float])(*terms)[()]

    def swap_rate(self, expiry: ArrayLike, tenor: ArrayLike, *, payments_a_year: int = 2) -> Floats:
        """The forward swap rate in percent: the strike at which a swaption is at the money."""

        def rate(start: float, length: float) -> float:
            times = schedule(start, start + length, payments_a_year)
            discounts = self.curve.discount(times)
            return PERCENT * (discounts[0] - discounts[-1]) / (np.diff(times) @ discounts[1:])

        return np.vectorize(rate, otypes=[float])(checked_years(expiry), checked_years(tenor))[()]

    def simulate(
        self,
        steps: int | None = None,
        *,
        dt: float | None = None,
        times: ArrayLike | None = None,
        paths: int = 10_000,
        antithetic: bool | None = None,
        seed: int = 0,
    ) -> HullWhitePaths:
        """Seeded risk-neutral paths of the short rate and its deflator, exact at any step.

        Args:
            steps: How many steps. By default 120.
            dt: The years in a step. By default 1/12.
            times: Ascending years from now, in place of `steps` and `dt`.
            paths: How many paths. Asking for more leaves the earlier ones as they were.
            antithetic: Whether to mirror each path's shocks in the next path. By default yes, if
                the number of paths is even.
            seed: The seed.

        Example:
            >>> model = vasicek.HullWhite(vasicek.market_curve({1: 4, 10: 4.5}), a=0.1, sigma=1)
            >>> model.simulate(24, paths=1000).zero([1, 5, 10]).shape
            (1000, 25, 3)
        """
        check_count(paths, "paths")
        return draw_paths(self, time_grid(steps, dt, times, paths), paths, antithetic, seed)

    def _caplets(
        self,
        kind: OptionKind,
        strike: ArrayLike,
        maturity: ArrayLike,
        start: ArrayLike | None,
        payments_a_year: int,
    ) -> Floats:
        """A caplet is a put on the bond that repays the period's principal and capped interest."""

        def price(rate: float, first: float, last: float) -> float:
            times = schedule(first, last, payments_a_year)
            if start is None and len(times := times[1:]) < 2:
                raise SettingError(
                    f"The only period up to {last:g} years starts today, so its rate is known. "
                    "Give a later `maturity`, or `start=0` to include it."
                )
            repaid = 1 + rate * np.diff(times)
            return float(repaid @ self.bond_option(kind, 1 / repaid, times[:-1], times[1:]))

        times = checked_years(0 if start is None else start), checked_years(maturity)
        return np.vectorize(price, otypes=[float])(_decimal_strike(strike), *times)[()]

    def _duration(self, years: Numbers) -> Floats:
        return years * exp_ratio(-self.a * years)

    def _deviation(self, expiry: Numbers, maturity: Numbers) -> Floats:
        """The standard deviation of a bond's log price at `expiry`."""
        return self._duration(maturity - expiry) * np.sqrt(self.variance(expiry)) / PERCENT

    def _estimated(self) -> list[str]:
        # By value, as `dataclasses.replace` may have changed one since.
        estimates = self.history.parameters if self.history else {}
        return [name for name, value in estimates.items() if value == getattr(self, name)]

    def _overview(self) -> Summary:
        notes = [f"{self.curve.describe()}.", self.describe()]
        if self.history and self.is_historical:
            notes.append(
                f"The estimate misses the yields' volatilities by an RMSE of "
                f"{self.history.rmse:.3f} percentage points."
            )
            notes += self.history.warnings
        return Summary("Risk-neutral Hull-White", self.table, tuple(notes), {"value": ".4f"})


def _check_parameter(name: str, value: Any) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < np.inf):
        raise SettingError(
            f"{option(name)} must be a number, 0 or more, not {value!r}. To estimate it, use "
            "HullWhite.from_history(yields)."
        )


def _decimal_strike(strike: ArrayLike) -> Floats:
    rates = np.asarray(strike, dtype=float)
    if not ((rates > -PERCENT) & (rates < np.inf)).all():
        raise SettingError("`strike` is a rate in percent, such as 4.5, so finite and above −100.")
    return rates / PERCENT
