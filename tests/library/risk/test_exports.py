"""A row is valued as what it is, or left out by name; and a refusal's advice mends it."""

import ast
import re

import pandas as pd
import pytest

import vasicek
from vasicek.errors import SettingError, SourceError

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
    ("column", "cells", "reason"),
    [
        ("Security type", "Note;TIPS", "inflation-linked"),
        ("Name", "Equity Residential;Alder I/L 2030", "inflation-linked"),
        ("Index ratio", "1;1.21", "inflation-linked"),
        ("Index", ";HICPxT", "inflation-linked"),
        ("Sector", "Equity REITs;Agency MBS", "mortgage"),
        ("Asset class", "Treasury Stock;Equity", "a share"),
        ("Type", "Sinking fund bond;ETF", "a fund"),
        ("Product", "Home equity loan;Payer swaption", "swaption"),
        ("Instrument type", "Bond;FX forward", "derivative"),
        ("Status", "Current;Charged Off", "no longer paying"),
    ],
)
def test_what_cannot_be_valued_is_left_out_with_its_reason_and_size(read, column, cells, reason):
    kept, other = cells.split(";")
    book = read(f"{HEADER},{column} / {BOND},{kept} / 3{BOND[1:]},{other}")
    [row] = book.left_out.itertuples()
    assert (row.place, row.size, book.left_out_share) == ("book.csv, row 3", 300, 0.75)
    assert reason in row.reason and "75.0% of the book" in book.warnings[0]


def test_the_share_left_out_stands_beside_the_total(read, yields):
    book = read(f"{HEADER},type / {BOND},Callable bond / {BOND},TIPS")
    risk = vasicek.measure_risk(book, yields[-5:])
    assert all("with 50.0% left out (1 row)" in repr(one).splitlines()[0] for one in (book, risk))
    assert "Row 2: a callable bond is valued to maturity" in " ".join(risk.warnings)


def test_sections_say_what_their_rows_are(read):
    book = read(
        "Security,Rate,Maturity,Outstanding / Treasury Bills: / A,,2030-01-15,1 / "
        "B,,2030-01-16,2 / ,,,3 / Inflation-Protected Securities / Short / C,1,2030-01-15,4 / "
        "Long / D,1,2050-01-15,8 / Floating Rate Notes / E,,2030-01-15,16 / Bonds / "
        "F,2,2030-01-15,32 / Grand total,,,63"
    )
    assert book.table.set_index("id")["coupon"].fillna(-1).to_dict() == {
        "A": 0,
        "B": 0,
        "E": -1,
        "F": 2,
    }
    assert book.left_out["id"].tolist() == ["C", "D"] and book.indices == ["3-month bill"]


@pytest.mark.parametrize(
    "bad",
    [
        "x,4,2030-01-15,2",
        "100,4,2030-02-31,2",
        "100,,2030-01-15,2",
        "1,250,4,2030-01-15,2",
        "100,4,,2",
    ],
)
def test_one_bad_row_in_many_is_left_out_but_many_stop_the_file(read, bad):
    book = read(" / ".join([HEADER, *[BOND] * 15, bad, *[BOND] * 15]))
    assert len(book.table) == 30 and book.left_out["place"].tolist() == ["book.csv, row 17"]
    assert "row 17" in book.warnings[0]
    with pytest.raises(SourceError, match=r"Row 3.* 4 more of its 10 rows cannot be read"):
        read(" / ".join([HEADER, *[BOND, bad] * 5]))


