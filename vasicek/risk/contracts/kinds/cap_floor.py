"""A cap, which pays what its index exceeds the strike by, and a floor, which pays the shortfall."""

from functools import partial

import numpy as np
import pandas as pd

from vasicek.risk.contracts.indices.bounds import Bounds
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Fault, Faults, Kind
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.periods.day_counts import ACT_ACT, ISDA
from vasicek.risk.contracts.periods.repayment import outstanding
from vasicek.risk.contracts.periods.schedule import Conventions, schedule
from vasicek.risk.contracts.rates import FloatingRate, index_rates
from vasicek.risk.contracts.terms import AMORTISING, BOUNDS, FLOATING, SCHEDULE, Batch


def legs(batch: Batch, market: Market) -> list[Leg]:
    index, bounds = market.index(batch.shared("index")), Bounds.of(batch, market)
    assert bounds, "its faults include a missing strike"
    day_count = batch.shared("day_count", index.day_count)
    conventions = Conventions(
        batch.shared("payments_a_year"), ISDA if day_count == ACT_ACT else day_count
    )
    periods = schedule(batch, market.today, conventions)
    rate = FloatingRate(
        index_rates(batch, periods, index, market), bounds=bounds, pays=batch.shared("type")
    )
    owed = outstanding(batch, periods, market.today, conventions, rate.known, floats=False)
    never = np.full((len(batch), 1), np.nan)
    return [Leg(periods, batch.numbers("amount"), rate, owed, never, principal="none")]


def faults(rows: pd.DataFrame, own: str, other: str) -> Faults:
    yield Fault(rows["index"].isna(), f"A {own} needs an index, such as SOFR.", "index")
    yield Fault(rows[own].isna(), f"A {own} needs its strike, in percent, in a column named {own}.")
    yield Fault(
        rows[other].notna(),
        f"A {own} has no {other}. Write a collar as two rows, with a negative face for the sold "
        "one.",
    )
    yield Fault(rows["repayment"] == "annuity", f"A {own}'s repayment is bullet or linear.")


def _kind(own: str, other: str) -> Kind:
    terms = (*SCHEDULE, *FLOATING, *BOUNDS, *AMORTISING, "spread")
    words = f"(?:interest rate |ir )?{own}s?"
    return Kind(words, terms, legs, usual_payments=4, faults=partial(faults, own=own, other=other))


CAP, FLOOR = _kind("cap", "floor"), _kind("floor", "cap")
