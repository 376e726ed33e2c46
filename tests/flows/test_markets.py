from pathlib import Path

import pandas as pd
import pytest

from tests.official_services import OfficialServices, every_market

QUICK = ("--model", "vasicek", "--method", "few_year", "--bootstrap-paths", 50)
PERIOD = ("--start", "2016-01-01", "--as-of", "2017-03-29")


@pytest.fixture
def services(sample, monkeypatch):
    with OfficialServices(every_market(sample["2016":]) | {"DGS10": sample.DGS10[-9:]}) as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


def test_several_markets_in_one_run_and_one_service_down(services, prefect, cli, query):
    services.break_path("WS_CBPOL", 503)
    chosen = ("--column", "ESTR", "--column", "JAPAN_JGB_2Y", "--policy-rate", "GB")
    done = cli("run", "--market", "euro", "--market", "japan", *chosen, *PERIOD, *QUICK)

    assert done.code == 1 and "BIS GB: The server answered HTTP 503" in done.err
    terms = query("SELECT series, curve, maturity, currency, kind FROM latest_series")
    assert terms.set_index("series").loc[["EURO_ESTR", "EURO_AAA_6M"]].to_numpy().tolist() == [
        ["euro", 0, "EUR", "overnight"],
        ["euro", 0.5, "EUR", "zero"],
    ]
    inputs = query("SELECT DISTINCT series, input_series[:4] AS market FROM curve_inputs")
    assert dict(inputs.to_numpy()) == {"EURO_ESTR": "EURO", "JAPAN_JGB_2Y": "JAPA"}
    fits = query("SELECT curve, kind FROM latest_curve_fit")
    assert dict(fits.to_numpy()) == {"euro": "zero", "japan": "par"}
    page = Path("results/vasicek.html").read_text(encoding="utf-8")
    for text in (page, done.err):
        assert "European Central Bank" in text and "Ministry of Finance" in text
        assert "FRED®" not in text


def test_a_second_command_fetches_only_the_overlap(services, cli):
    first = cli("inspect", "--market", "us", *PERIOD, "--json").json
    services.requests.clear()
    assert cli("inspect", "--market", "us", *PERIOD, "--json").json == first
    assert len(services.requests) == 3 and "2016" not in repr(
        [(r.path, r.query) for r in services.requests]
    )
    assert {row["series"]: row["kind"] for row in first}["US_TARGET_UPPER"] == "policy"


def test_a_list_of_changes_stops_until_it_is_resampled(cli, sample):
    steps = sample.DGS3MO.dropna().resample("W-THU").last().mul(2).round().div(2)
    steps[steps.diff() != 0].to_csv("changes.csv")
    refused = cli("fit", "--csv", "changes.csv")
    assert refused.code == 1 and "--resample" in refused.err and "--dt" in refused.err
    [fit] = cli("fit", "--csv", "changes.csv", "--resample", "monthly", "--json").json
    assert fit["dt"] == 1 / 12


def test_sources_lists_each_series_with_its_option(cli):
    offered = {row["series"]: row["option"] for row in cli("sources", "--json").json}
    assert offered["CANADA_CORRA"] == "--market canada" and offered["SOFR"] == "--fred SOFR"
    assert "--policy-rate XM" in cli("sources").out


def test_the_check_reports_what_each_service_sent(services, cli):
    today = pd.Timestamp.today().normalize()
    for name, rates in services.series.items():
        if name != "DGS10":
            services.series[name] = rates[-9:].set_axis(pd.date_range(end=today, periods=9))
    assert cli("sources", "--check").code == 0
    services.break_path("AVG.INTWO", 403)
    done = cli("sources", "--check")
    statuses = [line for line in done.out.splitlines() if " ok " not in line][2:]
    assert done.code == 1 and "Bank of Canada: The server answered HTTP 403" in done.err
    assert len(statuses) == 2 and "failed" in statuses[0] and "stale" in statuses[1]


def test_a_long_download_shows_its_progress(services, cli):
    done = cli("inspect", "--market", "us", "--start", "2010-01-01", "--as-of", "2017-03-29")
    lines = [line for line in done.err.splitlines() if "downloaded" in line]
    assert lines == [f"Note: US Treasury: {n} of 8 years downloaded." for n in range(1, 9)]
