"""Maturities down the rows, a column for each curve, and the date in a title."""

from datetime import date, datetime

import pytest

import vasicek
from vasicek.errors import SourceError

ROWS = "1,3.1,4.4\n2,3.0,4.2\n10,2.7,3.7\n"
TABLE = "Years,East,West\n" + ROWS
TITLE = "As of 2023-06-30\n"
EAST = {"East (1Y)": 3.1, "East (2Y)": 3.0, "East (10Y)": 2.7}
CELLS = [["Years", "East", "West"], [1, 3.1, 4.4], [2, 3.0, 4.2], [10, 2.7, 3.7]]
FILES = [
    TITLE + TABLE,
    "Yields, June 30, 2023\n" + TABLE,
    "Close of 30th June 2023 (published 5 July 2023)\n\n" + TABLE,
    "Valuation date,30/06/2023\n" + TABLE,
    "2023年6月30日現在\n" + TABLE,
    TABLE + "Data as at 30-Jun-23\n",
    TITLE + "Year,East,West\n" + ROWS,
    TITLE + ",East,West\nYears,%,%\n" + ROWS,
    "Stand 30.06.2023\nLaufzeit (Jahre);East;West\n" + ROWS.replace(",", ";").replace(".", ","),
    TITLE + "Tenor,Maturity date,East\n1Y,2024-06-30,3.1\n2Y,2025-06-30,3.0\n10Y,2033-06-30,2.7\n",
    "date,tenor,East\n2023-06-30,1Y,3.1\n2023-06-30,2Y,3.0\n2023-06-30,10Y,2.7\n",
    {"Curves": [["Date", datetime(2023, 6, 30)], *CELLS]},
    {"2023-06-30": CELLS},
    TITLE + "East,Years\n3.1,1\n3.0,2\n2.7,10\n",
]


@pytest.mark.parametrize("content", FILES)
def test_each_column_is_a_curve_on_the_day_stated(values, content):
    assert values(content, columns=("east",)) == {n: {"2023-06-30": r} for n, r in EAST.items()}


def test_a_curve_is_built_from_one_column(write):
    path = write(
        "Spot rates (annually compounded) " + TITLE + "Years,A,B\n1,0.03,0.04\n5,0.03,0.05"
    )
    with pytest.warns(UserWarning, match="look like decimals.*unit='decimal'"):
        vasicek.read_rates(path)
    curve = vasicek.market_curve(vasicek.read_rates(path, columns="B", unit="decimal").iloc[-1])
    assert (curve.date.date(), curve.discount(5)) == (date(2023, 6, 30), pytest.approx(1.05**-5))


def test_the_row_gives_the_maturity_and_the_column_the_curve(read):
    last = read(TITLE + "Months,ESTR,Euribor 6M\n12,3.1,3.3\n24,3.0,3.2\n").readings[-1]
    assert (last.name, last.maturity, last.terms.curve) == ("Euribor 6M (24M)", 2, "Euribor 6M")


def test_as_of_dates_a_curve_that_has_no_date(read):
    first = read(TABLE, as_of=date(2023, 6, 30)).readings[0]
    assert first.rates["2023-06-30"] == 3.1 and "by `as_of`" in first.warnings[0].message


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (TITLE + "Maturity,East,West\n" + ROWS, "taken as years"),
        (TITLE + TABLE + "120,2.5,3.5\n", "left out: 6 (120)"),
        (TITLE + "Years,East,West\nUFR,3.45,3.45\n" + ROWS, "left out: 3 (UFR)"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(read, text, warning):
    readings = read(text, columns=("East",)).readings
    assert {reading.name: reading.rates.iloc[0] for reading in readings} == EAST
    assert warning in readings[0].warnings[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE, "no date.*as_of="),
        ("From 2023-05-31 to 2023-06-30\n" + TABLE, "several dates.*as_of="),
        (TITLE + TABLE + "As of 2023-05-31\n" + TABLE, "each day in its own file"),
        ("As of 01/02/2023\n" + TABLE, "two ways"),
        (TITLE + "Term,A\n1,3.1\n3,3.2\n12,3.3\n", "no unit"),
        (TITLE + "Years,A,Years,B\n1,3.1,2,4.1\n2,3.2,5,4.2\n", "two columns of maturities"),
    ],
)
def test_an_unclear_curve_is_refused(read, text, message):
    with pytest.raises(SourceError, match=message):
        read(text)


@pytest.mark.parametrize("rate", ["3.1", "2.7"])
def test_a_garbled_rate_at_either_end_fails_its_series(read, rate):
    text = TITLE + "Tenor,Rate\n1Y,3.1\n2Y,3.0\n10Y,2.7\n"
    (failure,) = read(text.replace(rate, f"about {rate}")).failures.values()
    assert f"not numbers: 'about {rate}'" in failure


def test_a_date_may_head_each_column(values):
    found = values("Tenor,2023-06-30,2023-05-31\n1Y,3.1,3.3\n2Y,3.0,3.2\n")
    assert found["2Y"] == {"2023-05-31": 3.2, "2023-06-30": 3.0}


def test_forward_rates_are_no_yield_curve(write):
    with pytest.raises(vasicek.errors.DataError, match="and has 0"):
        vasicek.market_curve(vasicek.read_rates(write("Forward rates " + TITLE + TABLE)))


def test_a_curve_beside_a_history_is_left_alone(values):
    history = [["date", "rate"], ["2023-06-29", 3.1], ["2023-06-30", 3.2]]
    assert list(values({"History": history, "Latest": CELLS})) == ["rate"]
