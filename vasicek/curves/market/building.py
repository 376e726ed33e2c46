"""From quoted yields to market curves. Days that quote the same maturities are solved together."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from vasicek.curves.conventions import COUPON_YEARS, to_continuous
from vasicek.curves.market.bootstrap import bootstrap_par, refine
from vasicek.curves.market.curve import MarketCurve, MarketCurves
from vasicek.curves.market.reading import FEWEST_QUOTES, Yields, quote_table
from vasicek.curves.quotes import curve_kind
from vasicek.errors import DataError, look_up
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.monotone_convex import Interpolation, monotone_convex, piecewise_constant
from vasicek.options import option
from vasicek.sources.terms import YieldKind

# Each is the shape of the instantaneous forward rate.
INTERPOLATIONS: dict[str, Interpolation] = {
    "monotone_convex": monotone_convex,
    "log_linear": piecewise_constant,
}
# As decimal rates. The first is a hundred times tighter than the 1e-10 percentage points that are
# promised. The second, a ten-thousandth of a basis point, takes under half the iterations.
_TOLERANCE, _SCENARIO_TOLERANCE = 1e-14, 1e-8
# So that the solver's arrays stay in the processor's cache.
_CURVES_AT_A_TIME = 1000
_TOO_FEW = f"It has fewer than {FEWEST_QUOTES} yields. Give more maturities."
_TOTAL_LOSS = "An annually compounded yield is above -100%. Check that all are in percent."


def market_curve(
    quotes: Yields,
    *,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
) -> Any:
    """The curve that reprices a day's yields exactly, or every day's curve from a frame.

    Blanks are skipped, and so are rates with no maturity, such as a policy rate. Beyond the last
    quote, the instantaneous forward rate stays at its value there. The default interpolation is
    from Hagan and West (2006), "Interpolation methods for curve construction".

    Args:
        quotes: Yields in percent, labelled by years or by names that state a maturity. A Series
            or a mapping gives a `MarketCurve`. A frame with a row for each date, or for each
            numbered scenario, gives `MarketCurves`.
        kind: "par" for semi-annual par yields, with simple interest up to six months, or "zero"
            for continuously compounded zero yields. "annual_par" has annual coupons, as euro
            swaps do, and "annual_zero" annual compounding. By default what the names or the file
            that `read_rates` read say, or else par.
        maturities: The years to maturity of any label that does not state them.
        interpolation: "monotone_convex", whose forward rates are continuous, or "log_linear",
            whose forward rates are constant between quotes.

    Example:
        >>> curve = vasicek.market_curve({0.25: 5.46, 2: 4.89, 10: 4.51})
        >>> curve.par([2, 5, 10]).round(2).tolist()
        [4.89, 4.7, 4.51]
        >>> vasicek.market_curve(yields.loc["2016"]).discount([1, 10]).shape
        (250, 2)
    """
    look_up(INTERPOLATIONS, interpolation, "interpolation")
    table, years = quote_table(quotes, maturities)
    curves = solvable_curves(table, years, curve_kind(table, kind), interpolation)
    is_frame = isinstance(quotes, pd.DataFrame)
    _report(curves.failures, is_frame, can_go_on=curves.is_dated and len(curves) > 0)
    return curves if is_frame else curves[0]


def solvable_curves(
    table: pd.DataFrame, years: Floats, kind: YieldKind, interpolation: str = "monotone_convex"
) -> MarketCurves:
    """From a `quote_table`. The rows that have no curve are only listed, in `failures`."""
    rule = INTERPOLATIONS[interpolation]
    values, is_dated = table.to_numpy(), isinstance(table.index, pd.DatetimeIndex)
    groups = []
    failures: dict[int, str] = {}
    for rows, columns in _by_maturities_quoted(~np.isnan(values)):
        if columns.sum() < FEWEST_QUOTES:
            # A date with no quote at all is a holiday.
            if columns.any() or not is_dated:
                failures |= dict.fromkeys(rows, _TOO_FEW)
            continue
        knots, quoted = np.append(0.0, years[columns]), values[np.ix_(rows, columns)].T
        integrals, reasons = _solve(knots, np.ascontiguousarray(quoted), kind, rule)
        failures |= {rows[day]: reason for day, reason in reasons.items()}
        if (solved := ~np.isnan(integrals[-1])).any():
            groups.append((rows[solved], rule(knots, integrals.compress(solved, axis=1))))
    left_out = {table.index[row]: failures[row] for row in sorted(failures)}
    kept = np.sort(np.concatenate([np.empty(0, int), *(rows for rows, _ in groups)]))
    placed = tuple((np.searchsorted(kept, rows), forwards) for rows, forwards in groups)
    return MarketCurves(table.iloc[kept], years, kind, interpolation, left_out, placed)


def requoted_zero_rates(curve: MarketCurve, quotes: Floats) -> Floats:
    """The zero rates at a curve's maturities, had it each row of `quotes`. NaN if none match."""
    knots, rule = np.append(0.0, curve.maturities), INTERPOLATIONS[curve.interpolation]
    parts = np.array_split(quotes, -(-len(quotes) // _CURVES_AT_A_TIME))
    solved = [
        _solve(knots, np.ascontiguousarray(part.T), curve.kind, rule, _SCENARIO_TOLERANCE)[0]
        for part in parts
    ]
    return PERCENT * np.hstack(solved)[1:].T / curve.maturities


def curves_through(curve: MarketCurve, zero_rates: Floats) -> MarketCurves:
    """A curve for each row of zero rates at this curve's maturities, by its interpolation."""
    knots, rule = np.append(0.0, curve.maturities), INTERPOLATIONS[curve.interpolation]
    forwards = rule(knots, _solve(knots, zero_rates.T, "zero", rule)[0])
    table = pd.DataFrame(zero_rates, columns=curve.quotes.index)
    groups = ((np.arange(len(table)), forwards),)
    return MarketCurves(table, curve.maturities, "zero", curve.interpolation, {}, groups)


def _by_maturities_quoted(is_quoted: Bools) -> Iterator[tuple[Ints, Bools]]:
    """The rows that have each pattern of blanks, and the columns that they fill."""
    packed = np.ascontiguousarray(np.packbits(is_quoted, axis=1))
    _, first, pattern = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    for number, row in enumerate(first):
        yield np.flatnonzero(pattern == number), is_quoted[row]


def _solve(
    knots: Floats,
    quoted: Floats,
    kind: YieldKind,
    rule: Interpolation,
    tolerance: float = _TOLERANCE,
) -> tuple[Floats, dict[int, str]]:
    """`−ln P` by knot and day, and the reason for each day that ends in NaN."""
    # A day that has no solution may overflow on its way to NaN.
    with np.errstate(all="ignore"):
        rates = to_continuous(quoted, kind) / PERCENT
        if kind not in COUPON_YEARS:
            integrals = np.vstack([np.zeros(rates.shape[1]), rates * knots[1:, None]])
            impossible = np.flatnonzero(~np.isfinite(rates).all(axis=0))
            integrals[:, impossible] = np.nan
            return integrals, dict.fromkeys(impossible.tolist(), _TOTAL_LOSS)
        stepped = bootstrap_par(knots, rates, kind)
        integrals = (
            stepped
            if rule is piecewise_constant
            else refine(knots, rates, stepped, rule, tolerance, kind)
        )
    reasons = {}
    for day in np.flatnonzero(np.isnan(integrals[-1])):
        if knot := np.isnan(stepped[:, day]).argmax():
            reasons[int(day)] = (
                f"No positive discount factor matches the {knots[knot]:g}-year par yield of "
                f"{quoted[knot - 1, day]:g}%, given the shorter yields. Check that all are right "
                f"and in percent, or use {option('kind', 'zero')} if they are zero yields."
            )
        else:
            reasons[int(day)] = (
                "No smooth curve was found that matches these par yields, as they imply extreme "
                f"forward rates. Check them, or use {option('interpolation', 'log_linear')}."
            )
    return integrals, reasons


def _report(left_out: Mapping[Any, str], is_frame: bool, *, can_go_on: bool) -> None:
    """A history goes on without a bad day. Scenarios do not, as the rest would be biased."""
    if left_out and not can_go_on:
        label, reason = next(iter(left_out.items()))
        if isinstance(label, pd.Timestamp):
            raise DataError(f"There is no curve for {label:%Y-%m-%d}. {reason}")
        raise DataError(f"There is no curve for row {label}. {reason}" if is_frame else reason)
    if unmatched := [day for day, reason in left_out.items() if reason != _TOO_FEW]:
        warnings.warn(
            f"No curve matches the yields of {len(unmatched):,} of the dates, which are left out. "
            f"The first is {unmatched[0]:%Y-%m-%d}. {left_out[unmatched[0]]}",
            stacklevel=3,
        )
