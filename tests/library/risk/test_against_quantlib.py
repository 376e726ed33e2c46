"""Seeded random contracts of each kind: their payments, values and sensitivities."""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import vasicek

TODAY, TARGET, ACT_365 = ql.Date(29, 3, 2017), ql.TARGET(), ql.Actual365Fixed()
KEYS = [0.25, 1, 2, 5, 10, 30]
EXACT = {"value": 1e-10, "dv01": 1e-7, "key_rate": 1e-7}
# Where one average rate is projected for a period, or a year is taken as 365 days.
CLOSE = {"value": 5e-5, "dv01": 1e-3, "key_rate": 0.05}
VOLATILITY, COUNT = 0.8, 40
DAY_COUNTS = {
    "act/360": ql.Actual360(),
    "act/365": ACT_365,
    "act/act": ql.ActualActual(ql.ActualActual.ISDA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30e/360": ql.Thirty360(ql.Thirty360.European),
}
RULES = {
    None: ql.Unadjusted,
    "following": ql.Following,
    "modified_following": ql.ModifiedFollowing,
    "preceding": ql.Preceding,
}


class Market:
    """The sample's curve under other names, with made-up euro indices, here and in QuantLib."""

    def __init__(self, yields):
        ql.Settings.instance().evaluationDate = TODAY
        ql.IndexManager.instance().clearHistories()
        self.handle = ql.RelinkableYieldTermStructureHandle()
        self.indices = {
            f"EURIBOR_{n}M": ql.Euribor(ql.Period(f"{n}M"), self.handle) for n in (1, 3, 6, 12)
        }
        self.indices["ESTR"] = ql.Estr(self.handle)
        days = TARGET.businessDayList(TODAY - 800, TODAY - 1)
        walks = 1 + 0.02 * np.random.default_rng(0).standard_normal((len(days), 5)).cumsum(axis=0)
        fixings = pd.DataFrame(walks, pd.to_datetime([d.ISO() for d in days]), list(self.indices))
        for name, index in self.indices.items():
            index.addFixings(days, (fixings[name] / 100).tolist())
        curve = yields["2016-12":].set_axis(["3M", "1Y", "2Y", "5Y", "10Y", "30Y"], axis=1)
        self.rates = curve.join(fixings, how="outer")
        self.years = np.arange(17 * 365) / 365
        self.zeros = vasicek.market_curve(curve.iloc[-1]).zero(self.years)
        self.days = [TODAY + day for day in range(len(self.years))]
        self.move(0)
        volatility = ql.ConstantOptionletVolatility(
            TODAY, TARGET, ql.Following, VOLATILITY / 100, ACT_365, ql.Normal
        )
        self.volatility = ql.OptionletVolatilityStructureHandle(volatility)

    def move(self, points):
        discounts = np.exp(-(self.zeros + points) / 100 * self.years)
        self.handle.linkTo(ql.DiscountCurve(self.days, discounts.tolist(), ACT_365))

    def value(self, leg):
        return ql.CashFlows.npv(leg, self.handle, False)

    def measure(self, rows):
        book = pd.DataFrame(rows).assign(book=lambda rows: rows.index.astype(str))
        book = vasicek.read_book(book.assign(id=book["book"]))
        options = {"basis": dict.fromkeys(book.indices, 0), "volatility": VOLATILITY}
        return book, vasicek.measure_risk(
            book, self.rates, paths=20, shock_sizes=[200, 0, 0], **options
        )

    def check(self, rows, pricers, tolerance=EXACT):
        """Each face is 1, so a value is a share of it, and a sensitivity is in years."""
        book, risk = self.measure(rows)

        def values(points):
            self.move(points)
            return np.array([price() for price in pricers])

        def slope(shape):
            return (values(-0.001 * shape) - values(0.001 * shape)) / 2e-5

        expected = {
            "dv01": slope(1),
            "key_rate": slope(np.interp(self.years, KEYS, np.equal(KEYS, 5))),
            "parallel_up": values(2) - values(0),
            "parallel_down": values(-2) - values(0),
            "present_value": values(0),
        }
        found = risk.table.pivot(index="book", columns="measure", values="value")
        found["key_rate"] = risk.key_rates.query("maturity == 5").set_index("book")["dv01"]
        found = found.loc[book.table["book"]]
        own = ["present_value", "dv01"]
        np.testing.assert_allclose(risk.contracts[own], found[own], 0, 1e-12)
        found[["dv01", "key_rate"]] *= 1e4
        for name, figures in expected.items():
            np.testing.assert_allclose(
                found[name], figures, 0, tolerance.get(name, tolerance["value"]), err_msg=name
            )
        return book, risk


@pytest.fixture
def market(yields):
    return Market(yields)


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def dates(rng, months, rule=None, has_stubs=False, forward=(-700, 300)):
    """A row's terms, and QuantLib's schedule for them."""
    start = TODAY + int(rng.integers(*forward))
    first = start + (
        int(rng.integers(5, 55 * months)) if has_stubs else ql.Period(months, ql.Months)
    )
    if first.dayOfMonth() > 27 or start.dayOfMonth() > 27:
        return dates(rng, months, rule, has_stubs, forward)
    last = first + ql.Period(months * int(rng.integers(36, 140) // months), ql.Months)
    end = last + (int(rng.integers(8, 55 * months)) if has_stubs else ql.Period(months, ql.Months))
    terms = {
        "face": 1,
        "start": start.ISO(),
        "maturity": end.ISO(),
        "payments_a_year": 12 // months,
    }
    terms |= {"business_day": rule, "calendar": "target"}
    terms |= {"first_payment": first.ISO(), "penultimate_payment": last.ISO()} if has_stubs else {}
    return terms, schedule(start, end, months, rule, *((first, last) if has_stubs else ()))


def schedule(start, end, months, rule, *stubs):
    period, move = ql.Period(months, ql.Months), RULES[rule]
    return ql.Schedule(
        start, end, period, TARGET, move, move, ql.DateGeneration.Forward, False, *stubs
    )


def linear(days):
    """Balances by period, which fall from 1 today."""
    left = sum(day > TODAY for day in list(days)[1:])
    return [count / left for count in range(len(days) - 1, 0, -1)]


def with_principal(coupons, terms):
    coupons = [ql.as_coupon(one) for one in coupons]
    balances = [one.nominal() for one in coupons]
    repaid = -np.diff(balances, append=0)
    flows = [ql.SimpleCashFlow(paid, one.date()) for paid, one in zip(repaid, coupons, strict=True)]
    if (start := ql.DateParser.parseISO(terms["start"])) > TODAY:
        flows.append(ql.SimpleCashFlow(-1, TARGET.adjust(start, RULES[terms["business_day"]])))
    return ql.Leg([*coupons, *flows])


def check_payments(risk, legs, tolerance):
    found = risk.cash_flows.groupby(["book", "date"])["amount"].sum()
    for number, leg in enumerate(legs):
        flows = pd.DataFrame(
            [(pd.Timestamp(f.date().ISO()), f.amount()) for f in leg if f.date() > TODAY]
        )
        expected = flows.groupby(0)[1].sum()
        assert found[str(number)].index.tolist() == expected.index.tolist()
        np.testing.assert_allclose(found[str(number)], expected, 0, tolerance)


def check_debt(market, rows, legs, tolerance=EXACT):
    _, risk = market.check(rows, [lambda leg=leg: market.value(leg) for leg in legs], tolerance)
    check_payments(risk, legs, tolerance["value"])


def test_fixed_loans_with_every_day_count_and_odd_periods(market):
    rng, rows, legs = np.random.default_rng(1), [], []
    for number in range(2 * COUNT):
        terms, days = dates(rng, pick(rng, [1, 3, 6, 12]), pick(rng, RULES), number % 2)
        coupon, count, how = (
            rng.uniform(-1, 9),
            pick(rng, DAY_COUNTS),
            pick(rng, ["bullet", "linear"]),
        )
        rows.append(
            terms | {"type": "loan", "coupon": coupon, "day_count": count, "repayment": how}
        )
        balances = linear(days) if how == "linear" else [1]
        coupons = ql.FixedRateLeg(days, DAY_COUNTS[count], balances, [coupon / 100], ql.Unadjusted)
        legs.append(with_principal(coupons, terms))
    check_debt(market, rows, legs)


def test_bonds_with_odd_coupons_that_are_paid_on_business_days(market):
    rng, rows, legs = np.random.default_rng(2), [], []
    for _ in range(COUNT):
        (terms, days), rule = dates(rng, pick(rng, [3, 6, 12]), has_stubs=True), pick(rng, RULES)
        rows.append(terms | {"coupon": (coupon := rng.uniform(0, 9)), "business_day": rule})
        count = ql.ActualActual(ql.ActualActual.ISMA)
        coupons = ql.FixedRateLeg(days, count, [1], [coupon / 100], RULES[rule])
        legs.append(with_principal(coupons, rows[-1]))
    check_debt(market, rows, legs)


def test_annuities(market):
    rng, rows, legs = np.random.default_rng(3), [], []
    for _ in range(COUNT):
        months, years, rate = (
            pick(rng, [1, 3, 6, 12]),
            int(rng.integers(1, 16)),
            rng.uniform(0.1, 9),
        )
        days = schedule(TODAY - 10, TODAY - 10 + ql.Period(years, ql.Years), months, None)
        terms = {
            "face": 1,
            "start": days[0].ISO(),
            "maturity": days[-1].ISO(),
            "business_day": None,
        }
        rows.append(
            terms | {"coupon": rate, "payments_a_year": 12 // months, "repayment": "annuity"}
        )
        balances = ql.sinkingNotionals(ql.Period(years, ql.Years), 12 // months, rate / 100, 1)
        coupons = ql.FixedRateLeg(
            days, DAY_COUNTS["30/360"], balances[:-1], [rate / 100], ql.Unadjusted
        )
        legs.append(with_principal(coupons, terms))
    check_debt(market, rows, legs)


def term_leg(market, days, months, balances=(1,), margin=0, cap=None, floor=None):
    # QuantLib bounds the whole rate.
    caps, floors = ([] if one is None else [(one + margin) / 100] for one in (cap, floor))
    index = market.indices[f"EURIBOR_{months}M"]
    leg = ql.IborLeg(
        balances, days, index, ql.Actual360(), spreads=[margin / 100], caps=caps, floors=floors
    )
    ql.setCouponPricer(leg, ql.BlackIborCouponPricer(market.volatility))
    return leg


def test_floating_loans_with_caps_and_floors(market):
    rng, rows, legs = np.random.default_rng(4), [], []
    for _ in range(COUNT):
        months, how = pick(rng, [3, 6, 12]), pick(rng, ["bullet", "linear"])
        terms, days = dates(rng, months, "modified_following")
        rates = {"margin": rng.uniform(0, 3), "cap": pick(rng, [None, 1.2, 3])}
        rates["floor"] = pick(rng, [None, 0, 1.1])
        rows.append(
            terms | rates | {"type": "loan", "index": f"Euribor {months}M", "repayment": how}
        )
        leg = term_leg(market, days, months, linear(days) if how == "linear" else [1], **rates)
        legs.append(with_principal(leg, terms))
    check_debt(market, rows, legs)


@pytest.mark.parametrize(
    ("terms", "options", "tolerance"),
    [
        ({}, {}, EXACT),
        ({"compounding": "simple"}, {"averagingMethod": ql.RateAveraging.Simple}, CLOSE),
        ({"lookback": 5}, {"lookbackDays": 5}, CLOSE),
        (
            {"lookback": 2, "observation_shift": "yes"},
            {"lookbackDays": 2, "applyObservationShift": True},
            EXACT,
        ),
        ({"lockout": 3}, {"lockoutDays": 3}, CLOSE),
    ],
)
def test_overnight_loans(market, terms, options, tolerance):
    rng, rows, legs = np.random.default_rng(5), [], []
    for _ in range(COUNT // 4):
        own, days = dates(rng, pick(rng, [1, 3, 12]), "modified_following")
        rows.append(own | terms | {"type": "loan", "index": "€STR", "margin": 1.5})
        leg = ql.OvernightLeg([1], days, market.indices["ESTR"], spreads=[0.015], **options)
        legs.append(with_principal(leg, own))
    check_debt(market, rows, legs, tolerance)


def test_swaps_on_term_and_overnight_rates_and_their_par_rates(market):
    rng, rows, swaps = np.random.default_rng(6), [], []
    for _ in range(COUNT):
        terms, days = dates(rng, 12, "modified_following")
        side, rate, months = pick(rng, [1, -1]), rng.uniform(0, 4), pick(rng, [0, 3, 6])
        terms |= {"type": "swap", "direction": "pay_fixed" if side > 0 else "receive_fixed"}
        rows.append(terms | {"coupon": rate, "index": f"EURIBOR{months}M" if months else "ESTR"})
        if months:
            ends = (ql.DateParser.parseISO(terms[name]) for name in ("start", "maturity"))
            floating = (
                schedule(*ends, months, "modified_following"),
                market.indices[f"EURIBOR_{months}M"],
            )
            swap = ql.VanillaSwap(
                side, 1, days, rate / 100, DAY_COUNTS["30/360"], *floating, 0, ql.Actual360()
            )
        else:
            swap = ql.OvernightIndexedSwap(
                side, 1, days, rate / 100, ql.Actual360(), market.indices["ESTR"]
            )
        swap.setPricingEngine(ql.DiscountingSwapEngine(market.handle, False))
        swaps.append(swap)
    market.check(rows, [swap.NPV for swap in swaps])

    at_par = market.measure([row | {"coupon": None} for row in rows])[1].contracts
    np.testing.assert_allclose(at_par["fixed_rate"], [100 * swap.fairRate() for swap in swaps])
    np.testing.assert_allclose(at_par["present_value"], 0, atol=1e-13)


def test_caps_and_floors(market):
    rng, rows, options = np.random.default_rng(7), [], []
    for _ in range(COUNT):
        months, kind, strike = pick(rng, [3, 6]), pick(rng, ["cap", "floor"]), rng.uniform(0, 4)
        terms, days = dates(rng, months, "modified_following")
        rows.append(terms | {"type": kind, kind: strike, "index": f"EURIBOR_{months}M"})
        options.append(getattr(ql, kind.title())(term_leg(market, days, months), [strike / 100]))
        options[-1].setPricingEngine(ql.BachelierCapFloorEngine(market.handle, market.volatility))
    market.check(rows, [option.NPV for option in options])


@pytest.mark.parametrize("count", ["30/360", "act/360"])
def test_mortgages_that_reset_once_a_year_and_pay_monthly(market, count):
    """QuantLib gives the dates, fixings and discounts, and the payment is worked out in full."""
    rng, rows, pricers = np.random.default_rng(8), [], []

    def value(days, margin):
        accruals = np.array([DAY_COUNTS[count].yearFraction(*pair) for pair in pairwise(days)])
        index, balance, total = market.indices["EURIBOR_12M"], 1, 0
        for period in (at for at in range(len(accruals)) if days[at + 1] > TODAY):
            rate = (
                index.fixing(TARGET.advance(days[period - period % 12], -2, ql.Days)) + margin / 100
            )
            payment = balance / np.cumprod(1 / (1 + rate * accruals[period:])).sum()
            balance += balance * rate * accruals[period] - payment
            total += payment * market.handle.discount(days[period + 1])
        return total

    for _ in range(COUNT // 4):
        (terms, days), margin = dates(rng, 1, "following", forward=(-700, 0)), rng.uniform(0, 3)
        rows.append(
            terms
            | {"index": "EURIBOR_12M", "margin": margin, "repayment": "annuity", "day_count": count}
        )
        pricers.append(partial(value, list(days), margin))
    market.check(rows, pricers, CLOSE)


def test_a_price_gives_the_spread_and_a_spread_the_price(market):
    rng, rows, spreads, bonds = np.random.default_rng(9), [], [], []
    for number in range(COUNT):
        terms, days = dates(
            rng, 6, "modified_following" if number % 2 else None, forward=(-700, -9)
        )
        if number % 2:
            terms |= {"index": "EURIBOR_6M", "margin": 1}
            leg = term_leg(market, days, 6, margin=1)
        else:
            terms |= {"coupon": 3, "day_count": (count := pick(rng, ["act/360", "30/360"]))}
            leg = ql.FixedRateLeg(days, DAY_COUNTS[count], [1], [0.03], ql.Unadjusted)
        rows.append(terms | {"price": rng.uniform(60, 120)})
        bonds.append(ql.Bond(0, ql.NullCalendar(), days[0], leg))
        price = ql.BondPrice(rows[-1]["price"], ql.BondPrice.Clean)
        curve = market.handle.currentLink()
        spreads.append(
            100
            * ql.BondFunctions.zSpread(bonds[-1], price, curve, ACT_365, ql.Continuous, ql.Annual)
        )
    found = market.measure(rows)[1].contracts
    np.testing.assert_allclose(found["spread"], spreads, atol=1e-7)

    for bond, spread in zip(bonds, spreads, strict=True):
        shifted = ql.ZeroSpreadedTermStructure(
            market.handle, ql.QuoteHandle(ql.SimpleQuote(spread / 100))
        )
        bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(shifted)))
    rows = [row | {"price": None, "spread": one} for row, one in zip(rows, spreads, strict=True)]
    market.check(rows, [bond.NPV for bond in bonds])
