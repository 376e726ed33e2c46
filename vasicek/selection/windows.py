"""Where the test period starts, and which training windows lie before it.

A new selection method is a function that names its windows' years, and a line in `METHODS`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from numbers import Integral
from typing import TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import SettingError, ShortHistoryError, look_up
from vasicek.models import ModelChoice, listed_models
from vasicek.numerics.arrays import Ints
from vasicek.options import by_interface, option
from vasicek.series import RateSeries, plain_date

DEFAULT_MODELS = ("vasicek", "cir")


@dataclass(frozen=True)
class Lengths:
    """How long the test period and the training windows are."""

    test_months: int
    few_years: tuple[int, ...]
    rolling_years: int
    min_observations: int


# By the fewest observations a year. Sparser data need longer periods to say anything.
_DEFAULT_LENGTHS = {
    200: Lengths(2, (1, 2, 3), 10, 60),
    24: Lengths(6, (2, 3, 5), 10, 26),
    8: Lengths(12, (3, 5, 8), 15, 24),
    2: Lengths(36, (6, 9, 12), 20, 16),
    1: Lengths(96, (15, 20, 25), 30, 12),
}

Method: TypeAlias = Callable[[int, int, Lengths], list[tuple[int, int]]]
"""From the data's first year and the year in which training ends, to windows' first and last."""


def few_year(first: int, last: int, lengths: Lengths) -> list[tuple[int, int]]:
    return [(last - years, last) for years in lengths.few_years]


def partitioned(first: int, last: int, lengths: Lengths) -> list[tuple[int, int]]:
    return [(year, last) for year in range(first, last + 1)]


def rolling(first: int, last: int, lengths: Lengths) -> list[tuple[int, int]]:
    return [(year, year + lengths.rolling_years) for year in range(first, last + 1)]


METHODS: dict[str, Method] = {
    "few_year": few_year,
    "partitioned": partitioned,
    "rolling": rolling,
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """How the best window is chosen. A length left at None follows the series' frequency.

    Args:
        models: "vasicek", "cir", "ckls" or a model's class, alone or several.
        estimator: "mle", "mle_corrected", "ols" or "euler".
        methods: How to cut windows: "few_year", "partitioned" or "rolling", alone or several.
        test_months: The months held out for the test.
        few_years: How many years back the `few_year` windows start.
        rolling_years: A rolling window runs from a year to that year plus this.
        min_observations: The fewest observations in a valid window.

    Example:
        >>> vasicek.Selection(models="CIR", methods="rolling", test_months=6).models
        ('cir',)
    """

    models: tuple[ModelChoice, ...] = DEFAULT_MODELS
    estimator: str = "mle"
    methods: tuple[str, ...] = tuple(METHODS)
    test_months: int | None = None
    few_years: tuple[int, ...] | None = None
    rolling_years: int | None = None
    min_observations: int | None = None

    def __post_init__(self) -> None:
        if not self.models or not self.methods:
            raise SettingError("A selection needs at least one model and one method.")
        # One value stands for a tuple of one.
        object.__setattr__(self, "models", listed_models(self.models))
        for name, single in (("methods", str), ("few_years", Integral)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, (value,) if isinstance(value, single) else (*value,))
        lengths = (self.test_months, self.rolling_years, *(self.few_years or ()))
        if any(length is not None and length < 1 for length in lengths):
            raise SettingError("test_months, few_years and rolling_years must be at least 1.")

    @classmethod
    def of(
        cls,
        selection: "Selection | ModelChoice | None",
        models: ModelChoice | Iterable[ModelChoice] | None = None,
    ) -> "Selection":
        """A function's `selection` and `models` as one. A model stands for a selection of it."""
        if selection is not None and not isinstance(selection, Selection):
            selection = cls(models=listed_models(selection))
        selection = selection or cls()
        return selection if models is None else replace(selection, models=listed_models(models))

    def lengths(self, series: RateSeries) -> Lengths:
        per_year = series.frequency.per_year
        defaults = next(v for fewest, v in _DEFAULT_LENGTHS.items() if per_year >= fewest)
        chosen = {name: getattr(self, name) for name in vars(defaults)}
        return replace(defaults, **{k: v for k, v in chosen.items() if v is not None})

    def fewest_observations(self, series: RateSeries, train_end: date | None = None) -> int:
        """About how long a series must be for one valid window and a test period."""
        lengths = self.lengths(series)
        tested = 1 if train_end else lengths.test_months * series.frequency.per_year // 12
        return lengths.min_observations + max(tested, 1)


