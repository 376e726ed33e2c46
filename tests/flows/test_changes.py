"""What a run says has changed since the one before: in --json, on its page and in its message."""

import re
from pathlib import Path

import numpy as np
import pytest

import vasicek

RATES = ("--file", "rates.csv", "--column", "DGS1", "--bootstrap-paths", 50)
WITH_BOOK = (*RATES, "--cashflows", "book.csv", "--risk-paths", 100)
FLOATER, NEW_BOND = "-800000,2021-06-15,,DGS3MO\n", "500000,2020-06-15,2,\n"
BOOK = f"face,maturity,coupon,index\n1000000,2027-06-15,2.5,\n{FLOATER}"
PAGE = Path("results/vasicek.html")


@pytest.fixture(autouse=True)
def rates(sample, in_empty_folder, monkeypatch):
    monkeypatch.setattr("tasks.inputs.books._QUIET_SECONDS", 0)
    rates = sample.loc["2015":, ["DGS3MO", "DGS1", "DGS5", "DGS10"]].dropna()
    rates.to_csv("rates.csv")
    Path("book.csv").write_text(BOOK)
    return rates


@pytest.fixture
def run(prefect, cli):
    def changes(day, *given):
        records = cli("run", *given, "--as-of", day, "--json").json
        return {row["figure"]: row for row in records if row["kind"] == "change"}

    return changes


def value(rates, day):
    return vasicek.measure_risk("book.csv", rates[:day], paths=10).total["present_value"]


def section(name):
    [text] = re.findall(rf'<section id="{name}">(.*?)</section>', PAGE.read_text(), re.S)
    return " ".join(re.sub("<.*?>|&nbsp;", " ", text).split())


def test_a_books_change_is_split_into_rates_time_and_positions(run, rates, query):
    assert run("2017-03-21", *WITH_BOOK) == {}
    assert "no earlier run" in section("changes")

    found = run("2017-03-27", *WITH_BOOK)
    rate, book, own = found["rate"], found["value"], rates.loc[:"2017-03-27", "DGS1"]
    assert (rate["since"], rate["before"], rate["now"]) == (
        "2017-03-21",
        own.iloc[-5],
        own.iloc[-1],
    )
    # Four observations have passed, so twice a day's change is usual.
    assert rate["usual"] == pytest.approx(2 * np.sqrt((own.diff().tail(252) ** 2).mean()))
    assert rate["times_usual"] == pytest.approx(abs(rate["change"]) / rate["usual"])
    stored = query("SELECT mean FROM forecasts WHERE forecaster = 'combined' AND horizon = 63")
    assert found["forecast"]["change"] == pytest.approx(stored["mean"].diff().iloc[-1])
    stored = query("SELECT mean FROM interest_years WHERE book = 'total' AND year = 1")
    assert found["interest"]["change"] == pytest.approx(stored["mean"].diff().iloc[-1])
    assert book["change"] == pytest.approx(value(rates, "2017-03-27") - value(rates, "2017-03-21"))
    assert book["from_positions"] == 0 and 0 < book["from_time"] < book["from_rates"]
    assert book["from_time"] + book["from_rates"] == pytest.approx(book["change"])
    size = book["from_rates"] / book["usual"]
    assert f"from rates {book['from_rates']:+,.0f} {size:.1f} from time" in section("changes")

    # One bond is bought and the floater is sold, so the moves are those of the old book alone.
    held, old = value(rates, "2017-03-28"), book["now"]
    Path("book.csv").write_text(BOOK.replace(FLOATER, NEW_BOND))
    book = run("2017-03-28", *WITH_BOOK)["value"]
    assert book["from_positions"] == pytest.approx(value(rates, "2017-03-28") - held)
    assert book["from_rates"] + book["from_time"] == pytest.approx(held - old)
    assert not {"from_prices", "from_revisions"} & set(book)


