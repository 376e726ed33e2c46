"""One rule: a figure on a doubtful, missing or stale input is marked, told of, or refused."""

from pathlib import Path

import duckdb
import httpx
import numpy as np
import pandas as pd
import pytest

from tests.official_services import OfficialServices, every_market
from tests.synthetic import write_rates

QUICK = ("--model", "vasicek", "--method", "few_year", "--bootstrap-paths", 50, "--paths", 200)
US = ("--market", "us", "--start", "2015-06-01", "--as-of", "2017-03-29")
BOOK = ("--cashflows", "book.csv")
PAGE = Path("results/vasicek.html")
BOOK_VIEWS = ["latest_risk_runs", "latest_risk", "latest_key_rates"]
CURVE_VIEWS = [
    *("latest_curve_runs", "latest_market_curve", "latest_curve_forecast", "latest_factors"),
    *("latest_three_factor_fit", "latest_three_factor_parameters", "latest_three_factor_errors"),
    *("latest_term_premium", "latest_curve_fit", "latest_curve", "latest_curve_errors"),
    "latest_curve_quotes",
]
FORECAST_VIEWS = ["latest_forecast", "latest_distribution"]
FIT_VIEWS = ["latest_ranking", "latest_parameters", "latest_bootstrap"]

pytestmark = pytest.mark.usefixtures("prefect")


@pytest.fixture
def services(in_empty_folder, sample, monkeypatch):
    Path("book.csv").write_text("years,amount\n6,1000\n12,-400\n")
    with OfficialServices(every_market(sample["2015-06":])) as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


def mistype(series):
    series["US_TREASURY_5Y"].iloc[-1] /= 10


def drop_a_maturity(series):
    series["US_TREASURY_5Y"] = series["US_TREASURY_5Y"][:-6]


def stop_the_treasury(series):
    series |= {name: rates[:"2017-02-06"] for name, rates in series.items() if "TREASURY" in name}


FAULTS = {
    "doubtful": (mistype, "US_TREASURY_5Y is 0.19 on 2017-03-29"),
    "missing": (drop_a_maturity, "US_TREASURY_5Y has no value after 2017-03-21"),
    "stale": (stop_the_treasury, "ends on 2017-02-06, and a later value was due by 2017-02-09"),
}


def marks(query, views):
    found = [set(query(f"SELECT coalesce(flaws, '') AS mark FROM {view}").mark) for view in views]
    assert all(one == found[0] for one in found), dict(zip(views, found, strict=True))
    return found[0]


@pytest.mark.parametrize("kind", FAULTS)
def test_a_flawed_curve_marks_the_book_everywhere(kind, services, cli, query, notifier, prefect):
    (spoil, why), (block, received) = FAULTS[kind], notifier
    spoil(services.series)
    done = cli("run", *US, "--column", "SOFR", *BOOK, *QUICK, "--notify", block)

    assert done.code == 0 and f"in USD ({kind} data)" in done.out and why in done.err
    assert marks(query, BOOK_VIEWS + CURVE_VIEWS) == {kind}
    assert set(query("FROM latest_risk").doubtful) == {kind == "doubtful"}
    # SOFR's forecast reads the yields of three months and a year, and no others.
    assert marks(query, FORECAST_VIEWS) == {"missing" if kind == "stale" else ""}
    assert marks(query, FIT_VIEWS) == {""}
    page = PAGE.read_text()
    assert page.count(f'</h2> <span class="doubtful">{kind} data</span></summary>') == 2
    assert why in page.partition('<section id="answer">')[0]
    assert why in httpx.get(f"{prefect}/artifacts/risk/latest").json()["data"]
    [message] = (note["text"] for note in received)
    assert f"The book and the us curve rest on {kind} data" in message and why in message
    assert query("FROM late_series").empty == (kind == "doubtful")


@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.slow
def test_each_command_marks_its_figures_or_refuses_them(kind, services, cli, query, notifier):
    (spoil, why), (block, received) = FAULTS[kind], notifier
    spoil(services.series)
    for command in (
        ("curve", "--model", "vasicek"),
        ("risk", *BOOK, "--paths", 200),
        ("scenarios", "--paths", 20, "--years", 0.25),
    ):
        received.clear()
        done = cli(*command, *US, "--json", "--notify", block)
        assert {row["flaws"] for row in done.json} == {kind} and why in done.err
        assert why in received[0]["text"]
        refused = cli(*command, *US, "--strict")
        assert (refused.code, refused.out) == (1, "") and "--strict refuses" in refused.err
    assert len(query("FROM runs")) == 2 and marks(query, BOOK_VIEWS + CURVE_VIEWS) == {kind}
    for page in ("risk.html", "forecast_scenarios.html"):
        assert why in Path("results", page).read_text()
    file = "results/forecast_scenarios.parquet"
    [(stored,)] = duckdb.sql(f"SELECT decode(value) FROM parquet_kv_metadata('{file}')").fetchall()
    assert why in stored


