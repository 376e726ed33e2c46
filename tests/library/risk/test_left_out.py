"""What cannot be valued is left out by name, with its reason and size."""

import pytest

import vasicek
from vasicek.errors import SourceError

BOND = "100,4,2030-01-15,2"
HEADER = "face,coupon,maturity,frequency"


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


def test_a_brokers_cash_account_holds_shares_too(read):
    book = read(
        "Description,Quantity,Price,Current Value,Type / HELD IN MONEY MARKET,,,$50.00,Cash"
        " / UNITED STATES TREAS 4.00000% 02/15/2034,2500,$96.05,$2401.25,Cash"
        " / ALDER INC,100,$19.20,$1920.00,Cash / Pending activity,,$-2.00,,"
    )
    assert book.table[["type", "amount"]].to_numpy().tolist() == [["cash", 50], ["bond", 2500]]
    assert book.left_out[["id", "size"]].to_numpy().tolist() == [["ALDER INC", 1920]]
    assert "no date or amount: row 5" in " ".join(book.warnings)


def test_units_count_in_what_is_left_out_and_must_not_be_blank(read):
    book = read(f"{HEADER},Units,type / {BOND},3,bond / {BOND},9,TIPS")
    assert (book.table["amount"].tolist(), book.left_out["size"].tolist()) == ([300], [900])
    with pytest.raises(SourceError, match="Row 3: Units is blank"):
        read(f"{HEADER},Units / {BOND},3 / {BOND},")
