from datetime import date
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.fred_server import Fault
from tests.official_services import OfficialServices, every_market
from vasicek.sources.feeds.checking import check_feed
from vasicek.sources.providers.registry import MARKETS, PROVIDERS, official_terms

PERIOD = {"start": "2016-01-01", "as_of": "2017-03-29"}
JAPAN = "/english/policy/jgbs/reference/interest_rate/"


@pytest.fixture
def services(sample, monkeypatch, tmp_path):
    with OfficialServices(every_market(sample["2015-06":])) as server:
        for name, value in (server.env | {"VASICEK_CACHE": str(tmp_path / "kept")}).items():
            monkeypatch.setenv(name, value)
        yield server


def read(market, **options):
    return vasicek.read_market(market, **PERIOD | options).to_frame()


@pytest.mark.parametrize(
    ("market", "currency", "kind"),
    [
        ("us", "USD", "par"),
        ("euro", "EUR", "zero"),
        ("canada", "CAD", "par"),
        ("japan", "JPY", "par"),
    ],
)
def test_a_market_reads_back_as_served_with_its_terms(services, market, currency, kind):
    data = vasicek.read_market(market.upper(), **PERIOD)
    assert {r.name for r in data.readings} == {
        name for name in services.series if name.startswith(f"{market.upper()}_")
    }
    for reading in data.readings:
        assert reading.rates.to_dict() == services.series[reading.name]["2016":].to_dict()
        assert (reading.terms.curve, reading.terms.currency) == (market, currency)
        assert reading.terms.kind in (
            (kind,) if reading.terms.maturity else ("overnight", "policy")
        )


def test_no_two_series_share_a_name_and_each_yields_name_states_its_maturity():
    names = [name for p in PROVIDERS.values() for feed in p.feeds for name in feed.series]
    assert len(set(names)) == len(names)
    yields = {
        name: official_terms(name).maturity for name in names if official_terms(name).is_yield
    }
    assert vasicek.curves.curve_maturities(pd.DataFrame(1.0, [0], list(yields))) == yields


def test_the_recorded_replies(services, shared_data):
    def replay(path, name):
        services.files[path] = (shared_data / name).read_bytes()

    treasury = "/resource-center/data-chart-center/interest-rates/daily-treasury-rates.csv"
    replay(f"{treasury}/2023/all", "exports/us_treasury_par_2023.csv")
    replay("/api/rates/secured/sofr/search.json", "replies/nyfed_sofr.json")
    replay("/api/rates/unsecured/effr/search.json", "replies/nyfed_effr.json")
    replay(f"{JAPAN}jgbcme.csv", "replies/mof_jgbcme.csv")
    replay(f"{JAPAN}historical/jgbcme_all.csv", "replies/mof_jgbcme_all.csv")
    replay("/api/v2/data/dataflow/BIS/WS_CBPOL/1.0/D.CH", "replies/bis_cbpol_daily.csv")
    read(["euro", "canada"], cache=False)
    replay("/service/data/EST/B.EU000A2X2A25.WT", "replies/ecb_estr_dataonly.csv")
    for request in services.requests:
        if "/YC/" in request.path or "2YR" in request.path:
            replay(
                request.path,
                "replies/" + ("boc_2y.json" if "2YR" in request.path else "ecb_yc_2y.csv"),
            )

    def latest(provider, code):
        rows = PROVIDERS[provider].download(PROVIDERS[provider].feed(code), *years).rows
        return {row.series: (row.day, float(row.value)) for row in sorted(rows) if row.value != "-"}

    years = date(2023, 1, 1), date(2023, 12, 31)
    assert latest("treasury", "curve")["US_TREASURY_4M"] == ("2023-10-10", 5.63)
    assert latest("nyfed", "secured/sofr") == {"US_SOFR": ("2024-06-06", 5.33)}
    assert latest("nyfed", "unsecured/effr") == {
        "US_EFFR": ("2023-06-06", 5.08),
        "US_TARGET_UPPER": ("2023-06-06", 5.25),
    }
    assert latest("ecb", "estr") == {"EURO_ESTR": ("2019-10-04", -0.553)}
    assert latest("ecb", "curve")["EURO_AAA_2Y"][0] == "2026-09-04"
    assert latest("boc", "curve") == {"CANADA_BOND_2Y": ("2026-09-04", 3.08)}
    assert latest("mof", "curve")["JAPAN_JGB_40Y"] == ("2026-09-11", 4.027)
    assert latest("bis", "CH") == {"POLICY_RATE_CH": ("2024-10-02", 1.0)}


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.filterwarnings("ignore:.*stopped updating")
def test_a_later_read_asks_for_little_and_equals_a_full_read(services, market):
    whole = dict(services.series)
    services.series = {name: rates[:"2017-03-20"] for name, rates in whole.items()}
    read(market)
    for name, rates in whole.items():
        revised = rates.drop(pd.Timestamp("2017-03-16"))
        revised["2017-03-17"] += 0.25
        services.series[name] = revised
    services.requests.clear()

    later = read(market)

    asked = " ".join(f"{request.path} {request.query}" for request in services.requests)
    assert "2016" not in asked and "historical" not in asked
    pd.testing.assert_frame_equal(later, read(market, cache=False))


