"""Signs that a series was read or recorded wrongly. They warn, and never change a value."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.series.spacing import Frequency, detect_frequency, spacing_days
from vasicek.series.strays import find_strays, tenfold_moves
from vasicek.sources.lateness import deadline_of, due_date
from vasicek.sources.reading import DataWarning, Reading
from vasicek.sources.wording import list_some

_KINDS = ("units", "jump", "hole", "stale")
LARGEST_DECIMAL = 0.3
TYPICAL_BASIS_POINTS = 60


def check_quality(
    rates: pd.Series, as_of: date | None = None, *, delay: int | None = None
) -> tuple[DataWarning, ...]:
    """Warnings of kind "units", "jump", "hole" and "stale".

    Args:
        rates: Rates in percent, on ascending dates.
        as_of: The day on which to judge staleness. By default today.
        delay: For an official series, the business days that its service usually takes to publish
            a value. It is then stale sooner than a file, and its unit is not in question.

    Example:
        >>> found = vasicek.sources.check_quality(rates / 100, rates.index[-1].date())
        >>> [warning.kind for warning in found]
        ['units']
    """
    values = rates.to_numpy(dtype=float)
    finite = np.isfinite(values)
    values, dates = values[finite], rates.index[finite]
    if not len(values):
        return ()
    name = "rate" if rates.name is None else str(rates.name)
    findings = {}
    if len(values) > 1:
        frequency = detect_frequency(dates, allow_irregular=True)
        with np.errstate(all="ignore"):
            findings = {
                "units": _units(values) if delay is None else None,
                "jump": _jumps(rates[finite], frequency),
                "hole": _holes(dates, frequency),
            }
    findings["stale"] = _stale(dates, as_of, delay)
    return tuple(
        DataWarning(name, kind, f"{name} {text}") for kind, text in findings.items() if text
    )


def rechecked(reading: Reading, rates: pd.Series, as_of: date | None) -> Reading:
    """The reading with these rates in place of its own, and with their warnings."""
    lasting = (warning for warning in reading.warnings if warning.kind not in _KINDS)
    found = check_quality(rates, as_of, delay=reading.delay)
    return replace(reading, rates=rates, warnings=(*found, *lasting), deadline=None)


def as_timely(reading: Reading, rates: pd.Series) -> Reading:
    """As `rechecked`, but the reading is no more or less stale than it was."""
    found = rechecked(reading, rates, rates.last_valid_index().date())
    stale = (warning for warning in reading.warnings if warning.kind == "stale")
    return replace(found, warnings=(*found.warnings, *stale), deadline=deadline_of(reading))


def find_holes(dates: pd.DatetimeIndex, frequency: Frequency) -> Sequence[tuple[date, date]]:
    """The observations on either side of each spacing that is too long to be one step."""
    before = np.flatnonzero(spacing_days(dates) > frequency.longest_step_days)
    return list(zip(dates[before].date, dates[before + 1].date, strict=True))


def _units(values: Floats) -> str | None:
    largest, typical = np.abs(values).max(), np.median(np.abs(values))
    # Percent rates near zero come with two or three decimals; decimal rates need more.
    if largest < LARGEST_DECIMAL and not np.allclose(values, values.round(3), rtol=0, atol=1e-9):
        return (
            f"never exceeds {largest:g}%, so its values look like decimals. "
            f"If 0.05 means 5%, use {option('unit', 'decimal')}."
        )
    whole = bool((values == values.round()).all())
    if typical > (TYPICAL_BASIS_POINTS / 3 if whole else TYPICAL_BASIS_POINTS):
        return (
            f"is typically {typical:g}%, so its values look like basis points. "
            f"If 500 means 5%, use {option('unit', 'bp')}."
        )
    return None


def _jumps(rates: pd.Series, frequency: Frequency) -> str | None:
    values = rates.to_numpy(dtype=float)
    before = np.flatnonzero(tenfold_moves(values))
    named = dict(zip(rates.index[before + 1].date, before, strict=True))
    tenfold = [f"from {values[i]:g} to {values[i + 1]:g} on {day}" for day, i in named.items()]
    # The latest come first, since they matter most and a long list is cut short.
    latest_first = find_strays(rates, frequency)[::-1]
    strays = [f"{s.rate:g} on {s.date}" for s in latest_first if s.date not in named]
    findings = []
    if tenfold:
        findings.append(
            f"jumps {list_some(tenfold[::-1], 3)}, which looks like a misplaced decimal point or "
            "a change of units"
        )
    if strays:
        findings.append(f"has values far from those before them ({list_some(strays)})")
    return f"{', and '.join(findings)}. Check those rows in the source." if findings else None


def _holes(dates: pd.DatetimeIndex, frequency: Frequency) -> str | None:
    holes = [f"between {before} and {after}" for before, after in find_holes(dates, frequency)]
    if not holes:
        return None
    return f"has no values {list_some(holes, 3)}. The change across a hole is not used in any fit."


def _stale(dates: pd.DatetimeIndex, as_of: date | None, delay: int | None) -> str | None:
    # In UTC, as the view `late_series` has it.
    last, today = dates[-1].date(), min(as_of or date.max, datetime.now(UTC).date())
    if today <= last or today <= due_date(dates, delay):
        return None
    remedy = "Get a newer copy" if delay is None else "Check the service"
    return (
        f"ends on {last}, {(today - last).days:,} days before {today}, so it may have stopped "
        f"updating. {remedy}, or set {option('as_of')}."
    )
