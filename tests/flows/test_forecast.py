"""`vasicek forecast`, against the daily run whose figures it repeats."""

from pathlib import Path

import pandas as pd
import pytest

SOURCE = ("--sample", "--start", "2011-01-01")
FIGURES = ["mean", "lower_90", "upper_90", "lower_95", "upper_95"]


@pytest.fixture
def rates(sample):
    return sample.loc["2012":, ["DGS3MO", "DGS1", "DGS2"]].dropna()


def from_file(cli, rates, *more):
    rates.to_csv("rates.csv")
    return cli("forecast", "--file", "rates.csv", "--as-of", rates.index[-1].date(), *more)


def test_its_figures_are_those_of_the_daily_run(cli, prefect, query):
    chosen = (*SOURCE, "--column", "DGS3MO", "--column", "DGS1")
    quick = cli("forecast", *chosen, "--json").json
    assert not list(Path().iterdir())

    daily = [row for row in cli("run", *chosen, "--json").json if row.pop("kind") == "forecast"]
    assert quick == daily
    stored = query("FROM latest_forecast WHERE forecaster = 'combined'")
    found = pd.DataFrame(quick).merge(stored, on=["series", "horizon"], suffixes=("", "_stored"))
    assert list(found["horizon"]) == [21, 63, 126, 252] * 2
    for name in FIGURES:
        assert list(found[name]) == list(found[f"{name}_stored"])


def test_many_series_get_a_row_each_and_one_gets_every_horizon(cli):
    many, one = cli("forecast", *SOURCE).out, cli("forecast", *SOURCE, "--column", "DGS1").out
    assert "11 series, to 2017-03-29" in many and "three months ahead, for 2017-06-27" in many
    assert sum(line.startswith("DGS") for line in many.splitlines()) == 11
    assert "1-year Treasury (DGS1): 1.04% on 2017-03-29" in one
    assert all(f"\n{ahead} " in one for ahead in ("1 month", "3 months", "6 months", "1 year"))


def test_months_chooses_the_horizon(cli, rates):
    quarterly = rates.resample("QE").last()[:-1]
    assert "three months ahead" in from_file(cli, quarterly, "--months", "1").out
    assert "one year ahead" in from_file(cli, rates, "--months", "12").out
    assert [row["horizon"] for row in from_file(cli, rates, "--months", 6, "--json").json] == [
        126
    ] * 3


def test_a_doubtful_value_marks_the_forecast_and_strict_refuses_it(cli, rates):
    rates.iloc[-1, 0] *= 10
    done = from_file(cli, rates)
    [row] = [line for line in done.out.splitlines() if line.startswith("DGS3MO")]
    assert "doubtful" in row and "A marked figure" in done.out and "DGS3MO" in done.err
    assert from_file(cli, rates, "--json").json[0]["doubtful"]

    strict = from_file(cli, rates, "--strict")
    assert strict.code == 1 and "--strict refuses" in strict.err
    assert "DGS3MO" not in strict.out and "DGS2" in strict.out


def test_stale_rates_are_marked(cli, rates):
    rates.to_csv("rates.csv")
    assert {row["flaws"] for row in cli("forecast", "--file", "rates.csv", "--json").json} == {
        "stale"
    }


def test_implausible_rates_fail_their_series_alone(cli, rates):
    rates.iloc[-300:, 2] *= 1000
    done = from_file(cli, rates)
    assert done.code == 1 and "implausible rates" in done.err
    assert "DGS3MO" in done.out


def test_a_series_of_one_value_is_skipped_unless_it_is_named(cli, rates):
    rates["DGS5"] = pd.Series({rates.index[-1]: 1.04})
    done = from_file(cli, rates)
    assert done.code == 0 and "Warning: DGS5 " in done.err
    assert from_file(cli, rates, "--column", "DGS5").code == 1


def test_a_short_history_has_no_record(cli, rates):
    done = from_file(cli, rates[-100:], "--column", "DGS1", "--json")
    assert [row["rmse_ratio"] for row in done.json][1:] == [None] * 3
    assert "short history" in done.err


def test_a_rate_that_moves_in_steps_gets_its_chances(cli, rates):
    target = (4 * rates["DGS2"].rolling(60).mean().dropna()).round() / 4
    done = from_file(cli, target.rename("target"), "--json")
    assert [row["cut"] + row["hold"] + row["hike"] for row in done.json] == pytest.approx([1] * 4)
    assert "hold" in from_file(cli, target.rename("target")).out
