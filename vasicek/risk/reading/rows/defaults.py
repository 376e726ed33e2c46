"""What is assumed where a contract's row is silent: the user's default, or ours with a warning."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.indices.index import IN_ADVANCE
from vasicek.risk.contracts.indices.names import CURVE, tenor_of
from vasicek.risk.contracts.kinds import DEBT, KINDS, option_kinds, swap_kinds
from vasicek.risk.contracts.periods.dates import as_days, years_after
from vasicek.risk.reading.cells.terms import PERIODS, RATES
from vasicek.risk.reading.cells.words import CHOICES, NO_COUPON
from vasicek.risk.reading.exports.floating import USUAL_INDEX
from vasicek.risk.reading.options import column_option, default_option
from vasicek.risk.reading.tables.headings import ALIASES
from vasicek.risk.reading.tables.table import BookTable

_HOW_OFTEN = {1: "once a year", 2: "twice a year", 4: "quarterly", 12: "monthly"}
_AS_TENORS = {"1": "12M", "2": "6M", "4": "3M", "12": "1M"}
_NEAR_DAYS = 7


def with_defaults(table: BookTable, names: Iterable[str], rows: Bools | bool = True) -> BookTable:
    """The user's, in these rows' blank cells."""
    for name in sorted(table.options.defaults.keys() & set(names)):
        role = {"maturity": "when", "face": "amount"}.get(name) or ALIASES.get(name, (name,))[0]
        text = _with_unit(name, table.options.defaults[name])
        is_blank = ~table.is_filled(role)
        if role == "repayment":
            # A tape may only say that a loan amortises, and not how.
            is_blank = ~table.says(role, f"^(?:{'|'.join(CHOICES[role].values())})$")
        table = table.with_cells(role, np.where(is_blank & rows, text, table.texts(role)).tolist())
    return table


def _with_unit(name: str, text: str) -> str:
    """A default is in the unit of its own name, whatever that of the column that it fills."""
    if not text[-1:].isdecimal():
        return text
    if name.endswith("_a_year"):
        return _AS_TENORS.get(text.removesuffix(".0"), text)
    if name.endswith("_bp"):
        return f"{text}bp"
    return text + ("%" if name in RATES else "M" if "months" in name else "")


def with_tenor_as_frequency(table: BookTable) -> BookTable:
    """Beside a maturity, a tenor of at most a year is that of the coupons."""
    tenors = {text.upper() for text in table.texts("tenor")}
    if "payments_a_year" in table.cells or not tenors <= {"1M", "3M", "6M", "12M", "1Y"}:
        return table
    table.notes.append(f"{table.names['tenor']} is read as the time between payments.")
    return table.with_cells("payments_a_year", table.cells["tenor"], named_as="tenor")


def fill_in(rows: pd.DataFrame, table: BookTable) -> None:
    """Complete the rows in place."""
    rows.loc[rows["type"] == "floating_flow", "index"] = CURVE
    if table.is_contracts:
        for step in (
            _rates,
            _derivatives,
            _times_from_the_start,
            _repayments,
            _frequencies,
            _resets,
            _doubts,
        ):
            step(rows, table)


def _rates(rows: pd.DataFrame, table: BookTable) -> None:
    is_debt, floats = rows["type"].isin(DEBT), rows["index"].notna()
    is_fixed = is_debt & ~floats
    rows["coupon"] = rows["coupon"].fillna(rows["current_rate"].where(is_fixed))
    rows.loc[is_fixed, "current_rate"] = np.nan
    if (lacks := is_fixed & rows["coupon"].isna()).any():
        is_bill = table.is_described_as(NO_COUPON)
        rows.loc[lacks & (is_bill | np.isin(table.texts("coupon"), ["-", "–"])), "coupon"] = 0

    has_both = is_debt & floats & rows["coupon"].fillna(0).ne(0) & rows["current_rate"].isna()
    rows.loc[has_both, "current_rate"] = rows["coupon"]
    rows.loc[is_debt & floats, "coupon"] = np.nan
    name = table.names.get("coupon", "")
    table.note(
        has_both
        & rows["next_reset"].isna()
        & rows["margin"].isna()
        & ~rows["index"].eq(USUAL_INDEX),
        f"beside an index, {name} is taken as the whole rate that is paid now. If it is added to "
        f"the index, give {column_option(margin=name)}.",
    )
    if "margin" in table.names:
        table.note(
            is_debt & floats & rows["margin"].isna(),
            f"{table.names['margin']} is blank, so it pays its index alone. If that is right, give "
            f"{default_option('margin', '0')}.",
        )


def _derivatives(rows: pd.DataFrame, table: BookTable) -> None:
    for kind in ("cap", "floor"):
        rows[kind] = rows[kind].fillna(rows["strike"].where(rows["type"] == kind))
    is_swap = rows["type"].isin(swap_kinds())
    table.note(
        bare := is_swap & rows["index"].isna(),
        "a swap with no index floats on the curve's own overnight rate. To name one, give "
        f"{default_option('index', 'NAME')}.",
    )
    rows.loc[bare, "index"] = CURVE
    table.note(
        is_swap & rows["coupon"].isna(),
        "a swap with no coupon is struck at par, anew on each date.",
    )
    table.note(
        is_swap & (rows["amount"] < 0), "a swap's direction decides who pays, not its face's sign."
    )


def _times_from_the_start(rows: pd.DataFrame, table: BookTable) -> None:
    name, has_start = table.names["when"], rows["start"].notna()
    is_term = table.name_says("when", "term|tenor|laufzeit") and not table.name_says(
        "when", "remaining|residual"
    )
    if is_term:
        table.note(has_start & rows["years"].notna(), f"{name} is counted from the start.")
    elif not table.name_says("when", "remaining|residual|to maturity"):
        table.note(
            has_start & rows["years"].notna(),
            f"{name} is counted from the valuation date. To count it from the start, give "
            f"{column_option(term_years=name)}.",
        )
    for role, date in (PERIODS | ({"years": "date"} if is_term else {})).items():
        is_given = rows[role] > 0
        if (counts := is_given & has_start).any():
            start, years = as_days(rows.loc[counts, "start"]), rows.loc[counts, role].to_numpy()
            rows.loc[counts, date], rows.loc[counts, role] = years_after(start, years), np.nan
        if role != "years" or table.name_says("when", "orig(?:inal)?"):
            for at in np.flatnonzero(is_given & ~has_start):
                problem = (
                    "is counted from the start, so needs one. Give "
                    f"{column_option(start='HEADER')}."
                )
                table.reject("when" if role == "years" else role, at, problem)
    rows["amortisation_end"] = rows["amortisation_end"].mask(
        rows["amortisation_end"] == rows["date"]
    )


def _repayments(rows: pd.DataFrame, table: BookTable) -> None:
    is_blank = rows["repayment"].isna() & rows["type"].eq("loan")
    is_level = is_blank & (rows["instalment"].fillna(0).ne(0) | rows["amortisation_end"].notna())
    table.note(
        is_level, "it has an instalment or an end of amortisation, so is taken for an annuity."
    )
    rows.loc[is_level, "repayment"] = "annuity"
    if "repayment" not in table.cells:
        may_amortise = table.says("type", "mortgages?") | table.name_says("amount", "balance|upb")
        table.note(
            is_blank & ~is_level & may_amortise,
            "nothing says how it is repaid, so it is all repaid at maturity. If not, give "
            f"{default_option('repayment', 'annuity')} or linear.",
        )
    floats = rows["index"].notna() & rows["type"].isin(DEBT)
    table.note(
        recomputed := floats & rows["repayment"].eq("annuity") & rows["instalment"].notna(),
        "a floating annuity's instalment is worked out anew.",
    )
    rows["instalment"] = rows["instalment"].mask(recomputed | rows["instalment"].eq(0))
    is_set = rows["instalment"].notna() | rows["amortisation_end"].notna()
    has_balloon = rows["balloon"].fillna(0).ne(0)
    table.note(is_set & has_balloon, "its balloon follows from its other terms, so is not read.")
    rows["balloon"] = rows["balloon"].mask(is_set)
    table.note(rows["repayment"].eq("bullet") & is_set, "a bullet repays nothing before maturity.")


def _doubts(rows: pd.DataFrame, table: BookTable) -> None:
    interest = (rows["amount"] * rows["coupon"]).abs() / PERCENT / rows["payments_a_year"]
    table.note(
        rows["repayment"].eq("annuity") & (rows["instalment"].abs() < 0.99 * interest),
        "its instalment is less than its interest, so its balance grows. Check both.",
    )
    anchor = rows["first_payment"].fillna(rows["date"])
    periods = (anchor - rows["next_reset"]).dt.days / 365.25 * rows["payments_a_year"]
    days_off = (periods - periods.round()).abs() * 365 / rows["payments_a_year"]
    table.note(
        rows["current_rate"].notna() & (days_off > _NEAR_DAYS),
        "its next reset is between two payments, so its current rate holds until the later one.",
    )


def _frequencies(rows: pd.DataFrame, table: BookTable) -> None:
    """By the tenor of the index, or else as is usual for the kind."""
    usual = rows["type"].map({name: kind.usual_payments for name, kind in KINDS.items()})
    is_blank = rows["payments_a_year"].isna() & (usual > 0)
    pays_nothing = rows["coupon"].eq(0) & rows["index"].isna() & rows["repayment"].isna()
    by_tenor = _resets_of_index(rows).where(rows["type"].isin(["bond", *option_kinds()]))
    has_column = "payments_a_year" in table.cells
    rows.loc[is_blank, "payments_a_year"] = by_tenor.fillna(usual).mask(
        pays_nothing & has_column, 0
    )
    said = rows[is_blank & ~pays_nothing].groupby(["type", "payments_a_year"]).groups
    for (kind, count), which in said.items():
        is_floater = kind == "bond" and rows.loc[which, "index"].notna().all()
        pays = f"{'floating ' if is_floater else ''}{kind} pays {_HOW_OFTEN[count]}"
        advice = f"If not, give {default_option('payments_a_year', 'N')}."
        if has_column:
            table.note(
                rows.index.isin(which),
                f"{table.names['payments_a_year']} is blank, so the {pays}. {advice}",
            )
        else:
            table.notes.append(f"It has no payments_a_year column, so each {pays}. {advice}")


def _resets(rows: pd.DataFrame, table: BookTable) -> None:
    by_tenor = _resets_of_index(rows)
    payments = rows["floating_payments_a_year"].fillna(rows["payments_a_year"])
    is_blank = rows["resets_a_year"].isna() & (rows["compounding"].fillna(IN_ADVANCE) == IN_ADVANCE)
    advice = f"If not, give {default_option('resets_a_year', 'N')}."
    table.note(
        seldom := is_blank & (by_tenor < payments),
        f"the rate resets once in its index's term, which is less often than it pays. {advice}",
    )
    rows.loc[seldom, "resets_a_year"] = by_tenor
    table.note(
        is_blank & (_tenors(rows) > 1),
        f"its index's term is over a year, but it resets at each payment. {advice}",
    )


def _tenors(rows: pd.DataFrame) -> pd.Series:
    return (
        rows["index"]
        .map({name: tenor_of(name) for name in rows["index"].dropna().unique()})
        .astype(float)
    )


def _resets_of_index(rows: pd.DataFrame) -> pd.Series:
    """A year, if its term is that of a usual payment period."""
    counts = (1 / _tenors(rows)).round(1)
    return counts.where(counts.isin(_HOW_OFTEN))
