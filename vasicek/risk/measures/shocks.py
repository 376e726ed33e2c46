"""The six interest-rate shocks of the Basel Committee's standard for the banking book (SRP31)."""

from collections.abc import Sequence
from numbers import Real

import numpy as np

from vasicek.curves.market import MarketCurve
from vasicek.errors import SettingError, look_up
from vasicek.numerics.arrays import Floats
from vasicek.options import option

# Each shock's multiples of the parallel, short and long shapes.
SHOCKS = {
    "parallel_up": (1, 0, 0),
    "parallel_down": (-1, 0, 0),
    "short_up": (0, 1, 0),
    "short_down": (0, -1, 0),
    "steepener": (0, -0.65, 0.9),
    "flattener": (0, 0.8, -0.6),
}
_DECAY_YEARS = 4
_LARGEST_SIZE = 5000

# Parallel, short and long sizes in basis points: of 2016 (paper d368), then from 2026 (d578).
_SIZES = {
    "USD": ((200, 300, 150), (200, 300, 225)),
    "EUR": ((200, 250, 100), (225, 350, 200)),
    "GBP": ((250, 300, 150), (275, 425, 250)),
    "JPY": ((100, 100, 100), (100, 100, 100)),
    "CAD": ((200, 300, 150), (200, 275, 175)),
    "AUD": ((300, 450, 200), (350, 425, 300)),
    "CHF": ((100, 150, 100), (175, 250, 200)),
    "SEK": ((200, 300, 150), (275, 425, 200)),
    "CNY": ((250, 300, 150), (225, 300, 150)),
    "HKD": ((200, 250, 100), (225, 375, 200)),
    "SGD": ((150, 200, 100), (175, 250, 225)),
    "KRW": ((300, 400, 200), (225, 350, 225)),
    "INR": ((400, 500, 300), (325, 475, 225)),
    "MXN": ((400, 500, 300), (400, 500, 200)),
    "SAR": ((200, 300, 150), (275, 375, 250)),
    "ZAR": ((400, 500, 300), (325, 500, 300)),
    "IDR": ((400, 500, 350), (400, 500, 300)),
    **dict.fromkeys(("ARS", "BRL", "RUB", "TRY"), ((400, 500, 300), (400, 500, 300))),
}
TABLES = {
    name: {currency: sizes[at] for currency, sizes in _SIZES.items()}
    for at, name in enumerate(("2016", "2026"))
}


def shock_sizes(
    currency: str | None, table: int | str, given: Sequence[float] | None
) -> tuple[float, ...] | None:
    """Those given, or else the table's for this currency, if it has any."""
    sizes = look_up(TABLES, str(table), "shock table")
    if given is None:
        return sizes.get(currency or "")
    values = list(given) if isinstance(given, Sequence | np.ndarray) else []
    are_sizes = all(isinstance(size, Real) and 0 <= float(size) <= _LARGEST_SIZE for size in values)
    if len(values) != 3 or not are_sizes:
        raise SettingError(
            f"{option('shock_sizes')} takes the parallel, short and long sizes in basis points, "
            f"such as 200, 300 and 225, not {given!r}."
        )
    return tuple(map(float, values))


def shifts(years: Floats, sizes: Sequence[float]) -> Floats:
    """The change in each zero rate (column) under each of `SHOCKS` (row), in percentage points."""
    fading = np.exp(-years / _DECAY_YEARS)
    shapes = np.array([np.ones_like(years), fading, 1 - fading])
    return np.array(list(SHOCKS.values())) * np.array(sizes) / 100 @ shapes


def with_eu_floor(shocked: Floats, today: Floats, years: Floats) -> Floats:
    """Regulation 2024/856: from −1.5% at once to zero at 50 years, or today's rate if lower."""
    return np.maximum(shocked, np.minimum(np.minimum(0, -1.5 + 0.03 * years), today))


def shocked_rates(
    curve: MarketCurve, sizes: Sequence[float], eu_floor: bool, years: Floats
) -> Floats:
    """The zero rates (columns) under each of `SHOCKS` (rows)."""
    today = curve.zero(years)
    rates: Floats = today + shifts(years, sizes)
    return with_eu_floor(rates, today, years) if eu_floor else rates
