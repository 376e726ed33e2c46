"""Charts of a scenario set."""

import numpy as np

from vasicek.plots.chart import MATURITY_AXIS, Chart, Trace
from vasicek.risk.scenarios.scenario_set import ScenarioSet
from vasicek.series.maturities import maturity_in_words

_DRAWN = 6
_HOVER = {"xaxis": {"hoverformat": ".2f"}, "yaxis": {"hoverformat": ".2f"}}


def of_scenarios(found: ScenarioSet) -> dict[str, Chart]:
    short, long = found.history.short_and_long()
    return {
        "short_rate": _fan(found, short),
        "long_rate": _fan(found, long),
        "curves": _curves(found),
        "paths": _paths(found, long),
    }


def _fan(found: ScenarioSet, maturity: float) -> Chart:
    rows = found.percentiles[found.percentiles["maturity"] == maturity]
    years = rows["years"]
    traces = (
        Trace("90% of scenarios", years, rows["p5"], "band", rows["p95"]),
        Trace("50%", years, rows["p25"], "band", rows["p75"]),
        Trace("Median", years, rows["p50"]),
    )
    title = f"The {maturity_in_words(maturity)} zero rate"
    caption = f"Over all {found.paths:,} scenarios."
    return Chart(title, caption, "Years from today", "Percent", traces, _HOVER)


def _curves(found: ScenarioSet) -> Chart:
    shortest, longest = found.history.today.maturities[[0, -1]]
    years = np.linspace(np.sqrt(shortest), np.sqrt(longest), 60) ** 2
    zeros = next(found.blocks(years))["zero_rate"][:_DRAWN]
    drawn = (Trace(f"Scenario {n}", years, path[-1]) for n, path in enumerate(zeros, start=1))
    return Chart(
        "Sample curves",
        "Today's zero curve, and those at the last step of the first few scenarios.",
        MATURITY_AXIS,
        "Percent",
        (Trace("Today", years, zeros[0, 0], "data", style={"line": {"width": 3}}), *drawn),
        _HOVER,
    )


def _paths(found: ScenarioSet, maturity: float) -> Chart:
    zeros = next(found.blocks(np.array([maturity])))["zero_rate"][:_DRAWN, :, 0]
    drawn = (Trace(f"Scenario {n}", found.times, path) for n, path in enumerate(zeros, start=1))
    caption = f"The {maturity_in_words(maturity)} zero rate in the same scenarios."
    return Chart("Sample paths", caption, "Years from today", "Percent", tuple(drawn), _HOVER)
