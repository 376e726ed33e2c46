"""Values that may be recording errors: a typo, a zero for a blank, a misplaced decimal point.

Real rates jump too, so this only points at values. It never changes one.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.series.spacing import Frequency, detect_frequency, spacing_days

# A jump is many times the usual move, which is a high quantile of the moves before it.
_TIMES_USUAL, _MEDIAN_AND_USUAL = 5, np.array([0.5, 0.9])
_MOVES_COMPARED, _ENOUGH_COMPARED, _FEWEST_COMPARED = 60, 20, 3
# Policy rates, and the rates tied to them, stand still and then move up to 0.75 points at once.
_SMALLEST_JUMP, _SMALLEST_POLICY_JUMP, _STANDING_STILL = 0.4, 0.8, 0.0101
# A new level that lasts for more observations than this is taken as real.
_LONGEST_DAILY_RUN, _LONGEST_SPARSE_RUN = 5, 3
# With hindsight a turbulent market shows as one, so an older run must stand out on both sides.
_SMALLEST_SPIKE, _SPIKE_OVER_USUAL, _MOVES_EACH_SIDE = 0.85, 12, 20
_SMALLEST_HUGE_MOVE, _GROSS_ERROR_DAYS = 3.0, 365


@dataclass(frozen=True)
class Doubt:
    """An observation of `series` that may be wrong, beside the last one that looked right."""

    series: str
    date: date
    rate: float
    previous_rate: float

    @property
    def is_gross(self) -> bool:
        """Whether it is a sudden zero, or is off by a power of ten or by more than the rate."""
        before = abs(self.previous_rate)
        is_zero = self.rate == 0 and before > _SMALLEST_POLICY_JUMP
        is_huge = abs(self.rate - self.previous_rate) > max(_SMALLEST_HUGE_MOVE, before)
        return is_zero or is_huge or bool(_is_tenfold(self.rate, self.previous_rate))

    def __str__(self) -> str:
        return f"{self.series} is {self.rate:g} on {self.date}, after {self.previous_rate:g}"


def find_strays(rates: pd.Series, frequency: Frequency | None = None) -> tuple[Doubt, ...]:
    """The values after each jump that is soon undone, is too recent to tell, or is tenfold.

    `rates` are in percent, on ascending dates. Give their `frequency` if it is already known.
    """
    rates = rates[np.isfinite(rates.to_numpy(dtype=float))]
    values, name = rates.to_numpy(dtype=float), "rate" if rates.name is None else str(rates.name)
    if len(values) < 2:
        return ()
    found: list[Doubt] = []
    frequency = frequency or detect_frequency(rates.index, allow_irregular=True)
    is_step = spacing_days(rates.index) <= frequency.longest_step_days
    longest_run, stop = _longest_run(frequency), 0
    with np.errstate(all="ignore"):
        for first in _jumps(values, is_step):
            # The move back at the end of a run is not a jump of its own.
            if first <= stop or not (length := _run_length(values, first, longest_run)):
                continue
            stop, before = first + length, float(values[first - 1])
            days, strays = rates.index[first:stop].date, values[first:stop].tolist()
            run = [Doubt(name, day, rate, before) for day, rate in zip(days, strays, strict=True)]
            is_recent = stop > len(values) - longest_run
            if is_recent or run[0].is_gross or _stands_out(values, first, stop):
                found += run
    return tuple(found)


def current_doubts(rates: pd.Series) -> tuple[Doubt, ...]:
    """The strays that put a forecast from the last of `rates` in doubt.

    Those are the ones among the latest observations, and the gross errors of the past year,
    since one of those bends the trend and widens the intervals for months.
    """
    strays = find_strays(rates)
    if not strays:
        return ()
    dates = rates.dropna().index
    longest_run = _longest_run(detect_frequency(dates, allow_irregular=True))
    recent, last = dates[-longest_run:][0].date(), dates[-1].date()
    return tuple(
        stray
        for stray in strays
        if stray.date >= recent or (stray.is_gross and (last - stray.date).days < _GROSS_ERROR_DAYS)
    )


def describe_doubts(doubts: tuple[Doubt, ...]) -> str:
    """The first doubt of each series, and a count of its others, as part of a sentence."""
    by_series: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        by_series.setdefault(doubt.series, []).append(doubt)
    return "; ".join(
        f"{first} (and {len(rest):,} more, to {rest[-1].date})" if rest else str(first)
        for first, *rest in by_series.values()
    )


def tenfold_moves(values: Floats) -> Bools:
    """For each move, whether it is by about a power of ten.

    Rates near zero make such moves honestly, so the size in points counts too.
    """
    moves = np.abs(np.diff(values))
    undone = np.append(np.abs(np.log10(values[2:] / values[:-2])) < 0.05, False)
    large = (moves > np.where(undone, 0.2, 0.75)) & (moves > 5 * np.median(moves))
    return _is_tenfold(values[1:], values[:-1]) & large


def _is_tenfold(later: Floats | float, earlier: Floats | float) -> Bools:
    with np.errstate(all="ignore"):
        powers = np.log10(np.divide(later, earlier))
        return np.asarray((np.abs(powers) > 0.5) & (np.abs(powers - powers.round()) < 0.1))


def _longest_run(frequency: Frequency) -> int:
    is_daily = frequency.per_year > 200
    return _LONGEST_DAILY_RUN if is_daily else _LONGEST_SPARSE_RUN


def _jumps(values: Floats, is_step: Bools) -> Ints:
    """The positions of the values that are far from the one before."""
    moves, jumps = np.abs(np.diff(values)), tenfold_moves(values)
    # A rate may go anywhere during a hole.
    for at in np.flatnonzero((moves > _SMALLEST_JUMP) & is_step & ~jumps):
        # The first few moves have little past, so those that follow are compared too.
        compared = np.append(
            moves[max(0, at - _MOVES_COMPARED) : at], moves[at + 2 : _ENOUGH_COMPARED]
        )
        if len(compared) >= _FEWEST_COMPARED:
            median, usual = np.sort(compared)[(_MEDIAN_AND_USUAL * (len(compared) - 1)).astype(int)]
            looks_mistyped = values[at + 1] == 0 or _is_tenfold(values[at + 1], values[at])
            may_be_policy = median < _STANDING_STILL and not looks_mistyped
            smallest = _SMALLEST_POLICY_JUMP if may_be_policy else _SMALLEST_JUMP
            jumps[at] = moves[at] > max(smallest, _TIMES_USUAL * usual)
    return np.flatnonzero(jumps) + 1


def _run_length(values: Floats, first: int, longest: int) -> int:
    """How many stray values begin at `first`: none if the new level lasts."""
    before, later = values[first - 1], values[first:]
    if later[0] == 0 and abs(before) > _SMALLEST_POLICY_JUMP:
        # A feed that writes zero for a blank may do so for any length of time.
        return int(np.append(later != 0, True).argmax())
    is_back = np.abs(later[: longest + 1] - before) < abs(later[0] - before) / 2
    if is_back.any():
        return int(is_back.argmax())
    if len(later) <= longest:
        return len(later)
    # A change of unit lasts, and its first value stands for it.
    return int(_is_tenfold(later[0], before) and abs(later[0] - before) > _SMALLEST_POLICY_JUMP)


def _stands_out(values: Floats, first: int, stop: int) -> bool:
    height = min(abs(values[first] - values[first - 1]), abs(values[stop] - values[stop - 1]))
    nearby = np.diff(values[max(0, first - 1 - _MOVES_EACH_SIDE) : stop + _MOVES_EACH_SIDE])
    return bool(height > max(_SMALLEST_SPIKE, _SPIKE_OVER_USUAL * np.quantile(abs(nearby), 0.75)))
