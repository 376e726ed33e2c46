"""How yields are quoted reaches the scenarios, the risk, the forecaster and the database."""

from pathlib import Path

import pytest

import vasicek
from vasicek.forecasters import History
from vasicek.forecasters.three_factor import _panel

TITLES = {
    "zero": "Zero rates (continuously compounded)",
    "annual_zero": "Zero rates (annually compounded)",
    "annual_par": "Par rates with annual coupons",
}


@pytest.fixture(params=TITLES)
def kind(request, sample):
    yields = sample.loc["2014":, ["DGS1", "DGS2", "DGS5", "DGS10"]].dropna()
    table = yields.set_axis(["1Y", "2Y", "5Y", "10Y"], axis=1).to_csv()
    Path("rates.csv").write_text(f"{TITLES[request.param]}\n{table}")
    return request.param


def test_the_library_takes_the_files_kind(kind):
    yields = vasicek.read_rates("rates.csv")
    curve = vasicek.measure_risk("sample", yields, paths=200).curve
    assert (curve.kind, curve.quote(10, kind)) == (kind, pytest.approx(2.39))
    found = vasicek.scenarios(yields, paths=200)
    today = found.table.query("years == 0 and maturity == 10")
    assert list(today[f"{kind}_rate"]) == pytest.approx([2.39] * 200)
    assert kind.replace("_", " ") in " ".join(found.notes)
    assert _panel(History.of(yields["2Y"], yields), None).kind == kind


def test_the_kind_is_fitted_and_stored(cli, prefect, query, kind):
    assert cli("curve", "--csv", "rates.csv", "--model", "vasicek").code == 0
    for view in ("latest_market_curve", "latest_three_factor_fit", "latest_curve_fit"):
        assert set(query(f"SELECT kind FROM {view}")["kind"]) == {kind}
