"""From a `Chart` to Plotly: plain data for a page, or a figure for a notebook."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from vasicek.imports import import_lock
from vasicek.plots.chart import BLUE, GREY, INK, PALETTE, Chart, Trace

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_AXIS = {"automargin": True, "gridcolor": "#e9edf1", "zerolinecolor": "#cbd2d9"}
_LAYOUT = {
    "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    "bargap": 0.05,
}
_COLOURS = {"data": INK, "points": INK, "dashed": GREY, "band": BLUE}
_CAPTION_WIDTH = 95


def to_plotly(chart: Chart) -> dict[str, Any]:
    """Plotly's `data` and `layout`, without the title and caption."""
    palette = cycle(PALETTE)
    data = [drawn for trace in chart.traces for drawn in _draw(trace, palette)]
    labels = {"x": chart.x_label, "y": chart.y_label}
    titles = {f"{k}axis": {"title": {"text": _literal(text)}} for k, text in labels.items()}
    layout = _merged(_LAYOUT | titles, chart.layout)
    axes = {name: _AXIS | axis for name, axis in layout.items() if name[1:5] == "axis"}
    return {"data": data, "layout": layout | axes}


def to_figure(chart: Chart) -> Figure:
    caption = [_literal(line) for line in textwrap.wrap(chart.caption, _CAPTION_WIDTH)]
    title = {
        "text": _literal(chart.title),
        "subtitle": {"text": "<br>".join(caption), "font": {"color": GREY, "size": 12}},
        **{"x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 28}},
    }
    margin = {"t": 76 + 14 * len(caption), "r": 24}
    # Above the chart, as on a page, a legend of several rows would run into the caption.
    legend = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"}
    # Plotly goes on importing its parts while it builds a figure.
    with import_lock:
        from plotly.graph_objects import Figure

        return Figure(to_plotly(chart)).update_layout(
            template="none", title=title, margin=margin, legend=legend, height=480
        )


def _draw(trace: Trace, palette: Iterator[str]) -> list[dict[str, Any]]:
    colour = trace.colour or _COLOURS.get(trace.kind) or next(palette)
    name = _literal(trace.name)
    line = {"type": "scatter", "mode": "lines", "line": {"color": colour, "width": 1.75}}
    looks: dict[str, dict[str, Any]] = {
        "data": _merged(line, {"line": {"width": 1.5}}),
        "line": line,
        "dashed": _merged(line, {"line": {"dash": "dash"}}),
        "marked_line": line | {"mode": "lines+markers"},
        "points": line | {"mode": "markers", "marker": {"color": colour, "opacity": 0.7}},
        "bars": {"type": "bar", "marker": {"color": colour}},
        "band": _merged(line, {"line": {"width": 0}, "legendgroup": name}),
    }
    drawn = looks[trace.kind] | {"name": name, "x": _values(trace.x), "y": _values(trace.y)}
    if trace.kind != "band":
        return [_merged(drawn, trace.style)]
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    fill = {"fill": "tonexty", "fillcolor": f"rgba({red},{green},{blue},0.15)"}
    upper = drawn | fill | {"y": _values(np.asarray(trace.upper))}
    return [drawn | {"showlegend": False}, _merged(upper, trace.style)]


def _values(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values)
    if array.dtype.kind in "OU" and all(isinstance(value, str) for value in array):
        return np.array([_literal(value) for value in array])
    return array


def _literal(text: str) -> str:
    """Plotly reads HTML tags and $...$ in labels, and a series' name may hold either."""
    return html.escape(text, quote=False).replace("$", "&#36;")


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    nested = {
        key: _merged(base[key], value)
        for key, value in changes.items()
        if isinstance(value, Mapping) and key in base
    }
    return {**base, **changes, **nested}
