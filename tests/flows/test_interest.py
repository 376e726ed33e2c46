from pathlib import Path

import numpy as np
import pytest

import vasicek
from tests.flows.test_risk import QUICK, YIELDS, artifact

HEADER = "book,id,type,face,coupon,index,margin,start,maturity,payments_a_year,direction\n"
LOAN = "*debt*|<b>,Term loan,loan,-1000000,,DGS3MO,1.5,2016-01-29,2021-01-29,12,\n"
BOOK = (*YIELDS, "--cashflows", "book.csv", "--paths", 200)


@pytest.fixture(autouse=True)
def yields(in_empty_folder, sample):
    frame = sample.loc["2013-06":, ["DGS3MO", "DGS1", "DGS2", "DGS10"]]
    frame.to_csv("yields.csv")
    Path("book.csv").write_text(HEADER + LOAN.replace(",12,", ",4,"))
    Path("<i>swap.csv").write_text(HEADER + ",Hedge,swap,500000,,DGS3MO,,,2021-01-29,4,pay_fixed\n")
    return frame


def test_interest_prints_stores_and_shows_the_librarys_figures(prefect, cli, query, yields):
    asked = ("--budget", -25_000, "--what-if", "<i>swap.csv", "--rollover", "--from", "2016-01-01")
    done = cli("interest", *BOOK, *asked, "--json")
    assert done.code == 0, done.err
    options = {"budget": -25_000, "what_if": "<i>swap.csv", "rollover": True, "paths": 200}
    expected = vasicek.forecast_interest("book.csv", yields, **options)
    assert {name: done.json[-1][name] for name in expected.total.index} == expected.total.to_dict()
    assert {row["kind"] for row in done.json} >= {"month", "year", "what_if", "backtest"}

    months = query("FROM latest_interest")
    np.testing.assert_array_equal(
        months[["month", "mean", "lower_90"]], expected.table[["month", "mean", "lower_90"]]
    )
    chances = "chance_worse, probability_below(quantiles, budget) AS from_quantiles"
    year = query(f"SELECT {chances} FROM latest_interest_years WHERE book = 'total' AND year = 1")
    assert year.iloc[0].tolist() == pytest.approx([expected.total.chance_worse] * 2, abs=0.02)
    assert query("FROM latest_interest_years WHERE year > 1")["mean"].isna().all()
    assert list(query("FROM latest_what_if").change) == list(expected.what_if.change)
    assert set(query("FROM latest_interest_backtest").origins) == {3}
    shown, page = artifact(prefect, "interest"), Path("results/interest.html").read_text()
    assert "` *debt*\\|<b> `" in shown and "` with <i>swap.csv `" in shown
    assert (
        "<i>swap" not in page and "&lt;i&gt;swap.csv" in page and "indications, not quotes" in page
    )


def test_the_sample_needs_no_other_flag(prefect, cli):
    done = cli("interest", "--sample", "--paths", 200)
    assert done.code == 0, done.err
    for words in ("safe to budget", "parallel up", "Later years, along the forward curve only"):
        assert words in done.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("interest", *YIELDS), "--cashflows FILE"),
        (("interest", *BOOK, "--what-if", "absent.csv"), "no such file"),
        (("interest", *BOOK, "--budget", "1.2m"), "--budget"),
        (("run", *BOOK, "--budget-alert", 0.2), "needs a budget"),
        (("run", *BOOK, "--budget", -1, "--budget-alert", 25), "less than 1"),
    ],
)
def test_a_mistake_is_explained_before_any_flow_starts(arguments, words, cli):
    done = cli(*arguments)
    assert done.code == 1 and words in done.err


