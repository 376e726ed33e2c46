"""The user says what a file does not: its columns, defaults, unit, and what is owed."""

import pandas as pd
import pytest

import vasicek
from vasicek.errors import SettingError

BOND = "100,4,2030-01-15,2"
HEADER = "face,coupon,maturity,frequency"


def test_the_user_names_columns_and_gives_defaults_a_unit_and_what_is_owed(read):
    book = read(
        "A,B,C,Price,Freq / 100,450,2030-01-15,1,2 / 200,25,2031-01-15,1,",
        columns={"face": "a", "coupon": 2, "maturity": "C", "price": None},
        defaults={"payments_a_year": 12, "spread": 0.5, "book": "debt"},
        unit="bp",
        owed=True,
    )
    columns = ["book", "amount", "coupon", "payments_a_year", "spread"]
    assert book.table[columns].to_numpy().tolist() == [
        ["debt", -100, 4.5, 2, 0.5],
        ["debt", -200, 0.25, 12, 0.5],
    ]
    assert book.columns.set_index("heading")["read_as"][["A", "Price"]].tolist() == [
        "face",
        "not read",
    ]


def test_only_the_named_file_is_owed(folder):
    for name in ("in.csv", "out.csv"):
        (folder / name).write_text("years,amount\n1,5\n")
    assert vasicek.read_book([folder / "in.csv", folder / "out.csv"], owed="out.csv").table[
        "amount"
    ].tolist() == [5, -5]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"fase": "face"}}, "no book column 'fase'"),
        ({"columns": {"price": "Bid"}}, "No column is headed 'Bid'"),
        ({"owed": ["other.csv"]}, "names none of the book's files"),
        ({"unit": "permille"}, "percent, decimal, bp"),
    ],
)
def test_a_mistyped_option_is_refused(read, options, words):
    with pytest.raises(SettingError, match=words):
        read(f"{HEADER} / {BOND}", **options)


def test_a_default_direction_makes_no_swap_of_a_bond(read):
    options = {"defaults": {"direction": "pay_fixed"}}
    mixed = read(f"{HEADER},type / {BOND},swap / {BOND},", **options)
    assert mixed.table["type"].tolist() == ["swap", "bond"]
    assert read(f"{HEADER} / {BOND}", **options).table["type"].tolist() == ["swap"]


def test_a_default_coupon_does_not_hide_that_the_rest_are_decimals(read):
    book = read(f"{HEADER} / 100,0.04,2030-01-15,2 / 100,,2030-01-15,2", defaults={"coupon": 5})
    assert book.table["coupon"].tolist() == [4, 5]


def test_a_default_maturity_reaches_a_list_of_market_values(read):
    book = read("face,coupon,market value / 100,4,101", defaults={"maturity": "2030-01-15"})
    assert book.table["date"].tolist() == [pd.Timestamp("2030-01-15")]


@pytest.mark.parametrize("term", ["margin", "spread"])
@pytest.mark.parametrize("points", [25, 150, "25bp"])
def test_a_default_in_basis_points_is_not_read_in_percent(read, term, points):
    book = read("face,index,maturity / 100,SOFR,2030-01-15", defaults={f"{term}_bp": points})
    assert book.table[term].tolist() == [1.5 if points == 150 else 0.25]


@pytest.mark.parametrize("count", [1, 2, 4, 12, 12.0])
@pytest.mark.parametrize(
    ("heading", "term"),
    [
        ("Frequency (months)", "payments_a_year"),
        ("Frequency", "payments_a_year"),
        ("Reset frequency (months)", "resets_a_year"),
    ],
)
def test_a_default_count_a_year_is_not_read_in_its_columns_months(read, heading, term, count):
    rows = " / ".join(f"100,SOFR,2030-01-15,{months}" for months in (6, 3, ""))
    book = read(f"face,index,maturity,{heading} / {rows}", defaults={term: count})
    assert book.table[term].tolist() == [2, 4, count]


def test_a_cap_among_debts_is_said_to_be_taken_as_sold(read):
    rows = "loan,100,SOFR,2030-01-15,4, / cap,100,SOFR,2030-01-15,4,5"
    book = read(f"type,face,index,maturity,frequency,cap / {rows}", owed=True)
    assert book.table["amount"].tolist() == [-100, -100]
    [warning] = book.warnings
    assert "Row 3: a cap or floor in a file that is owed is taken as sold" in warning
