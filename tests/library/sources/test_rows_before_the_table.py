"""Rows of numbers between the header and the dated rows, and dates that are split in two."""

import json

import pytest

from vasicek.sources import read_rates

QUARTERS = {"2023-01-01": 4.1, "2023-04-01": 4.2, "2023-07-01": 4.3, "2023-10-01": 4.4}


def quarters(row):
    return "".join(row.format(q=q) + f",4.{q},5.{q}\n" for q in range(1, 5))


def records(first, key):
    rows = [{key: label, "short": 3.64, "long": 3.97} for label in first]
    rows += [{key: f"2023-Q{q}", "short": 4 + q / 10, "long": 5 + q / 10} for q in range(1, 5)]
    return json.dumps(rows)


LAYOUTS = {
    "two header rows": "Period,,short,long\nYear,Quarter,,\n2021,,0.31,0.52\n2022,,3.64,3.97\n"
    + quarters("2023,Q{q}"),
    "round figures": "Period,,short,long\nYear,Quarter,,\n2022,,0.25,0.5\n" + quarters("2023,Q{q}"),
    "more years than quarters": "Year,Quarter,short,long\n"
    + "".join(f"{year},,3.64,3.97\n" for year in range(1960, 2023))
    + quarters("2023,Q{q}"),
    "one column of dates": ",short,long\n2021,0.31,0.52\n2022,3.64,3.97\n" + quarters("2023Q{q}"),
    "sections": ",short,long\nAnnual\n2022 average,3.64,3.97\n\nQuarterly\n" + quarters("2023Q{q}"),
    "a gap in a year": ",short,long\n2021,..,0.52\n2022,3.64,n/a\n" + quarters("2023Q{q}"),
    "records": records(["2021", "2022"], "obs"),
    "a record with no date": records([None], "obs"),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_earlier_figures_do_not_name_the_columns(read, values, text):
    found = values(text)
    assert list(found) == ["short", "long"] and found["short"] == QUARTERS
    assert any("were left out" in w.message for w in read(text).readings[0].warnings)


def test_numbers_still_name_columns_that_words_do_not(values):
    assert list(values(",Yield,Yield\n,0.05,0.95\n" + quarters("2023Q{q}"))) == ["0.05", "0.95"]


@pytest.mark.parametrize(
    "text",
    [
        "年,月日,rate\n2019,3月4日,0.75\n2021,10月7日,1.25\n",
        "年,実施,rate\n2019年,３月４日（月）,0.75\n2021年,10月7日（木）,1.25\n",
        "연도,월일,rate\n2019,3월 4일,0.75\n2021,10월 7일,1.25\n",
        "Year,Meeting,rate\n2019,4 March,0.75\n2021,7 October,1.25\n",
        "Year,rate,Month and day\n2019,0.75,Mar 4\n2021,1.25,Oct 7\n",
    ],
)
def test_a_day_and_month_join_their_year(values, text):
    assert values(text) == {"rate": {"2019-03-04": 0.75, "2021-10-07": 1.25}}


@pytest.mark.parametrize(("label", "first"), [("MMDD", "0314"), ("Meeting", "3/14")])
def test_a_day_and_month_that_are_not_joined_are_reported(read, label, first):
    text = f"Year,{label},rate\n2019,{first},0.75\n2021,{first[:-1]}7,1.25\n"
    (rate,) = read(text, columns=("rate",)).readings
    assert any(f"1 January, though {label} has '{first}'" in w.message for w in rate.warnings)


def test_an_option_of_none_is_its_default(write):
    frame = read_rates(write("date,a,b\n" + quarters("2023Q{q}")), columns=None, unit=None)
    assert frame.iloc[0].to_dict() == {"a": 4.1, "b": 5.1}
