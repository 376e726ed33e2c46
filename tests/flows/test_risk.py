import re
import shlex
from pathlib import Path

import duckdb
import httpx
import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.official_services import OfficialServices, every_market

YIELDS = ("--csv", "yields.csv")
QUICK = ("--column", "DGS1", "--model", "vasicek", "--method", "few_year", "--bootstrap-paths", 50)
BOOK = 'book,date,amount\n*in*|<b>,2022-03-29,"1,000.00"\nout,2019-03-29,(400)\nout,2016-01-04,5\n'


@pytest.fixture(autouse=True)
def yields(in_empty_folder, sample):
    frame = sample.loc["2014-06":, ["DGS3MO", "DGS1", "DGS2", "DGS10"]]
    frame.to_csv("yields.csv")
    Path("book.csv").write_text(BOOK)
    return frame


def artifact(api, key):
    chosen = {"artifacts": {"key": {"any_": [key]}}, "sort": "CREATED_DESC", "limit": 1}
    return httpx.post(f"{api}/artifacts/filter", json=chosen).json()[0]["data"]


def test_risk_prints_stores_and_shows_the_librarys_figures(prefect, cli, query, yields):
    flags = ("--paths", 200, "--horizon", 10, "--shock-sizes", "100,50,25", "--seed", 3)
    done = cli("risk", *YIELDS, "--cashflows", "book.csv", *flags, "--from", "2016-12-01", "--json")
    expected = vasicek.measure_risk(
        "book.csv", yields, paths=200, horizon=10, shock_sizes=[100, 50, 25], seed=3
    )
    printed = {row["measure"]: row["value"] for row in done.json}
    assert {name: printed[name] for name in expected.total.index} == expected.total.to_dict()
    assert "past due on 2017-03-29: book.csv, row 4" in done.err

    stored = query("FROM latest_risk")
    pd.testing.assert_frame_equal(stored[["book", "measure", "value"]], expected.table)
    assert set(zip(stored.portfolio, stored.currency, strict=True)) == {("book.csv", "USD")}
    assert list(query("FROM latest_key_rates").dv01) == list(expected.key_rates.dv01)
    assert set(query("FROM latest_var_backtest").periods) == {8}
    assert set(query("FROM latest_shortfall_backtest").periods) == {8}
    assert "shortfall_ratio" in printed and "shortfall ratio" in artifact(prefect, "risk")
    assert f"| ` *in*\\|<b> ` | {expected.table.value[0]:,.1f} |" in artifact(prefect, "risk")


def test_a_currency_alone_selects_its_official_curve(prefect, cli, services):
    period = ("--start", "2016-09-01", "--as-of", "2017-03-29", "--paths", 20)
    done = cli("risk", "--cashflows", "book.csv", "--currency", "eur", *period)
    assert done.code == 0, done.err
    assert "in EUR" in done.out and "225, 350 and 200" in " ".join(done.out.split())
    assert "European Central Bank" in done.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("risk", *YIELDS), "--cashflows FILE"),
        (("risk", "--cashflows", "book.csv"), "No source of rates"),
        (("risk", *YIELDS, "--cashflows", "absent.csv"), "no such file"),
        (("risk", "--sample", "--cashflows", "http://127.0.0.1:9/b.csv"), "give its path"),
        (("risk", "--sample", "--shock-sizes", "200"), "parallel, short and long"),
        (("scenarios", "--sample", "--years", 5), "--generator three_factor"),
        (("scenarios", "--sample", "--out", "set.xlsx"), ".parquet or .csv"),
    ],
)
def test_a_mistake_is_explained_before_any_flow_starts(arguments, words, cli):
    done = cli(*arguments)
    assert done.code == 1 and words in done.err


