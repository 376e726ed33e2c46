"""What a study is, and how it is run on a user's copy of its data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.options import by_interface
from vasicek.plots import Chart
from vasicek.plots.results import charts_of
from vasicek.results.display import Result, Summary, period
from vasicek.series import dated_rates
from vasicek.series.maturities import maturity_years
from vasicek.studies.entries import Entry, Section
from vasicek.studies.tables import FigureTable, arrange

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

UNEXPLAINED = "Not a known difference. Check that the data are the study's own."
# Monthly data may be dated on any day of the month.
_END_SLACK = pd.Timedelta(days=31)

Findings = tuple[Sequence[Section], Sequence[Chart]]


@dataclass(frozen=True, kw_only=True)
class Study:
    """`columns` names the series that `recompute` reads, and `n` counts the dates that they have.

    With `on_fred` the columns are FRED ids. Otherwise `data` says where to get a file, and
    `where` picks the study's rows out of the publisher's own table.
    """

    name: str
    title: str
    citation: str
    conclusion: str
    data: str
    columns: tuple[str, ...]
    on_fred: bool
    start: date
    end: date
    n: int
    recompute: Callable[[pd.DataFrame, int], Findings]
    where: Mapping[str, str] = field(default_factory=dict)

    @property
    def how_to_get_data(self) -> str:
        read = by_interface(python="Read it with vasicek.read_rates", command="Give it with --file")
        return self.data if self.on_fred else f"{self.data} {read}."

    def run(self, rates: pd.DataFrame | pd.Series, *, seed: int = 0) -> "StudyResult":
        """Recompute the study from date-indexed percent rates that cover its period."""
        frame = self._own_data(rates.to_frame() if isinstance(rates, pd.Series) else rates)
        warnings = []
        if (count := len(frame.dropna(how="all"))) != self.n:
            warnings.append(
                f"These data have {count:,} dates from {self.start} to {self.end}, where "
                f"{self.n:,} are expected. Figures may differ for that reason alone."
            )
        sections, charts = self.recompute(frame, seed)
        figures = pd.DataFrame([_row(entry) for part in sections for entry in part.entries])
        return StudyResult(self, figures.astype({"agrees": "boolean"}), (*charts,), (*warnings,))

    def _own_data(self, rates: pd.DataFrame) -> pd.DataFrame:
        found = {name: dated_rates(self._column(rates, name), name) for name in self.columns}
        frame = pd.DataFrame(found).loc[str(self.start) : str(self.end)]
        for name in self.columns:
            dates = frame[name].dropna().index
            if (
                dates.empty
                or dates[0] > pd.Timestamp(self.start) + _END_SLACK
                or dates[-1] < pd.Timestamp(self.end) - _END_SLACK
            ):
                held = "none" if dates.empty else period(dates[0], dates[-1])
                raise DataError(
                    f"{self.name} needs {name} from {self.start} to {self.end}, and these data "
                    f"hold {held} of it. {self.how_to_get_data}"
                )
        return frame

    def _column(self, rates: pd.DataFrame, name: str) -> pd.Series:
        if name in rates:
            return rates[name]
        years = maturity_years(name)
        alike = [column for column in rates if years and maturity_years(column) == years]
        if len(alike) == 1:
            return rates[alike[0]]
        # A lone column is taken on trust, unless its name says that it is another maturity.
        alone = len(self.columns) == rates.shape[1] == 1
        if alone and not (years and maturity_years(rates.columns[0])):
            return rates.iloc[:, 0]
        pick = by_interface(python="Give that column alone.", command="Choose it with --column.")
        choose = f" {pick}" if len(self.columns) == 1 < rates.shape[1] else ""
        raise DataError(
            f"{self.name} needs {name}, and cannot find it among "
            f"{', '.join(map(str, rates.columns[:12]))}.{choose} {self.how_to_get_data}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Result):
    """`figures` has a row for each figure, published beside recomputed.

    Its columns are `section, item, quantity, published, printed, recomputed, difference, agrees,
    basis, reason`, where `printed` is the published figure as the paper writes it.
    """

    study: Study
    figures: pd.DataFrame
    charts: tuple[Chart, ...]
    warnings: tuple[str, ...]

    @property
    def verdict(self) -> str:
        agrees, figures = self.figures["agrees"], self.figures
        near = ~agrees & (figures["difference"].abs() <= figures["published"].abs() / 100)
        return (
            f"Agreement: {agrees.sum()} of {agrees.count()} to the last printed digit, and "
            f"{near.sum()} more to within 1%."
        )

    def tables(self) -> list[FigureTable]:
        return arrange(self.figures)

    def plot(self, chart: int | str | None = None) -> "Figure":
        """A Plotly figure of one of `charts`, by its position or title. By default the first."""
        return super().plot(self.charts[chart].title if isinstance(chart, int) else chart)

    def _overview(self) -> Summary:
        agrees = self.figures.groupby("section", sort=False)["agrees"]
        table = agrees.agg(figures="size", published="count", agree="sum").reset_index()
        notes = (self.verdict, self.study.conclusion, *self.warnings)
        return Summary(f"{self.study.name}: {self.study.title}", table, notes)


@charts_of.register
def _charts_by_title(result: StudyResult) -> dict[str, Chart]:
    return {chart.title: chart for chart in result.charts}


def _row(entry: Entry) -> dict[str, object]:
    published = np.nan if entry.published is None else float(entry.published)
    return {
        "section": entry.section,
        "item": entry.item,
        "quantity": entry.quantity,
        "published": published,
        "printed": entry.published,
        "recomputed": entry.recomputed,
        "difference": entry.recomputed - published,
        "agrees": entry.agrees,
        "basis": entry.basis,
        "reason": (entry.reason or UNEXPLAINED) if entry.agrees is False else None,
    }
