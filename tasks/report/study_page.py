"""A study's figures and tables as one HTML file that needs no network."""

import json
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from vasicek.sources import FRED_NOTICE
from vasicek.studies import StudyResult
from vasicek.studies.charts import Chart, Trace

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_INK, _MUTED, _GRID, _BAND = "#1f2933", "#6b7580", "#e6e9ed", "rgba(0, 114, 178, 0.15)"


def write_study_page(result: StudyResult, sources: Sequence[str], path: Path) -> None:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    page = templates.get_template("study_page.html").render(
        result=result,
        figures=[json.loads(_figure(chart).to_json()) for chart in result.charts],
        sources=list(dict.fromkeys(sources)),
        fred_notice=FRED_NOTICE if any(s.startswith("FRED ") for s in sources) else None,
        plotly=get_plotlyjs(),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8")


def _figure(chart: Chart) -> go.Figure:
    colours, traces = cycle(_COLOURS), []
    for trace in chart.traces:
        traces += _draw(trace, next(colours) if trace.kind in ("line", "bars") else _INK)
    axis = {"gridcolor": _GRID, "zeroline": False, "automargin": True}
    layout = {
        "template": "none",
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "margin": {"l": 50, "r": 10, "t": 10, "b": 30},
        "xaxis": axis | {"title": chart.x_label},
        "yaxis": axis | {"title": chart.y_label},
        "showlegend": len(chart.traces) > 1,
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "bargap": 0.05,
    }
    return go.Figure(traces, layout)


def _draw(trace: Trace, colour: str) -> list[Any]:
    shared = {"x": trace.x, "y": trace.y, "name": trace.name, "legendgroup": trace.name}
    if trace.kind == "bars":
        return [go.Bar(**shared, marker_color=colour)]
    if trace.kind == "points":
        marker = {"color": colour, "size": 6, "opacity": 0.55}
        return [go.Scatter(**shared, mode="markers", marker=marker)]
    if trace.kind == "band":
        edge = shared | {"mode": "lines", "line_width": 0}
        return [
            go.Scatter(**edge, showlegend=False),
            go.Scatter(**edge | {"y": trace.upper}, fill="tonexty", fillcolor=_BAND),
        ]
    dashed = {"color": _MUTED, "dash": "dash"} if trace.kind == "dashed" else {}
    return [go.Scatter(**shared, mode="lines", line={"color": colour, "width": 1.6} | dashed)]
