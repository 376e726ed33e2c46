"""An export's rows are read as what they are, or refused with advice that mends the file."""

import ast
import re

import pandas as pd
import pytest

import vasicek
from vasicek.errors import SourceError

BOND = "100,4,2030-01-15,2"
HEADER = "face,coupon,maturity,frequency"


def advice_in(error):
    """The first option that a message gives, as arguments."""
    name, value = re.search(r"`(\w+)=(.*?)`", str(error)).groups()
    return {name: ast.literal_eval(value)}


def read_as_advised(read):
    try:
        return read()
    except SourceError as error:
        return read(**advice_in(error))


@pytest.mark.parametrize(
    ("file", "value", "left_out"),
    [
        ("inflation_linked", 4_110_432, 1),
        ("floating_leg_flows", 13_613, 0),
        ("other_currency", 1_007_284, 1),
        ("decimals_and_units", 476_046, 0),
        ("fund_export", 3_643_298, 0),
        ("unknown_headers", -104_850, 0),
        ("no_header", 809_559, 0),
        ("repayment_schedule", 12_130, 0),
        ("coupon_in_name", 1962, 0),
    ],
)
def test_the_reference_cases(shared_data, sample, file, value, left_out):
    path = shared_data.parent / "cases" / "books" / f"{file}.csv"
    book = read_as_advised(lambda **options: vasicek.read_book(path, **options))
    found = vasicek.measure_risk(book, sample[-5:])
    assert (round(found.total["present_value"]), len(found.left_out)) == (value, left_out)


@pytest.mark.parametrize(
    ("file", "valued", "left_out", "size"),
    [
        ("soma_20220330.csv", {"bond": 378}, 697, None),
        ("ishares_ibtm_2016.csv", {"bond": 17, "cash": 1}, 1, None),
        ("dmo_gilts_20240102.xls", {"bond": 63}, 33, 2_208_433.58),
        ("lifelib_bonds.xlsx", {"bond": 1000}, 0, 496_854_000),
        ("osem_liabilities.csv", {"cash_flow": 306}, 0, 14_820),
        ("amort_period.csv", {"cash_flow": 120}, 0, 434_523.28),
        ("irrbb_swaps.csv", {"swap": 2}, 0, 7_000_000),
        ("irrbb_mortgages.csv", {"loan": 2}, 0, 430_000),
        ("ore_swap_flows.csv", {"cash_flow": 20, "floating_flow": 40}, 0, None),
    ],
)
def test_real_books(shared_data, file, valued, left_out, size):
    book = read_as_advised(
        lambda **options: vasicek.read_book(shared_data / "books" / file, **options)
    )
    assert (book.table["type"].value_counts().to_dict(), len(book.left_out)) == (valued, left_out)
    assert size is None or round(book.size, 2) == size


def test_real_books_have_their_published_values(shared_data, treasury):
    def total(file, yields, **options):
        book = vasicek.read_book(shared_data / "books" / file, **options)
        return vasicek.measure_risk(book, yields[-1:], kind="zero" if "ore" in file else "par")

    fund = total("ishares_ibtm_2016.csv", treasury[:"2016-08-04"], columns={"price": ""})
    assert fund.stated["ours"].tolist() == pytest.approx([2631.4e6, 7.68], rel=1e-3)
    assert fund.stated["stated"].tolist() == pytest.approx([2_630_196_807, 7.63], rel=1e-3)
    bonds = total("lifelib_bonds.xlsx", treasury[:"2021-12-31"], columns={"spread": ""})
    assert round(bonds.total["present_value"] / 1e6, 1) == 642.1
    flat = pd.DataFrame(2.01, pd.to_datetime(["2016-02-05"]), ["1Y", "10Y", "30Y"])
    swap = total("ore_swap_flows.csv", flat).total
    assert swap[["present_value", "dv01"]].tolist() == pytest.approx([3_257_771, 19_809], rel=5e-3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "No,Payment,Interest,Principal,Balance / 1,60,10,50,50 / 2,55,5,50,0",
            {"amount": [60, 55], "years": [1 / 12, 2 / 12]},
        ),
        ("Benefit day,Size / 2030-01-15,5", {"amount": [5]}),
        (f"{HEADER},ccy / {BOND},EUR / {BOND},USD", {"amount": [100]}),
        ("face,coupon,maturity,frequency / 100,4,5,3", {"payments_a_year": [4]}),
        ("Balance,Rate,Start,Term / 100,4,2020-01-15,60", {"date": [pd.Timestamp("2025-01-15")]}),
        ("Balance,Rate,Remaining term / 100,4,360", {"years": [30]}),
        (f"{HEADER},Units / 25000,4,5,2,7", {"amount": [175_000]}),
        (f"{HEADER},Repayment / {BOND},Amortising", {"repayment": ["annuity"]}),
        ("Date,Maturity,Amount / 2030-01-15,2040-01-15,1", {"date": [pd.Timestamp("2030-01-15")]}),
        ("Date,Years,Amount / 2017-03-29,1,1 / 2017-03-29,2,1", {"years": [1, 2]}),
        ("Years,Amount,Rate / 1,5,4", {"type": ["cash_flow"]}),
    ],
)
def test_a_refusals_own_advice_mends_it(read, text, expected):
    with pytest.raises(SourceError) as refusal:
        read(text)
    table = read(text, **advice_in(refusal.value)).table
    assert {name: table[name].tolist() for name in expected} == expected