def test_a_revision_that_reaches_past_the_overlap_brings_a_full_read(services):
    before = read("euro")
    services.series["EURO_ESTR"] = services.series["EURO_ESTR"] + 1
    np.testing.assert_allclose(read("euro")["EURO_ESTR"], before["EURO_ESTR"] + 1)


def test_an_old_revision_shows_only_on_a_refresh(services):
    read("euro")
    services.series["EURO_ESTR"]["2016-02-01"] = 0.77
    assert read("euro").loc["2016-02-01", "EURO_ESTR"] != 0.77
    assert read("euro", refresh=True).loc["2016-02-01", "EURO_ESTR"] == 0.77
    assert read("euro").loc["2016-02-01", "EURO_ESTR"] == 0.77


def test_a_wider_period_or_a_damaged_copy_is_read_afresh(services, tmp_path):
    read("us")
    services.requests.clear()
    assert len(read("us", as_of="2016-06-30")) < 130 and len(services.requests) == 0
    wider = read("us", start="2015-01-01")
    assert wider.index[0] == pd.Timestamp("2015-06-01")
    for path in (tmp_path / "kept").iterdir():
        path.write_text(path.read_text().replace('"0.', '"9.'))
    pd.testing.assert_frame_equal(read("us", start="2015-01-01"), wider)


def test_a_year_that_came_back_empty_is_asked_for_again(services):
    services.break_path("/2016/all", "empty")
    assert read("us", start="2015-01-01").loc["2016", "US_TREASURY_1Y"].isna().all()
    services.break_path("/2016/all", None)
    assert read("us", start="2015-01-01").loc["2016", "US_TREASURY_1Y"].count() == 250


def years_asked(services):
    years = [request.query.get("field_tdr_date_value") for request in services.requests]
    services.requests.clear()
    return {int(year) for year in years if year}


@pytest.mark.parametrize("broken", [2005, 2016])
@pytest.mark.thorough
def test_a_failed_year_costs_only_itself(services, tmp_path, sample, broken):
    services.series = every_market(sample["2005":])
    services.break_path(f"/{broken}/all", 503)
    with pytest.warns(UserWarning, match=f"503.*for {broken}. The years that came are kept"):
        assert "US_TREASURY_1Y" not in read("us", start="2005-01-01")
    assert years_asked(services) == set(range(2005, 2018))

    services.break_path(f"/{broken}/all", None)
    resumed = read("us", start="2005-01-01")
    assert years_asked(services) == {broken}
    pd.testing.assert_frame_equal(resumed, read("us", start="2005-01-01", cache=False))
    assert {path.suffix for path in (tmp_path / "kept").iterdir()} == {".json"}


def test_a_folder_that_cannot_be_written_costs_only_a_warning(services, tmp_path, caplog):
    (tmp_path / "file").touch()
    logger = vasicek.sources.feeds.history.logger
    logger.addHandler(caplog.handler)
    try:
        assert len(read("japan", cache=tmp_path / "file" / "kept")) > 300
    finally:
        logger.removeHandler(caplog.handler)
    assert "VASICEK_CACHE" in caplog.text


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize(
    "faults", [(503, "html", "cut"), ("cut_unframed", "drop", Fault(429)), (Fault(body=b"{}"),)]
)
def test_passing_faults_are_tried_again(services, market, faults):
    sound = read(market, start="2017-03-01", cache=False)
    services.fail(*faults)
    pd.testing.assert_frame_equal(read(market, start="2017-03-01", cache=False), sound)


def test_one_failed_service_leaves_the_others_and_what_was_kept(services):
    before = read("euro")
    services.break_path("/EST/", Fault(404, b'{"detail": "No results found."}'))
    with pytest.warns(UserWarning, match=r"ECB: .*404.*outage \(4 attempts\)"):
        data = vasicek.read_market("euro", **PERIOD)
    assert list(data.failures) == ["EURO_ESTR"] and len(data.readings) == before.shape[1] - 1
    services.break_path("/EST/", "empty")
    pd.testing.assert_frame_equal(read("euro"), before)


def test_one_withdrawn_canadian_id_fails_alone_and_may_come_back(services):
    before = read("canada")
    rates = services.series.pop("CANADA_BILL_2M")
    with pytest.warns(UserWarning, match=r"TB\.CDN\.60D\.MID"):
        pd.testing.assert_frame_equal(read("canada"), before.drop(columns="CANADA_BILL_2M"))
    services.series["CANADA_BILL_2M"] = rates
    pd.testing.assert_frame_equal(read("canada"), before)


def test_a_series_that_a_reply_leaves_out_keeps_what_it_had(services):
    before = read("euro")
    del services.series["EURO_AAA_10Y"]
    pd.testing.assert_frame_equal(read("euro"), before)


