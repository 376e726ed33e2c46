"""The interest along each path, against payments worked out from fixings that are all known."""

import numpy as np
import pandas as pd
import pytest

import vasicek
from vasicek.risk.measures.interest.accruing import pool
from vasicek.risk.measures.interest.simulation import Simulator
from vasicek.risk.measures.markets import Rates

TODAY, TERM, PATHS = pd.Timestamp("2017-03-29"), "Term SOFR 3M", 40
FIXED = {"index": None, "coupon": 4}


def futures(contracts, rates):
    """The rates, continued by the highest, the lowest and two other paths of a forecast."""
    held, given = (
        vasicek.read_book(contracts),
        Rates(rates, *[None] * 2, "monotone_convex", *[None] * 3, False),
    )
    market = given.market(held, given.history(held.indices))
    paths = Simulator(market).outlook(market, held.indices, PATHS, 0).simulated
    days = pd.date_range(TODAY, periods=367)[1:].to_numpy("datetime64[D]")
    [own] = paths.values()
    days = days[own.index.fixings.open_day(days) == days]
    fixings = own.on(days)
    for path in (fixings[-1].argmax(), fixings[-1].argmin(), 2, 3):
        later = pd.DataFrame({own.index.name: fixings[:, path]}, pd.DatetimeIndex(days))
        yield path, pd.concat([rates, later])


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"compounding": "simple", "payments_a_year": 12},
        {"lookback": 5, "margin": 1.5},
        {"lookback": 2, "observation_shift": "yes", "type": "bond"},
        {"floor": 2.8, "cap": 3.1, "lookback": 5},
        {"floor": 2.8, "cap": 3.1, "type": "bond"},
        {"repayment": "linear", "payments_a_year": 12, "business_day": "modified_following"},
        {"payments_a_year": 0},
        {"index": TERM},
        {"index": TERM, "floor": 2.9, "cap": 3.2, "day_count": "30/360", "face": -1e6},
        {"index": TERM, "payments_a_year": 12, "resets_a_year": 4, "day_count": "act/act"},
        {"index": TERM, "type": "cap", "cap": 3},
        {"type": "cap", "cap": 2.9},
        {"type": "floor", "floor": 2.9, "face": -1e6},
        {"type": "swap", "coupon": 3, "direction": "pay_fixed", "repayment": "linear"},
    ],
    ids=str,
)
def test_a_contract_that_lives_within_the_year_accrues_what_it_pays(terms, book, rates):
    contracts = book({"start": "2017-04-02", "maturity": "2018-02-18"} | terms)
    found = vasicek.forecast_interest(contracts, rates, paths=PATHS).outcomes["total"]
    for path, known in futures(contracts, rates):
        paid = vasicek.read_book(contracts).schedule(known, since=TODAY)["interest"]
        # A period that starts on a weekend compounds that day's fixing a few cents differently.
        assert found[path] == pytest.approx(paid.sum(skipna=False), abs=0.05)


@pytest.mark.parametrize(
    ("terms", "basis_points"), [({"lockout": 2}, 0.2), ({"repayment": "annuity"}, 1.5)]
)
def test_what_is_approximated_lands_within_a_basis_point_or_two(terms, basis_points, book, rates):
    contracts = book({"start": "2017-03-29", "payments_a_year": 12} | terms)
    found = vasicek.forecast_interest(contracts, rates, paths=PATHS).outcomes["total"]
    for path, known in futures(contracts, rates):
        paid = vasicek.read_book(contracts).schedule(known, since=TODAY)["interest"][:12]
        assert found[path] == pytest.approx(paid.sum(skipna=False), abs=100 * basis_points)


@pytest.mark.parametrize("lookback", [0, 5])
def test_each_month_of_a_seasoned_loan_is_what_compounds_in_it(lookback, book, rates):
    terms = {"start": "2016-11-15", "maturity": "2021-11-15", "payments_a_year": 1}
    contracts = book(terms | {"lookback": lookback, "margin": 1, "floor": 2.4})
    found = vasicek.forecast_interest(contracts, rates, paths=PATHS)
    later = pd.bdate_range(TODAY, "2018-04-30")[1:]
    later = later.drop(pd.to_datetime(["2017-04-14", "2017-05-29", "2017-07-04", "2017-09-04"]))
    fixings = rates.SOFR.reindex(rates.index.union(later)).ffill()
    observed = fixings.shift(lookback).clip(lower=2.4)["2016-11-15":]

    def accrued(day):
        opens = observed[: day - pd.Timedelta(days=1)]
        nights = np.diff([*opens.index, day]) / pd.Timedelta(days=1)
        return 1e6 * (np.prod(1 + opens * nights / 36000) - 1 + nights.sum() / 36000)

    months = found.table.head(6)
    expected = months.end_date.map(accrued) - months.start_date.map(accrued)
    np.testing.assert_allclose(months.no_change, expected, atol=0.01)
    known_until = TODAY + pd.offsets.BDay(lookback + 1)
    assert found.total.fixed == pytest.approx(accrued(known_until) - accrued(TODAY), abs=0.01)