@pytest.mark.parametrize("kind", ["doubtful", "missing"])
@pytest.mark.slow
def test_strict_keeps_the_last_sound_value_and_publishes_the_rest(kind, services, cli, query):
    command = ("run", *US, "--column", "SOFR", *BOOK, *QUICK, "--strict", "--refresh")
    assert cli(*command, "--as-of", "2017-03-20").code == 0
    assert marks(query, BOOK_VIEWS + CURVE_VIEWS + FORECAST_VIEWS + FIT_VIEWS) == {""}
    FAULTS[kind][0](services.series)
    done = cli(*command)
    assert done.code == 1 and "The book rests on" in done.err and "99% VaR" not in done.out
    for view in ("latest_risk", "latest_market_curve"):
        assert set(query(f"FROM {view}").date) == {pd.Timestamp("2017-03-20")}
    assert set(query("FROM latest_forecast").origin_date) == {pd.Timestamp("2017-03-29")}


@pytest.mark.slow
def test_a_run_that_stands_is_marked_once_it_is_late_and_says_so_each_time(
    services, cli, query, monkeypatch
):
    command = ("run", *US[:4], "--column", "3M", *QUICK)
    with monkeypatch.context() as as_if_in_2017:
        as_if_in_2017.setattr("vasicek.sources.quality._stale", lambda *_: None)
        assert cli(*command).code == 0
    assert marks(query, FORECAST_VIEWS + CURVE_VIEWS) == {""}
    # The view needs no run to notice.
    assert set(query("FROM late_series").due_date) == {pd.Timestamp("2017-04-03")}

    PAGE.write_text(PAGE.read_text().replace("is late", ""))
    refused = cli(*command, "--strict")
    assert refused.code == 1 and "stale data" in refused.err and "is late" in PAGE.read_text()

    for stands in (False, True):
        done = cli(*command)
        assert done.code == 0 and ("No new data" in done.out) == stands
        for text in (done.err, PAGE.read_text()):
            assert "US_TREASURY_3M is late: its last value, of 2017-03-29" in text
        assert "  stale  " in done.out
        assert marks(query, FORECAST_VIEWS + FIT_VIEWS + CURVE_VIEWS) == {"stale"}


def test_a_service_that_is_down_marks_the_forecasts_that_lack_its_curve(services, cli, query):
    services.break_path("daily-treasury", 503)
    assert cli("run", *US, "--column", "SOFR", *QUICK).code == 0
    assert set(query("FROM input_flaws").input_series) == {"US_TREASURY_3M", "US_TREASURY_1Y"}
    assert marks(query, FORECAST_VIEWS) == {"missing"}


@pytest.mark.parametrize("cell", ["4..5", "9999"], ids=["garbled", "implausible"])
def test_a_column_that_cannot_be_used_is_missed_though_nobody_named_it(
    cell, services, cli, query, sample
):
    yields = sample.loc["2015":, ["DGS3MO", "DGS1", "DGS2", "DGS7", "DGS10"]].astype(object)
    yields.loc["2017-01-05", "DGS7"] = cell
    yields.to_csv("r.csv")
    done = cli("run", "--csv", "r.csv", "--column", "DGS3MO", *US[4:], *BOOK, *QUICK)
    assert done.code == 0 and "DGS7 could not be used" in done.err and cell in done.err
    assert marks(query, BOOK_VIEWS) == {"missing"} and marks(query, FORECAST_VIEWS) == {""}


def test_a_backfill_marks_only_the_dates_that_were_flawed(services, cli, query):
    services.series["US_TREASURY_1Y"] = services.series["US_TREASURY_1Y"][:"2017-03-22"]
    dates = ("--from", "2017-03-22", "--every", 5)
    done = cli("backfill", *US, "--column", "SOFR", *BOOK, *QUICK, *dates)
    assert "Dates backfilled: 2" in done.out and "figures of 2017-03-29 rest on" in done.err
    marked = query(
        "SELECT as_of::VARCHAR, figure, flaws FROM figure_marks JOIN runs USING (run_id)"
    )
    assert sorted(marked.to_numpy().tolist()) == [
        ["2017-03-29", figure, "missing"] for figure in ("book", "curve", "forecast")
    ]


def test_resampling_does_not_hide_a_service_that_has_stopped(services, cli):
    stop_the_treasury(services.series)
    done = cli("risk", *US, *BOOK, "--paths", 200, "--resample", "weekly", "--json")
    assert {row["flaws"] for row in done.json} == {"stale"}