@pytest.mark.slow
def test_the_daily_run_values_the_book_and_outlives_a_fault_in_it(prefect, cli, query, yields):
    def run():
        return cli("run", *YIELDS, *QUICK, "--cashflows", "book.csv", "--paths", 200)

    def value_at_risk():
        return query("FROM latest_risk WHERE book = 'total' AND measure = 'var_99'").value.item()

    first = run()
    assert first.code == 0 and "99% VaR" in first.out and "row 4" in first.err
    assert value_at_risk() == vasicek.measure_risk("book.csv", yields, paths=200).total["var_99"]
    assert "Key-rate DV01" in artifact(prefect, "risk")
    page = Path("results/vasicek.html").read_text(encoding="utf-8")
    assert "Value and risk of book.csv" in page and "*in*|&lt;b&gt;" in page
    assert "No new data" in run().out

    before = value_at_risk()
    Path("book.csv").write_text(BOOK.replace("1,000.00", "2,000.00"))
    assert "No new data" not in run().out
    assert (doubled := value_at_risk()) > 2 * before

    Path("book.csv").write_text(BOOK.replace("(400)", "four"))
    broken = run()
    assert broken.code == 1 and "Row 3: amount 'four'" in broken.err and "combined" in broken.out
    assert value_at_risk() == doubled
    assert list(query("FROM runs ORDER BY sequence").status) == ["success", "success", "partial"]


def test_scenarios_are_the_librarys_and_never_replace_an_input(prefect, cli, yields):
    design = ("--generator", "hull_white", "--paths", 200, "--years", 2, "--tenor", 7, "--seed", 5)
    done = cli("scenarios", *YIELDS, *design, "--json")
    assert {row["check"] for row in done.json} == {"martingale", "options"}
    expected = vasicek.scenarios(yields, "hull_white", paths=200, years=2, tenors=[7], seed=5)
    written = duckdb.sql("FROM 'results/hull_white_scenarios.parquet'").df()
    np.testing.assert_array_equal(written, expected.table)
    assert "Passed" in artifact(prefect, "scenarios")

    original = Path("yields.csv").read_bytes()
    refused = cli("scenarios", *YIELDS, "--out", "yields.csv")
    assert refused.code == 1 and Path("yields.csv").read_bytes() == original


CONTRACTS = (
    "id,type,face,coupon,index,margin,cap,start,maturity,payments_a_year,direction\n"
    "<i>loan,loan,-5000000,,{0},1.5,,2016-11-15,2021-11-15,4,\n"
    "hedge,swap,3000000,1.8,{0},,,2016-11-15,2021-11-15,4,pay_fixed\n"
    "ceiling,cap,2000000,,{0},,2.5,2016-11-15,2021-11-15,4,\n"
)


@pytest.fixture
def services(sample, monkeypatch):
    with OfficialServices(every_market(sample["2016-09":])) as services:
        for name, value in services.env.items():
            monkeypatch.setenv(name, value)
        yield services


