"""Forecasts of one series from its latest observation."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError, look_up
from vasicek.estimation.bootstrapping import Bootstrap
from vasicek.forecasters import PROBABILITIES, Prediction, standard_horizons
from vasicek.forecasting.levels import bound_columns
from vasicek.forecasting.moves import MOVES
from vasicek.forecasting.steps import chance_between, chances_of_moves
from vasicek.numerics.quantiles import probability_above, probability_below, quantiles_at
from vasicek.options import check_count
from vasicek.results.display import Result, Summary
from vasicek.series import RateSeries, plain_date
from vasicek.series.strays import Doubt
from vasicek.sources.flaws import Flaw, describe_flaws

PERCENTILES = [f"p{100 * probability:g}" for probability in PROBABILITIES]
_RECORD = (
    "rmse_ratio is the error (RMSE) of past forecasts divided by that of assuming no change, so "
    "below 1 is better. coverage_90 is the share of outcomes inside the 90% interval."
)


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Forecasts with their whole distributions.

    Its charts are "forecast", "error", "coverage", "tails" and "calibration".

    Attributes:
        table: A row for each forecaster and horizon, with `mean`, `lower_90`, `upper_90`,
            `lower_95`, `upper_95` and the bounds of any other `levels`. The forecasters are
            `combined` (the headline), `random_walk`, `best_window` and `forward`, or the one
            model of `Fit.forecast`.
        scores: The walk-forward record of `combined`, `random_walk` and `forward`.
        weights: What `combined` is made of.
        bootstrap: That of `best_window`, or None where `notes` say that it is absent.
        notes: What the forecast rests on, and any reason for caution.
        doubts: The values behind the forecast that may be recording errors. If there are any,
            the column `doubtful` is true.
        curve_inputs: The curve's columns that the forecast read.
        data: The series that was forecast.
        percentiles: For each row of `table`, the 13 percentiles that define its distribution.
        calibration: The share of past outcomes that fell below each of those percentiles.
        flaws: Each series that has `doubts`, and each yield that was wanted but is missing.
        step_chances: For a rate that moves in steps, the `probability` of each `rate` at each
            `horizon`. Otherwise it is empty.
        usual_changes: By standard horizon, the root mean square of the headline's changes from
            one observation to the next over the last year. Horizon 0 is the rate itself.
    """

    table: pd.DataFrame
    scores: pd.DataFrame
    weights: pd.DataFrame
    bootstrap: Bootstrap | None
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    curve_inputs: tuple[str, ...] = ()
    data: RateSeries | None = None
    percentiles: pd.DataFrame = field(default_factory=pd.DataFrame)
    calibration: pd.DataFrame = field(default_factory=pd.DataFrame)
    flaws: tuple[Flaw, ...] = ()
    step_chances: pd.DataFrame = field(default_factory=pd.DataFrame)
    usual_changes: Mapping[int, float] = field(default_factory=dict)

    @property
    def headline(self) -> pd.DataFrame:
        """The rows of the first forecaster: `combined`, or a fit's own model."""
        return self.table[self.table["forecaster"] == self.table["forecaster"].iloc[0]]

    def probability(
        self,
        *,
        above: float | None = None,
        below: float | None = None,
        horizon: int | date | str | None = None,
        forecaster: str | None = None,
    ) -> Any:
        """The chance that the rate ends above a level, below one, or between the two.

        If the rate moves in steps, the headline's chances are on those. A step that equals a level
        is neither above nor below it.

        Args:
            above: A rate in percent.
            below: A rate in percent.
            horizon: Observations ahead, or a date. Without it, the answer is a Series by horizon.
            forecaster: By default the headline.

        Example:
            >>> round(vasicek.forecast(rates, yields).probability(above=1.25, horizon=63), 2)
            0.18
        """
        _check_rates(above, below)
        laws = self._distributions(horizon, forecaster)
        if len(self.step_chances) and forecaster in (None, self.table["forecaster"].iloc[0]):
            chance = chance_between(self.step_chances, above, below)[laws.index]
        else:
            quantiles = laws.to_numpy()
            over = 1 if above is None else probability_above(quantiles, PROBABILITIES, above)
            under = 1 if below is None else probability_below(quantiles, PROBABILITIES, below)
            chance = over if below is None else under if above is None else over + under - 1
        found = pd.Series(np.maximum(chance, 0), laws.index, name="probability")
        return found if horizon is None else float(found.iloc[0])

    def moves(self, horizon: int | date | str | None = None) -> Any:
        """For a rate that moves in steps, the chances of a "cut", a "hold" and a "hike".

        They say whether the rate ends lower than it is now, the same or higher.

        Args:
            horizon: Observations ahead, or a date. Without it, the answer has a row for each.

        Example:
            >>> target = (4 * rates.rolling(60).mean().dropna()).round() / 4
            >>> vasicek.forecast(target, best_window=False).moves(horizon=21).idxmax()
            'hold'
        """
        if self.step_chances.empty or self.data is None:
            raise DataError(
                f"This forecast of {self.table['series'].iloc[0]} has no cut, hold or hike. Those "
                "are for vasicek.forecast of a rate that stands still for months between its "
                "steps. Ask for `probability(above=...)` instead."
            )
        found = chances_of_moves(self.step_chances, self.data.values[-1])
        return found.reset_index() if horizon is None else found.loc[self._steps_to(horizon)]

    def quantile(
        self,
        probability: float | Sequence[float],
        horizon: int | date | str | None = None,
        *,
        forecaster: str | None = None,
    ) -> Any:
        """The rate that has this chance of not being exceeded.

        Args:
            probability: Between 0 and 1. A list gives an entry, or a column, for each.
            horizon: Observations ahead, or a date. Without it, the answer has a row for each.
            forecaster: By default the headline.

        Example:
            >>> round(vasicek.forecast(rates, yields).quantile(0.99, horizon=252), 1)
            3.1
        """
        wanted = np.atleast_1d(probability)
        if wanted.ndim > 1 or wanted.dtype.kind != "f" or not ((wanted > 0) & (wanted < 1)).all():
            raise SettingError(
                f"A quantile's probability lies between 0 and 1, as 0.99, not {probability!r}."
            )
        laws = self._distributions(horizon, forecaster)
        found = pd.DataFrame(
            quantiles_at(laws.to_numpy(), PROBABILITIES, wanted), laws.index, wanted
        )
        if np.ndim(probability):
            return found.reset_index() if horizon is None else found.iloc[0]
        return found.iloc[:, 0] if horizon is None else float(found.iloc[0, 0])

    def _distributions(self, horizon: int | date | str | None, name: str | None) -> pd.DataFrame:
        """One forecaster's percentiles by horizon: all of them, or the one asked for."""
        if self.percentiles.empty:
            raise DataError("This forecast has no distribution. Make it with vasicek.forecast.")
        by_name = dict(list(self.percentiles.groupby("forecaster", sort=False)))
        laws = look_up(by_name, name or next(iter(by_name)), "forecaster")
        laws = laws.set_index("horizon")[PERCENTILES]
        return laws if horizon is None else laws.loc[[self._steps_to(horizon)]]

    def _steps_to(self, horizon: int | date | str) -> int:
        """A date between two observations stands for the later one."""
        dates, origin = self.headline["target_date"], self.table["origin_date"].iloc[0]
        steps = int(horizon) if isinstance(horizon, Integral) else 0
        if re.match(r"\d{4}-\d\d-\d\d", str(horizon)):
            day = plain_date(str(horizon), "`horizon`")
            steps = int(dates.searchsorted(day)) + 1 if day > origin else 0
        if not 1 <= steps <= len(dates):
            further = " To see further, forecast with more `steps`." * (steps > len(dates))
            raise SettingError(
                f"`horizon` is one whole number of observations from 1 to {len(dates)}, or a date "
                f"after {origin:%Y-%m-%d} and up to {dates.iloc[-1]:%Y-%m-%d}, not {horizon!r}."
                f"{further}"
            )
        return steps

    def _overview(self) -> Summary:
        first, rows = self.table.iloc[0], self._main_rows()
        title = f"{first['series']}: {first['forecaster']} forecast from "
        title += "" if self.data is None else f"{self.data.values[-1]:g}% on "
        record = [_RECORD] if "rmse_ratio" in rows else []
        return Summary(
            f"{title}{first['origin_date']:%Y-%m-%d}", rows, (*record, *self.notes), _formats(rows)
        )

    def _panel_row(self) -> Summary:
        assert self.data is not None
        rows, name = self._main_rows(), self.data.name
        row = rows.loc[[(rows["horizon"] * self.data.frequency.dt - 0.25).abs().idxmin()]]
        row = row.drop(columns=["horizon", "best_window", *MOVES], errors="ignore")
        row.insert(0, "latest", self.data.values[-1])
        title = "The forecast of each series, nearest to three months ahead"
        notes = (*flaw_notes(name, self.flaws), _RECORD) if len(self.weights) else self.notes
        return Summary(title, row, notes, _formats(row))

    def _main_rows(self) -> pd.DataFrame:
        """The headline at the standard horizons and at the last, beside its record."""
        rows = self.headline
        standard = () if self.data is None else standard_horizons(self.data.frequency)
        shown = rows[rows["horizon"].isin([*standard, rows["horizon"].max()])]
        bounds = [name for name in shown if name.startswith(("lower_", "upper_"))]
        # After those of 90 and 95 come the levels that were asked for.
        shown = shown[["horizon", "target_date", "mean", *bounds[4:], *bounds[:2]]]
        if len(self.scores):
            own = self.scores["forecaster"] == rows["forecaster"].iloc[0]
            record = self.scores[own & (self.scores["period"] == "all")]
            record = record.assign(tested=record["n"].astype(float))
            shown = shown.merge(record[["horizon", "rmse_ratio", "coverage_90", "tested"]], "left")
        if len(self.step_chances):
            shown = shown.merge(self.moves())
        best = self.table[self.table["forecaster"] == "best_window"].set_index("horizon")["mean"]
        return shown.assign(best_window=shown["horizon"].map(best)) if len(best) else shown


