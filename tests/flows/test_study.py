import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.fred_server import FredServer
from vasicek.estimation.fitting import fit
from vasicek.models import Vasicek
from vasicek.studies import STUDIES


def made_up(dates):
    paths = Vasicek(0.4, 6.0, 0.5).sample_paths(
        5.0, 0.1, 1, len(dates) - 1, np.random.default_rng(0)
    )
    return pd.Series(paths[0].round(3), dates.rename("date"))


def test_the_list_says_where_each_studys_data_are(cli):
    listed = cli("study")
    assert all(name in listed.out for name in STUDIES)
    assert [row["name"] for row in cli("study", "--json").json] == list(STUDIES)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["wu"], "Choose from: wu-2024"),
        (["jepchumba-2023"], "Central Bank of Kenya"),
        (["park-2024", "--as-of", "2020-01-01"], "Leave out --start and --as-of"),
    ],
)
def test_a_study_that_cannot_start_says_why(cli, arguments, message):
    result = cli("study", *arguments)
    assert (result.code, result.out) == (1, "")
    assert message in result.err


def test_a_study_reads_fred_whatever_the_daily_source(cli, prefect, query, monkeypatch):
    Path("vasicek.toml").write_text(
        'csv = ["other.csv"]\nas_of = 2001-01-01\nreport = "daily.html"'
    )
    rates = made_up(pd.date_range("1954-07-01", "2024-01-01", freq="MS"))
    with FredServer({"FEDFUNDS": rates}) as fred:
        for name, value in fred.env.items():
            monkeypatch.setenv(name, value)
        first = cli("study", "schurman-2021", "--json")
        again = cli("study", "schurman-2021", "--seed", 1)

    expected = fit(rates[:"2021-12-31"], "vasicek", "ols").a
    assert first.json[0]["recomputed"] == pytest.approx(expected)
    assert (first.json[0]["published"], first.json[0]["agrees"]) == (0.10728, False)
    assert f"0.10728    {expected:.7f}" in again.out
    assert "FRED® API" in first.err
    stored = query("FROM latest_study")
    assert stored["recomputed"].tolist() == [row["recomputed"] for row in first.json]
    assert len(query("FROM study_figures")) == 2 * len(stored)
    assert "FRED® API" in Path("results/schurman-2021.html").read_text(encoding="utf-8")
    assert not Path("daily.html").exists()


def test_the_right_tenor_is_found_in_a_long_table_or_an_extract(cli, prefect):
    rates = made_up(pd.date_range("2019-07-01", "2023-09-25", freq="W-MON")).rename("Rate")
    tenors = [(rates + days / 91 - 1).to_frame().assign(Tenor=days) for days in (364, 91, 182)]
    pd.concat(tenors).to_csv("long.csv")
    rates.to_csv("extract.csv")
    for file in ("long.csv", "extract.csv"):
        result = cli("study", "jepchumba-2023", "--csv", file, "--json")
        assert result.json[1]["recomputed"] == pytest.approx(rates.mean())
        assert "220 are expected" in result.err


def test_the_page_is_self_contained_and_keeps_text_as_text(cli, prefect):
    made_up(pd.date_range("2020-03-01", periods=36, freq="MS")).rename("rate").to_csv("a&b's.csv")
    result = cli("study", "polanitzer-2023", "--csv", "a&b's.csv", "--report", "out/page.html")
    page = Path("out/page.html").read_text(encoding="utf-8")
    markup = re.sub(r"<script>.*?</script>", "", page, flags=re.DOTALL)

    assert result.code == 0
    assert "a&amp;b&#39;s.csv" in markup
    assert "-0.13714712" in markup
    assert markup.count('class="chart"') == 4
    assert not re.search(r"src=|href=\"http", markup)


def test_data_that_do_not_cover_the_study_are_refused(cli, prefect):
    result = cli("study", "wu-2024", "--sample")
    assert result.code == 1
    assert "needs DGS1 from 1962-01-02 to 2024-04-30" in result.err


@pytest.mark.parametrize(
    ("name", "file", "agreeing"),
    [
        ("wu-2024", "treasury_cmt_daily.csv", 54),
        ("schurman-2021", "fedfunds_monthly.csv", 5),
        ("park-2024", "treasury_cmt_daily.csv", 9),
        ("jepchumba-2023", "exports/kenya_cbk_tbills.xlsx", 1),
        ("polanitzer-2023", "israel_policy_rate_monthly.csv", 2),
    ],
)
def test_each_study_runs_from_its_file(cli, prefect, shared_data, name, file, agreeing):
    result = cli("study", name, "--csv", shared_data / file, "--json")
    assert sum(row["agrees"] is True for row in result.json) == agreeing
    assert "Warning" not in result.err
