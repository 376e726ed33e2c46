import json
from datetime import date
from decimal import Decimal

import duckdb
import openpyxl
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from vasicek import read_book
from vasicek.errors import DataError, SourceError

TODAY = pd.Timestamp("2017-03-29")
DAY = date(2030, 1, 15)
BONDS = ["face", "coupon", "maturity", "frequency"]


def workbook(folder, formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, code in (formats or {}).items():
            sheet[cell].number_format = code
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def written(cents, group, mark, negative, is_indian):
    digits = str(abs(cents) // 100)
    head, groups, size = digits[:-3], [digits[-3:]], 2 if is_indian else 3
    while head:
        head, groups = head[:-size], [head[-size:], *groups]
    text = f"{group.join(groups)}{mark}{abs(cents) % 100:02}"
    return negative.format(text) if cents < 0 else text


@given(
    cents=st.lists(st.integers(-(10**14), 10**14), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ".,", " ,", "\u202f,", "'.", "’.", ("", "."), ("", ",")]),
    negative=st.sampled_from(["-{}", "−{}", "({})", "( {} )", "{}-"]),
    currency=st.sampled_from(["{}", "${}", "{} €", "CHF {}", "Rs. {}"]),
    separator=st.sampled_from(",;\t|"),
    is_indian=st.booleans(),
)
def test_amounts_survive_any_number_style(
    read, cents, marks, negative, currency, separator, is_indian
):
    texts = [written(one, *marks, negative, is_indian and marks == ",.") for one in cents]
    rows = [f'{DAY}{separator}"{currency.format(text)}"' for text in texts]
    book = read(" / ".join([f"date{separator}amount", *rows]))
    assert book.table["amount"].tolist() == [one / 100 for one in cents]


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("years;amount / 1;1'000.- / 2;-2'000.– / 3;(5.--)", [1000, -2000, -5]),
        ("years;amount / 1;1.000,- / 2;1.250,50-", [1000, -1250.5]),
        ("years,amount / 1,$ - / 2,$ (5) / 3,1.5E+6", [0, -5, 1.5e6]),
        ("years,amount / 1,100.125", [100.125]),
        ("Nominal;Kupon;Fälligkeit / 100.000;4,125;15.01.2030", [100_000]),
        ("year,payment,principal,interest / 1,108,100,8", [108]),
        ("Value date,Maturity,Notional,Rate,Value / 2017-01-30,2030-01-15,100,5,101", [100]),
        ("Cash flows,Date,2017-03-29 /  / date,amount / 2030-01-15,7 / Page 1 of 1", [7]),
        ("book,years,amount / A,1,1 / Sum assured,1.5 years,2", [1, 2]),
    ],
)
def test_amounts(read, text, amounts):
    assert read(text).table["amount"].tolist() == amounts


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(read, encoding):
    book = read("Buch;Datum;Betrag / Rücklage;15.01.2030;1.250,50 €", encoding)
    assert book.table.loc[0, ["book", "amount"]].tolist() == ["Rücklage", 1250.5]
    assert book.currency == "EUR"


@pytest.mark.parametrize(
    "text",
    [
        *("15/01/2030", "1/15/30", "15-Jan-30", "January 15, 2030", "20300115", "47498"),
        *("2030年1月15日", "R12.1.15", "15/01/30 00:00:00 +0100"),
    ],
)
def test_dates(read, text):
    assert read(f"date;amount / {text};1").table["date"].tolist() == [pd.Timestamp(DAY)]


@pytest.mark.parametrize(
    ("header", "cells", "years"),
    [
        ("years", "0,5", 0.5),
        ("tenor", "18 months", 1.5),
        ("tenor", "1Y6M", 1.5),
        ("tenor", "365D", 1),
        ("tenor", "2W", 14 / 365),
        ("tenor", "O/N", 1 / 365),
        ("Term (months)", "6", 0.5),
        ("Tenor in days", "730", 2),
        ("Term;Maturity", "5;2", 2),
        ("Date;Payment date", "2017-03-29;2018-03-29", 1),
    ],
)
def test_times(read, header, cells, years):
    flows = read(f"{header};amount / {cells};1").cash_flows(TODAY)
    assert flows["years"].tolist() == pytest.approx([years])


