"""A bill, note or bond, fixed or floating."""

from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Kind
from vasicek.risk.contracts.kinds.loan import DEBT_TERMS, debt_faults
from vasicek.risk.contracts.legs import Leg, debt_leg
from vasicek.risk.contracts.periods.day_counts import ICMA
from vasicek.risk.contracts.terms import Batch

BILL = r"(?:.* )?(?:t ?)?bills?|zero(?: coupon)?(?: bond)?|strips?|commercial paper"
"""These have no coupon, so a blank one is no fault."""


def legs(batch: Batch, market: Market) -> list[Leg]:
    # A fixed coupon that is paid late, after a closed day, earns nothing more.
    floats = batch.shared("index") is not None
    return [
        debt_leg(
            batch, market, act_act=ICMA, accrues_to_adjusted_dates=floats, bounds_each_day=False
        )
    ]


KIND = Kind(
    f"(?:.* )?(?:bonds?|notes?|gilts?|debentures?)|frns?|floater|treasury|fixed income|{BILL}",
    DEBT_TERMS,
    legs,
    usual_payments=2,
    faults=debt_faults,
)