def count_steps(steps: int | None, series: RateSeries) -> int:
    if steps is not None:
        check_count(steps, "steps")
    return steps or series.frequency.per_year


def tabulate(
    predictions: Mapping[str, Prediction],
    series: RateSeries,
    levels: tuple[float, ...],
    doubtful: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each forecaster's path from the latest observation, as `table` and `percentiles`."""
    means = np.concatenate([found.mean for found in predictions.values()])
    quantiles = np.concatenate([found.quantiles for found in predictions.values()])
    steps = len(means) // len(predictions)
    names, ahead = np.repeat(list(predictions), steps), np.arange(len(means)) % steps
    table = {"series": series.name, "forecaster": names, "origin_date": series.dates[-1]}
    table |= {"horizon": ahead + 1, "target_date": series.future_dates(steps)[ahead], "mean": means}
    rows = pd.DataFrame(table | bound_columns(quantiles, levels) | {"doubtful": doubtful})
    percentiles = pd.DataFrame(quantiles, columns=PERCENTILES)
    return rows, pd.concat([rows[["series", "forecaster", "horizon"]], percentiles], axis=1)


def flaw_notes(name: str, flaws: Sequence[Flaw]) -> list[str]:
    return describe_flaws({f"the forecast of {name}": flaws})


def _check_rates(above: float | None, below: float | None) -> None:
    given = [rate for rate in (above, below) if rate is not None]
    if not given or not all(isinstance(rate, Real) and np.isfinite(rate) for rate in given):
        raise SettingError("Give `above`, `below` or both as a rate in percent, as in `above=5`.")
    if len(given) == 2 and given[0] > given[1]:
        raise SettingError(
            f"No rate is both above {above} and below {below}. For the chance of either, ask for "
            "each and add the two."
        )


def _formats(rows: pd.DataFrame) -> dict[str, str]:
    shares = dict.fromkeys(("coverage_90", *MOVES), ".0%")
    return dict.fromkeys(rows, "z.2f") | shares | {"tested": ",.0f"}