def test_a_bonds_units_may_be_in_its_header(read):
    book = read("Face (EUR),Coupon (bp),Maturity (months),Frequency (months) / 100,75,24,12")
    assert book.cash_flows(TODAY)["amount"].tolist() == [0.75, 100, 0.75]
    assert book.currency == "EUR"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('years,amount / 1,5 / 2,"1,250"', "Row 3: amount '1,250' is ambiguous.*`decimal`"),
        ("years;amount / 1;1,25 / 2;2,125.50", "Row 2: amount '1,25' is ambiguous"),
        ("years,amount / 1,1,250", "Row 2 has more cells"),
        ("years,amount,book / 1,1,250.50,", "Row 2 has more cells"),
        ("years,amount / 1,5 / 2,", "Row 3: amount is blank"),
        ("years,amount / 1,5 / ,6", "Row 3: years is blank"),
        ("years,amount / 1,100 MIO", "Row 2: amount '100 MIO' must be a number"),
        ("years,amount / 1,100p", "Row 2: amount '100p' must be a number"),
        ("date,amount / 03/04/2030,1", "Row 2: .* 2030-04-03 or 2030-03-04"),
        ("date,amount / 2030-04-03,1 / 15/03/2030,1", "Row 2: .* swapped its day and month"),
        ("year,amount / 203,1", "Row 2: year '203' must be a whole date"),
        ("Title / date,size / 2030-01-15,1", "Row 2, the header, has no amount column"),
        ("name,amount / a,1", "Row 1, the header, has no date column"),
        ("Date,Maturity,Amount / 2017-03-29,5,1", "has both Date and Maturity"),
        ("Date,Years,Amount / 2017-03-29,1,1 / 2017-03-29,2,1", "same Date"),
        ("Year,Month,Amount / 1,2,1", "two columns .* Year and Month"),
        ("years,payment,receipt / 1,5,6", "two columns for the amount"),
        ("years,amount / 1,5 /  / face,coupon,maturity / 100,4,5", "Row 4 begins a table"),
        ("years,amount,ccy / 1,5,USD / 2,5,EUR", "Row 3 is in EUR"),
        ("face,coupon,maturity / 100,high,5", "Row 2: coupon .* fixed rate"),
        ("face,coupon,maturity,frequency / 100,4,5,3", "Row 2: frequency '3' must be 1, 2, 4"),
    ],
)
def test_a_doubt_is_an_error_that_names_the_row(read, text, message):
    with pytest.raises(SourceError, match=message):
        read(text)


def test_options_settle_a_doubt(read):
    row = read("date;amount / 03/04/2030;1,250", decimal=".", date_format="mdy").table.iloc[0]
    assert (row["date"], row["amount"]) == (pd.Timestamp("2030-03-04"), 1250)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("date,amount / 2030-01-15,5 / 2030 Total,5 / Total,5", "as totals: row 3, 4"),
        ("date,amount / 2030-01-15,5 / #REF!,#REF!", "no date or amount: row 3"),
        ("book,years,amount / A,1,5 / Total,1,5", "Row 3 says 'Total', but is counted"),
        ("years,amount,side / 1,5,Asset / 2,5,Liability", "'Liability', but no amount is negative"),
        ("years,Amount (000s) / 1,5", "read as written"),
        ("face,coupon,maturity / 100,4,5", "twice a year"),
        ("face,coupon,maturity,freq / 100,4%,5,1 / 100,0.04,5,1", "row 3 is read as 0.04%"),
        ("face,coupon,maturity,freq,type / 100,1,5,4,FRN", "Row 2 says 'FRN'"),
        ("face,coupon,maturity,freq,Quantity / 100,1,5,4,250", "multiplied by Quantity"),
    ],
)
def test_what_is_left_out_or_assumed_gets_a_warning(read, text, warning):
    [found] = read(text).warnings
    assert warning in found


def test_a_file_counts_once_by_however_many_paths(read, folder):
    read("years,amount / 1,5")
    assert len(read_book([folder / "book.csv", f"{folder}/./book.csv"]).table) == 1


def test_past_due_rows_are_named(read):
    book = read("date,amount / 2017-03-28,1 / 2017-03-29,2 / 2018-01-15,3")
    assert book.cash_flows(TODAY)["amount"].tolist() == [2, 3]
    assert "book.csv, row 2 (2017-03-28)" in book.check_dates(TODAY)[0]
    with pytest.raises(DataError, match="Every payment is past due"):
        book.check_dates(pd.Timestamp("2019-01-01"))


def test_a_coupon_is_what_excel_shows(folder):
    rows = [[None, 100, coupon, DAY, 1] for coupon in (0.0425, 0.16, 0.5, 3, "5%")]
    formats = {"C3": "0.00%", "C4": "0.000%", "C5": '0.0"%"'}
    book = read_book(workbook(folder, formats, bonds=[[], [None, *BONDS], *rows]))
    assert book.table["coupon"].tolist() == [4.25, 16, 0.5, 3, 5]
    assert not book.warnings