def test_a_daily_run_scores_an_earlier_forecast_of_a_book_that_has_since_changed(
    prefect, cli, query, yields
):
    assert cli("run", *BOOK, *QUICK, "--as-of", "2016-01-29").code == 0
    paid = vasicek.read_book("book.csv").schedule(yields).set_index("date").interest
    Path("book.csv").write_text(HEADER + LOAN.replace("-1000000", "-3000000"))
    assert cli("run", *BOOK, *QUICK, "--as-of", "2016-05-02").code == 0
    months = query("FROM interest_outcomes")
    assert months.month.tolist() == [1, 2, 3]
    assert months.actual.sum() == pytest.approx(paid["2016-04-29"])

    done = cli("run", *BOOK, *QUICK, "--as-of", "2017-02-01")
    assert "Interest of book.csv in the year from 2017-02-01" in done.out
    year = query("FROM interest_year_outcomes")
    assert year.actual.tolist() == pytest.approx([paid[:"2017-01-29"].sum()])
    for text in (artifact(prefect, "interest"), Path("results/vasicek.html").read_text()):
        assert "The stored forecasts of interest" in text

    before = query("FROM interest_outcomes")
    assert cli("prune", "--before", "2017-01-01").code == 0
    assert query("FROM interest_outcomes").equals(before)
    kept = "SELECT DISTINCT month FROM interest_exposures JOIN runs USING (run_id)"
    kept += " WHERE as_of < '2017-01-01'"
    assert sorted(query(kept).month) == [9, 10, 11, 12]


def test_a_backfill_leaves_its_forecasts_scored(prefect, cli, query):
    done = cli("backfill", *BOOK, *QUICK, "--from", "2016-12-01", "--every", 30)
    assert done.code == 0, done.err
    scored = query(
        "SELECT date::VARCHAR AS day, max(month) AS months FROM interest_outcomes GROUP BY ALL"
    )
    assert dict(scored.to_numpy().tolist()) == {"2016-12-01": 3, "2017-01-17": 1}


def test_it_notifies_once_when_the_chance_of_missing_the_budget_rises_past_the_alert(
    cli, query, notifier
):
    block, received = notifier
    alert = ("--budget", -22_000, "--budget-alert", 0.08, "--notify", block)
    chances, counts = [], []
    for day in ("2016-07-01", "2017-01-31", "2017-01-31", "2017-03-01"):
        assert cli("run", *BOOK, *QUICK, *alert, "--as-of", day).code == 0
        chances += query("SELECT max(chance_worse) AS c FROM latest_interest_years").c.tolist()
        counts.append(sum("budget at risk" in message["text"] for message in received))
    assert chances[0] < 0.08 < min(chances[1:]) and counts == [0, 1, 1, 1]
    assert f"-22,000 is {chances[1]:.0%}, past the alert at 8%" in received[-1]["text"]


def test_a_book_of_cash_flows_has_no_interest_and_fails_only_with_a_budget(prefect, cli, query):
    Path("book.csv").write_text("date,amount\n2020-01-01,100\n")
    assert cli("run", *BOOK, *QUICK).code == 0 and query("FROM latest_interest").empty
    done = cli("run", *BOOK, *QUICK, "--budget", 5)
    assert done.code == 1 and "No row of the book bears interest" in done.err
    assert len(query("FROM latest_risk"))


def test_a_doubtful_rate_marks_the_interest_and_strict_refuses_it(prefect, cli, query, yields):
    yields.assign(DGS3MO=yields.DGS3MO.mask(yields.index == "2017-03-29", 7.8)).to_csv("yields.csv")
    done = cli("interest", *BOOK, "--as-of", "2017-03-29")
    assert "doubtful" in done.out.splitlines()[0]
    assert set(query("FROM latest_interest").flaws) == {"doubtful"}
    assert "--strict refuses" in cli("interest", *BOOK, "--strict").err


def test_a_what_if_file_is_not_sent_to_an_option_that_it_ignores(cli):
    Path("odd.csv").write_text("alpha,beta\n1,2\n")
    assert "change the file instead" in cli("interest", *BOOK, "--what-if", "odd.csv").err
