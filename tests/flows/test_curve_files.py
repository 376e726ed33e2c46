"""One day's curves and zero yields, from a file to the commands' results."""

import math
from pathlib import Path

import pytest

CURVES = "Spot rates as of 2023-06-30\nYears,East,West\n1,3.1,4.4\n2,3,4.2\n5,2.8,3.9\n10,2.7,3.7\n"


@pytest.fixture
def curves():
    Path("curves.csv").write_text(CURVES)
    return ("--csv", "curves.csv")


def test_inspect_gives_the_files_kind_unless_one_is_stated(cli, curves):
    found, stated = (
        cli("inspect", *curves, "--json"),
        cli("inspect", *curves, "--kind", "par", "--json"),
    )
    assert {(r["curve"], r["kind"]) for r in found.json} == {
        ("files East", "zero"),
        ("files West", "zero"),
    }
    assert {record["kind"] for record in stated.json} == {"par"}
    assert "--kind annual_zero" in found.err and "--kind" not in stated.err


def test_each_column_has_a_market_curve_and_no_model(cli, prefect, curves):
    done = cli("curve", *curves, "--json")
    factors = {
        r["curve_name"]: r["market_curve"]["points"][-1]["discount_factor"] for r in done.json
    }
    assert factors == pytest.approx({"files East": math.exp(-0.27), "files West": math.exp(-0.37)})
    assert "no one-factor fit" in done.err and "no three-factor fit" in done.err
    (chosen,) = cli("curve", *curves, "--column", "west", "--json").json
    assert (chosen["curve_name"], chosen["model"]) == ("files West", None)
