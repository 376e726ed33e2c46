"""How much of the face value is still owed in each period."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.periods.dates import Days
from vasicek.risk.contracts.periods.schedule import Conventions, Periods, schedule
from vasicek.risk.contracts.terms import Batch

Outstanding: TypeAlias = Callable[[Floats], Floats]
"""From each period's rate in percent, to the share of the face that is owed during it.

The rates may stop short of maturity, and the shares may then too.
"""


@dataclass(frozen=True, eq=False)
class Plan:
    """The periods up to the end of amortisation, which may lie beyond maturity.

    `repays` is false while only interest is paid, and `accrual` is then zero. The `balloon` and any
    stated `instalment` are shares of the face.
    """

    repays: Bools
    accrual: Floats
    balloon: Floats
    instalment: Floats

    @classmethod
    def of(cls, batch: Batch, periods: Periods, today: Days, conventions: Conventions) -> Self:
        end = batch.dates("amortisation_end")
        if not np.isnat(end).all():
            periods = schedule(batch, today, conventions, until=end)
        repays = periods.is_real
        if periods.dates:
            repays &= ~(periods.dates.due <= batch.dates("interest_only_until")) | periods.is_last
        face = np.abs(batch.numbers("amount"))
        balloon, instalment = (
            np.abs(amount) / np.where(face, face, np.inf)
            for amount in (batch.numbers("balloon", 0), batch.numbers("instalment"))
        )
        return cls(repays, periods.accrual * repays, balloon, instalment)


def outstanding(
    batch: Batch,
    periods: Periods,
    today: Days,
    conventions: Conventions,
    known_rates: Floats,
    *,
    floats: bool,
) -> Outstanding:
    """If the rate `floats`, `known_rates` are blank where its index is still to be fixed."""
    repayment, is_real = batch.shared("repayment", "bullet"), periods.is_real
    if repayment == "bullet":
        return _regardless_of_rates(is_real.astype(float))
    plan = Plan.of(batch, periods, today, conventions)
    if repayment == "annuity" and floats:
        return _resetting_annuity(plan, is_real, known_rates)
    owed = _linear(plan) if repayment == "linear" else _level_annuity(plan, known_rates)
    return _regardless_of_rates(np.maximum(owed[:, : is_real.shape[1]], 0) * is_real)


def _regardless_of_rates(owed: Floats) -> Outstanding:
    return lambda _: owed


def _linear(plan: Plan) -> Floats:
    equal = (1 - plan.balloon) / plan.repays.sum(axis=1, keepdims=True)
    each = np.where(np.isnan(plan.instalment), equal, plan.instalment)
    return 1 - each * (plan.repays.cumsum(axis=1) - plan.repays)


def _level_annuity(plan: Plan, rate: Floats) -> Floats:
    """What is owed is the face less the payments so far, all carried forward at the rate."""
    discount, annuity = _annuity_factors(plan, rate)
    level = (1 - plan.balloon * discount[:, -1:]) / annuity[:, :1]
    payment = np.where(np.isnan(plan.instalment), level, plan.instalment)
    return (1 - payment * annuity[:, :1]) / discount[:, :-1] + payment * annuity


def _resetting_annuity(plan: Plan, is_real: Bools, known_rates: Floats) -> Outstanding:
    """Each payment would clear the balance if its period's rate held to the end.

    For a rate that is only projected, the remaining periods are taken to be of equal length, as
    exact lengths would cost a pass over them all for each period and scenario.
    """
    width = is_real.shape[1]
    payments_left, years_left = (
        _from_each_on(values)[:, :width] for values in (plan.repays * 1.0, plan.accrual)
    )
    payments_left = np.maximum(payments_left, 1)
    mean_accrual = years_left / payments_left / PERCENT
    exact = _known_payments(plan, np.where(is_real, known_rates, np.nan))
    is_projected = np.isnan(exact)
    repays, accrual = plan.repays[:, :width], plan.accrual[:, :width] / PERCENT

    def owed(rates: Floats) -> Floats:
        at = np.s_[:, : rates.shape[-1]]
        # A rate of exactly zero would divide zero by zero.
        each = rates * mean_accrual[at] + 1e-30
        projected = each / -np.expm1(-payments_left[at] * np.log1p(each))
        payment = np.where(is_projected[at], projected, exact[at])
        kept = np.where(repays[at], 1 + rates * accrual[at] - payment, 1)
        amortising = np.ones_like(kept)
        np.cumprod(kept[..., :-1], axis=-1, out=amortising[..., 1:])
        return np.where(is_real[at], plan.balloon + (1 - plan.balloon) * amortising, 0)

    return owed


def _known_payments(plan: Plan, rates: Floats) -> Floats:
    """For each unit of a period's balance, where its rate is known. Few rates are."""
    payments, pending = np.full(rates.shape, np.nan), ~np.isnan(rates)
    while pending.any():
        rate = np.take_along_axis(rates, pending.argmax(axis=1, keepdims=True), axis=1)
        annuity = _annuity_factors(plan, rate)[1][:, : rates.shape[1]]
        has_rate = pending & (rates == rate)
        payments[has_rate] = 1 / annuity[has_rate]
        pending &= ~has_rate
    return payments


def _annuity_factors(plan: Plan, rate: Floats) -> tuple[Floats, Floats]:
    """At one rate: the discount to each period's start and to the last one's end, and the worth at
    each start of 1 on every repayment from then on.
    """
    discount = np.ones((len(rate), plan.accrual.shape[1] + 1))
    np.cumprod(1 / (1 + rate / PERCENT * plan.accrual), axis=1, out=discount[:, 1:])
    return discount, _from_each_on(discount[:, 1:] * plan.repays) / discount[:, :-1]


def _from_each_on(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]
