"""What must be true of the rates and the book when they come in."""

import numpy as np
import pandas as pd
import pandera.pandas as pa

from schemas.frames.enforcing import SHORT_HISTORY
from schemas.frames.table import table


def rates_schema(lowest: float, highest: float, fewest: int) -> pa.DataFrameSchema:
    """One series' observations. Zero and negative rates are ordinary."""
    too_short = (
        f"{SHORT_HISTORY}: {fewest} observations are needed (give more, or lower --test-months and "
        "--min-observations)"
    )
    implausible = (
        f"implausible rates, outside {lowest:g}% to {highest:g}% (correct them, or set --unit or "
        "--max-rate)"
    )
    dates = [
        pa.Check(
            lambda d: ~d.duplicated(keep=False), error="repeated dates (keep one row for each)"
        ),
        pa.Check(lambda d: ~(d.diff() < pd.Timedelta(0)), error="dates out of order (sort them)"),
        pa.Check(_is_no_leap_ahead, error="a leap to a future date (correct it, or set --as-of)"),
    ]
    rates = [
        pa.Check(np.isfinite, error="rates that are not finite (blank or correct them)"),
        pa.Check(lambda r: r.between(lowest, highest) | np.isinf(r), error=implausible),
    ]
    return pa.DataFrameSchema(
        {"date": pa.Column(checks=dates), "rate": pa.Column(float, rates)},
        checks=pa.Check(lambda frame: len(frame) >= fewest, error=too_short),
    )


def _is_no_leap_ahead(dates: pd.Series) -> pd.Series:
    """A mistyped year would otherwise stay the latest run until that year came."""
    spacing = dates.diff()
    leaps = spacing > max(4 * spacing.median(), pd.Timedelta(days=15))
    return ~(leaps & (dates > pd.Timestamp.today()))


BOOK = table(
    text="place book id type index?",
    dates="date?",
    numbers="amount years? coupon? payments_a_year? margin? cap? floor? price? spread?",
    rules={"a row has a date or a time": lambda f: f["date"].notna() | np.isfinite(f["years"])},
)
