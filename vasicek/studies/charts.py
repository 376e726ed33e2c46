"""A study's figures as plain data, for any plotting library to draw."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.models.simulation import Simulation
from vasicek.numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """`data` is a line of observations. A `band` runs from `y` up to `upper`."""

    name: str
    x: ArrayLike
    y: ArrayLike
    kind: Literal["data", "line", "dashed", "points", "bars", "band"] = "line"
    upper: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    caption: str
    x_label: str
    y_label: str
    traces: tuple[Trace, ...]


def observed(rates: pd.Series) -> Trace:
    return Trace("Observed", rates.index, rates, "data")


def over_time(title: str, caption: str, *traces: Trace) -> Chart:
    return Chart(title, caption, "", "Percent", traces)


def distribution(title: str, caption: str, label: str, draws: ArrayLike) -> Chart:
    """A histogram of the middle 99% of the draws, as a wild refit would flatten the rest."""
    values: Floats = np.asarray(draws, dtype=float)
    low, high = np.nanpercentile(values, [0.5, 99.5])
    counts, edges = np.histogram(values, bins=40, range=(low, high))
    bars = Trace(label, (edges[:-1] + edges[1:]) / 2, counts, "bars")
    return Chart(title, caption, label, "Count", (bars,))


def fan(simulation: Simulation, dates: ArrayLike) -> tuple[Trace, ...]:
    """The middle 90% of a simulation's paths, their median, and one of them."""
    paths = simulation.to_array()
    low, median, high = np.percentile(paths, [5, 50, 95], axis=0)
    return (
        Trace("90% of paths", dates, low, "band", high),
        Trace("Median path", dates, median, "dashed"),
        Trace("One path", dates, paths[0]),
    )
