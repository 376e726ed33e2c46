from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vasicek as library
from schemas.records import Curve
from schemas.settings import Settings
from tasks.curves import fit_curve, model_whole_curve
from tasks.rows.one_factor import DAYS_KEPT_DAILY
from tests.fred_server import FredServer
from vasicek.curves.bonds import par_rate, zero_yield
from vasicek.models import Vasicek
from vasicek.series.maturities import maturity_years, treasury_curve

TRUE = Vasicek(0.3, 5.0, 1.5)
DAYS = 40


@pytest.fixture
def yields():
    rates, dates = np.linspace(2, 6, DAYS), pd.bdate_range("2021-01-04", periods=DAYS, name="date")
    frame = pd.DataFrame(
        {name: par_rate(TRUE, rates, maturity_years(name)) for name in treasury_curve("DGS1")},
        dates,
    )
    return frame.assign(DGS3MO=zero_yield(TRUE, rates, 0.25))


@pytest.fixture
def fred(yields, monkeypatch):
    with FredServer(dict(yields.items())) as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


def parameters(fit):
    return [fit["a"], fit["b"], fit["sigma"]]


def test_a_known_curve_is_printed_and_stored(cli, prefect, query, yields):
    yields.to_csv("curve.csv")
    vasicek, cir = cli(
        "curve", "--csv", "curve.csv", "--interpolate-at", 4, "--degree", 2, "--json"
    ).json

    assert (vasicek["model"], cir["model"], vasicek["n_days"]) == ("vasicek", "cir", DAYS)
    assert parameters(vasicek) == pytest.approx([0.3, 5, 1.5], rel=1e-5)
    assert vasicek["rmse"] < 1e-7 < cir["rmse"]
    assert vasicek["interpolation"][-1]["degree"] == 2
    assert vasicek["interpolation"][0]["exact"] == pytest.approx(zero_yield(TRUE, 6, 4))

    stored = query("FROM latest_curve_fit WHERE model = 'vasicek'").iloc[0]
    assert (stored["risk_neutral_a"], stored["flow"]) == (vasicek["a"], "curve")
    ten_years = query("FROM latest_curve WHERE model = 'vasicek' AND maturity = 10").iloc[0]
    assert ten_years["par_rate"] == pytest.approx(yields["DGS10"].iloc[-1])
    quotes = query("FROM latest_curve_quotes WHERE model = 'vasicek'")
    assert len(quotes) == 9 * DAYS
    np.testing.assert_allclose(quotes["short_rate"].unique(), np.linspace(2, 6, DAYS), atol=1e-6)
    assert query("FROM latest_curve_errors")["n"].tolist() == [DAYS] * 18
    assert len(query("FROM curve_interpolations")) == 10
    assert query("FROM calibrations").empty


def test_the_latest_fit_is_that_of_the_latest_date(cli, prefect, query):
    period = ("--sample", "--model", "cir", "--start", "2006-01-01")
    printed = cli("curve", *period, "--as-of", "2007-12-31", "--interpolate-at", 1.5)
    cli("curve", *period, "--as-of", "2006-06-30", "--column", "DGS1")

    assert "2006-01-03 to 2007-12-31" in printed.out
    assert "pchip" in printed.out
    assert "does not identify cir's sigma" in printed.err
    assert query("FROM latest_curve_fit")["last_date"].tolist() == [pd.Timestamp("2007-12-31")]
    assert query("FROM curve_errors")["run_id"].value_counts().tolist() == [9, 9]


def test_maturities_can_be_stated(cli, prefect, yields):
    names = {"DGS3MO": "bill", "DGS2": "note", "DGS10": "it's long", "DGS30": "DGS30", "DGS5": "x"}
    yields[list(names)].rename(columns=names).to_csv("curve.csv")
    given = [f"--maturity={pair}" for pair in ("bill=0.25", "note=2", "it's long=10", "typo=1")]

    refused = cli("curve", "--csv", "curve.csv")
    assert refused.code == 1
    assert "maturity" in refused.err
    result = cli("curve", "--csv", "curve.csv", *given, "--model", "vasicek", "--json")
    assert parameters(result.json[0]) == pytest.approx([0.3, 5, 1.5], rel=1e-5)
    assert "--maturity names typo" in result.err
    assert "want of a maturity: x" in result.err


def test_one_treasury_id_brings_its_curve_and_a_lost_maturity_is_reported(
    cli, prefect, query, fred
):
    fred.break_series("DGS20", 404)
    result = cli("curve", "--fred", "DGS10", "--model", "vasicek")

    assert result.code == 1
    assert "0.30000" in result.out
    assert "DGS20" in result.err
    assert "FRED® API" in result.err
    assert query("FROM runs")["status"].tolist() == ["partial"]
    assert query("FROM curve_errors")["maturity"].tolist() == [0.5, 1, 2, 3, 5, 7, 10, 30]


def test_interpolation_never_extrapolates(cli, prefect):
    result = cli("curve", "--sample", "--start", "2017-01-01", "--interpolate-at", 40)
    assert result.code == 1
    assert "40 lies outside" in result.err


