"""A study's figures and tables as one HTML file that needs no network."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from pathlib import Path

from tasks.report.page import FRED_CREDIT, GREY, INK, PALETTE, Chart, Trace, axes, line, write_page
from vasicek.studies import StudyResult, charts

_BAND = "rgba(0, 114, 178, 0.15)"


def write_study_page(result: StudyResult, sources: Sequence[str], path: Path) -> Path:
    return write_page(
        path,
        "study.html",
        result=result,
        drawn=[_chart(chart) for chart in result.charts],
        sources=list(dict.fromkeys(sources)),
        fred=FRED_CREDIT if any(s.startswith("FRED ") for s in sources) else None,
    )


def _chart(chart: charts.Chart) -> Chart:
    colours = cycle(PALETTE)
    traces = [drawn for trace in chart.traces for drawn in _draw(trace, colours)]
    layout = axes(chart.x_label.lower(), chart.y_label.lower(), bargap=0.05)
    return Chart(chart.title, chart.caption, traces, layout)


def _draw(trace: charts.Trace, colours: Iterator[str]) -> list[Trace]:
    place = (trace.name, trace.x, trace.y)
    match trace.kind:
        case "data":
            return [line(*place, INK, width=1.5)]
        case "dashed":
            return [line(*place, GREY, dash="dash")]
        case "points":
            return [line(*place, INK) | {"mode": "markers", "marker": {"opacity": 0.55}}]
        case "bars":
            return [{"type": "bar", "x": trace.x, "y": trace.y, "marker": {"color": next(colours)}}]
        case "band":
            edge = line(*place, _BAND, width=0) | {"legendgroup": trace.name}
            fill = {"y": trace.upper, "fill": "tonexty", "fillcolor": _BAND}
            return [edge | {"showlegend": False}, edge | fill]
    return [line(*place, next(colours), width=1.5)]
