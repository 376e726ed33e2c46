"""Small charts and traces that many others are built from."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.models.simulation import Simulation
from vasicek.numerics.arrays import Floats
from vasicek.plots.chart import INK, Chart, Trace

DOTTED = {"line": {"dash": "dot"}}


def observed(rates: pd.Series) -> Trace:
    return Trace("Observed", rates.index, rates, "data")


def over_time(title: str, caption: str, *traces: Trace) -> Chart:
    return Chart(title, caption, "", "Percent", traces)


def histogram(label: str, draws: ArrayLike) -> Trace:
    """Of the middle 99% of the draws, as a wild refit would flatten the rest."""
    values: Floats = np.asarray(draws, dtype=float)
    low, high = np.nanpercentile(values, [0.5, 99.5])
    counts, edges = np.histogram(values, bins=40, range=(low, high))
    return Trace(label, (edges[:-1] + edges[1:]) / 2, counts, "bars")


def distribution(title: str, caption: str, label: str, draws: ArrayLike) -> Chart:
    return Chart(title, caption, label, "Count", (histogram(label, draws),))


def fan(simulation: Simulation, dates: ArrayLike) -> tuple[Trace, ...]:
    """The middle 90% of a simulation's paths, their median, and one of them.

    `dates` has an entry for the start and for each step. A long simulation is drawn at fewer.
    """
    summary = simulation.summary(at=simulation.spaced_steps(1000), percentiles=(5, 50, 95))
    steps = np.append(0, summary["step"])
    low, median, high = (np.append(simulation.start, summary[p]) for p in ("p5", "p50", "p95"))
    x = np.asarray(dates)[steps]
    return (
        Trace("90% of paths", x, low, "band", high),
        Trace("Median path", x, median, "dashed"),
        Trace("One path", x, simulation.head(1)[0, steps]),
    )


def estimates(name: str, x: ArrayLike, middle: Any, low: Any, high: Any, colour: str) -> Trace:
    """Points with error bars."""
    bars = {"array": np.asarray(high - middle), "arrayminus": np.asarray(middle - low)}
    style = {"error_y": bars | {"color": colour}, "marker": {"size": 8, "opacity": 1}}
    return Trace(name, x, middle, "points", colour=colour, style=style)


def level_line(level: float) -> dict[str, object]:
    """A horizontal rule, for a layout's `shapes`."""
    place = {"xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
    return {"type": "line", "line": {"color": INK, "width": 1, "dash": "dash"}} | place