def test_an_official_index_is_read_unasked_and_each_contract_is_stored(
    prefect, cli, query, yields, services
):
    Path("book.csv").write_text(CONTRACTS.format("SOFR"))
    flags = ("--paths", 200, "--volatility", 0.8, "--aged", "--as-of", "2017-03-29")
    done = cli("risk", *YIELDS, "--cashflows", "book.csv", *flags)
    assert done.code == 0, done.err
    assert "government's curve" in " ".join(done.err.split()) and "New York" in done.err

    sofr = query("SELECT date, rate FROM observations WHERE series = 'US_SOFR'").set_index("date")
    rates = yields.assign(SOFR=sofr["rate"])
    expected = vasicek.measure_risk("book.csv", rates, paths=200, volatility=0.8, aged=True)
    stored = query("FROM latest_contracts")[expected.contracts.columns]
    pd.testing.assert_frame_equal(stored, expected.contracts, check_dtype=False)
    risk = query("FROM latest_risk")
    assert risk["aged"].all() and risk["value"].tolist() == pytest.approx(
        expected.table["value"].tolist()
    )
    index = query("FROM latest_indices").iloc[0]
    assert (index.series, index.basis) == ("US_SOFR", expected.indices["basis"][0])
    page = Path("results/risk.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;loan" in page and "US_SOFR" in page and "with the book aged" in page

    services.break_path("sofr", 404)
    lost = cli("risk", *YIELDS, "--cashflows", "book.csv", *flags, "--db", "other.duckdb")
    assert lost.code == 1 and "floats on SOFR, which could not be read" in lost.err


@pytest.mark.slow
@pytest.mark.parametrize("columns", [(), ("--column", "DGS1")])
def test_a_short_file_of_fixings_serves_the_book_and_not_the_curve(
    prefect, cli, query, yields, columns
):
    Path("book.csv").write_text(CONTRACTS.format("Libor 6M"))
    fixings = (yields["DGS1"]["2016-11":] + 0.4).rename("USD_LIBOR_6M")
    fixings.to_csv("libor.csv")
    flags = (
        "--csv",
        "libor.csv",
        "--cashflows",
        "book.csv",
        "--paths",
        200,
        "--basis",
        "Libor 6M=0.5",
    )
    done = cli("run", *YIELDS, *QUICK[2:], *columns, *flags)
    assert done.code == 0, done.err
    expected = vasicek.measure_risk(
        "book.csv", yields.join(fixings), paths=200, basis={"Libor 6M": 0.5}
    )
    assert query("FROM latest_risk")["value"].tolist() == pytest.approx(
        expected.table["value"].tolist()
    )
    assert 0.5 not in set(query("FROM latest_key_rates")["maturity"])
    assert "USD_LIBOR_6M" in artifact(prefect, "risk")


FUND = (
    "Name,Class,Par,Coupon,Maturity,Market "
    "value\nA,Bond,300,2,2022-06-15,303\n<b>B,TIPS,100,1,2027-01-15,100\n"
)


def test_inspect_shows_how_a_book_is_read_and_strict_fails_on_what_is_left_out(cli):
    Path("book.csv").write_text(FUND)
    flags = (
        "inspect",
        "--cashflows",
        "book.csv",
        "--book-column",
        "type=Class",
        "--book-owed",
        "book.csv",
    )
    done = cli(*flags)
    assert done.code == 0 and "with 25.0% left out" in done.out and "-300.00" in done.out
    assert (
        re.search(r"Par +face", done.out)
        and "<b>B (book.csv, row 3), 100.00: It is an inflation" in done.out
    )
    [record] = cli(*flags, "--json").json
    assert record["left_out_share"] == 0.25 and record["contracts"][0]["count"] == 1
    for command in (flags, ("risk", *YIELDS, *flags[1:])):
        refused = cli(*command, "--strict")
        assert refused.code == 1 and "--strict refuses a book with rows left out" in refused.err


def test_a_refusal_prints_flags_that_mend_it(cli):
    Path("book.csv").write_text("Benefit day,Benefit size\n2030-01-15,5\n")
    refused = cli("inspect", "--cashflows", "book.csv")
    advice = shlex.split(re.search(r"with (--book-column.*)\.", " ".join(refused.err.split()))[1])
    assert (
        refused.code == 1 and "cash_flow" in cli("inspect", "--cashflows", "book.csv", *advice).out
    )


def test_what_is_left_out_or_lost_since_the_last_run_is_stored_beside_the_total(
    prefect, cli, query
):
    def run(text):
        Path("book.csv").write_text(text)
        done = cli(
            "risk", *YIELDS, "--cashflows", "book.csv", "--paths", 20, "--as-of", "2017-03-29"
        )
        assert done.code == 0, done.err
        return done

    assert "with 25.0% left out" in run(FUND).out.splitlines()[0]
    assert set(query("FROM latest_risk").left_out_share) == {0.25}
    assert query("FROM latest_left_out")[["id", "size"]].to_numpy().tolist() == [["<b>B", 100]]
    assert "&lt;b&gt;B" in Path("results/risk.html").read_text(encoding="utf-8")
    assert "25.0% left out" in artifact(prefect, "risk") and "own figures" in artifact(
        prefect, "risk"
    )
    for _ in range(2):
        assert "has lost 25% of its size" in " ".join(run(FUND[: FUND.index("<b>")]).err.split())
        assert set(query("FROM latest_risk").flaws) == {"missing"}

    Path("book.csv").write_text("years,amount\n1,10.00\n2,10.00\n3,1")
    cut_off = cli("risk", *YIELDS, "--cashflows", "book.csv")
    assert cut_off.code == 1 and "so it is not valued" in " ".join(cut_off.err.split())
    assert query("FROM latest_risk_runs")["size"].tolist() == [300]
