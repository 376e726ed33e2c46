"""Which series the settings ask for, and which curve each is given."""

from pathlib import Path

import pandas as pd
import pytest

import vasicek
from schemas.settings import Settings
from tasks.inputs.curves import curves_to_fit
from tasks.inputs.sources import assemble, plan, plan_curves
from tests.official_services import OfficialServices, every_market
from vasicek.errors import DataError, SettingError


@pytest.fixture
def recent(sample):
    return sample["2017":]


@pytest.fixture(autouse=True)
def services(recent, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    others = dict.fromkeys(("SOFR", "DTB3", "ECBDFR"), recent["DGS1MO"])
    with OfficialServices(every_market(recent) | dict(recent.items()) | others) as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


def read(**given):
    settings = Settings.load(**{"start": "2017-01-01", "as_of": "2017-03-29"} | given)
    requests = plan(settings)
    answers = [request.read(settings) for request in requests]
    extra = plan_curves(requests, answers)
    return assemble(requests + extra, answers + [one.read(settings) for one in extra], settings)


def curves(inputs):
    return {reading.name: list(inputs.curve_of(reading).yields) for reading in inputs.readings}


def write(path, rates, *names):
    pd.DataFrame(dict.fromkeys(names, rates["DGS1"])).to_csv(path)
    return path


def test_each_series_gets_its_own_markets_curve_and_no_other():
    found = curves(read(market="us,euro,japan", policy_rate="xm,gb"))
    for name, curve in found.items():
        prefix = {"POLICY_RATE_XM": "EURO", "POLICY_RATE_GB": None}.get(name, name.split("_")[0])
        assert {other.split("_")[0] for other in curve} == {prefix} - {None}
    assert len(found["US_EFFR"]) == 8 and len(found["US_TREASURY_1Y"]) == 7


def test_freds_us_rates_get_the_whole_treasury_curve(recent):
    found = curves(read(fred="SOFR,DTB3,DGS10,ECBDFR"))
    assert set(found["SOFR"]) == set(found["DTB3"]) == {"DGS10", *found["DGS10"]} == set(recent)
    assert found["ECBDFR"] == []


def test_a_chosen_series_brings_only_its_curve(services):
    inputs = read(market=["us", "euro"], column=["estr", "US_TREASURY_10Y"])
    assert [reading.name for reading in inputs.readings] == ["US_TREASURY_10Y", "EURO_ESTR"]
    assert len(inputs.others) == 14
    assert not [request for request in services.requests if "/api/rates" in request.path]


def test_a_lost_curve_fails_only_if_it_was_asked_for(services):
    services.break_path("/YC/", 500)
    assert "EURO_AAA_1Y" in read(market="euro").failures
    inputs = read(policy_rate="XM")
    assert not inputs.failures and "is forecast without EURO_AAA_3M" in inputs.warnings("curve")[0]


def test_a_curve_whose_names_are_taken_is_left_out_with_a_warning():
    inputs = read(sample=True, column="DGS1", fred="SOFR")
    assert curves(inputs)["SOFR"] == [] and "series of that name" in inputs.warnings("curve")[0]


@pytest.mark.parametrize(
    ("curve", "yields"), [("euro", "EURO_AAA_1Y"), ("dgs10", "DGS30"), ("sample", "DGS30")]
)
def test_a_files_series_borrows_another_sources_curve(recent, curve, yields):
    found = curves(read(csv=write("swaps.csv", recent, "swap 2Y", "swap 5Y"), curve=curve))
    assert yields in found["swap 2Y"] and "swap 5Y" not in found["swap 2Y"]


def test_a_files_series_can_name_another_files_curve_or_none(recent):
    files = [write("a.csv", recent, "1Y", "2Y"), write("b.csv", recent, "5Y", "x", "y")]
    found = curves(read(csv=files, curve=["x=a.csv", "y=none"]))
    assert found == {"1Y": ["2Y"], "2Y": ["1Y"], "5Y": [], "x": ["1Y", "2Y"], "y": []}


@pytest.mark.parametrize(
    "stated",
    [{}, {"curve": ["UK*=gilts", "DE*=bunds"]}, {"currency": {"UK*": "gbp", "DE*": "EUR"}}],
)
def test_two_curves_in_one_file_are_kept_apart(recent, stated):
    names = [f"{place} {what}" for place in ("UK", "DE") for what in ("rate", "1Y", "5Y")]
    found = curves(read(csv=write("both.csv", recent, *names), **stated))
    assert (found["UK rate"], found["DE 1Y"]) == (["UK 1Y", "UK 5Y"], ["DE 5Y"])


def test_a_rate_of_another_currency_does_not_get_a_files_curve(recent):
    path = write("mixed.csv", recent, "SONIA", "DGS1", "DGS2")
    assert curves(read(csv=path))["SONIA"] == ["DGS1", "DGS2"]
    assert curves(read(csv=path, currency="SONIA=GBP"))["SONIA"] == []


@pytest.mark.filterwarnings("error")
def test_a_maturity_in_a_second_header_row_reaches_the_pipeline_and_the_library(recent):
    yields = recent[["DGS3MO", "DGS1", "DGS5", "DGS10"]]
    header = "date,a,b,c,d\nyears:,0.25,1,5,10\n"
    Path("r.csv").write_text(header + yields.to_csv(header=False))
    assert curves(read(csv="r.csv"))["a"] == ["b", "c", "d"]
    frame = vasicek.read_rates("r.csv")
    assert vasicek.calibrate_curve(frame).rmse == vasicek.calibrate_curve(yields).rmse
    assert vasicek.market_curve(frame.iloc[-1]).par(5) == pytest.approx(yields["DGS5"].iloc[-1])
    assert vasicek.forecast(frame["b"], frame, best_window=False).curve_inputs == ("c",)


def test_a_rate_gets_another_files_curve_only_if_it_is_known_to_be_its_own(recent):
    files = [write("rate.csv", recent, "SOFR"), write("curve.csv", recent, "1Y", "2Y")]
    alone = read(csv=files)
    assert curves(alone)["SOFR"] == [] and "--curve SOFR=NAME" in alone.warnings("curve")[0]
    for stated in ({"curve": "SOFR=files"}, {"currency": "USD"}):
        assert curves(read(csv=files, **stated))["SOFR"] == ["1Y", "2Y"]


def test_files_that_disagree_on_their_shared_columns_are_not_spliced(recent):
    files = [write("a.csv", recent, "3M", "6M", "1Y"), write("b.csv", recent + 1, "1Y", "5Y", "7Y")]
    inputs = read(csv=files)
    assert curves(inputs) == {"3M": ["6M"], "6M": ["3M"], "5Y": ["7Y"], "7Y": ["5Y"]}
    with pytest.raises(DataError, match="No curve has 3 maturities"):
        curves_to_fit(inputs, Settings())


def test_files_whose_rows_name_different_series_are_not_joined(recent):
    for kind, days in (("SOFR", slice(20)), ("EFFR", slice(20, 40))):
        recent[["DGS1"]][days].set_axis(["rate"], axis=1).assign(type=kind).to_csv(f"{kind}.csv")
    assert list(curves(read(csv=["SOFR.csv", "EFFR.csv"]))) == ["SOFR", "EFFR"]


def test_bare_years_are_maturities_and_a_forward_is_none(recent):
    inputs = read(csv=[write("r.csv", recent, "0.25", "1", "10"), write("f.csv", recent, "5Y5Y")])
    assert [reading.terms.maturity for reading in inputs.readings] == [0.25, 1, 10, None]


def test_a_column_may_name_a_policy_rate_beside_a_market():
    inputs = read(market="euro", policy_rate="XM", column=["POLICY_RATE_XM", "10Y"])
    assert list(curves(inputs)) == ["EURO_AAA_10Y", "POLICY_RATE_XM"]


def test_a_service_with_no_rates_is_told_of_and_is_no_fault(services):
    services.break_path("/EST/", "empty")
    inputs = read(market="euro")
    assert list(inputs.skipped) == ["EURO_ESTR"] and not inputs.failures


def test_a_renamed_series_keeps_its_terms():
    [reading] = read(market="euro", column="10Y", name="EURO_AAA_10Y=bund").readings
    assert (reading.name, reading.terms.maturity, reading.terms.kind) == ("bund", 10, "zero")


def test_a_curve_of_two_kinds_is_not_fitted(recent):
    inputs = read(csv=write("c.csv", recent, "1Y", "2Y", "5Y", "7Y"), kind="1Y=zero")
    [curve], _ = curves_to_fit(inputs, Settings())
    with pytest.raises(DataError, match="mixes par and zero"):
        _ = curve.kind


@pytest.mark.parametrize(
    ("stated", "remedy"),
    [
        ({"curve": "eur"}, "eur has no yields. Name one of us, euro"),
        ({"curve": "us", "currency": "GBP"}, "in GBP, and the curve us in USD"),
        ({"kind": "typo=zero"}, "matches no series"),
        ({"kind": "spot"}, "'par', 'zero'"),
        ({"currency": "euro"}, "three letters"),
        ({"market": "uk"}, "us, euro, canada, japan"),
        ({"policy_rate": "GBR"}, "two letters"),
    ],
)
def test_a_wrong_term_names_the_remedy(recent, stated, remedy):
    with pytest.raises(SettingError, match=remedy):
        read(csv=write("r.csv", recent, "rate"), **stated)


def test_the_rate_in_force_at_the_start_may_have_been_set_before_it():
    days = ["2010-03-04", "2010-04-08", "2012-06-07", "2012-06-21", "2016-08-04", "2018-08-02"]
    pd.Series([1, 2, 3, 4, 5, 6.5], pd.Index(days, name="date"), name="rate").to_csv("r.csv")
    [reading] = read(csv="r.csv", resample="monthly").readings
    assert reading.rates.to_dict() == dict.fromkeys(pd.to_datetime(["2017-01-31", "2017-02-28"]), 5)
    assert not reading.warnings
