import pandas as pd
import pytest

from tests.library.risk.interest.test_forecast import FIXED, SWAP, TERM, combined
from vasicek import forecast_interest


@pytest.mark.parametrize(
    "terms",
    [
        {"maturity": "2017-09-29", "start": "2016-09-29"},
        {"maturity": "2019-03-29", "repayment": "annuity", "payments_a_year": 12},
        {"maturity": "2017-06-29", "index": TERM, "floor": 3.1, "margin": 1},
    ],
)
def test_floating_debt_that_rolls_over_is_like_debt_that_never_matures(terms, book, rates):
    lasting = terms | {"maturity": "2022-03-29", "repayment": "bullet"}
    expected = forecast_interest(book(lasting), rates, paths=200).total
    rolled = forecast_interest(book(terms), rates, paths=200, rollover=True).total
    pd.testing.assert_series_equal(rolled, expected, rtol=1e-6)
    assert forecast_interest(book(terms), rates, paths=20).total["mean"] < 0.8 * expected["mean"]


def test_a_fixed_loan_is_replaced_at_its_terms_yield_and_its_old_margin(book, rates):
    contracts = book(FIXED | {"start": "2012-10-01", "maturity": "2017-10-01"})
    found = forecast_interest(contracts, rates, paths=2000, rollover=True)
    margin, share = 4 - rates.DGS5["2012-10-01"], 178 / 360
    before = 40_000 * 182 / 360
    renewal = combined(rates, "DGS5").set_index("target_date").loc["2017-09-29"]
    assert found.total.fixed == pytest.approx(before) and not found.warnings
    for name, rate in {"no_change": rates.DGS5.iloc[-1], **renewal[["mean", "lower_90"]]}.items():
        assert found.total[name] == pytest.approx(before + 1e4 * share * (rate + margin), abs=15)
    assert found.total.parallel_up == pytest.approx(20_000 * share, rel=0.03)


def test_short_deposits_are_renewed_again_and_again(book, rates):
    deposits = book(FIXED | {"face": -1e6, "maturity": 0.25})
    found = forecast_interest(deposits, rates, paths=200, rollover=True)
    assert found.total.no_change == pytest.approx(-40_000)
    width = (found.table.upper_90 - found.table.lower_90).to_numpy()
    assert width[1] == 0 < width[4] < width[7] < width[10]


@pytest.mark.parametrize("terms", [{"repayment": "annuity"}, {"maturity": "2017-11-20"}])
def test_a_constant_balance_earns_its_coupon_if_rates_do_not_change(terms, book, rates):
    found = forecast_interest(book(FIXED | terms), rates, paths=20, rollover=True)
    assert found.total.no_change == pytest.approx(40_000)
    assert "at its own coupon" in found.warnings[0]


def test_a_swap_that_ends_is_replaced_by_one_at_par(book, rates):
    dates = {"start": "2015-06-29", "maturity": "2017-06-29"}
    contracts = book(
        {"face": -1e6}, SWAP | dates | {"coupon": 1}, dates | {"type": "cap", "cap": 9}
    )
    rolled, run_off = (
        forecast_interest(contracts, rates, paths=500, rollover=rolls) for rolls in (True, False)
    )
    # The new fixed rate is set once, in three months, and is a two-year yield.
    last = rolled.table.iloc[-2:]
    assert last.lower_90.iloc[0] / 30 == pytest.approx(last.lower_90.iloc[1] / 29, rel=0.04)
    expected = -1e4 * (rates.DGS2.iloc[-1] + rolled.indices.basis[0]) * 29 / 360
    assert last.no_change.iloc[1] == pytest.approx(expected, rel=1e-3)
    assert "Caps and floors are not replaced" in rolled.warnings[0] and not run_off.warnings


def rolled(contracts, rates):
    return forecast_interest(contracts, rates, paths=200, rollover=True)


def test_a_deposit_that_pays_nothing_is_renewed_at_its_old_margin(book, rates):
    terms = FIXED | {"face": -1e6, "start": "2017-01-05", "maturity": "2017-04-05"}
    free, cheap = (rolled(book(terms | {"coupon": c}), rates).total["mean"] for c in (0, 0.5))
    assert free == pytest.approx(cheap + 5000)


def test_what_a_mortgage_repays_in_its_fixed_years_is_lent_at_the_index(book, rates):
    dates = {"start": "2016-03-29", "maturity": "2019-03-29", "next_reset": "2018-09-29"}
    terms = {"index": TERM, "current_rate": 1, "repayment": "linear", "day_count": "30/360"}
    # An eighth is repaid each quarter, and so for 3, 2 and 1 quarters of the year.
    relent = 1e6 / 8 * 6 / 4
    found = rolled(book(dates | terms), rates).total
    assert found.no_change == pytest.approx(1e4 + relent * (rates[TERM].iloc[-1] - 1) / 100)


def test_a_deposit_is_renewed_for_its_own_number_of_months(book, rates):
    terms = FIXED | {"start": "2016-07-29", "maturity": "2017-04-29", "payments_a_year": 0}
    months = rolled(book(terms), rates).table
    width = (months.upper_90 - months.lower_90).to_numpy()
    assert width[1] == pytest.approx(width[8]) and width[11] > 2 * width[8] > 0


@pytest.mark.parametrize("terms", [FIXED | {"spread": 1}, SWAP | {"coupon": 2}])
def test_a_term_that_is_not_known_is_warned_of(terms, book, rates):
    assert (
        "Give their start" in rolled(book(terms | {"maturity": "2017-06-29"}), rates).warnings[-1]
    )


def test_a_yield_that_was_not_quoted_at_the_start_comes_from_its_neighbours(book, rates):
    contracts = book(FIXED | {"start": "2014-06-02", "maturity": "2017-06-02"})
    whole = rates.assign(DGS3=(3 * rates.DGS2 + 2 * rates.DGS5) / 5)
    holed = whole.assign(DGS3=whole.DGS3.mask((whole.index > "2013") & (whole.index < "2015")))
    expected = rolled(contracts, whole).total.no_change
    assert rolled(contracts, holed).total.no_change == pytest.approx(expected, abs=600)
