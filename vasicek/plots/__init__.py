"""Every chart, for notebooks, the report and the studies alike.

A function in these files turns tidy tables into a `Chart`, which `rendering` hands to Plotly.
"""

from vasicek.plots.chart import Chart, Trace
from vasicek.plots.results import plot

__all__ = ["Chart", "Trace", "plot"]