def test_zero_yields_with_nothing_under_two_years_have_all_but_a_one_factor_fit(
    cli, prefect, query, sample
):
    zeros = sample.loc["2016":, "DGS2":].dropna()
    zeros.to_csv("zeros.csv")
    done = cli(
        "curve", "--csv", "zeros.csv", "--kind", "zero", "--interpolation", "log_linear", "--json"
    )

    [record] = done.json
    assert record["model"] is None and "has no one-factor fit" in done.err
    assert record["market_curve"]["interpolation"] == "log_linear"
    stored = query("FROM latest_market_curve").set_index("maturity")
    ten, twenty = np.exp(-zeros[["DGS10", "DGS20"]].iloc[-1] * [0.1, 0.2])
    assert stored["discount_factor"][[10, 15]].tolist() == pytest.approx(
        [ten, np.sqrt(ten * twenty)]
    )
    expected = library.fit_three_factor(zeros, kind="zero")
    assert record["three_factor"]["rmse"] == pytest.approx(expected.rmse)
    np.testing.assert_allclose(query("FROM latest_factors")["slope"], expected.factors["slope"])
    assert len(query("FROM latest_three_factor_parameters")) == len(expected.params)


def test_a_daily_run_of_one_maturity_stores_and_shows_its_whole_curve(cli, prefect, query, sample):
    yields = sample["2014":]
    quick = ("--sample", "--column", "DGS1", "--bootstrap-paths", 50, "--method", "few_year")
    done = cli("run", *quick, "--start", "2014-01-01")
    assert done.code == 0 and "Three-factor model of the curve" in done.out

    quotes = query("FROM latest_market_curve WHERE quote IS NOT NULL")
    np.testing.assert_allclose(quotes["par_rate"], yields.iloc[-1], rtol=0, atol=1e-10)
    dates = query("SELECT date::VARCHAR AS day FROM market_curves ORDER BY 1")["day"].tolist()
    assert dates == ["2016-03-29", "2017-02-28", "2017-03-29"]

    stored = query("FROM latest_curve_forecast WHERE forecaster = 'combined' AND months = 3")
    expected = library.forecast(yields, best_window=False).table
    expected = expected.query("forecaster == 'combined' and horizon == 63")
    assert stored["series"].tolist() == list(yields)
    np.testing.assert_allclose(stored[["mean", "upper_90"]], expected[["mean", "upper_90"]])

    [fit] = query("FROM latest_three_factor_fit").itertuples()
    one_factor = query("FROM latest_curve_fit")
    assert fit.converged and (one_factor["rmse"] > 3 * fit.compared_rmse).all()
    assert (one_factor["first_date"] == fit.compared_from).all()
    assert query("FROM latest_three_factor_errors")["n"].max() == one_factor["n_days"].max()
    kept = 39 + DAYS_KEPT_DAILY - 1
    assert len(query("FROM latest_factors")) == kept
    page = Path("results/vasicek.html").read_text(encoding="utf-8").split("<footer>")[0]
    assert page.count("does not identify") == 1
    assert page.index("History and forecast") < page.index("The curve, and how it has moved")

    cli("run", *quick, "--start", "2015-01-01", "--as-of", "2016-06-30")
    assert cli("prune", "--before", "2018-01-01").code == 0
    counts = query("SELECT count(*) AS n FROM three_factor_history GROUP BY run_id ORDER BY n")
    assert counts["n"].tolist() == [1, kept]
    assert cli("report", "--run", "2016-06-30").code == 0


def whole_curve(yields):
    curve = Curve(yields, "own", {name: maturity_years(name) for name in yields})
    return model_whole_curve.fn(curve, Settings(), [], is_daily=True)


def test_a_day_on_which_most_maturities_are_late_is_not_the_latest_curve(sample):
    late = sample["2017":].copy()
    late.iloc[-1, 3:] = np.nan
    assert whole_curve(late)["market_curves"]["date"].iloc[0] == late.index[-2]


def test_quotes_that_give_no_curve_cost_a_daily_run_only_a_warning(sample):
    wrong = sample["2017":].copy()
    wrong.iloc[-1, -1] = 60
    [(table, rows)] = whole_curve(wrong).items()
    assert table == "warnings" and "30-year par yield of 60%" in rows["message"].item()


def test_the_daily_stage_fits_recent_years_and_keeps_few_rows(sample):
    tables = fit_curve.fn(Curve(sample), "vasicek", Settings(curve_years=1))
    fit = tables["curve_fits"].iloc[0]
    assert fit["first_date"] == pd.Timestamp("2016-03-29")
    assert tables["curve_errors"]["n"].eq(fit["n_days"]).all()
    assert tables["curve_short_rates"]["date"].tolist() == list(sample.index[-DAYS_KEPT_DAILY:])
    assert sum(map(len, tables.values())) < 100


def test_the_daily_stage_has_no_rows_without_enough_maturities(sample):
    assert fit_curve.fn(Curve(sample[["DGS3MO", "DGS10"]]), "vasicek", Settings()) == {}
