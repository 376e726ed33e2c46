"""Dates whose parts stand in columns of their own."""

from itertools import permutations

import pytest

from vasicek.errors import SourceError

DAYS = {"2023-12-28": 3.1, "2023-12-29": 3.12, "2024-01-03": 3.2}
MONTHS = {"2023-11-01": 3.1, "2023-12-01": 3.12, "2024-01-01": 3.2}
QUARTERS = {"2023-07-01": 3.1, "2023-10-01": 3.12, "2024-01-01": 3.2}


def table(header, *dates):
    lines = (f"{date},{rate}" for date, rate in zip(dates, DAYS.values(), strict=True))
    return "\n".join([header, *lines]) + "\n"


SPLIT = {
    "one heading, parts written once": (
        table("Period,,,r", "2023,Dec,28", ",,29", "2024,Jan,3"),
        DAYS,
    ),
    "the day in the middle": (table("Date,,,r", "2023,28,Dec", ",29,Dec", "2024,3,Jan"), DAYS),
    "numbers alone": (table("Date,,,r", "2023,12,28", "2023,12,29", "2024,1,3"), DAYS),
    "numbers, day first": (table(",,,r", "28,12,2023", "29,12,2023", "3,1,2024"), DAYS),
    "numbers, month first": (table(",,,r", "12,28,2023", "12,29,2023", "1,3,2024"), DAYS),
    "numbers, month last": (table(",,,r", "2023,28,12", "2023,29,12", "2024,3,1"), DAYS),
    "names, year last": (table(",,,r", "28,Dez,2023", "29,Dez,2023", "3,Jan,2024"), DAYS),
    "Spanish": (
        table("Día,Mes,Año,r", "28,Diciembre,2023", "29,Diciembre,2023", "3,Enero,2024"),
        DAYS,
    ),
    "Japanese": (table("年,月,日,r", "2023年,12月,28日", ",,29日", "2024年,1月,3日"), DAYS),
    "floats": (
        table(
            "obs_year,obs_month,obs_day,r", "2023.0,12.0,28.0", "2023.0,12.0,29.0", "2024.0,1.0,3.0"
        ),
        DAYS,
    ),
    "short years": (table("YY,MM,DD,r", "23,12,28", "23,12,29", "24,1,3"), DAYS),
    "two header rows": (table("Date,,,r\nYear,Month,Day,", "2023,12,28", ",,29", "2024,1,3"), DAYS),
    "day and month together": (table("Year,Date,r", "2023,28 Dec", ",29 Dec", "2024,3 Jan"), DAYS),
    "year and month together": (
        table("Month,Day,r", "2023-12,28", "2023-12,29", "2024-01,3"),
        DAYS,
    ),
    "beside a later date": (
        table(
            "Year,Month,Day,Published,r",
            "2023,12,28,2024-02-01",
            "2023,12,29,2024-02-02",
            "2024,1,3,2024-02-05",
        ),
        DAYS,
    ),
    "a title and a footer": (
        table("Rates to 2024\n\nYear,Month,r", "2023,Nov", ",Dec", "2024,Jan") + "Source: a bank\n",
        MONTHS,
    ),
    "a weekday for a day": (
        table("Year,Month,Day,r", "2023,11,Wed", "2023,12,Fri", "2024,1,Mon"),
        MONTHS,
    ),
    "years on rows of their own": (
        table("End of,,r\n2023,,", ",Nov", ",Dec", "2024,,\n,Jan"),
        MONTHS,
    ),
    "years among the months": (table("Period,r\n2023,", "Nov", "Dec", "2024,\nJan"), MONTHS),
    "a year with its first month": (table("Period,r", "2023 Nov", "Dec", "2024 Jan"), MONTHS),
    "coded months": (table("year,period,r", "2023,M11", "2023,M12", "2024,M01"), MONTHS),
    "a month that repeats the year": (
        table("Year,Month,r", "2023,Nov-23", "2023,Dec-23", "2024,Jan-24"),
        MONTHS,
    ),
    "quarters": (table("Jahr,Quartal,r", "2023,3", "2023,4", "2024,1"), QUARTERS),
    "unnamed quarters": (table(",,r", "2023,III", ",IV", "2024,I"), QUARTERS),
    "weeks": (
        table("Year,Week,r", "2023,51", "2023,52", "2024,1"),
        {"2023-12-18": 3.1, "2023-12-25": 3.12, "2024-01-01": 3.2},
    ),
    "years above months across": ("Item,2023,,2024\n,Nov,Dec,Jan\nr,3.1,3.12,3.2\n", MONTHS),
    "parts beside the whole": (
        table("Year,Month,Date,r", "2023,12,45288", "2023,12,45289", "2024,1,45294"),
        DAYS,
    ),
}