def test_a_workbook_with_titles_totals_merged_books_and_notes(folder):
    rows = [["Flows"], ["book", "date", "amount"], ["A", DAY, 1.125], [None, DAY, 2], ["B", DAY, 3]]
    path = workbook(
        folder, one=[*rows, ["Total", None, 6.125]], two=[BONDS, [-9, 0, 5, 1]], notes=[["Hello"]]
    )
    book = read_book(path)
    assert book.table["book"].tolist() == ["A", "A", "B", "unassigned"]
    assert book.table["amount"].tolist() == [1.125, 2, 3, -9]
    for words in ("totals: row 6", "Row 4 has no book", "sheet notes", "one, two are added"):
        assert words in " ".join(book.warnings)
    assert len(read_book(path, sheet="two").table) == 1


@pytest.mark.parametrize("amounts", [(1.125, "1.250,50"), ("2.500", 1.5)])
def test_true_numbers_and_text_do_not_settle_each_others_mark(folder, amounts):
    rows = [["date", "amount"], *([DAY, amount] for amount in amounts)]
    with pytest.raises(SourceError, match=r"Row 2: .* ambiguous"):
        read_book(workbook(folder, flows=rows))


def test_json_is_read_whole_or_not_at_all(read):
    flows = [{"years": 1, "amount": 1.125}, {"years": 2, "amount": -5}]
    assert read(json.dumps({"flows": flows})).table["amount"].tolist() == [1.125, -5]
    with pytest.raises(SourceError, match="more than one list"):
        read(json.dumps({"assets": flows, "liabilities": flows[:1]}))


def test_typed_decimals_are_not_ambiguous(folder):
    path = folder / "book.parquet"
    duckdb.sql("SELECT 1 AS years, 1.250::DECIMAL(18, 3) AS amount").write_parquet(str(path))
    frame = pd.DataFrame({"amount": [Decimal("1.250")]}, pd.DatetimeIndex([DAY], tz="Asia/Tokyo"))
    assert read_book(path).table["amount"].tolist() == [1.25]
    assert read_book(frame).table.loc[0, ["date", "amount"]].tolist() == [pd.Timestamp(DAY), 1.25]


@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
@pytest.mark.parametrize("today", ["2017-03-29", "2020-02-29", "2019-08-31"])
def test_coupon_schedules_match_quantlib(frequency, today):
    maturities = pd.date_range("2024-01-28", "2025-03-01")
    maturities = maturities[(maturities.day >= 28) | (maturities.day == 1)]
    names = maturities.strftime("%Y-%m-%d")
    bonds = {"book": names, "face": 100, "coupon": 6, "maturity": names, "frequency": frequency}
    flows = read_book(pd.DataFrame(bonds)).cash_flows(today)
    start = ql.DateParser.parseISO(today)
    for name, found in flows.groupby("book"):
        end = ql.DateParser.parseISO(name)
        schedule = ql.Schedule(
            *(start - 400, end, ql.Period(frequency), ql.NullCalendar()),
            *(ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True),
        )
        days = [day - start for day in [*schedule, end] if day > start]
        assert (found["date"] - pd.Timestamp(today)).dt.days.tolist() == days
        assert found["years"].tolist() == [day / 365 for day in days]
        assert found["amount"].sum() == 100 + 6 / frequency * (len(days) - 1)
    assert flows["book"].nunique() == len(names)


def test_coupons_of_a_maturity_in_years_run_back_to_today_but_not_onto_it(read):
    flows = read("face,coupon,maturity,frequency / -100,4,1,2 / 100,0,0.25,").cash_flows(TODAY)
    assert flows["years"].tolist() == [0.25, 0.5, 1, 1]
    assert flows["amount"].tolist() == [100, -2, -100, -2]


MIXED = (
    "id,type,face,amount,date,maturity,coupon,index,margin,strike,direction,repayment,frequency"
    " / a,cash,,50,,,,,,,,, / b,,,7,2030-01-15,,,,,,,, / c,T-bill,100,,,2030-01-15,,,,,,,"
    " / d,FRN,100,,,2030-01-15,,SOFR,25bp,,,,4 / e,,-100,,,2030-01-15,4,,,,,French,monthly"
    " / f,IRS,100,,,2030-01-15,3,SOFR,,,Payer,,1 / g,Cap,100,,,2030-01-15,,SOFR,,5,,,4"
)


def test_every_kind_mixes_in_one_file_and_a_books_own_table_reads_back(read):
    book = read(MIXED)
    table = book.table.set_index("id")
    assert table["type"].tolist() == ["cash", "cash_flow", "bond", "bond", "loan", "swap", "cap"]
    assert table["amount"].tolist() == [50, 7, 100, 100, -100, 100, 100]
    cells = [("c", "coupon"), ("d", "margin"), ("e", "repayment"), ("f", "direction"), ("g", "cap")]
    assert [table.loc[cell] for cell in cells] == [0, 0.25, "annuity", "pay_fixed", 5]
    assert not book.warnings
    again = read_book(book.table).table
    pd.testing.assert_frame_equal(again.drop(columns="place"), book.table.drop(columns="place"))