def test_a_few_rows_in_another_currency_are_left_out_and_more_must_be_chosen(read):
    rows = [f"{HEADER},currency", *[f"{BOND},USD"] * 10, f"{BOND},GBP"]
    assert read(" / ".join(rows)).left_out["reason"].tolist() == [
        "It is in another currency: GBP, not USD."
    ]
    book = read(" / ".join(rows), currency="gbp")
    assert (book.currency, len(book.table), len(book.left_out)) == ("GBP", 1, 10)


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
    ("ending", "is_cut_off"),
    [
        ("-12", True),
        ("-1250000.0", True),
        ("-1250000.00", False),
        ("-12\n", False),
        ("9.50\nSource: the ledger", False),
    ],
)
def test_a_last_row_that_looks_cut_off(folder, ending, is_cut_off):
    (path := folder / "cut.csv").write_text(f"years,amount\n1,1500000.00\n2,2000000.00\n3,{ending}")
    book = vasicek.read_book(path)
    assert ("looks cut off" in " ".join(book.warnings)) == bool(book.flaws) == is_cut_off


def test_a_brokers_cash_account_holds_shares_too(read):
    book = read(
        "Description,Quantity,Price,Current Value,Type / HELD IN MONEY MARKET,,,$50.00,Cash"
        " / UNITED STATES TREAS 4.00000% 02/15/2034,2500,$96.05,$2401.25,Cash"
        " / ALDER INC,100,$19.20,$1920.00,Cash / Pending activity,,$-2.00,,"
    )
    assert book.table[["type", "amount"]].to_numpy().tolist() == [["cash", 50], ["bond", 2500]]
    assert book.left_out[["id", "size"]].to_numpy().tolist() == [["ALDER INC", 1920]]
    assert "no date or amount: row 5" in " ".join(book.warnings)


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


@pytest.mark.parametrize(
    ("cells", "is_cut_off"),
    [
        ("2.5;4.5;0", False),
        (";;pay_fixed", False),
        ("assets;debts;ass", True),
        ("250000;90000;12", True),
        ("250000;90000;", True),
    ],
)
def test_a_last_cell_is_judged_by_its_column(folder, cells, is_cut_off):
    rows = "\n".join(f"1,5,{cell}" for cell in cells.split(";"))
    (path := folder / "cut.csv").write_text(f"years,amount,other\n{rows}")
    assert bool(vasicek.read_book(path).flaws) == is_cut_off


def test_a_name_may_run_over_two_lines(read):
    book = read(f'name,{HEADER} / "Alder / Note",{BOND}')
    assert book.table["id"].tolist() == ["Alder Note"]


def test_a_default_direction_makes_no_swap_of_a_bond(read):
    options = {"defaults": {"direction": "pay_fixed"}}
    mixed = read(f"{HEADER},type / {BOND},swap / {BOND},", **options)
    assert mixed.table["type"].tolist() == ["swap", "bond"]
    assert read(f"{HEADER} / {BOND}", **options).table["type"].tolist() == ["swap"]


def test_units_count_in_what_is_left_out_and_must_not_be_blank(read):
    book = read(f"{HEADER},Units,type / {BOND},3,bond / {BOND},9,TIPS")
    assert (book.table["amount"].tolist(), book.left_out["size"].tolist()) == ([300], [900])
    with pytest.raises(SourceError, match="Row 3: Units is blank"):
        read(f"{HEADER},Units / {BOND},3 / {BOND},")


def test_faces_that_fall_by_the_price_are_no_running_balance(read):
    rows = " / ".join(f"{face}{BOND[3:]},100" for face in (300, 200, 100))
    assert len(read(f"{HEADER},price / {rows}").table) == 3


@pytest.mark.parametrize("size", ["face", "amount"])
def test_cash_alone_needs_no_time(read, size):
    assert read(f"type,{size} / cash,5").table[["type", "amount"]].to_numpy().tolist() == [
        ["cash", 5]
    ]


def test_a_default_coupon_does_not_hide_that_the_rest_are_decimals(read):
    book = read(f"{HEADER} / 100,0.04,2030-01-15,2 / 100,,2030-01-15,2", defaults={"coupon": 5})
    assert book.table["coupon"].tolist() == [4, 5]


def test_a_default_maturity_reaches_a_list_of_market_values(read):
    book = read("face,coupon,market value / 100,4,101", defaults={"maturity": "2030-01-15"})
    assert book.table["date"].tolist() == [pd.Timestamp("2030-01-15")]
