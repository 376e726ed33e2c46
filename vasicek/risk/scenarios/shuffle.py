"""Joint forecasts of a curve's quotes: each maturity's own forecast, in history's rank order.

This is the Schaake shuffle of Clark and others (2004). It takes from past moves only which scenario
is high or low at each maturity and time. The kinks that it leaves are then cut to history's size.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from vasicek.curves.market import MarketCurve
from vasicek.curves.market.building import requoted_zero_rates
from vasicek.curves.three_factor.panel import USUAL_YEARS
from vasicek.errors import ShortHistoryError
from vasicek.forecasters import PROBABILITIES, History
from vasicek.forecasters.combined import Combined
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.quantiles import quantiles_at
from vasicek.risk.curve_history import FEWEST_MOVES, CurveHistory
from vasicek.risk.scenarios.kinks import Kinks
from vasicek.series import prepare
from vasicek.sources.quality import find_holes

# The weight of a past move halves with each year of its age, or for a step n months ahead, with
# each n years. That was chosen on UK and Canadian curves and on Treasuries before 1995, none of
# which the published backtest uses.
HALF_LIFE_YEARS = 1.0
_RECENT_DAYS = 3 * HALF_LIFE_YEARS * 365
# A path follows history for this long on average, and then jumps to another date.
_MEAN_RUN_YEARS = 0.25
# A little of a second path is added, so that few scenarios share a rank order.
SECOND_PATH = 0.25
# In points. When rates are high, a par yield just short of impossible gives a zero rate of 200%.
_WILD_ZERO_RATE = 10


@dataclass(frozen=True, eq=False)
class Shuffle:
    """The makings of scenarios from some `rows` of a history. None uses a later date than its own.

    `quantiles` are `combined`'s, by row, horizon, maturity and probability. `moves` are the
    history's over one step.
    """

    history: CurveHistory
    rows: Ints
    horizons: Ints
    quantiles: Floats
    moves: Floats

    @classmethod
    def of(cls, history: CurveHistory, rows: Ints, horizons: Ints) -> Self:
        """`horizons` count observations, and are evenly spaced up to rounding."""
        shape = len(rows), len(horizons), len(history.maturities), len(PROBABILITIES)
        yields = history.yields[: history.dates[-1]]
        quantiles, maturities = np.full(shape, np.nan), history.stated_maturities
        for column, (name, quotes) in enumerate(history.quotes.iloc[rows].items()):
            if (is_quoted := quotes.notna().to_numpy()).any():
                series = prepare(yields[name], gaps=history.gaps, dt=history.dt)
                known = History.of(series, yields, maturities=maturities)
                origins = series.dates.get_indexer(quotes.index[is_quoted])
                found = Combined().forecast_many(known, origins, horizons)
                quantiles[is_quoted, :, column] = found.quantiles
        return cls(history, rows, horizons, quantiles, history.moves(int(horizons[0])))

    def quotes(self, origin: int, paths: int, seed: int) -> Floats:
        """By scenario, horizon and maturity, of those quoted at `rows[origin]`."""
        is_quoted = self.history.is_quoted(self.rows[origin])
        quotes = np.empty((paths, len(self.horizons), is_quoted.sum()))
        templates = self._templates(origin, is_quoted, -(-paths // 2), np.random.default_rng(seed))
        kinks = Kinks.of(self._past_levels(origin))
        for step, template in enumerate(templates):
            drawn = in_rank_order(self.quantiles[origin, step, is_quoted], template.T, paths).T
            quotes[:, step] = kinks.limited(drawn, int(self.horizons[step]))
        return quotes

    def _past_levels(self, origin: int) -> Floats:
        """Up to `rows[origin]`, of the maturities quoted then."""
        row = self.rows[origin]
        levels = self.history.levels[: row + 1, self.history.is_quoted(row)]
        return levels[-USUAL_YEARS * self.history.frequency.per_year :]

    @property
    def warnings(self) -> tuple[str, ...]:
        dates, frequency = self.history.dates, self.history.frequency
        found = [
            f"The curve has no yields between {before} and {after}, so the scenarios lack that "
            "time's moves. Check the source."
            for before, after in find_holes(dates, frequency)
            if (dates[-1].date() - after).days < _RECENT_DAYS
        ]
        if len(dates) < frequency.per_year:
            found.append(
                "There is under a year of yields, so the scenarios may understate how far the "
                "curve can move. Give a longer history."
            )
        return tuple(found)

    def past_moves(self, origin: int) -> Ints:
        """The rows of `moves` that were known at `rows[origin]`."""
        row = self.rows[origin]
        known = np.flatnonzero(~np.isnan(self.moves[: row + 1, 0]))
        if len(known) < FEWEST_MOVES:
            raise ShortHistoryError(
                f"Scenarios take their shapes from at least {FEWEST_MOVES} past moves of the "
                f"curve, and these yields have {len(known)}. Give a longer history, with at least "
                f"{FEWEST_MOVES - len(known)} more dates."
            )
        return known

    def weights(self, known: Ints, step: int) -> Floats:
        """The chance that each of those is drawn in this step."""
        memory = max(self.history.frequency.per_year, 12 * self.horizons[step])
        # Sparse data need a longer memory, to hold as many moves.
        half_life = max(HALF_LIFE_YEARS * memory, FEWEST_MOVES)
        weights = 0.5 ** ((known[-1] - known) / half_life)
        return weights / weights.sum()

    def _templates(
        self, origin: int, columns: Bools, count: int, rng: np.random.Generator
    ) -> Iterator[Floats]:
        """For each step, the total move so far along `count` paths cut from history."""
        known = self.past_moves(origin)
        span, moves = int(self.horizons[0]), self.moves[:, columns]
        jump_chance = span / self.history.frequency.per_year / _MEAN_RUN_YEARS
        at, total = np.full((2, count), known[-1]), np.zeros((count, moves.shape[1]))
        for step in range(len(self.horizons)):
            fresh = rng.choice(known, at.shape, p=self.weights(known, step))
            goes_on = np.isin(at + span, known) & (rng.random(at.shape) > jump_chance)
            at = np.where(goes_on, at + span, fresh)
            total = total + moves[at[0]] + SECOND_PATH * moves[at[1]]
            yield total


def in_rank_order(quantiles: Floats, templates: Floats, paths: int) -> Floats:
    """For each row of `quantiles`, evenly spread draws in the order of that row of `templates`.

    A template gives two paths, itself and its mirror image, as a past trend says nothing of the
    next one's sign.
    """
    mirrored = np.stack([templates, -templates], axis=-1).reshape(len(templates), -1)
    ascending = quantiles_at(quantiles, PROBABILITIES, (np.arange(paths) + 0.5) / paths)
    draws = np.empty(ascending.shape)
    np.put_along_axis(draws, mirrored[:, :paths].argsort(kind="stable"), ascending, axis=1)
    return draws


def horizons_to(history: CurveHistory, horizon: int) -> Ints:
    """Steps of about a month that end at `horizon`."""
    steps = min(horizon, max(1, round(12 * horizon / history.frequency.per_year)))
    return np.rint(np.arange(1, steps + 1) * horizon / steps).astype(int)


def zero_rates_of(curve: MarketCurve, quotes: Floats) -> tuple[Floats, int]:
    """Each row of quotes as zero rates, and how many rows no sensible curve matches.

    Dropping those would thin the tails, so their zero rates move as much as their quotes do.
    """
    zeros = requoted_zero_rates(curve, quotes)
    moved_alike = curve.zero(curve.maturities) + quotes - curve.quotes.to_numpy()
    unmatched = ~(np.abs(zeros - moved_alike) < _WILD_ZERO_RATE).all(axis=1)
    zeros[unmatched] = moved_alike[unmatched]
    return zeros, int(unmatched.sum())
