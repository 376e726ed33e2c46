"""A bill, note or bond, fixed or floating."""

from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Kind
from vasicek.risk.contracts.kinds.loan import DEBT_TERMS, debt_faults
from vasicek.risk.contracts.legs import Leg, debt_leg
from vasicek.risk.contracts.periods.day_counts import ICMA
from vasicek.risk.contracts.terms import Batch

_BILL = "(?:.* )?(?:t ?)?bills?|zero(?: coupon)?|strips?|commercial paper"


def legs(batch: Batch, market: Market) -> list[Leg]:
    # A fixed coupon that is paid late, after a closed day, earns nothing more.
    floats = batch.shared("index") is not None
    return [
        debt_leg(
            batch, market, act_act=ICMA, accrues_to_adjusted_dates=floats, bounds_each_day=False
        )
    ]


KIND = Kind(
    "(?:.* )?(?:bonds?|notes?|gilts?|debentures?|debts?|treasur(?:y|ies)|stocks?)|frns?|floater|"
    f"government|corporate|agency|sovereign|fixed income|{_BILL}",
    DEBT_TERMS,
    legs,
    usual_payments=2,
    faults=debt_faults,
)