@pytest.mark.filterwarnings("ignore:.*stopped updating")
def test_japans_month_may_have_no_rows_yet(services):
    whole = read("japan", cache=False)
    services.files[f"{JAPAN}jgbcme.csv"] = b"Interest Rate,\r\nDate,1Y\r\n,\r\n"
    pd.testing.assert_frame_equal(read("japan"), whole[:"2017-02"])


def test_a_policy_rate_is_daily_or_else_monthly_and_may_be_late(services):
    services.series["POLICY_RATE_MA"] = services.series["POLICY_RATE_GB"].resample("ME").last()
    services.series["POLICY_RATE_GB"]["2017-03-01"] = np.nan
    daily, monthly = vasicek.read_policy_rate(["gb", "MA"], as_of="2017-04-20").readings
    assert daily.rates.isna().sum() == 1 and not daily.warnings
    assert monthly.rates.to_dict() == services.series["POLICY_RATE_MA"].to_dict()
    with pytest.warns(UserWarning, match="stopped updating"):
        [late] = vasicek.read_policy_rate("GB", as_of="2017-05-20").readings
    assert [warning.kind for warning in late.warnings] == ["stale"]


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: vasicek.read_policy_rate("ZZ"), "no policy rate for ZZ.*XM for the euro area"),
        (lambda: vasicek.read_policy_rate("../GB"), "two letters"),
        (lambda: vasicek.read_market("uk"), "us, euro, canada, japan"),
        (lambda: vasicek.read_market("euro", as_of="1990-01-01"), "`as_of`"),
    ],
)
def test_a_wrong_request_names_the_remedy(services, call, remedy):
    with pytest.raises(vasicek.VasicekError, match=remedy):
        call()


def test_a_password_in_a_services_address_is_never_shown_or_kept(services, monkeypatch, tmp_path):
    monkeypatch.setenv("VASICEK_MOF_URL", services.url.replace("//", "//me:hunter2@"))
    read("japan")
    services.break_path("jgbcme", 500)
    with pytest.raises(vasicek.SourceError) as refused:
        read("japan")
    [kept] = (tmp_path / "kept").iterdir()
    assert "hunter2" not in f"{refused.value} {kept} {kept.read_text()}"


def test_in_a_frame_of_several_markets_each_series_has_only_its_own_curve(services):
    rates = read(["us", "euro"]).join(vasicek.read_policy_rate("GB", **PERIOD).to_frame())

    def curve_of(name):
        return vasicek.forecast(rates[name], rates, best_window=False).curve_inputs

    assert curve_of("US_SOFR") == ("US_TREASURY_3M", "US_TREASURY_1Y")
    assert curve_of("EURO_ESTR") == ("EURO_AAA_3M", "EURO_AAA_1Y")
    assert curve_of("POLICY_RATE_GB") == ()
    other = vasicek.forecast(rates["EURO_ESTR"], rates.filter(like="US_"), best_window=False)
    assert other.curve_inputs == ()
    with pytest.raises(vasicek.DataError, match="not one curve"):
        vasicek.calibrate_curve(rates)


def test_zero_yields_are_fitted_as_zero_yields():
    true, years = vasicek.Vasicek(0.3, 5.0, 1.5), [0.25, 1, 2, 5, 10, 30]
    zeros = pd.DataFrame(
        vasicek.zero_yield(true, np.linspace(2, 6, 20), years),
        pd.bdate_range("2021-01-04", periods=20),
        ["3M", "1Y", "2Y", "5Y", "10Y", "30Y"],
    )
    stated = vasicek.calibrate_curve(zeros, kind="zero")
    official = vasicek.calibrate_curve(zeros.add_prefix("EURO_AAA_"))
    for fit in (stated, official):
        assert [fit.a, fit.b, fit.sigma] == pytest.approx([0.3, 5, 1.5], rel=1e-5)
    assert vasicek.calibrate_curve(zeros).rmse > 1000 * stated.rmse


def test_the_bis_is_asked_for_data_only(services):
    vasicek.read_policy_rate("GB", **PERIOD)
    assert [request.query["detail"] for request in services.requests] == ["dataonly"]


def test_the_new_york_feds_notice_has_each_part_that_its_terms_ask_for():
    for words in ("terms of use", "not responsible", "endorse", "no liability"):
        assert words in PROVIDERS["nyfed"].credit


@pytest.mark.parametrize("key", ["", "a" * 32])
@pytest.mark.parametrize("name", PROVIDERS)
def test_a_test_with_no_service_of_its_own_stays_on_loopback(name, key, monkeypatch):
    hosts = set()

    def record(url, timeout):
        hosts.add(urlsplit(url).netloc)
        raise vasicek.SourceError("Not sent.")

    monkeypatch.setattr("vasicek.sources.download._get", record)
    monkeypatch.setenv("FRED_API_KEY", key)
    for feed in PROVIDERS[name].feeds_to_check():
        check_feed(PROVIDERS[name], feed)
    assert hosts == {"127.0.0.1:9"}
