"""Any book, written in any layout that people export, reads back the same."""

import csv
from datetime import date
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vasicek import read_book

DAYS = st.dates(date(2026, 1, 1), date(2070, 12, 31))
# The first day of each book is after the 12th, so that its order shows.
FIRST_DAY = DAYS.filter(lambda day: day.day > 12)
FACES = st.integers(2, 10**6).map(lambda count: 1000 * count)
COUPONS = st.integers(3, 90).map(lambda eighths: eighths / 8)
DATE_STYLES = st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%b %d, %Y"])
FORMATS = st.sampled_from([",", ";", "\t", "xlsx"])


def rows_of(*columns):
    return st.tuples(
        st.tuples(FIRST_DAY, *columns), st.lists(st.tuples(DAYS, *columns), min_size=1, max_size=6)
    ).map(lambda parts: [parts[0], *parts[1]])


def saved(folder, rows, format, **options):
    if format == "xlsx":
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        workbook.save(path := folder / "layout.xlsx")
    else:
        with (path := folder / "layout.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=format).writerows(rows)
    return read_book(path, **options)


def check(book, **expected):
    for name, values in expected.items():
        values = pd.to_datetime(values) if name in ("date", "start") else values
        assert book.table[name].tolist() == list(values), name


def in_eighths(coupon, has_signs):
    whole, part = divmod(Fraction(coupon), 1)
    if not part:
        return str(whole)
    return f"{whole}{'⅛¼⅜½⅝¾⅞'[int(8 * part) - 1]}" if has_signs else f"{whole} {part}"


def fund(bonds, style):
    header = [
        "Name",
        "Asset Class",
        "Market Value",
        "Notional Value",
        "Par Value",
        "Maturity",
        "Coupon (%)",
    ]
    rows = [["Alder Bond Fund"], ["Holdings as of", "2025-06-30"], [], header]
    for day, face, coupon in bonds:
        rows.append(
            [
                "ALDER CORP",
                "Fixed Income",
                *[f"{1.02 * face:,.2f}"] * 2,
                f"{face:,.2f}",
                f"{day:{style}}",
                coupon,
            ]
        )
    return [
        *rows,
        ["TOTAL SA", "Equity", "77.00", "77.00", "-", "-", "-"],
        [],
        ["Holdings are subject to change at any time."],
    ]


def debt_office(bonds, style):
    def section(title, bonds, kind):
        rows = [
            [title, "", "Redemption", "Amount in issue"],
            ["", "ISIN", "date", "(nominal)"],
            ["Short"],
        ]
        for day, face, coupon in bonds:
            rows.append(
                [
                    f"{in_eighths(coupon, face % 3)}% {kind} {day.year}",
                    "XS1",
                    f"{day:{style}}",
                    face,
                ]
            )
        return [*rows, ["Total", "", "", sum(face for _, face, _ in bonds)], []]

    linked = section("Index-linked bonds", [(bonds[0][0], 77, 1)], "Alder Bond")
    return [["Bonds in issue"], [], *linked, *section("Conventional bonds", bonds, "Alder Stock")]


def broker(bonds, style):
    rows = [[f"T {in_eighths(coupon, False)} {day:{style}}", face] for day, face, coupon in bonds]
    return [["Description", "Quantity"], *rows, ["TII 0 1/8 01/15/30", 77]]


def tape(bonds, style):
    rows = [
        [f"{day:{style}}", 1000, face // 1000, coupon / 100, 6, "Current"]
        for day, face, coupon in bonds
    ]
    # Alone, 5% would be in doubt, as governments have paid 0.05%.
    rows.append([rows[0][0], 77, 1, 0.0425, 6, "Charged off"])
    return [
        ["Maturity_Date", "Notional_Amount", "Units", "Coupon_Rate", "Frequency", "Status"],
        *rows,
    ]


@pytest.mark.thorough
@settings(max_examples=120)
@given(
    rows_of(FACES, COUPONS),
    st.sampled_from([fund, debt_office, broker, tape]),
    DATE_STYLES,
    FORMATS,
)
def test_bonds(folder, bonds, layout, style, format):
    book = saved(
        folder, layout(bonds, style), format, **({"unit": "decimal"} if layout is tape else {})
    )
    days, faces, coupons = zip(*bonds, strict=True)
    check(book, date=days, amount=faces, coupon=coupons, payments_a_year=[2] * len(bonds))
    assert book.left_out["size"].tolist() == [77]


def in_and_out(flows, style, sign=1):
    rows = [
        [f"{day:{style}}", max(amount, 0) or "", sign * max(-amount, 0) or ""]
        for day, amount in flows
    ]
    return [["Date", "Cash in", "Cash out"], *rows], {}


def signed_outflows(flows, style):
    return in_and_out(flows, style, -1)


def sides(flows, style):
    rows = [
        [f"{day:{style}}", abs(amount), "Asset" if amount > 0 else "Liability"]
        for day, amount in flows
    ]
    return [["Date", "Amount", "Position"], *rows], {}


def bare(flows, style):
    return [[f"{day:{style}}", amount] for day, amount in flows], {}


def parts(flows, style):
    balances = sum(amount for _, amount in flows) - np.cumsum([amount for _, amount in flows])
    rows = [
        [f"{day:{style}}", amount - 7, 7, 4, left]
        for (day, amount), left in zip(flows, balances.tolist(), strict=True)
    ]
    return [["Due date", "Principal", "Interest", "Rate", "Balance"], *rows], {}


def coded(flows, style):
    rows = [[3, f"{day:{style}}", -amount] for day, amount in flows]
    options = {
        "columns": {"date": "X2", "amount": "x3"},
        "owed": True,
    }
    return [["X1", "X2", "X3"], *rows], options


@pytest.mark.thorough
@settings(max_examples=120)
@given(
    rows_of(st.one_of(FACES, FACES.map(lambda face: -face))).filter(
        lambda flows: any(one[1] < 0 for one in flows)
    ),
    st.sampled_from([in_and_out, signed_outflows, sides, bare, parts, coded]),
    DATE_STYLES,
    FORMATS,
)
def test_cash_flows(folder, flows, layout, style, format):
    rows, options = layout(flows, style)
    days, amounts = zip(*flows, strict=True)
    check(
        saved(folder, rows, format, **options),
        date=days,
        amount=amounts,
        type=["cash_flow"] * len(flows),
    )


@given(
    rows_of(FACES, COUPONS, st.booleans()),
    st.sampled_from(["columns", "merged", "words"]),
    DATE_STYLES,
    FORMATS,
)
def test_swaps(folder, swaps, layout, style, format):
    rows = {
        "columns": [
            [
                "notional",
                "end_date",
                *(
                    f"{s}_{t}"
                    for s in ("pay", "receive")
                    for t in ("rate", "index", "spread", "freq")
                ),
            ]
        ],
        "merged": [
            ["", "", "Pay leg", "", "", "", "Receive leg"],
            ["Notional", "Maturity", *["Rate", "Index", "Spread", "Frequency"] * 2],
        ],
        "words": [["Notional", "Maturity", "Pay", "Pay frequency", "Receive", "Receive frequency"]],
    }[layout]
    for day, face, coupon, pays_fixed in swaps:
        legs = [coupon, "", "", "1Y"], ["", "Euribor 3M", 0.25, "3M"]
        if layout == "words":
            legs = [f"Fixed {coupon}%", "annual"], ["Euribor 3M + 25bp", "quarterly"]
        rows.append([face, f"{day:{style}}", *legs[not pays_fixed], *legs[pays_fixed]])
    days, faces, coupons, pays = zip(*swaps, strict=True)
    book = saved(folder, rows, format)
    check(
        book,
        date=days,
        amount=faces,
        coupon=coupons,
        direction=["pay_fixed" if one else "receive_fixed" for one in pays],
    )
    same = {
        "type": "swap",
        "index": "Euribor 3M",
        "margin": 0.25,
        "payments_a_year": 1,
        "floating_payments_a_year": 4,
    }
    check(book, **{name: [value] * len(swaps) for name, value in same.items()})


@given(rows_of(FACES, COUPONS, st.sampled_from([0, 12, 30])), DATE_STYLES, FORMATS)
def test_loan_tapes(folder, loans, style, format):
    rows = [
        [
            "Loan ID",
            "Original balance",
            "Current balance",
            "Origination date",
            "Original term (months)",
        ]
    ]
    rows[0] += ["Interest rate", "IO period", "Amortization type"]
    for number, (day, face, coupon, months) in enumerate(loans):
        rows.append(
            [
                f"L{number}",
                2 * face,
                face,
                f"{day:{style}}",
                120,
                f"{coupon}%",
                months,
                "Amortizing",
            ]
        )
    days, faces, coupons, months = zip(*loans, strict=True)
    book = saved(folder, rows, format, defaults={"repayment": "annuity"})
    check(
        book,
        start=days,
        amount=faces,
        coupon=coupons,
        date=[pd.Timestamp(day) + pd.DateOffset(months=120) for day in days],
    )
    check(book, repayment=["annuity"] * len(loans), payments_a_year=[12] * len(loans))
    ends = [
        pd.Timestamp(day) + pd.DateOffset(months=count)
        for day, count in zip(days, months, strict=True)
        if count
    ]
    assert book.table["interest_only_until"].dropna().tolist() == ends
