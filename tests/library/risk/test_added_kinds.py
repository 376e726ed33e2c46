"""A kind that is only added to `KINDS` is read and compared as the built-in ones of its sort."""

from dataclasses import replace

import pytest

import vasicek
from vasicek.risk.contracts.kinds import KINDS, cap_floor, option_kinds, swap, swap_kinds
from vasicek.risk.contracts.terms import Batch
from vasicek.risk.reading.cells.words import kind_named

HEADER = "type,face,start,maturity,index,coupon,direction,cap,floor,volatility"
TERM = "1000000,2017-06-15,2018-06-15"


def _collar_legs(batch, market):
    [cap], [floor] = (
        cap_floor.legs(Batch(batch.rows.assign(type=side)), market) for side in ("cap", "floor")
    )
    return [cap, replace(floor, face=-floor.face)]


@pytest.fixture
def added(monkeypatch):
    fra = replace(swap.KIND, words="fra|forward rate agreement")
    collar = replace(cap_floor.CAP, words="collar", legs=_collar_legs, faults=lambda _: ())
    monkeypatch.setitem(KINDS, "fra", fra)
    monkeypatch.setitem(KINDS, "collar", collar)
    kind_named.cache_clear()
    yield
    kind_named.cache_clear()


def test_a_kinds_terms_show_its_sort():
    assert {"swap"} <= set(swap_kinds()) and {"cap", "floor"} <= set(option_kinds())
    assert {"bond", "loan"}.isdisjoint([*swap_kinds(), *option_kinds()])


@pytest.mark.parametrize("name", ["FRA", "Forward rate agreement"])
@pytest.mark.parametrize(
    ("cells", "defaults"),
    [("curve,1,pay", {}), (",1,pay_fixed", {}), ("curve,,", {"coupon": "1", "direction": "pay"})],
)
def test_a_kind_with_a_direction_is_read_as_a_swap_is(added, read, name, cells, defaults):
    new, old = (
        read(f"{HEADER} / {kind},{TERM},{cells},,,", defaults=defaults) for kind in (name, "swap")
    )
    assert new.table.drop(columns="type").equals(old.table.drop(columns="type"))
    assert len(new.warnings) == len(old.warnings)


def test_an_option_takes_the_default_index_and_pays_by_its_tenor(added, read):
    book = read(f"{HEADER} / collar,{TERM},,,,2,1,0.7", defaults={"index": "DGS6MO"})
    assert book.table[["index", "payments_a_year"]].to_numpy().tolist() == [["DGS6MO", 2]]


def test_what_an_added_kind_costs_today_is_counted(added, read, yields):
    rows = {
        "collar": f"collar,{TERM},curve,,,1,0.5,0.7",
        "pair": f"cap,{TERM},curve,,,1,,0.7 / floor,-{TERM},curve,,,,0.5,0.7",
        "fra": f"fra,{TERM},curve,0.5,pay_fixed,,,",
        "swap": f"swap,{TERM},curve,0.5,pay_fixed,,,",
    }
    cases = {name: read(f"{HEADER} / {row}") for name, row in rows.items()}
    loan = read("type,face,maturity,index,margin / loan,-1000000,2022-03-15,curve,1")
    found = vasicek.forecast_interest(loan, yields, paths=100, what_if=cases)
    change = found.what_if.set_index(["measure", "case"])["change"]
    assert 0 < change["premium", "collar"] == pytest.approx(change["premium", "pair"])
    assert 0 < change["upfront", "fra"] == pytest.approx(change["upfront", "swap"])


def test_rollover_says_that_an_added_option_is_not_replaced(added, read, yields):
    book = read(f"{HEADER} / collar,1000000,2017-06-15,2017-12-15,curve,,,1,0.5,0.7")
    found = vasicek.forecast_interest(book, yields, paths=100, rollover=True)
    assert any("are not replaced" in warning for warning in found.warnings)
