"""The scores of a backtest, and the forecasts behind them."""

from dataclasses import dataclass, field

import pandas as pd

from vasicek.forecasters.combined import Combined
from vasicek.forecasters.random_walk import RandomWalk
from vasicek.results.display import Result, Summary, period

_LEGEND = (
    "Each column is a horizon, in observations. Each cell is the error (RMSE) divided by that of "
    "assuming no change, so below 1 is better. In brackets is the coverage of the 90% interval."
)


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """How forecasters did at past origins.

    Its charts are "error", "coverage", "tails" and "calibration".

    Attributes:
        scores: A row for each forecaster, horizon and period. `table` is the same. An error is
            the forecast less the outcome, in points, so a positive `bias` means too high. Each
            ratio is to the random walk on the same dates, and a negative `dm_statistic` favours
            the forecaster. "before_2010" has the forecasts both made and due by then.
        forecasts: A row for each forecast that was scored, with its outcome.
        notes: What the forecasts used, and what could not be scored.
        calibration: For each forecaster, horizon and quantile, the share of outcomes below it.
    """

    scores: pd.DataFrame
    forecasts: pd.DataFrame
    notes: tuple[str, ...]
    calibration: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def table(self) -> pd.DataFrame:
        return self.scores

    @property
    def lead(self) -> pd.DataFrame:
        """The scores over all origins of `combined`, or else of the first forecaster."""
        overall = self.scores[self.scores["period"] == "all"]
        return overall[overall["forecaster"] == lead_of(overall)]

    def _overview(self) -> Summary:
        overall = self.scores[self.scores["period"] == "all"]
        if overall.empty:
            return Summary("Backtest: no forecast could be scored", overall, self.notes)
        span = period(overall["first_origin"].min(), overall["last_origin"].max())
        title = f"{overall['series'].iloc[0]}: backtest from the origins {span}"
        return Summary(title, _by_horizon(overall), (_LEGEND, *self.notes))

    def _panel_row(self) -> Summary:
        lead = self.lead
        return Summary("Backtest of each series", _by_horizon(lead), (_LEGEND,))


def lead_of(rows: pd.DataFrame) -> str | None:
    """Of the forecasters in `rows`, `combined` comes first and the random walk last."""
    names = set(rows["forecaster"])
    return min(names, key=lambda n: (n != Combined.name, n == RandomWalk.name, n), default=None)


def _by_horizon(scores: pd.DataFrame) -> pd.DataFrame:
    ratio = scores["rmse_ratio"].map("{:.2f}".format, na_action="ignore").astype("str")
    held = scores["coverage_90"].map(" ({:.0%})".format, na_action="ignore").astype("str")
    cells = scores.assign(cell=ratio + held.fillna(""))
    table = cells.pivot(index="forecaster", columns="horizon", values="cell")
    return table.loc[scores["forecaster"].unique()].rename_axis(columns=None).reset_index()
