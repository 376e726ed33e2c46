"""A result can still be built from its released fields."""

from dataclasses import replace

import vasicek


def test_a_books_risk_takes_its_cash_flows_as_an_argument():
    risk = vasicek.measure_risk("sample", vasicek.load_sample()["2015":], paths=100)
    assert len(risk.cash_flows) == risk.payment_count
    first = risk.cash_flows.head(1)
    assert replace(risk, cash_flows=first).cash_flows is first