def test_a_policy_rate_is_forecast_from_after_a_distant_crisis(services, cli, query):
    days = pd.bdate_range("1990-01-01", "2017-03-29")
    calm = pd.Series(np.interp(range(len(days)), [0, len(days)], [12, 1]), days).mul(4).round() / 4
    spike = calm.copy()
    spike["1992-09-16":"1992-09-21"] = [75, 500, 500, 50]
    hyperinflation = calm.mask(days < "1994-07-01", calm * np.geomspace(9000, 1e-3, len(days)))
    services.series |= {"POLICY_RATE_SE": spike, "POLICY_RATE_BR": hyperinflation.round(2)}
    done = cli("run", "--policy-rate", "SE,BR", *US[4:], *QUICK, "--strict")
    assert done.code == 0 and "such as 500% on 1992-09-17" in done.err
    first = query("SELECT series, first_date::VARCHAR FROM latest_series")
    assert dict(first.to_numpy()) == {
        "POLICY_RATE_SE": "1992-09-21",
        "POLICY_RATE_BR": "1994-07-01",
    }
    assert query("FROM latest_forecast WHERE forecaster = 'combined'").upper_95.max() < 5

    fits = cli("fit", "--policy-rate", "BR", *US[4:], "--json")
    assert fits.json[0]["n"] < len(calm["1994-07-01":]) + 1 and "1994-07-01 only" in fits.err

    write_rates("r.csv", spike[:"1996"].rename("rate"))
    assert "1992-09-17 = 500" in cli("run", "--csv", "r.csv", *QUICK).err


def test_one_days_curve_values_a_book_and_says_why_it_has_no_value_at_risk(services, cli, query):
    Path("r.csv").write_text("Zero rates as of 2023-06-30\nYears,Euro\n1,3\n5,3\n10,3\n20,3\n")
    command = ("risk", "--csv", "r.csv", "--currency", "EUR", "--as-of", "2023-06-30", *BOOK)
    done = cli(*command)
    assert done.code == 0 and "There is no value at risk" in done.err and "VaR" not in done.out
    found = dict(query("SELECT measure, value FROM latest_risk WHERE book = 'total'").to_numpy())
    assert found["present_value"] == pytest.approx(1000 * np.exp(-0.18) - 400 * np.exp(-0.36))
    assert {"dv01", "parallel_up", "carry"} <= set(found) and "var_99" not in found
    assert "Key-rate DV01" in Path("results/risk.html").read_text()


@pytest.mark.slow
def test_a_replay_does_not_hide_a_service_that_is_still_stopped(services, cli, query):
    command = ("run", *US[:4], "--column", "3M", *BOOK, *QUICK)
    for as_of in ((), ("--as-of", "2017-03-31")):
        assert cli(*command, *as_of).code == 0
        assert marks(query, BOOK_VIEWS + CURVE_VIEWS + FORECAST_VIEWS + FIT_VIEWS) == {"stale"}
        assert "US_TREASURY_3M" in set(query("FROM late_series").series)
    assert list(query("FROM latest_runs")["mode"]) == ["replayed"] and "is late" in PAGE.read_text()

    services.break_path("daily-treasury", 503)
    down = cli(*command)
    assert down.code == 1 and "HTTP 503" in down.err and "US_TREASURY_3M is late" in down.err
    down = cli("run", *US, "--column", "SOFR", *BOOK, *QUICK)
    assert "us curve could be read for the book. US Treasury: The server answered" in down.err


@pytest.fixture
def risk_on(services, cli):
    def run(yields, *options):
        yields.to_csv("r.csv")
        return cli("risk", "--csv", "r.csv", *US[4:], *BOOK, "--paths", 200, "--json", *options)

    return run


def test_resampling_does_not_carry_a_stopped_yield_to_the_periods_end(risk_on, sample):
    yields = sample["2012":].copy()
    yields.loc["2017-03-20":, "DGS7"] = np.nan
    done = risk_on(yields[:"2017-03-24"], "--resample", "weekly")
    assert {row["flaws"] for row in done.json} == {"missing"}
    yields.loc["2017-02-04":, "DGS7"] = np.nan
    done = risk_on(yields, "--resample", "monthly")
    assert {row["flaws"] for row in done.json} == {"missing"}


def test_a_yield_in_another_unit_is_doubtful_unless_the_user_vouches_for_it(risk_on, sample):
    yields = sample["2016":].assign(DGS7=sample.DGS7 / 100)
    assert {row["flaws"] for row in risk_on(yields).json} == {"doubtful"}
    assert {row["flaws"] for row in risk_on(yields, "--unit", "percent").json} == {None}


def test_an_old_slip_is_blanked_with_a_warning_and_costs_no_history(risk_on, sample):
    slipped, blank = sample["2009":].copy(), sample["2009":].copy()
    slipped.loc["2011-10-11", "DGS10"], blank.loc["2011-10-11", "DGS10"] = 452, np.nan
    done = risk_on(slipped, "--strict")
    assert "452% on 2011-10-11, so it is used without them" in done.err
    assert done.json == risk_on(blank).json
