"""What must hold of any contract, and how a book's risk follows from its contracts."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vasicek
from vasicek.errors import DataError, SourceError
from vasicek.risk.contracts import batches
from vasicek.risk.measures import revaluation

TODAY = pd.Timestamp("2017-03-29")


@pytest.fixture(scope="module")
def rates(yields):
    return yields["2016":].assign(SOFR=yields["DGS3MO"] - 0.05)


def book(*rows):
    return vasicek.read_book(pd.DataFrame(rows))


def contracts(rates, *rows, **options):
    """With too few dates for scenarios, which these tests do not need."""
    options = {"volatility": 0.7, "indices": rates[["SOFR", "DGS3MO"]]} | options
    return vasicek.measure_risk(book(*rows), rates[-10:], **options).contracts


@st.composite
def terms(draw, repayments=("bullet", "linear")):
    start = TODAY + pd.Timedelta(days=draw(st.integers(-400, 400)))
    return {
        "face": draw(st.integers(1, 10**8)),
        "start": start,
        "maturity": max(start, TODAY) + pd.Timedelta(days=draw(st.integers(10, 9000))),
        "payments_a_year": draw(st.sampled_from([1, 2, 4, 12])),
        "day_count": draw(st.sampled_from(["act/360", "act/365", "act/act", "30/360", "30e/360"])),
        "business_day": draw(st.sampled_from([None, "following", "modified_following"])),
        "repayment": draw(st.sampled_from(repayments)),
    }


INDEX = st.sampled_from(["SOFR", "DGS3MO"])


@given(
    terms(("bullet", "linear", "annuity")),
    st.sampled_from([{"coupon": 0}, {"coupon": 7}, {"coupon": -0.5}, {"index": "SOFR"}]),
    st.sampled_from([0, 0.3]),
    st.integers(0, 3000),
    st.integers(0, 3000),
)
def test_principal_sums_to_the_face(rates, own, rate, balloon, interest_only, beyond):
    own |= {"type": "loan", "balloon": balloon * own["face"]}
    own["interest_only_until"] = TODAY + pd.Timedelta(days=interest_only)
    own["amortisation_end"] = own["maturity"] + pd.Timedelta(days=beyond)
    held = book(own | rate)
    if "coupon" in rate:
        assert held.schedule(rates)["principal"].sum() == pytest.approx(own["face"])
    else:
        # At rates of nothing, the value is all principal.
        [value] = contracts(0 * rates, own | rate)["present_value"]
        assert value == pytest.approx(own["face"] * (own["start"] <= TODAY), abs=1e-8 * own["face"])


@settings(max_examples=25)
@given(terms(), INDEX, st.floats(-1, 5))
def test_a_cap_less_a_floor_is_a_swap(rates, own, index, strike):
    own |= {"index": index, "strike": (strike := round(strike, 2))}
    swap = {"type": "swap", "direction": "pay_fixed", "coupon": strike, "strike": None}
    swap |= {
        "floating_payments_a_year": own["payments_a_year"],
        "floating_day_count": own["day_count"],
    }
    found = contracts(rates, own | {"type": "cap"}, own | {"type": "floor"}, own | swap)
    cap, floor, swapped = found[["present_value", "dv01"]].to_numpy()
    np.testing.assert_allclose(cap - floor, swapped, atol=1e-9 * own["face"])


@settings(max_examples=25)
@given(terms(), INDEX)
def test_a_par_swap_is_worth_nothing_at_the_rate_that_it_reports(rates, own, index):
    own |= {"type": "swap", "direction": "receive_fixed", "index": index, "margin": 0.25}
    [par] = contracts(rates, own)["fixed_rate"]
    found = contracts(rates, own | {"coupon": par}, own | {"coupon": par + 1})["present_value"]
    assert abs(found[0]) < 1e-12 * own["face"] < found[1]


@pytest.mark.parametrize("day_count", ["act/360", "30/360"])
def test_an_annuity_is_level_between_its_interest_only_period_and_its_balloon(day_count):
    loan = {
        "face": 1000,
        "coupon": 6,
        "start": "2030-01-31",
        "maturity": "2035-01-31",
        "frequency": 12,
    }
    loan |= {"repayment": "annuity", "interest_only_until": "2030-12-31", "day_count": day_count}
    rows = (
        loan | {"id": "stated", "balloon": 400},
        loan | {"id": "long", "amortisation_end": "2050-01-31"},
    )
    paid = book(*rows, loan | {"id": "whole", "maturity": "2050-01-31"}).schedule(
        since="2030-01-01"
    )
    stated, long, whole = (paid[paid["id"] == one] for one in ("stated", "long", "whole"))
    assert (stated["principal"][:11] == 0).all() and stated["date"].dt.is_month_end.all()
    total = (stated["interest"] + stated["principal"]).to_numpy()
    np.testing.assert_allclose(total[11:] - np.append(np.zeros(48), 400), total[11])
    np.testing.assert_allclose(long["principal"][:-1], whole["principal"][:59])


def test_an_odd_first_coupon_is_its_share_of_a_regular_one(rates):
    bond = {"face": 1e6, "coupon": 6, "issue_date": "2017-03-15", "maturity": "2019-04-15"}
    paid = book(bond | {"first_coupon_date": "2017-04-15", "payments_a_year": 2}).schedule(rates)
    assert paid["interest"].tolist() == pytest.approx([30_000 * 31 / 182, *[30_000] * 4])


@pytest.mark.parametrize(
    ("file", "value", "dv01"),
    [
        ("swap", -8815, -4793),
        ("amortising_loan", 349_879, 318),
        ("odd_first_coupon", 1_097_670, 215),
        ("bills", 8_098_781, 2048),
    ],
)
def test_the_reference_books(shared_data, sample, file, value, dv01):
    path = shared_data.parent / "cases" / "books" / f"{file}.csv"
    found = vasicek.measure_risk(path, sample["2015":], paths=20).total
    assert round(found["present_value"]) == value and found["dv01"] == pytest.approx(dv01, rel=2e-3)


@pytest.mark.parametrize("aged", [False, True])
@pytest.mark.parametrize("index", ["SOFR", "DGS3MO"])
def test_a_floater_and_its_swap_have_the_risk_of_a_fixed_loan(rates, index, aged):
    loan = {"type": "loan", "face": -1e7, "start": "2017-02-15", "maturity": "2024-02-15"}
    loan |= {"payments_a_year": 4, "day_count": "act/360", "repayment": "linear"}
    floater = loan | {"index": index, "margin": 0}
    swap = floater | {"type": "swap", "face": 1e7, "coupon": 2, "direction": "pay_fixed"}
    rows = [floater | {"book": "floater"}, floater | {"book": "hedged"}, swap | {"book": "hedged"}]
    held = book(*rows, loan | {"book": "fixed", "coupon": 2})
    risk = vasicek.measure_risk(held, rates, paths=200, horizon=126, aged=aged)
    found = risk.table.pivot(index="measure", columns="book", values="value")
    np.testing.assert_allclose(found["hedged"], found["fixed"], rtol=1e-6)
    sizes = (found["floater"] / found["fixed"]).abs()
    assert (sizes[["dv01", "parallel_up"]] < 0.05).all() and (aged or sizes["var_99"] < 0.05)
    keys = risk.key_rates.groupby("book")["dv01"].sum()
    np.testing.assert_allclose(keys, found.loc["dv01"], atol=1e-5)


def test_each_scenario_of_a_floating_book_is_a_full_revaluation(rates):
    common = {"face": 100, "start": "2017-02-15", "maturity": "2027-02-15", "payments_a_year": 4}
    held = book(
        common | {"book": "a", "index": "SOFR", "floor": 1, "repayment": "annuity", "spread": 1},
        common | {"book": "b", "index": "DGS3MO", "type": "cap", "cap": 2},
    )
    options = {"basis": {"SOFR": 0.1, "DGS3MO": 0}, "volatility": 0.7, "paths": 200}
    risk = vasicek.measure_risk(held, rates, **options)
    zeros = vasicek.scenarios(rates, paths=200, years=1 / 12).zero_rates[:, 1]
    moved = pd.DataFrame(zeros[[7]], [TODAY], risk.curve.maturities)
    then = vasicek.measure_risk(held, moved, kind="zero", indices=rates, **options).table
    change = then["value"][then["measure"] == "present_value"].to_numpy() - measure(
        risk, "present_value"
    )
    np.testing.assert_allclose(risk.changes.iloc[7], change, rtol=1e-9)


def measure(risk, name):
    return risk.table.loc[risk.table["measure"] == name, "value"].to_numpy()


def test_an_overnight_caplet_is_worth_its_mean_over_paths_of_the_rate(rates):
    flat = 0 * rates + 2
    caplet = {"type": "cap", "face": 100, "index": "SOFR", "cap": 2, "payments_a_year": 1}
    caplet |= {"start": "2017-09-29", "maturity": "2018-09-29"}
    [found] = contracts(flat, caplet, kind="zero", basis={"SOFR": 0})["present_value"]
    steps = np.random.default_rng(0).standard_normal((5000, 184 + 365)) * 0.7 / np.sqrt(365)
    paths = 2 * 360 / 365 + np.vstack([steps, -steps]).cumsum(axis=1)[:, 184:]
    paid = np.maximum(100 * (np.prod(1 + paths / 36000, axis=1) - 1) - 2 * 365 / 360, 0)
    assert found == pytest.approx(paid.mean() * np.exp(-0.02 * 549 / 365), rel=0.04)


def test_a_historical_volatility_is_recovered_and_labelled(walks):
    cap = {
        "type": "cap",
        "face": 100,
        "index": "curve 3M",
        "cap": 12,
        "maturity": 5,
        "frequency": 4,
    }
    found = vasicek.measure_risk(book(cap, cap | {"volatility": 2}), walks, kind="zero", paths=20)
    weekly = np.sqrt(0.1**2 + (0.03 * np.log(2 / 5)) ** 2)
    assert found.contracts["volatility"].tolist() == pytest.approx(
        [weekly * np.sqrt(52), 2], rel=0.15
    )
    assert "historical volatility" in " ".join(found.warnings)
    with pytest.raises(DataError, match="need a volatility"):
        vasicek.measure_risk(book(cap), walks[-5:], kind="zero")


def test_a_sure_payment_is_a_sure_gain_once_aged_and_warned_of_if_not(yields):
    sure = book({"years": 1, "amount": 1e6})
    as_today, aged = (
        vasicek.measure_risk(sure, yields, horizon=252, paths=200, aged=a) for a in (False, True)
    )
    gain = 1e6 - aged.total["present_value"]
    np.testing.assert_allclose(aged.total[["carry", "mean_change", "var_99"]], [gain, gain, -gain])
    assert as_today.total["var_99"] > 0 and "`aged`" in as_today.warnings[-1]
    assert "`aged`" not in " ".join(aged.warnings) and "include carry" in " ".join(
        repr(aged).split()
    )
    long = vasicek.measure_risk(book({"years": 10, "amount": 1}), yields, paths=1000)
    assert not long.warnings


def test_an_aged_floater_earns_its_index_along_each_path(rates):
    loan = {
        "face": 100,
        "index": "curve 3M",
        "maturity": 1,
        "payments_a_year": 4,
        "day_count": "act/365",
    }
    found = vasicek.measure_risk(book(loan), rates, horizon=252, paths=200, aged=True)
    bills = vasicek.scenarios(rates, paths=200, years=1).zero_rates[:, [0, 3, 6, 9], 0]
    np.testing.assert_allclose(
        found.changes["total"], 100 * np.expm1(bills / 400).sum(axis=1), atol=0.01
    )
    assert found.total["carry"] == pytest.approx(rates["DGS3MO"].iloc[-1], rel=1e-3)


def test_the_backtest_sees_a_swap_as_the_bond_that_it_mirrors(rates, yields):
    common = {"face": 100, "coupon": 2, "maturity": 5, "payments_a_year": 2}
    held = book(common | {"book": "bond"}, common | {"book": "swap", "direction": "receive fixed"})
    periods = vasicek.backtest_var(held, yields, start="2016-08-01", paths=50).periods
    bond, swap = (periods[periods["book"] == name][["var", "loss"]] for name in ("bond", "swap"))
    np.testing.assert_allclose(bond, swap, rtol=2e-3, atol=1e-3)


def mixed_loans(count):
    rng = np.random.default_rng(0)
    loans = pd.DataFrame(
        {"book": rng.choice(["a", "b", "c"], count), "face": rng.uniform(1, 9, count)}
    )
    loans["maturity"] = TODAY + pd.to_timedelta(rng.integers(100, 6000, count), unit="D")
    loans["index"] = rng.choice(["SOFR", "DGS1", None], count)
    floats = loans["index"].notna()
    loans = loans.assign(coupon=np.where(floats, np.nan, 4), margin=floats * 1.5)
    return loans.assign(floor=np.where(floats, 1, np.nan), payments_a_year=4, repayment="annuity")


def test_the_figures_do_not_depend_on_how_a_book_is_batched(rates, monkeypatch):
    loans = mixed_loans(40)
    whole = vasicek.measure_risk(loans, rates, paths=20)
    monkeypatch.setattr(batches, "_PERIODS_IN_A_BATCH", 50)
    split = vasicek.measure_risk(loans, rates, paths=20)
    np.testing.assert_allclose(split.table["value"], whole.table["value"], rtol=1e-5)
    pd.testing.assert_frame_equal(split.cash_flows, whole.cash_flows)
    assert len(whole.cash_flows) == whole.payment_count
    flows = whole.cash_flows
    assert flows["amount"] @ whole.curve.discount(flows["years"]) == pytest.approx(
        whole.total["present_value"]
    )


@pytest.mark.thorough
@pytest.mark.parametrize("aged", [False, True])
def test_interpolating_between_scenarios_keeps_the_value_at_risk(rates, monkeypatch, aged):
    loans = mixed_loans(60).dropna(subset="index")
    exact = vasicek.measure_risk(loans, rates, paths=2000, horizon=63, aged=aged)
    monkeypatch.setattr(revaluation, "_WORK_FOR_A_BATCH", 0)
    monkeypatch.setattr(revaluation, "_WORK_FOR_A_BOOK", 400_000)
    near = vasicek.measure_risk(loans, rates, paths=2000, horizon=63, aged=aged)
    assert "interpolated" in " ".join(near.warnings) and "interpolated" not in " ".join(
        exact.warnings
    )
    for name in ("var_95", "var_99", "es_975"):
        assert (
            np.abs(measure(near, name) - measure(exact, name)) < 0.05 * exact.changes.std()
        ).all()


def test_a_result_can_be_pickled_and_a_floating_book_has_no_fixed_cash_flows(rates):
    risk = vasicek.measure_risk(held := vasicek.read_book(mixed_loans(9)), rates, paths=20)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(risk)).cash_flows, risk.cash_flows)
    with pytest.raises(DataError, match=r"book\.schedule"):
        held.cash_flows(TODAY)


def test_too_many_contracts_are_refused_before_they_are_read():
    bonds = pd.DataFrame({"face": np.ones(1_000_001), "coupon": "no rate", "maturity": 1})
    with pytest.raises(SourceError, match="1,000,001 contracts, and the limit is 1,000,000"):
        vasicek.read_book(bonds)


@pytest.mark.parametrize("rows", [1, 30, 400])
def test_the_sample_book_can_be_valued_on_any_curve(walks, rows):
    found = vasicek.measure_risk("sample", walks[-rows:], kind="zero", paths=20).contracts
    assert set(found["type"]) == {"bond", "loan", "swap", "cash_flow"}
    assert found["present_value"].notna().all()


def test_a_swaps_first_payment_and_amortisation_leave_its_floating_leg_on_its_own_dates(rates):
    swap = {"type": "swap", "direction": "pay_fixed", "face": 100, "coupon": 2, "index": "DGS3MO"}
    swap |= {"start": "2016-09-15", "maturity": "2020-09-15", "payments_a_year": 1}
    strips = [swap | {"face": 25, "maturity": f"{year}-09-15"} for year in range(2017, 2021)]
    rows = swap, swap | {"first_payment": "2017-09-15"}, swap | {"repayment": "linear"}, *strips
    plain, stated, amortising, *parts = contracts(rates, *rows)[
        ["present_value", "dv01"]
    ].to_numpy()
    np.testing.assert_allclose([stated, amortising], [plain, sum(parts)], rtol=1e-8)


def test_a_maturity_in_years_must_follow_the_start(rates):
    with pytest.raises(DataError, match="row 0: Its maturity is counted from the valuation date"):
        contracts(rates, {"face": 100, "coupon": 2, "start": "2022-03-29", "maturity": 5})