@dataclass(frozen=True)
class Split:
    """Training is the observations `:train_stop`, and the test is `train_stop:test_stop`."""

    train_stop: int
    test_stop: int


def split(series: RateSeries, selection: Selection, train_end: date | str | None = None) -> Split:
    """Hold out the last months, or what follows `train_end` (up to `test_months`, if given)."""
    dates, lengths = series.dates, selection.lengths(series)
    test_stop = len(series)
    if train_end is None:
        train_stop = int(training_stops(series, np.array([test_stop - 1]), lengths)[0])
    else:
        end = plain_date(train_end, option("train_end"))
        train_stop = int(dates.searchsorted(end, side="right"))
        if selection.test_months is not None:
            test_end = end + pd.DateOffset(months=selection.test_months)
            test_stop = int(dates.searchsorted(test_end, side="right"))
    if train_stop >= test_stop:
        raise ShortHistoryError(
            f"{series.name} has no observations to test on after {train_end}; it ends on "
            f"{dates[-1]:%Y-%m-%d}. Give an earlier {option('train_end')}."
        )
    if train_stop < lengths.min_observations:
        lower = by_interface(
            python="`test_months` or `min_observations` in the Selection",
            command="--test-months or --min-observations",
        )
        raise ShortHistoryError(
            f"{series.name} has {train_stop} observations before its test period, and needs "
            f"{lengths.min_observations}. Give a longer history or a later "
            f"{option('train_end')}, or lower {lower}."
        )
    return Split(train_stop, test_stop)


def training_stops(series: RateSeries, origins: Ints, lengths: Lengths) -> Ints:
    """For each position taken as the latest, how many observations precede its test period."""
    latest = series.dates[origins]
    end = latest - pd.DateOffset(months=lengths.test_months)
    if series.frequency.per_year <= 12:
        # Month ends and last working days fall on different days of the month.
        end += pd.offsets.MonthEnd(0)
    return series.dates.searchsorted(end, side="right")


def cut_windows(
    series: RateSeries, train_stops: Ints, method: str, lengths: Lengths
) -> tuple[Ints, Ints, Ints]:
    """One method's windows for each end of training, as `(owner, start, stop)`.

    `owner` is a position in `train_stops`. Windows run from 1 January to 31 December and are cut
    at the end of training. Years that hold the same observations give one window.
    """
    name_years = look_up(METHODS, method, "selection method")
    years = series.dates.year.to_numpy()
    last_years = np.where(train_stops > 0, years[train_stops - 1], -1)
    found = [np.empty((3, 0), dtype=np.int64)]
    for year in np.unique(last_years[last_years >= 0]):
        named = np.array(name_years(int(years[0]), int(year), lengths)).reshape(-1, 2)
        start = np.searchsorted(years, named[:, 0])
        stop = np.searchsorted(years, np.minimum(named[:, 1], year), side="right")
        start, stop = np.unique([start, stop], axis=1)
        owners = np.flatnonzero(last_years == year)[:, None]
        cut = np.broadcast_arrays(owners, start, np.minimum(stop, train_stops[owners]))
        found.append(np.reshape(cut, (3, -1)))
    owner, start, stop = np.concatenate(found, axis=1)
    kept = start < stop
    return owner[kept], start[kept], stop[kept]


def longest_few_year_start(series: RateSeries, held_out: Split, selection: Selection) -> date:
    last_year = series.dates[held_out.train_stop - 1].year
    return date(last_year - max(selection.lengths(series).few_years), 1, 1)
