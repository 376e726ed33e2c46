"""A loan or a deposit, fixed or floating, repaid at once or over time."""

import pandas as pd

from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Fault, Faults, Kind
from vasicek.risk.contracts.legs import Leg, debt_leg
from vasicek.risk.contracts.periods.day_counts import ISDA
from vasicek.risk.contracts.terms import AMORTISING, BOUNDS, FLOATING, SCHEDULE, Batch

DEBT_TERMS = ("coupon", *SCHEDULE, *FLOATING, "margin", *BOUNDS, *AMORTISING, "price", "spread")


def legs(batch: Batch, market: Market) -> list[Leg]:
    return [
        debt_leg(batch, market, act_act=ISDA, accrues_to_adjusted_dates=True, bounds_each_day=True)
    ]


def debt_faults(rows: pd.DataFrame) -> Faults:
    yield Fault(
        rows["coupon"].isna() & rows["index"].isna(),
        "It has neither a coupon nor an index. Give a fixed rate in percent, such as 4.25 or 0, or "
        "an index and a margin.",
        "coupon",
    )


KIND = Kind(
    "(?:.* )?(?:loans?|deposits?|mortgages?)|borrowing|cd|credit|darlehen|kredit",
    DEBT_TERMS,
    legs,
    usual_payments=12,
    faults=debt_faults,
)
