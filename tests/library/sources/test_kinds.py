"""Whether a file's yields are par or zero yields, and how they compound."""

import json
import math

import pandas as pd
import pytest

import vasicek
from vasicek.errors import DataError, SourceError

ROWS = "2021-03-01,1.5,3.2,4.6\n2021-03-02,1.6,3.3,4.7\n"
TABLE = "Date,1Y,10Y,30Y\n" + ROWS
ZERO = "Zero-coupon yields (continuously compounded)\n"
RECORDS = [{"date": f"2021-03-0{day}", "1Y": 1.5, "10Y": 3.2} for day in (1, 2)]
# The kind, and whether it comes with a warning.
FILES = {
    ZERO + TABLE: ("zero", False),
    TABLE + "\nNote: zero rates with continuous compounding\n": ("zero", False),
    "Date,SVENY01,SVENY10,SVENY30\n" + ROWS: ("zero", False),
    "Date,ZC100YR,ZC1000YR,ZC3000YR\n" + ROWS: ("zero", False),
    ZERO + "Date,SVENPY01,SVENPY10,SVENPY30\n" + ROWS: ("par", False),
    ZERO + "Tenor,2021-03-01,2021-03-02,2021-03-03\n1Y,1.5,1.6,1.7\n": ("zero", False),
    json.dumps({"title": ZERO, "data": RECORDS}): ("zero", False),
    "Spot rates (annually compounded)\n" + TABLE: ("annual_zero", False),
    "Par swap rates with annual coupons\n" + TABLE: ("annual_par", False),
    "Par yields with semi-annual coupons\n" + TABLE: ("par", False),
    "UK nominal spot curve\n" + TABLE: ("zero", True),
    "Date,Zero 1Y,Zero 10Y,Zero 30Y\n" + ROWS: ("zero", True),
    "Zero rates (semi-annually compounded)\n" + TABLE: ("zero", True),
    "Par yields from the zero curve\n" + TABLE: ("par", True),
    "Euro swap rates\n" + TABLE: (None, True),
    "Yields at the zero lower bound\n" + TABLE: (None, False),
    "Taux publiés par la banque\n" + TABLE: (None, False),
    "Spot rates\nDate,USD,GBP,CHF\n" + ROWS: (None, False),
}


@pytest.mark.parametrize(("text", "expected"), FILES.items())
def test_titles_and_ids_say_how_yields_are_quoted(read, text, expected):
    for reading in read(text).readings:
        is_doubted = any(warning.kind == "quoting" for warning in reading.warnings)
        assert (reading.terms.kind, is_doubted) == expected


def test_the_kind_goes_with_the_frame_unless_one_is_given(write):
    yields = vasicek.read_rates(write(ZERO + TABLE))
    for quotes in (yields.iloc[-1], yields.set_axis([1, 10, 30], axis=1).iloc[-1]):
        curve = vasicek.market_curve(quotes)
        assert curve.discount(30) == pytest.approx(math.exp(-1.41))
        assert "3 zero yields" in repr(curve)
    assert vasicek.market_curve(yields).kind == "zero"
    assert vasicek.market_curve(yields, kind="par")[-1].par(30) == pytest.approx(4.7)


def test_ids_show_the_kind_in_any_frame():
    assert vasicek.market_curve(pd.Series({"SVENY01": 1, "SVENY10": 3})).kind == "zero"


def test_two_kinds_are_neither_one_curve_nor_one_series(write):
    yields = vasicek.read_rates(write("Date,1Y,SVENY10,SVENY30\n" + ROWS))
    with pytest.raises(DataError, match=r"par yields \(1Y\) and zero yields \(SVENY10\)"):
        vasicek.market_curve(yields)
    later = write("Par yields\n" + TABLE.replace("2021", "2022"), "later.csv")
    with pytest.raises(SourceError, match="not one series"):
        vasicek.read_rates([write(ZERO + TABLE), later])