@pytest.mark.parametrize("layout", SPLIT)
def test_the_parts_are_joined(values, layout):
    text, expected = SPLIT[layout]
    assert values(text) == {"r": expected}


@pytest.mark.parametrize("order", list(permutations(range(4)))[::3])
def test_named_parts_stand_anywhere_in_a_long_table(values, order):
    rows = [["Année", "Mois", "Jour", "Tenor", "Value"]]
    rows += [[*day.split("-"), tenor, str(r)] for day, r in DAYS.items() for tenor in ("1Y", "2Y")]
    text = "\n".join(";".join([*(row[i] for i in order), row[4]]) for row in rows)
    assert values(text) == {"1Y": DAYS, "2Y": DAYS}


def test_a_day_on_each_row_and_months_across(values):
    header = "Year,Day,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
    text = header + f"2023,28{',' * 12}3.1\n,29,,-{',' * 10}3.12\n2024,3,3.2\n"
    assert values(text) == {"rates": DAYS}


def test_the_first_four_months_of_each_year_are_not_quarters(values):
    lines = (f"{year},{month},3.{month}\n" for year in (2023, 2024) for month in range(1, 5))
    assert max(values("Year,Month,r\n" + "".join(lines))["r"]) == "2024-04-01"


def test_whole_rates_beside_years_are_not_months(values):
    assert values("2022,5,3.1\n2023,6,3.2\n2024,7,3.4\n")["rates"] == {
        "2022-01-01": 3.1,
        "2023-01-01": 3.2,
        "2024-01-01": 3.4,
    }


def test_what_only_looks_like_a_month_is_not_one(values):
    assert min(values("Country,Year,r\nMAR,2022,3.1\nMAR,2023,3.2\n")["r"]) == "2022-01-01"
    sections = "Date,r\nMarch,\n2024-03-01,3.1\nApril,\n2024-04-02,3.2\n"
    assert values(sections) == {"r": {"2024-03-01": 3.1, "2024-04-02": 3.2}}


def test_an_order_that_nothing_shows_is_asked_for(values):
    text = table("Date,,,r", "1,2,2024", "3,4,2024", "5,6,2024")
    with pytest.raises(SourceError, match="two ways"):
        values(text)
    assert min(values(text, date_format="dmy")["r"]) == "2024-02-01"


@pytest.mark.parametrize("wrong", ["2023,2,30", "2023,13,29"])
def test_a_date_that_does_not_exist_names_its_row(read, wrong):
    with pytest.raises(SourceError, match="Row 3 has"):
        read(table("Year,Month,Day,r", "2023,12,28", wrong, "2024,1,3"))


def test_a_mistyped_month_is_not_carried_down_to_the_next_days(read):
    text = "Year,Month,Day,r\n2023,Oct,2,3.0\n,Nvo,1,3.1\n,,2,3.2\n,Dec,1,3.3\n2024,Jan,3,3.4\n"
    (reading,) = read(text).readings
    assert reading.rates.tolist() == [3.0, 3.3, 3.4]
    assert "no usable date" in reading.warnings[0].message