@pytest.mark.parametrize(
    ("terms", "year"),
    [
        ({"maturity": 5}, 40_000),
        ({"maturity": 0.5}, 20_000),
        ({"type": "bond", "maturity": "2030-03-29"}, 40_000),
        ({"day_count": "30/360", "maturity": "2030-08-15"}, 40_000),
        ({"day_count": "act/360", "maturity": "2030-08-31"}, 40_000 * 365 / 360),
        (
            {"day_count": "act/365", "start": "2018-01-01", "maturity": "2020-01-01"},
            40_000 * 87 / 365,
        ),
        ({"repayment": "linear", "maturity": 1, "day_count": "30/360"}, 25_000),
    ],
)
def test_a_fixed_book_has_one_figure(terms, year, book, rates):
    found = vasicek.forecast_interest(book(FIXED | terms), rates)
    figures = ["fixed", "mean", "lower_90", "upper_50", "no_change", "forward", "safe_budget"]
    assert found.total[figures].tolist() == pytest.approx([year] * 7)
    assert found.table["mean"].sum() == pytest.approx(year)
    assert found.total.parallel_up == 0
    assert [found.probability(below=year + more) for more in (0, 1)] == [0, 1]


@pytest.mark.parametrize("index", ["SOFR", TERM, "3-month bill"])
@pytest.mark.parametrize("repayment", ["bullet", "annuity"])
def test_the_forward_years_add_up_to_the_projected_payments(index, repayment, book, rates):
    contracts = book({"index": index, "start": "2017-03-29", "repayment": repayment, "margin": 1})
    found = vasicek.forecast_interest(contracts, rates, paths=20)
    flows = vasicek.measure_risk(contracts, rates, paths=20).cash_flows
    assert found.later_years.year.tolist() == [2, 3, 4, 5]
    interest = found.total.forward + found.later_years.forward.sum()
    # A term rate is fixed two days before the period whose forward rate values it.
    assert interest == pytest.approx(flows.amount.sum() - 1e6, abs=5 * 50)


def test_a_stated_rate_is_paid_until_the_next_reset(book, rates):
    terms = {"index": TERM, "current_rate": 7.2, "next_reset": "2017-09-29", "floor": 8}
    months = vasicek.forecast_interest(book(terms), rates, paths=20).table
    days = (months.end_date - months.start_date).dt.days
    np.testing.assert_allclose(months.no_change / days, [200] * 6 + [8e4 / 360] * 6)
    np.testing.assert_allclose(months.fixed[:6], months["mean"][:6])
    assert not months.fixed[6:].any()


def many(book, count, seed=0):
    rng = np.random.default_rng(seed)
    return book(
        *(
            {
                "book": f"b{rng.integers(3)}",
                "face": rng.uniform(-1e6, 2e6),
                "index": rng.choice(["SOFR", TERM]),
                "margin": rng.uniform(0, 2),
                "floor": rng.uniform(1.5, 3.2),
                "cap": rng.choice([rng.uniform(3.2, 5), 18, np.nan]),
                "maturity": TODAY + pd.Timedelta(days=int(rng.integers(30, 900))),
                "payments_a_year": rng.choice([4, 12]),
            }
            for _ in range(count)
        )
    )


def test_pooled_contracts_add_up_to_each_alone(book, rates, monkeypatch):
    contracts = many(book, 6)
    # Each holds both indices, so that all have the same paths.
    blank = book({"face": 0, "book": "b0"}, {"face": 0, "book": "b0", "index": TERM})
    parts = [
        vasicek.forecast_interest(pd.concat([blank, contracts[n : n + 1]]), rates, paths=PATHS)
        for n in range(6)
    ]
    monkeypatch.setattr("vasicek.risk.measures.interest.year._CELLS_OF_BOOKS_AT_A_TIME", 1)
    monkeypatch.setattr("vasicek.risk.measures.interest.accruing.ledger._MOST_UNPOOLED_ROWS", 10)
    whole = vasicek.forecast_interest(contracts, rates, paths=PATHS)
    np.testing.assert_allclose(whole.outcomes.total, sum(one.outcomes.total for one in parts))
    np.testing.assert_allclose(
        whole.outcomes.drop(columns="total").sum(axis=1), whole.outcomes.total
    )
    assert whole.total["mean"] == pytest.approx(sum(one.total["mean"] for one in parts))


def test_fewer_strikes_move_no_path_by_a_basis_point(book, rates, monkeypatch):
    contracts = many(book, 200)
    exact = vasicek.forecast_interest(contracts, rates, paths=200)
    monkeypatch.setattr(pool, "_MOST_EXACT_OPTIONS", 100)
    found = vasicek.forecast_interest(contracts, rates, paths=200)
    assert "few strikes" in found.warnings[-1] and "few strikes" not in exact.warnings[-1]
    errors = (found.outcomes.total - exact.outcomes.total).abs()
    assert 0 < errors.max() < 1e-4 * contracts.face.abs().sum()
