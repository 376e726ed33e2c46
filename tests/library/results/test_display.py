import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import vasicek
from tests.synthetic import dated, reverting
from vasicek.plots.results import charts_of

NAME = "<b>x</b> $1$ \x1b[2J"
RATES = reverting(700, name=NAME)
PANEL = pd.concat([RATES, reverting(700, 1, "2Y")], axis=1)
FLAT = dated([2.0] * 300, name=NAME)
QUICK = {"bootstrap_paths": 40}
OF_A_SERIES = {
    "fit": lambda: vasicek.fit(RATES, "ckls"),
    "fit without parameters": lambda: vasicek.fit(FLAT),
    "fit's forecast": lambda: vasicek.fit(RATES).forecast(5, **QUICK),
    "ranking": lambda: vasicek.rank(RATES, models=["cir", "ckls"]),
    "empty ranking": lambda: vasicek.rank(FLAT),
    "forecast": lambda: vasicek.forecast(RATES, **QUICK),
    "flat forecast": lambda: vasicek.forecast(FLAT),
    "backtest": lambda: vasicek.backtest(RATES, every=50),
    "comparison": lambda: vasicek.compare_models(RATES, paths=10),
    "empty comparison": lambda: vasicek.compare_models(FLAT),
    "series": lambda: vasicek.prepare(RATES),
    "fits": lambda: vasicek.fit(PANEL),
    "rankings": lambda: vasicek.rank(PANEL),
    "forecasts": lambda: vasicek.forecast(PANEL, **QUICK),
    "backtests": lambda: vasicek.backtest(PANEL, forecasters="combined"),
}
RESULTS = OF_A_SERIES | {
    "bootstrap": lambda: vasicek.fit(RATES).bootstrap(paths=40),
    "simulation": lambda: vasicek.fit(RATES).simulate(paths=40),
    "curve": lambda: vasicek.calibrate_curve(vasicek.load_sample().loc["2006-01":"2006-03"]),
    "source": vasicek.sources.read_sample,
    "study": lambda: vasicek.run_study(
        "schurman-2021", dated(reverting(810).to_numpy(), "MS", "1954-07-01")
    ),
}


@cache
def result(kind):
    return RESULTS[kind]()


@pytest.mark.parametrize("kind", RESULTS)
@pytest.mark.thorough
def test_every_result_prints_as_a_short_table(kind):
    lines, page = repr(result(kind)).splitlines(), result(kind)._repr_html_()
    assert 2 <= len(lines) <= 20 and max(map(len, lines)) <= 110
    assert ("<table" in page) == any(line.startswith("-") for line in lines)
    assert "<table" in page or kind in ("fit without parameters", "empty ranking")
    assert str(pickle.loads(pickle.dumps(result(kind)))) == repr(result(kind))


@pytest.mark.parametrize("kind", RESULTS)
@pytest.mark.thorough
def test_every_result_plots_each_chart_that_its_docstring_lists(kind):
    found = result(kind)
    for name in charts_of(found):
        figure = found.plot(name)
        assert isinstance(figure, Figure) and figure.layout.title.text
        assert len(figure.data) or kind == "empty comparison"
        if "Its chart" in " ".join(type(found).__doc__.split()):
            assert f'"{name}"' in type(found).__doc__
    assert found.plot().to_json() == found.plot(next(iter(charts_of(found)))).to_json()
    with pytest.raises(vasicek.SettingError, match=r"no chart 'pie'\. Choose from"):
        found.plot("pie")


@pytest.mark.parametrize("kind", OF_A_SERIES)
def test_a_series_name_stays_text(kind):
    found = result(kind)
    assert "<b>x</b> $1$ ?[2J" in repr(found) and "\x1b" not in repr(found)
    assert "&lt;b&gt;x" in found._repr_html_() and "<b>x" not in found._repr_html_()
    drawn = str(found.plot().to_plotly_json())
    assert "&lt;b&gt;x" in drawn and "<b>x" not in drawn and "$" not in drawn


def test_the_printed_and_drawn_figures_are_the_result_s_own():
    found = result("forecast")
    rows = found.table.query("forecaster == 'combined'")
    row = rows.iloc[62]
    line = f"63 {row.target_date:%Y-%m-%d} {row['mean']:.2f} {row.lower_90:.2f} {row.upper_90:.2f}"
    assert line in " ".join(repr(found).split())
    drawn = {(trace.name, trace.fill): trace.y for trace in found.plot().data}
    np.testing.assert_array_equal(drawn["Observed", None], RATES)
    np.testing.assert_array_equal(drawn["combined", None], rows["mean"])
    np.testing.assert_array_equal(drawn["90% interval", None], rows.lower_90)
    np.testing.assert_array_equal(drawn["95% interval", "tonexty"], rows.upper_95)
    ranking = result("ranking")
    observed, _, best = ranking.plot().data[:3]
    assert np.sqrt(np.mean((best.y - observed.y)[1:] ** 2)) == pytest.approx(ranking.table.rmse[0])
    paths = result("simulation").to_array()
    low, _, _, one = result("simulation").plot().data
    assert low.y == pytest.approx(np.percentile(paths, 5, axis=0)) and (one.y == paths[0]).all()


def test_large_results_print_briefly():
    wide = pd.DataFrame({f"s{n}": RATES[:100] + n for n in range(30)})
    assert "and 10 more rows" in repr(vasicek.fit(wide))
    huge = vasicek.simulate(vasicek.Vasicek(1, 1, 1), 1, paths=20_000_000, steps=1000)
    assert "summary() draws the paths" in repr(huge)
