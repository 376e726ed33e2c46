"""The terms that no contract can have together."""

import pandas as pd

from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.contracts.kinds.kind import Fault, Faults
from vasicek.risk.contracts.terms import AMORTISING

# The first of each pair comes before the second, or if the third is true may be the same day.
_IN_ORDER = (
    ("start", "date", False),
    ("start", "first_payment", False),
    ("first_payment", "date", True),
    ("start", "penultimate_payment", False),
    ("first_payment", "penultimate_payment", True),
    ("penultimate_payment", "date", False),
    ("date", "amortisation_end", True),
)


def faults_of(rows: pd.DataFrame) -> Faults:
    for name, kind in KINDS.items():
        if (is_kind := rows["type"] == name).any():
            yield from (one._replace(rows=one.rows & is_kind) for one in kind.faults(rows))
    for first, second, may_be_same in _IN_ORDER:
        is_late = rows[first] > rows[second] if may_be_same else rows[first] >= rows[second]
        names = (name if name != "date" else "maturity" for name in (first, second))
        yield Fault(is_late, "Its {} must be before its {}. Correct one of them.".format(*names))
    yield Fault(rows["floor"] > rows["cap"], "Its floor is above its cap. Correct one of them.")

    amortises = rows["repayment"].isin(["linear", "annuity"])
    for name in AMORTISING[1:]:
        is_stated = rows[name].notna() & rows[name].ne(0)
        is_unclear = rows["repayment"].isna() & is_stated
        yield Fault(
            is_unclear,
            f"It has a {name}, so give its repayment: linear, annuity or bullet.",
            "repayment",
        )
    yield Fault(
        rows["balloon"].abs() > rows["amount"].abs(),
        "Its balloon is more than its face, which is the balance today. Correct one of them.",
    )
    earns = rows["coupon"].fillna(0).ne(0) | rows["index"].notna()
    yield Fault(
        rows["payments_a_year"].eq(0) & (amortises | (earns & rows["start"].isna())),
        "It must make 1, 2, 4 or 12 payments a year. To pay everything at maturity, it needs a "
        "start, and no repayment before then.",
    )
