"""Joint daily paths of a book's indices.

On every day, each index has the distribution of its `combined` forecast. As in the curve's
scenarios, history gives only the rank order: which path is high or low, for each index and day.
An index that keeps a steady gap to an earlier one follows that one instead.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError
from vasicek.forecasters import History, Prediction
from vasicek.forecasters.combined import Combined, fewest_observations
from vasicek.numerics.arrays import Floats, Ints
from vasicek.options import option
from vasicek.risk.contracts.indices.index import OWN_SERIES, Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import DAY, DAYS_A_YEAR, Days, as_days
from vasicek.risk.curve_history import FEWEST_MOVES
from vasicek.risk.measures.interest.accruing.paths import DAYS_AHEAD, IndexPaths, Paths, latest_rate
from vasicek.risk.measures.interest.ties import Tie
from vasicek.risk.scenarios.generators import check_paths
from vasicek.risk.scenarios.shuffle import SECOND_PATH, in_rank_order
from vasicek.series import RateSeries, prepare

MOST_PATHS = 50_000
# Indices move together over a policy cycle, and seem not to in a quiet year. So the memory is long.
_MEMORY_DAYS = 30 * DAYS_A_YEAR
# A path follows history for a whole year, unless history is shorter than this many such runs.
_FEWEST_RUNS = 8
# With less, an index has seen too little of a policy cycle, and a curve twice as old knows more.
_ENOUGH_YEARS = 4


@dataclass(frozen=True, eq=False)
class Outlook:
    """The `central` path of each index, its `simulated` ones if history allows, and warnings.

    Each is `forecast_from` its own history, or from that of the series that it follows.
    """

    central: Paths
    simulated: Paths | None
    warnings: tuple[str, ...] = ()
    forecast_from: Mapping[str, History] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Simulator:
    """It learns each series of the `latest` market once, and forecasts from any date up to it."""

    latest: Market
    _histories: dict[str, History | None] = field(default_factory=dict, init=False)

    def outlook(self, market: Market, names: Sequence[str], paths: int, seed: int) -> Outlook:
        """Nothing later than the `market`'s date is used."""
        indices = [market.index(name) for name in names]
        own = {index.name: self._own_history(index, market.today) for index in indices}
        if len(market.history.dates) <= FEWEST_MOVES and not all(own.values()):
            flat = {i.name: IndexPaths(i, np.array([[latest_rate(i, market)]])) for i in indices}
            return Outlook(flat, None, (_describe_no_history(len(market.history.dates)),))

        firsts = (min(market.history.dates[0], h.series.dates[0]) for h in own.values() if h)
        first = max(firsts) if own and all(own.values()) else market.history.dates[0]
        past = np.arange(max(as_days(first), market.today - _MEMORY_DAYS * DAY), market.today + DAY)
        runs = _runs(len(past) - 1, -(-paths // 2), np.random.default_rng(seed)) if own else None
        central: dict[str, IndexPaths] = {}
        simulated: dict[str, IndexPaths] = {}
        forecast_from: dict[str, History] = {}
        lacking, on_ties = [], []
        for number, index in enumerate(indices):
            assert runs is not None
            history = own[index.name] or self._history(_nearest_yield(index, market))
            assert history, "a curve with enough dates has a history of each yield"
            forecast_from[index.name] = history
            forecast = _forecast(index, history, market, is_own=bool(own[index.name]))
            # Only the days on which it is fixed need drawing. The others repeat the last.
            fixed_on = index.fixings.open_day(market.today + np.arange(DAYS_AHEAD) * DAY)
            days, rows = np.unique(
                (fixed_on - market.today).astype(int).clip(0), return_inverse=True
            )
            moves = np.diff(self._levels(index, market, past))
            templates = (moves[runs[0]] + SECOND_PATH * moves[runs[1]]).cumsum(axis=0)[days]
            drawn = in_rank_order(forecast.quantiles[days], templates, paths)
            central[index.name] = IndexPaths(index, forecast.mean[days][rows, None])
            simulated[index.name] = IndexPaths(index, drawn.astype(np.float32)[rows])
            if tie := Tie.of(index, indices[:number]):
                for found in (central, simulated):
                    found[index.name] = tie.follow(found[index.name], found[tie.leader])
                forecast_from[index.name] = forecast_from[tie.leader]
                on_ties.append(tie.describe(index.name))
            elif not own[index.name]:
                lacking.append(index)
        warnings = (*_describe_stand_ins(lacking, market), *on_ties)
        return Outlook(central, simulated, warnings, forecast_from)

    def _levels(self, index: Index, market: Market, days: Days) -> Floats:
        """Its own where it has any, and before that the moves of the nearest yield."""
        name = _nearest_yield(index, market)
        levels = _on_every_day(self._curve_levels.loc[: market.today, name], days)
        if index.series in market.series and len(own := self._rates(index)[: market.today]):
            joined = _on_every_day(own, days) + levels
            first, last = as_days(own.index[[0, -1]])
            return joined - np.interp(days.clip(first, last).astype(int), days.astype(int), levels)
        return levels

    @cached_property
    def _curve_levels(self) -> pd.DataFrame:
        """Up to a constant. A maturity that was not quoted moves as its neighbours did."""
        history = self.latest.history
        levels = np.nan_to_num(history.moves(1)).cumsum(axis=0)
        return pd.DataFrame(levels, history.dates, history.labels)

    def _own_history(self, index: Index, today: Days) -> History | None:
        """If it is long enough to learn from, and has not ended."""
        if index.series not in self.latest.series or not (history := self._history(index.name)):
            return None
        known = _up_to(history.series, today)
        if len(known) < fewest_observations(known):
            return None
        days, of_curve = (today - as_days([known.dates[0], self.latest.history.dates[0]])) / DAY
        is_of_curve = index.series in self.latest.history.labels
        if days < min(_ENOUGH_YEARS * DAYS_A_YEAR, of_curve / 2) and not is_of_curve:
            return None
        age = (today - as_days(known.dates[-1])) / DAY
        return history if age <= known.frequency.longest_step_days else None

    def _history(self, name: str) -> History | None:
        if name not in self._histories:
            index, curve = self.latest.index(name), self.latest.history
            maturities = {str(label): years for label, years in curve.stated_maturities.items()}
            maturities |= {} if index.tenor is None else {str(index.series): index.tenor}
            series = self._prepared(index)
            found = (
                None if series is None else History.of(series, curve.yields, maturities=maturities)
            )
            self._histories[name] = found
        return self._histories[name]

    def _prepared(self, index: Index) -> RateSeries | None:
        """A series with no regular step, such as a list of changes, is taken on each weekday."""
        rates, curve = self._rates(index), self.latest.history
        if len(rates) < 2:
            return None
        try:
            return prepare(rates, gaps=curve.gaps, dt=curve.dt)
        except DataError:
            weekdays = pd.bdate_range(rates.index[0], self.latest.today)
            daily = pd.Series(index.fixings.on(as_days(weekdays)), weekdays, name=rates.name)
            return prepare(daily, dt=1 / 252) if daily.count() > 1 else None

    def _rates(self, index: Index) -> pd.Series:
        return self.latest.series.loc[: self.latest.today, index.series].dropna().astype(float)


def check_path_count(paths: int) -> None:
    check_paths(paths)
    if paths > MOST_PATHS:
        raise SettingError(
            "A forecast of interest holds every day of its paths, so "
            f"{option('paths', flag='--risk-paths')} is at most {MOST_PATHS:,}, not {paths:,}."
        )


def _forecast(index: Index, history: History, market: Market, *, is_own: bool) -> Prediction:
    """By day. With no history of its own, it keeps today's gap to the nearest yield."""
    known = _up_to(history.series, market.today)
    horizons, latest = np.arange(1, known.frequency.per_year + 1), known.values[-1]
    found = Combined().forecast_many(history, np.array([len(known) - 1]), horizons)
    dates = as_days(known.dates[-1:].append(known.future_dates(len(horizons))))
    by_day = np.column_stack(
        [
            np.interp(np.arange(DAYS_AHEAD), (dates - market.today) / DAY, [latest, *rates])
            for rates in (found.mean[0], *found.quantiles[0].T)
        ]
    )
    by_day += 0 if is_own else latest_rate(index, market) - latest
    return Prediction(by_day[:, 0], by_day[:, 1:])


def _nearest_yield(index: Index, market: Market) -> str:
    return market.history.today.nearest_label(index.term)


def _up_to(series: RateSeries, today: Days) -> RateSeries:
    return series.head(int(series.dates.searchsorted(today, side="right")))


def _on_every_day(rates: pd.Series, days: Days) -> Floats:
    return np.interp(days.astype(int), as_days(rates.index).astype(int), rates.to_numpy())


def _runs(moves: int, count: int, rng: np.random.Generator) -> Ints:
    """Two sets of `count` paths through history's daily `moves`: by set, day ahead and path."""
    length = int(np.clip(moves // _FEWEST_RUNS, 1, DAYS_AHEAD))
    run, day = np.divmod(np.arange(DAYS_AHEAD), length)
    starts = rng.integers(moves - length + 1, size=(2, run[-1] + 1, count))
    return starts[:, run] + day[:, None]


def _describe_no_history(dates: int) -> str:
    return (
        "The interest has no intervals, and its mean assumes no change. A forecast needs the curve "
        f"on more than {FEWEST_MOVES} dates, and has {dates}. Give a longer history."
    )


def _describe_stand_ins(indices: Sequence[Index], market: Market) -> Iterator[str]:
    of_the_curve = {OWN_SERIES, *market.history.labels}
    for index in indices:
        if index.series not in of_the_curve:
            yield (
                f"{index.name} has a short history, or no recent fixing, so it follows the "
                f"forecast of {_nearest_yield(index, market)}, at today's distance from it."
            )
    if indices and len(market.history.dates) < market.history.frequency.per_year:
        yield (
            "There is under a year of yields, so the forecast of interest assumes no change, and "
            "its intervals may be too narrow. Give a longer history."
        )