def test_a_corrected_rate_or_a_new_setting_is_a_revision_and_a_rerun_keeps_its_date(run, rates):
    run("2017-03-27", *WITH_BOOK)
    before = value(rates, "2017-03-27")
    rates.loc["2017-03-27", "DGS10"] += 0.05
    rates.to_csv("rates.csv")
    first = run("2017-03-28", *WITH_BOOK)["value"]
    assert first["from_revisions"] == pytest.approx(value(rates, "2017-03-27") - before)

    again = run("2017-03-28", *WITH_BOOK, "--basis", "DGS3MO=0.5")["value"]
    assert (again["since"], again["from_positions"]) == ("2017-03-27", 0)
    assert again["from_rates"] == pytest.approx(first["from_rates"], rel=0.02)
    assert again["from_revisions"] < first["from_revisions"] - 10_000


def test_it_says_when_a_row_was_left_out_or_no_earlier_book_has_the_name(run):
    Path("book.csv").write_text(BOOK + NEW_BOND * 9 + "500000,#REF!,2,\n")
    run("2017-03-24", *WITH_BOOK)
    Path("book.csv").write_text(BOOK + NEW_BOND * 10)
    assert run("2017-03-27", *WITH_BOOK)["value"]["from_positions"] > 500_000
    assert "earlier figures are of part of the book, with 7.4% left out" in section("changes")

    Path("book.csv").rename("other.csv")
    assert "value" not in run("2017-03-28", *RATES, "--cashflows", "other.csv", "--risk-paths", 100)
    assert "No earlier run has a book named other.csv" in section("changes")


def test_a_change_from_a_doubtful_value_is_marked_too(run, rates):
    rates.assign(DGS1=rates["DGS1"].mask(rates.index == "2017-03-27", 10.1)).to_csv("rates.csv")
    run("2017-03-27", *RATES)
    rates.to_csv("rates.csv")
    assert run("2017-03-28", *RATES)["rate"]["doubtful"]
    assert "doubtful data" in section("changes") and 'class="unusual"' in PAGE.read_text()


def test_a_backfill_has_the_changes_and_the_record_of_its_dates(prefect, cli, query):
    span = ("--from", "2017-01-20", "--to", "2017-03-29", "--every", 22)
    assert cli("backfill", *WITH_BOOK, *span).code == cli("report").code == 0
    split = query("FROM runs LEFT JOIN book_changes USING (run_id) ORDER BY as_of")
    assert list(split["since"][1:]) == list(split["as_of"][:2]) and split["since"].isna()[0]
    assert "from positions +0" in section("changes")

    def on_page(outcomes):
        [row] = outcomes.itertuples()
        return f"{row.rmse_ratio:.2f} · {row.coverage_90:.0%} of {row.n}" in section("record")

    assert on_page(query("FROM forecast_accuracy WHERE forecaster = 'combined' AND horizon = 21"))
    assert "backfilled" in section("record") and "on the day" not in section("record")
    # A page knows nothing that came after its date.
    assert cli("report", "--run", "2017-01-20").code == 0
    assert "No stored forecast" in section("record")


def test_the_daily_message_goes_once_for_each_new_run_if_it_is_asked_for(cli, notifier):
    name, received = notifier
    given = (*WITH_BOOK, "--budget", 15000, "--notify", name)
    assert cli("run", *given, "--as-of", "2017-03-27").code == 0 and not received
    for _ in range(2):
        assert cli("run", *given, "--daily-message", "--as-of", "2017-03-28").code == 0
    [message] = (one["text"] for one in received)
    expected = ("2017-03-28", "passed every check", "run of 2017-03-27", "positions +0")
    expected += ("times the usual", "present value", "is expected", "budget of 15,000", "Forecasts")
    places = [message.index(words) for words in expected]
    assert places[:3] == sorted(places[:3]) and places[-4:] == sorted(places[-4:])


def test_the_daily_message_needs_somewhere_to_go(cli):
    done = cli("run", *RATES, "--daily-message")
    assert done.code == 1 and "Give --notify too" in done.err


def test_json_has_the_whole_run_and_nothing_else_is_printed(prefect, cli):
    records = cli("run", *WITH_BOOK, "--json").json
    assert {row["kind"] for row in records} == {"forecast", "risk", "interest", "run"}
    assert Path(records[-1]["report"]).samefile(PAGE) and records[-1]["is_new"]
    assert {row["flaws"] for row in records[:-1]} == {"stale"}
    again = cli("run", *WITH_BOOK, "--json")
    assert not again.json[-1]["is_new"] and "No new data" in again.err
