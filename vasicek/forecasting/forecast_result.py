"""Forecasts of one series from its latest observation."""

from dataclasses import dataclass

import pandas as pd

from vasicek.estimation.bootstrapping import Bootstrap, bound_names
from vasicek.forecasters import standard_horizons
from vasicek.options import check_count
from vasicek.results.display import Result, Summary
from vasicek.series import RateSeries
from vasicek.series.strays import Doubt, describe_doubts

_COLUMNS = ["series", "forecaster", "origin_date", "horizon", "target_date", "mean", *bound_names()]
_FORMATS = {
    **dict.fromkeys(("latest", "mean", "lower_90", "upper_90", "best_window", "rmse_ratio"), ".2f"),
    **{"coverage_90": ".0%", "tested": ",.0f"},
}
_RECORD = (
    "rmse_ratio and coverage_90 are the record of the past forecasts tested. A ratio below 1 "
    "beats no change."
)


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Forecasts with prediction intervals. Its charts are "forecast", "error" and "coverage".

    Attributes:
        table: A row for each forecaster and horizon, with `mean`, `lower_90`, `upper_90`,
            `lower_95` and `upper_95`. The forecasters are `combined` (the headline),
            `random_walk` and `best_window`, or the one model of `Fit.forecast`.
        scores: The walk-forward record of `combined` and `random_walk`.
        weights: What `combined` is made of.
        bootstrap: That of `best_window`, or None where `notes` say that it is absent.
        notes: What the forecast rests on, and any reason for caution.
        doubts: The values behind the forecast that may be recording errors. If there are any,
            the column `doubtful` is true.
        curve_inputs: The curve's columns that the forecast read.
        data: The series that was forecast.
    """

    table: pd.DataFrame
    scores: pd.DataFrame
    weights: pd.DataFrame
    bootstrap: Bootstrap | None
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    curve_inputs: tuple[str, ...] = ()
    data: RateSeries | None = None

    @property
    def headline(self) -> pd.DataFrame:
        """The rows of the first forecaster: `combined`, or a fit's own model."""
        return self.table[self.table["forecaster"] == self.table["forecaster"].iloc[0]]

    def _overview(self) -> Summary:
        first, rows = self.table.iloc[0], self._main_rows()
        title = f"{first['series']}: {first['forecaster']} forecast from "
        title += "" if self.data is None else f"{self.data.values[-1]:g}% on "
        record = [_RECORD] if "rmse_ratio" in rows else []
        return Summary(
            f"{title}{first['origin_date']:%Y-%m-%d}", rows, (*record, *self.notes), _FORMATS
        )

    def _panel_row(self) -> Summary:
        assert self.data is not None
        rows, name = self._main_rows(), self.data.name
        row = rows.loc[[(rows["horizon"] * self.data.frequency.dt - 0.25).abs().idxmin()]]
        row = row.drop(columns=["horizon", "best_window"], errors="ignore")
        row.insert(0, "latest", self.data.values[-1])
        doubts = [doubt_note(name, self.doubts)] if self.doubts else []
        title = "The forecast of each series, nearest to three months ahead"
        notes = (*doubts, _RECORD) if len(self.weights) else self.notes
        return Summary(title, row, notes, _FORMATS)

    def _main_rows(self) -> pd.DataFrame:
        """The headline at the standard horizons and at the last, beside its record."""
        rows = self.headline
        standard = () if self.data is None else standard_horizons(self.data.frequency)
        shown = rows[rows["horizon"].isin([*standard, rows["horizon"].max()])]
        shown = shown[["horizon", "target_date", "mean", "lower_90", "upper_90"]]
        if len(self.scores):
            own = self.scores["forecaster"] == rows["forecaster"].iloc[0]
            record = self.scores[own & (self.scores["period"] == "all")]
            record = record.assign(tested=record["n"].astype(float))
            shown = shown.merge(record[["horizon", "rmse_ratio", "coverage_90", "tested"]], "left")
        best = self.table[self.table["forecaster"] == "best_window"].set_index("horizon")["mean"]
        return shown.assign(best_window=shown["horizon"].map(best)) if len(best) else shown


def count_steps(steps: int | None, series: RateSeries) -> int:
    if steps is not None:
        check_count(steps, "steps")
    return steps or series.frequency.per_year


def with_dates(rows: pd.DataFrame, series: RateSeries, doubtful: bool) -> pd.DataFrame:
    """Rows of `forecaster, horizon, mean` and bounds, as a `Forecast.table`."""
    horizons = rows["horizon"].to_numpy()
    targets = series.future_dates(int(horizons.max()))[horizons - 1]
    table = rows.assign(series=series.name, origin_date=series.dates[-1], target_date=targets)
    return table[_COLUMNS].assign(doubtful=doubtful)


def doubt_note(name: str, doubts: tuple[Doubt, ...]) -> str:
    return (
        f"The forecast of {name} rests on doubtful data: {describe_doubts(doubts)}. Check the "
        "source before you act on it."
    )
