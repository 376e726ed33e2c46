"""A wrong value from its arrival to its correction, as an operator meets it."""

from pathlib import Path

import httpx
import pandas as pd
import pytest

from tests.synthetic import reverting, write_rates

RUN = ("run", "--csv", "r.csv", "--bootstrap-paths", 50, "--model", "vasicek")
HEADLINE = "FROM latest_forecast WHERE forecaster = 'combined' AND horizon = 1"
PAGE = Path("results/vasicek.html")

pytestmark = pytest.mark.usefixtures("prefect")


@pytest.fixture
def panel(sample):
    return sample.loc["2004":"2006", ["DGS1", "DGS2", "DGS10"]].dropna()


def mistyped(rates, value):
    return rates.mask(rates.index == rates.index[-1], value)


@pytest.mark.slow
def test_a_doubtful_forecast_is_marked_everywhere_and_superseded_when_its_row_goes(
    cli, query, prefect, notifier
):
    block, received = notifier
    rates = reverting()
    write_rates("r.csv", rates[:-1])
    assert "doubtful" not in cli(*RUN).out
    good = query(HEADLINE)
    assert list(good.doubtful) == [False]
    PAGE.chmod(0o600)

    write_rates("r.csv", mistyped(rates, 43.5))
    done = cli(*RUN, "--notify", block)
    why = f"rests on doubtful data: rate is 43.5 on {rates.index[-1]:%Y-%m-%d}"
    assert done.code == 0 and "  doubtful  " in done.out and why in done.err
    assert list(query(HEADLINE).doubtful) == [True] and list(query("FROM doubts").rate) == [43.5]
    page = PAGE.read_text()
    assert why in page and 'class="doubtful"' in page and "past forecasts its error" not in page
    assert PAGE.stat().st_mode & 0o777 == 0o600
    assert why in httpx.get(f"{prefect}/artifacts/forecast/latest").json()["data"]
    assert why in received[-1]["text"]

    write_rates("r.csv", rates[:-1])
    done = cli(*RUN, "--notify", block)
    assert "stored as withdrawn" in done.err and "withdrawn data" in received[-1]["text"]
    pd.testing.assert_frame_equal(query(HEADLINE), good)
    assert len(query("FROM observations WHERE rate IS NULL")) == 1
    assert query("FROM latest_backtest").as_of.max() == rates.index[-2]
    assert "No new data" in cli(*RUN).out
    assert cli("report").code == 0 and why not in PAGE.read_text()


@pytest.mark.parametrize(
    ("typo", "marked"), [(5.9, {"DGS1", "DGS2"}), (4.97, set())], ids=["large", "slight"]
)
def test_a_wrong_maturity_marks_its_neighbour_and_its_correction_voids_both(
    cli, query, panel, typo, marked
):
    write_rates("r.csv", panel[:-1].assign(DGS2=mistyped(panel.DGS2[:-1], typo)))
    assert cli(*RUN).code == 0
    assert set(query("FROM latest_forecast WHERE doubtful").series) == marked
    write_rates("r.csv", panel)
    assert cli(*RUN).code == 0
    assert set(query("FROM forecast_accuracy").series) == {"DGS10"}


def test_strict_fails_each_forecast_that_would_be_marked(cli, query, panel):
    write_rates("r.csv", panel.assign(DGS2=mistyped(panel.DGS2, 5.9)))
    strict = (*RUN, "--strict", "--as-of", "2006-12-29")
    done = cli(*strict)
    assert done.code == 1 and "doubtful data: DGS2 is 5.9" in done.err
    assert dict(query("SELECT series, doubtful FROM latest_forecast").values) == {"DGS10": False}
    done = cli(*strict, "--column", "DGS1")
    assert done.code == 1 and "The forecast of DGS1 rests on" in done.err and "5.9" in done.err
    assert cli("fit", "--csv", "r.csv", "--column", "DGS2", "--strict").code == 1


@pytest.mark.slow
def test_a_renamed_series_keeps_its_maturity_and_its_curve(cli, query, panel):
    write_rates("r.csv", panel)
    cli(*RUN, "--column", "DGS1", "--db", "plain.duckdb")
    done = cli(*RUN, "--column", "DGS1", "--name", "dgs1=US bill", "--name", "DGS2=US note")
    assert done.code == 0 and "US bill ends on" in done.err and "curve: US note" in done.err
    assert set(query("FROM observations").series) == {"US bill", "US note", "DGS10"}
    plain = query("FROM latest_forecast", "plain.duckdb").assign(series="US bill")
    pd.testing.assert_frame_equal(query("FROM latest_forecast"), plain)
    assert (
        cli("inspect", "--sample", "--as-of", "1999-01-04", "--name", "DGS1MO=unissued").code == 0
    )
    write_rates("r.csv", panel + 1)
    done = cli(*RUN, "--column", "DGS1", "--name", "DGS1=UK bill")
    assert "DGS10 differs on most recent dates" in done.err
    for pair, cause in (("X=Y", "matches no series"), ("DGS1=DGS2", "both"), ("DGS1=", "new name")):
        refused = cli("inspect", "--csv", "r.csv", "--name", pair)
        assert refused.code == 1 and cause in refused.err


@pytest.mark.slow
def test_forgetting_a_run_of_the_wrong_file_restores_the_answers_and_the_page(cli, query):
    def everything():
        return {
            name: query(f"FROM {name} ORDER BY ALL").to_csv() for name in query("SHOW TABLES").name
        }

    write_rates("r.csv", reverting())
    cli(*RUN)
    before, page = everything(), PAGE.read_text()
    write_rates("other.csv", reverting(920, seed=1) + 2)
    assert "--name OLD=NEW" in cli("run", "--csv", "other.csv", *RUN[3:]).err
    wrong, right = query("FROM runs ORDER BY sequence DESC").run_id

    assert f"Removed the daily run {wrong}" in cli("forget", wrong[:8]).out
    assert everything() == before and PAGE.read_text() == page
    assert "No new data" in cli(*RUN).out
    assert cli("forget", right).code == 0
    assert not PAGE.exists() and query("FROM observations").empty