@pytest.mark.parametrize(
    ("columns", "cells", "term", "value"),
    [
        ("Day Count", "Actual/365 (Fixed)", "day_count", "act/365"),
        ("day_count", "30E/360", "day_count", "30e/360"),
        ("Business day", "ModifiedFollowing", "business_day", "modified_following"),
        ("Margin (bp)", "125", "margin", 1.25),
        ("Reset frequency (months)", "6", "resets_a_year", 2),
        ("Reset frequency", "5Y", "resets_a_year", 0.2),
        ("Price", "99-16+", "price", 99.515625),
        ("Start date", "03/04/2020", "start", pd.Timestamp("2020-04-03")),
        ("repayment,balloon", 'annuity,"1,000.50"', "balloon", 1000.5),
        ("coupon,Fixed until", "3,15/01/2022", "current_rate", 3),
    ],
)
def test_a_term_as_people_write_it(read, columns, cells, term, value):
    book = read(f"face,maturity,frequency,index,{columns} / 5000,15/01/2030,4,SOFR,{cells}")
    assert book.table[term].tolist() == [value] and not book.warnings


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("type,coupon", "swap,2", "needs a direction"),
        ("type,coupon", "Payer swaption,2", "cannot be valued"),
        ("type,coupon", "Inflation-linked bond,2", "cannot be valued"),
        ("type,coupon", "loan,", "neither a coupon nor an index"),
        ("type,index", "cap,SOFR", "needs its strike"),
        ("type,index,cap,floor", "cap,SOFR,5,2", "collar as two rows"),
        ("index,cap,floor", "SOFR,2,5", "floor is above its cap"),
        ("index,margin", "SOFR,150", "margin_bp"),
        ("coupon,day_count", "2,bus/252", "must be one of: act/360"),
        ("coupon,start", "2,2031-01-15", "start must be before its maturity"),
        ("coupon,balloon", "2,50", "give its repayment"),
        ("coupon,repayment", "2,amortising", "must be one of: bullet, linear, annuity"),
        ("coupon,frequency", "2,at maturity", "needs a start"),
        ("coupon,price", "2,0", "clean price per 100"),
    ],
)
def test_terms_that_make_no_contract_are_refused(read, columns, cells, message):
    with pytest.raises(SourceError, match=f"Row 2: .*{message}"):
        read(f"face,maturity,{columns} / 100,2030-01-15,{cells}")


@pytest.mark.parametrize(
    ("columns", "cells", "warning"),
    [
        ("coupon,margin", "2,1", "margin is not used for a row with no index"),
        ("coupon,index", "2,SOFR", "taken as the whole rate"),
        ("index,spread", "SOFR,1", "spread is used for discounting"),
        ("index,margin", "SOFR,0.015", "0.015 is 1.5%"),
        ("index", "Euribor 12M", "resets once in its index's term"),
        ("type,coupon", "Senior,2", "Senior is not a known type, so it is valued as a bond"),
        ("direction,coupon", "pay fixed,2", "curve's own overnight rate"),
        ("type,index,cap,direction", "cap,SOFR,2,mine", "direction is not understood"),
    ],
)
def test_what_is_assumed_of_a_contract_gets_a_warning(read, columns, cells, warning):
    [found] = read(f"face,maturity,frequency,{columns} / 100,2030-01-15,4,{cells}").warnings
    assert warning in found


def test_columns_that_only_describe_cash_flows_or_number_rows_change_nothing(read):
    flows = read(
        "index,type,date,amount,price,start / 0,Swap,2030-01-15,5,x,y / 1,Cash,2031-01-15,6,,"
    )
    assert flows.cash_flows(TODAY)["amount"].tolist() == [5, 6] and not flows.warnings
    bonds = read("index,face,coupon,maturity,frequency / 0,100,4,1,1")
    assert bonds.cash_flows(TODAY)["amount"].tolist() == [100, 4] and not bonds.warnings


def test_a_term_is_counted_from_the_start(read):
    book = read("face,coupon,start,term,frequency / 100,4,2016-01-15,5Y,1")
    assert book.table["date"].tolist() == [pd.Timestamp("2021-01-15")]


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_a_floating_loan_whose_margin_is_blank_is_warned_of(cell, read):
    text = f"type,face,index,margin,maturity,payments_a_year / loan,100,SOFR,{cell},2030-01-15,4"
    [warning] = read(text).warnings
    assert "Row 2: margin is blank" in warning
    assert not read(text, defaults={"margin": 0}).warnings