@pytest.mark.parametrize(
    "text",
    [
        "Period,Payment,Interest,Principal,Balance / 1,60,9,51,99 / 2,60,6,54,45 / 3,48,3,45,0",
        "Period,Repaid,Balance / 1,51,99 / 2,54,45 / 3,45,0",
    ],
)
def test_a_running_balance_is_never_a_face_value(read, text):
    with pytest.raises(SourceError):
        read(text, columns={"face": "Balance", "maturity": "Period"}, defaults={"coupon": 6}).table[
            "amount"
        ]


@pytest.mark.parametrize(
    ("columns", "cells", "coupon", "warning"),
    [
        ("coupon", "0.0425", 4.25, "read as decimals"),
        ("coupon", "0.1", 0.1, "If that means 10%, give `unit='decimal'`"),
        ("coupon (%)", "0.0425", 0.0425, "If that means 4.25%"),
        ("coupon,currency", "0.02,JPY", 0.02, "If that means 2%"),
        ("coupon,Put option", "4,Y", 4, "Not read: Put option"),
        ("coupon,index", "4,Bloomberg US Agg", 4, "taken as fixed"),
        ("coupon,spread", "4,8", 4, "If it is in basis points"),
    ],
)
def test_a_doubt_about_a_column_is_told(read, columns, cells, coupon, warning):
    book = read(f"face,maturity,frequency,{columns} / 100,5,2,{cells}")
    assert book.table["coupon"].tolist() == [coupon] and warning in " ".join(book.warnings)


def test_a_calendar_year_is_its_last_day(read):
    book = read("Year,Inflows,Outflows / 2030,5,2 / 2031,,4")
    assert book.table["date"].dt.strftime("%F").tolist() == ["2030-12-31", "2031-12-31"]
    assert book.table["amount"].tolist() == [3, -4] and "calendar year" in book.warnings[0]


def test_projected_payments_move_with_the_curve_or_stop_the_file(read, yields):
    text = (
        "Flow type,Fixing date,Payment date,Notional,Amount / "
        "Floating,2018-03-29,2019-03-29,1000,-15"
    )
    found = vasicek.measure_risk(read(text), yields[-5:])
    first, second = found.curve.discount([1, 2])
    assert found.total["present_value"] == pytest.approx(-15 * second)
    forward = 1000 * (first / second - 1)
    assert 1e4 * found.total["dv01"] == pytest.approx(second * (1000 + forward) - 2 * 15 * second)
    with pytest.raises(SourceError, match="Row 2: these payments float"):
        read(text.replace("Notional", "Other"))


def test_a_large_gap_from_the_files_own_figures_is_warned_of(read, yields):
    def warnings(value, duration):
        book = read(f"{HEADER},Market value,Duration / {BOND},{value},{duration}")
        return " ".join(vasicek.measure_risk(book, yields[-5:]).warnings)

    assert "states" not in warnings(117, 10.2)
    assert "states a value of 95.00" in warnings(95, 10.2) and "a duration of 3.00" in warnings(
        117, 3
    )


@pytest.mark.parametrize(
    ("text", "column", "values"),
    [
        ("Balance,Rate,Maturity,Rate type / 1,6,5,FRM / 1,6,5,Tracker", "current_rate", [6]),
        ("Drawn,Rate,Maturity / 1,SOFR + 150bp,5 / 1,5.25%,5", "margin", [1.5]),
        ("Security,Amount,Maturity / T 4 1/4 05/15/39,1,2039-05-15", "coupon", [4.25]),
        (f"{HEADER} / Assets / {BOND} / Borrowings / {BOND}", "amount", [100, -100]),
        ("Year,Asset cash flow,Liability cash flow / 1,5,7", "amount", [-2]),
        ("Holdings,Face amount,Coupon,Maturity / Alder,7,4,5", "amount", [7]),
    ],
)
def test_what_an_export_says_in_its_own_way(read, text, column, values):
    assert read(text).table[column].dropna().tolist() == values


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Bank,Amount,APY,Maturity / A,100,5,2030-01-15", "Not read: APY"),
        (
            "Principal,Rate,Term (months),Purchase date / 1,2,9,2021-01-15",
            "Not read: Purchase date",
        ),
        ("Date,Payment,Principal,Interest,Balance / 2030-01-15,6,5,1,995", "last Balance is 995"),
        ("Scenario,Years,Amount / Base,1,5 / Up,1,4", "every Scenario are added"),
        (f"{HEADER},Coupon type / {BOND},Step-up", "Coupon type is not understood"),
    ],
)
def test_what_could_change_the_value_but_is_not_read_is_told(read, text, warning):
    assert warning in " ".join(read(text).warnings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER} / USD bonds / {BOND} / JPY bonds / {BOND}", "Row 5 is in JPY"),
        ("Notional,Fixed rate,Termination date / 1,2,2030-01-15", "needs a direction"),
        ("Date,Payment / 2030-01-15,5 / 2030-02-15,5 / 2030,10", "Row 4: Date '2030'"),
    ],
)
def test_what_would_be_valued_as_something_else_is_refused(read, text, words):
    with pytest.raises(SourceError, match=words):
        read(text)


def test_a_name_may_run_over_two_lines(read):
    book = read(f'name,{HEADER} / "Alder / Note",{BOND}')
    assert book.table["id"].tolist() == ["Alder Note"]


def test_faces_that_fall_by_the_price_are_no_running_balance(read):
    rows = " / ".join(f"{face}{BOND[3:]},100" for face in (300, 200, 100))
    assert len(read(f"{HEADER},price / {rows}").table) == 3


@pytest.mark.parametrize("size", ["face", "amount"])
def test_cash_alone_needs_no_time(read, size):
    assert read(f"type,{size} / cash,5").table[["type", "amount"]].to_numpy().tolist() == [
        ["cash", 5]
    ]
