"""A chart as plain data, which any plotting library could draw."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from vasicek.imports import import_lock

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# Okabe and Ito's colours, then some of Paul Tol's; both were made for colour-blind readers.
BLUE, ORANGE, GREEN, SKY = "#0072b2", "#e69f00", "#009e73", "#56b4e9"
PALETTE = (
    *(BLUE, ORANGE, GREEN, "#cc79a7", SKY, "#d55e00"),
    *("#332288", "#882255", "#999933", "#117733", "#aa4499", "#44aa99"),
)
MATURITY_AXIS = "Years to maturity"
INK, GREY = "#1f2933", "#7b8794"


@dataclass(frozen=True, eq=False)
class Trace:
    """`data` is a line of observations. A `band` runs from `y` up to `upper`.

    Without a `colour`, it takes its kind's or the next of the palette. `style` adds to, or
    overrides, the properties of the Plotly trace.
    """

    name: str
    x: ArrayLike
    y: ArrayLike
    kind: Literal["data", "line", "dashed", "points", "marked_line", "bars", "band"] = "line"
    upper: ArrayLike | None = None
    colour: str | None = None
    style: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """`layout` adds to Plotly's layout. A `wide` chart takes a page's whole width."""

    title: str
    caption: str
    x_label: str
    y_label: str
    traces: tuple[Trace, ...]
    layout: Mapping[str, Any] = field(default_factory=dict)
    wide: bool = False

    def plot(self) -> Figure:
        """The chart as a Plotly figure, with its title and caption."""
        with import_lock:
            from vasicek.plots.rendering import to_figure

        return to_figure(self)

    def __repr__(self) -> str:
        return f"Chart({self.title!r}, {len(self.traces)} traces)"
