from datetime import date

import pandas as pd
import pytest

from vasicek.errors import SourceError


@pytest.fixture
def dates_of(values):
    def dates_of(cells, **options):
        text = "date;r\n" + "".join(f"{cell};{i}.5\n" for i, cell in enumerate(cells))
        by_date = values(text, **options)["r"]
        return sorted(by_date, key=by_date.get)

    return dates_of


@pytest.mark.parametrize(
    "cell",
    [
        "2024/3/15",
        "20240315",
        "15032024",
        "15.03.2024",
        "2024. 3. 15.",
        "3/15/2024 12:00:00 AM",
        "15-Mar-24",
        "15MAR2024",
        "Friday, March 15th, 2024",
        "Fri Mar 15 16:00:00 EST 2024",
        "15. März 2024",
        "15 de marzo de 2024",
        "15 марта 2024 г.",
        "2024-03-15T23:30:00-05:00",
        "2024-03-15T00:00:00.000Z",
        "2024-03-15 00:00:00+09:00",
        "45366",
        "45366.75",
        "1710460800",
        "1710460800000",
        "R6.3.15",
        "令和6年3月15日",
        "２０２４年３月１５日",
        "2024년 3월 15일",
        "15/03/2567",
    ],
)
def test_spellings_of_a_day(dates_of, cell):
    assert dates_of([cell]) == ["2024-03-15"]


@pytest.mark.parametrize(
    "cell",
    [
        *("2023-10", "2023M10", "202310", "10/2023", "Oct-23", "2023Oct", "okt 2023", "2023年10月"),
        *("2023Q4", "2023-Q4", "Q4 2023", "4Q23", "2023 IV", "T4 2023"),
    ],
)
def test_a_period_is_dated_at_its_start(dates_of, cell):
    assert dates_of([cell]) == ["2023-10-01"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["01/02/2024", "13/02/2024"], ["2024-02-01", "2024-02-13"]),
        (["01/02/2024", "01/13/2024"], ["2024-01-02", "2024-01-13"]),
        (["Apr-53", "Apr-23"], ["1953-04-01", "2023-04-01"]),
        (["Dec-00", "1-Jan", "1-Feb"], ["2000-12-01", "2001-01-01", "2001-02-01"]),
        (["S64.1.6", "H1.1.9", "R1.5.7"], ["1989-01-06", "1989-01-09", "2019-05-07"]),
        (["1990.09", "1990.1", "1990.11"], ["1990-09-01", "1990-10-01", "1990-11-01"]),
        (["2020-W53", "2021-W01"], ["2020-12-28", "2021-01-04"]),
        (["1999", "2000"], ["1999-01-01", "2000-01-01"]),
        (["2024-03-14", "03/15/2024"], ["2024-03-14", "2024-03-15"]),
    ],
)
def test_the_column_decides(dates_of, cells, expected):
    assert dates_of(cells) == expected


@pytest.mark.parametrize(
    ("pattern", "days"),
    [
        ("%d/%m/%Y", pd.date_range("2020-01-01", periods=30, freq="MS")),
        ("%m/%d/%Y", pd.date_range("2020-01-01", periods=12, freq="QS")),
        ("%m/%d/%y", pd.date_range("2003-01-01", periods=30, freq="MS")),
        ("%y/%m/%d", pd.bdate_range("2020-01-01", periods=60)),
        ("%d/%m/%y", pd.bdate_range("2020-01-01", periods=60)),
        ("%b-%y", pd.date_range("1919-01-01", "2023-12-01", freq="MS")),
    ],
)
def test_spacing_and_order_settle_what_single_cells_cannot(dates_of, pattern, days):
    assert dates_of(days.strftime(pattern)) == list(days.strftime("%Y-%m-%d"))


def test_periods_that_run_to_four_are_quarters(dates_of):
    cells = [f"{year}.{quarter}" for year in (2020, 2021) for quarter in (1, 2, 3, 4)]
    assert dates_of(cells)[3:5] == ["2020-10-01", "2021-01-01"]


@pytest.mark.parametrize("date_format", ["dmy", "%d/%m/%Y", "DD/MM/YYYY"])
def test_real_ambiguity_stops_until_a_format_is_given(dates_of, date_format):
    cells = ["01/02/2024", "01/03/2024", "01/04/2024"]
    with pytest.raises(SourceError, match=r"'01/02/2024' is .* `date_format='dmy'`"):
        dates_of(cells)
    assert dates_of(cells, date_format=date_format) == ["2024-02-01", "2024-03-01", "2024-04-01"]


def test_a_given_format_keeps_the_century_rule(dates_of):
    assert dates_of(["530401"], date_format="%y%m%d") == ["1953-04-01"]


def test_a_format_that_fits_nothing_is_named(dates_of):
    with pytest.raises(SourceError, match="%Y%j"):
        dates_of(["15/03/2024"], date_format="%Y%j")


@pytest.mark.parametrize(
    ("cells", "row"),
    [
        (["13/02/2024", "14/02/2024", "02/15/2024"], 4),
        (["2024-02-28", "2024-02-30", "2024-03-01"], 3),
        (["2O24-02-27", "2024-02-28", "2024-02-29"], 2),
        (["28/04/20", "29/04/20", "30/04/20", "31/04/20"], 5),
    ],
)
def test_a_date_that_does_not_fit_stops_with_its_row(dates_of, cells, row):
    with pytest.raises(SourceError, match=f"Row {row} has"):
        dates_of(cells)


def test_dates_half_swapped_by_a_spreadsheet_stop(read):
    cells = [date(2024, 11, 1), date(2024, 12, 1), "15/01/2024", "16/01/2024"]
    with pytest.raises(SourceError, match="swapped"):
        read({"Sheet": [["date", "r"], *([cell, 4.5] for cell in cells)]})


def test_a_yearly_average_among_days_is_left_out_with_a_warning(read):
    (reading,) = read("date,r\n2023-12-29,4.5\n2023,9.9\n2024-01-02,4.6\n2024-01-03,4.7\n").readings
    assert reading.rates.tolist() == [4.5, 4.6, 4.7]
    assert "2023 | 9.9" in next(w.message for w in reading.warnings if w.kind == "skipped")


@pytest.mark.parametrize("at", [1, 2, 3])
@pytest.mark.parametrize("label", ["today", ""])
def test_a_rate_with_no_date_warns_wherever_it_is(read, at, label):
    lines = ["date,r", "2024-01-02,4.6", "2024-01-03,4.7"]
    lines.insert(at, f"{label},9.9")
    (reading,) = read("\n".join(lines)).readings
    assert (reading.name, reading.rates.tolist()) == ("r", [4.6, 4.7])
    assert reading.warnings[0].kind == "skipped"


def test_a_mistyped_first_row_is_not_taken_for_a_header(read):
    with pytest.raises(SourceError, match="Row 1 has"):
        read("2024-01-32,4.5\n2024-02-01,4.6\n2024-02-02,4.7\n")


def test_days_without_a_year_are_not_taken_for_years(dates_of):
    with pytest.raises(SourceError, match="no year"):
        dates_of(["13-Mar", "14-Mar", "15-Mar"])
    assert dates_of(["Dec-13", "Dec-14"]) == ["2013-12-01", "2014-12-01"]


def test_a_row_counter_is_not_taken_for_serial_dates(dates_of):
    with pytest.raises(SourceError, match="No row has both a date"):
        dates_of(range(16_000))
