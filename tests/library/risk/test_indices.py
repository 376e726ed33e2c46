import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import vasicek
from vasicek.errors import DataError, SettingError
from vasicek.risk.contracts.indices.names import official_id, series_named
from vasicek.risk.contracts.periods.calendars import closed_days

LOAN = {"type": "loan", "face": 1e6, "start": "2017-01-17", "maturity": "2020-01-17"}
LOAN |= {"payments_a_year": 4, "index": "SOFR"}


def book(*rows, **terms):
    return vasicek.read_book(pd.DataFrame([LOAN | terms | row for row in rows or [{}]]))


def measure(held, rates, **options):
    return vasicek.measure_risk(held, rates, paths=20, **options)


def average_rates(starts, ends, rates, **terms):
    loans = pd.DataFrame({"start": starts, "maturity": ends}).assign(
        type="loan", face=100, index="SOFR"
    )
    paid = vasicek.read_book(loans.assign(frequency="at maturity", **terms)).schedule(rates)
    return paid["interest"].to_numpy() * 360 / (ends - starts).days


@pytest.fixture(scope="module")
def rates(yields):
    """With a made-up SOFR, which is published a day late."""
    curve = yields["2016":]
    short = vasicek.market_curve(curve).zero(1 / 365) * 360 / 365
    return curve.assign(SOFR=np.append(short[:-1] + 0.1, np.nan))


@pytest.fixture(scope="module")
def published(shared_data):
    path = shared_data / "contracts" / "sofr_averages_index.csv"
    return pd.read_csv(path, index_col=0, parse_dates=True)


@pytest.mark.parametrize("days", [30, 90, 180])
def test_every_published_sofr_average(published, days):
    averages = published[f"avg_{days}d"].dropna()
    found = average_rates(averages.index - pd.Timedelta(days=days), averages.index, published)
    assert len(averages) > 1000
    np.testing.assert_array_equal(found.round(5), averages)


def test_the_published_lookback_examples(published, shared_data):
    path = shared_data / "contracts" / "sofr_lookback_examples.csv"
    examples = pd.read_csv(path, parse_dates=["start", "end"])
    starts, ends = (pd.DatetimeIndex(examples[name]) for name in ("start", "end"))
    found = average_rates(starts, ends, published, **examples.iloc[:, 2:5])
    np.testing.assert_array_equal(found.round(10), examples["rate"])


@pytest.mark.parametrize(
    ("terms", "fixings"),
    [
        # Friday's fixing covers three days, and the period opens on a Sunday.
        ({}, [(5, 1), (6, 1), (7, 1), (8, 1), (9, 1), (10, 3)]),
        ({"lookback": 2}, [(3, 1), (4, 1), (5, 1), (6, 1), (7, 1), (8, 3)]),
        ({"lookback": 2, "observation_shift": True}, [(4, 1), (5, 3), (6, 1), (7, 1), (8, 1)]),
        ({"lockout": 2}, [(5, 1), (6, 1), (7, 1), (8, 1), (8, 1), (8, 3)]),
        ({"floor": 6.5, "cap": 9}, [(6.5, 1), (6.5, 1), (7, 1), (8, 1), (9, 1), (9, 3)]),
    ],
)
@pytest.mark.parametrize("compounding", ["compounded", "simple"])
def test_a_week_worked_by_hand(terms, fixings, compounding):
    rates = pd.DataFrame({"SOFR": np.arange(1.0, 12)}, pd.bdate_range("2023-03-06", periods=11))
    ends = pd.DatetimeIndex(["2023-03-12", "2023-03-20"])
    [found] = average_rates(ends[:1], ends[1:], rates, compounding=compounding, margin=1, **terms)
    rate, days = np.transpose(fixings)
    earned = (
        np.prod(1 + rate * days / 36000) - 1 if compounding == "compounded" else rate @ days / 36000
    )
    assert found == pytest.approx(earned * 36000 / days.sum() + 1, rel=1e-12)


def test_a_bonds_floor_is_on_the_periods_rate():
    rates = pd.DataFrame({"SOFR": [1.0, 3, 1, 3, 9]}, pd.bdate_range("2023-03-06", periods=5))
    terms = {"start": "2023-03-06", "maturity": "2023-03-10", "compounding": "simple", "face": 9000}
    paid = book({"type": "bond"}, {"type": "loan"}, floor=2.5, **terms).schedule(rates)
    assert paid["interest"].tolist() == pytest.approx([2.5, 2.75])


def test_a_schedule_has_past_and_known_interest_and_leaves_the_rest_blank(rates):
    paid = book({"id": "night"}, {"id": "term", "index": "DGS3MO"}, start="2016-10-17").schedule(
        rates
    )
    assert paid.groupby("id")["interest"].count().to_dict() == {"night": 1, "term": 2}
    assert paid.groupby("id")["principal"].sum().tolist() == [1e6, 1e6]
    # Two business days before 17 January, over a weekend and a holiday.
    expected = 1e4 * rates.loc["2017-01-12", "DGS3MO"] * 90 / 365
    assert paid.query("id == 'term'")["interest"].iloc[1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda r: r.drop(pd.Timestamp("2017-02-08")), "of 2017-02-08, but SOFR has no value"),
        (lambda r: r["2017-02":], "of 2017-01-17, but SOFR begins on 2017-02-01. Give a longer"),
        (lambda r: r.assign(SOFR=r["SOFR"][:"2017-03-24"]), "of 2017-03-27, but SOFR ends before"),
    ],
)
def test_a_missing_fixing_is_named_and_a_current_rate_stands_in(rates, spoil, words):
    with pytest.raises(DataError, match=f"row 0: It needs the SOFR fixing {words}.*current_rate"):
        measure(book(), spoil(rates))
    whole = measure(book(), rates).total["present_value"]
    stated = book(current_rate=rates["SOFR"]["2017-01-17":].mean())
    assert measure(stated, spoil(rates)).total["present_value"] == pytest.approx(whole, rel=2e-4)


def test_a_hole_in_an_unknown_calendar_is_a_holiday_only_if_it_is_short(rates):
    own = rates.rename(columns={"SOFR": "Base"})
    own.loc["2017-02-08", "Base"] = np.nan
    warnings = " ".join(measure(book(index="base"), own).warnings)
    assert "no value on 2017-02-08" in warnings and "taken for an overnight rate" in warnings
    own.loc["2017-02-08":"2017-02-28", "Base"] = np.nan
    with pytest.raises(DataError, match="fixing of 2017-02-08"):
        measure(book(index="base"), own)


def test_prime_may_be_a_list_of_changes_and_is_not_compounded():
    changes = pd.Series([3.5, 3.75, 4], pd.to_datetime(["2015-12-17", "2016-12-15", "2017-03-16"]))
    rates = pd.DataFrame({"prime": changes}).reindex([*changes.index, pd.Timestamp("2017-04-20")])
    paid = book(index="WSJ Prime").schedule(rates.assign(other=1))["interest"]
    assert paid[0] == pytest.approx(1e4 * (3.75 * 58 + 4 * 32) / 360)


def test_the_basis_is_measured_shown_and_overridden(rates):
    measured, given = (measure(book(), rates, basis=basis) for basis in (None, {"sofr": 0.6}))
    assert measured.indices.loc[0, "basis"] == pytest.approx(0.1, abs=1e-4)
    assert [*measured.indices["basis_source"], *given.indices["basis_source"]] == [
        "measured",
        "given",
    ]
    ends = pd.date_range(end=LOAN["maturity"], periods=12, freq=pd.DateOffset(months=3))
    days = np.append(0, (ends - rates.index[-1]).days)
    annuity = measured.curve.discount(days[:-1] / 365) @ np.diff(days) / 360
    gain = given.total["present_value"] - measured.total["present_value"]
    assert gain == pytest.approx(1e4 * 0.5 * annuity, rel=1e-3)
    assert "not used for Euribor" in " ".join(measure(book(), rates, basis={"Euribor": 1}).warnings)
    with pytest.raises(SettingError, match=r"0\.2 for 20 basis points"):
        measure(book(), rates, basis={"SOFR": 25})


def test_an_index_with_no_series_needs_a_basis(rates):
    forward = book(start="2017-06-01")
    with pytest.raises(DataError, match=r"No series gives the index SOFR.*basis="):
        measure(forward, rates.drop(columns="SOFR"))
    found = measure(forward, rates.drop(columns="SOFR"), basis={"SOFR": 0})
    assert found.total["present_value"] == pytest.approx(0, abs=1e-6)
    assert "Not begun yet" in " ".join(found.warnings)


def test_a_contract_that_has_ended_needs_no_index(rates):
    ended = {"index": "LIBOR 3M", "start": "2010-01-04", "maturity": "2015-01-05"}
    assert measure(book({}, ended), rates).indices["index"].tolist() == ["SOFR"]


def test_nothing_after_the_curves_date_is_read(rates):
    later = pd.DataFrame({"SOFR": 9.0}, pd.bdate_range("2017-03-30", periods=30))
    assert measure(book(), pd.concat([rates, later])).total.equals(measure(book(), rates).total)


def test_the_curve_is_called_a_governments_unless_it_is_of_swaps(rates):
    def says_so(rates, **options):
        return "government's curve" in " ".join(measure(book(), rates, **options).warnings)

    swaps = rates.set_axis(
        [*(f"Swap {t}" for t in ("3M", "1Y", "2Y", "5Y", "10Y", "30Y")), "SOFR"], axis=1
    )
    assert (says_so(rates), says_so(rates, swap_curve=True), says_so(swaps)) == (True, False, False)


def test_a_term_index_is_kept_out_of_the_curve_and_in_its_own_currency(rates):
    both = rates.assign(**{"Term SOFR 6M": rates["DGS1"] + 0.3, "Term SOFR 1M": 0.5})
    found = measure(book(index="6-month term SOFR"), both)
    assert found.curve.quotes.index.tolist() == rates.columns[:-1].tolist()
    assert found.indices.loc[0, ["series", "tenor"]].tolist() == ["Term SOFR 6M", 0.5]
    with pytest.raises(DataError, match="EUR for Euribor 3M, USD for the book"):
        measure(book(index="Euribor 3M"), rates.assign(EURIBOR3M=0.1))


def test_an_index_in_another_unit_or_with_a_stray_value_is_doubted(rates):
    assert "Check that it is in percent" in " ".join(
        measure(book(), rates.eval("SOFR = 100 * SOFR")).warnings
    )
    stray = rates.copy()
    stray.loc["2017-02-08", "SOFR"] = 60
    assert [(flaw.series, flaw.kind) for flaw in measure(book(), stray).flaws] == [
        ("SOFR", "doubtful")
    ]


@pytest.mark.parametrize(
    ("name", "series", "official"),
    [
        ("SOFR", "US_SOFR", "US_SOFR"),
        ("USD-SOFR", "US_SOFR", "US_SOFR"),
        ("Federal funds", "DFF", "US_EFFR"),
        ("prime rate", "DPRIME", "DPRIME"),
        ("€STR", "EURO_ESTR", "EURO_ESTR"),
        ("Corra", "AVG.INTWO", "CANADA_CORRA"),
        ("SONIA", "Daily Sterling overnight index average (SONIA) rate IUDSOIA", None),
        ("3M Euribor", "Euribor 3-month - Historical close", None),
        ("EURIBOR_6M", None, None),
        ("STIBOR 3M", None, None),
        ("dtb3", "DTB3", "DTB3"),
    ],
)
def test_an_index_is_found_by_its_id_or_usual_name(name, series, official):
    offered = [
        "SOFR30DAYAVG",
        "SOFR Index",
        "US_SOFR",
        "DFF",
        "DPRIME",
        "EURO_ESTR",
        "AVG.INTWO",
        "DTB3",
    ]
    offered += ["Daily Sterling overnight index average (SONIA) rate IUDSOIA", "NIBOR 3M"]
    offered += ["Euribor 3-month - Historical close"]
    assert (series_named(name, offered), official_id(name)) == (series, official)


@pytest.mark.parametrize(
    ("name", "calendar"),
    [
        ("us", ql.UnitedStates(ql.UnitedStates.FederalReserve)),
        ("us_government", ql.UnitedStates(ql.UnitedStates.SOFR)),
        ("target", ql.TARGET()),
        ("uk", ql.UnitedKingdom()),
        ("canada", ql.Canada()),
        ("japan", ql.Japan()),
    ],
)
def test_calendars_match_quantlib(name, calendar):
    days = np.arange("2021", "2061", dtype="datetime64[D]")
    closed = days[np.is_busday(days) & np.isin(days, closed_days(name))]
    expected = calendar.holidayList(ql.Date(1, 1, 2021), ql.Date(31, 12, 2060))
    assert set(map(str, closed)) == {day.ISO() for day in expected}


@pytest.mark.parametrize(
    ("file", "column", "index", "since"),
    [
        ("world/us_overnight.csv", "SOFR", "SOFR", "2018-04-03"),
        ("world/us_overnight.csv", "DFF", "fed funds", "1990-01-02"),
        ("world/uk_sonia.csv", "SONIA", "SONIA", "1997-01-02"),
        ("contracts/us_prime_daily.csv", "prime", "prime", "1990-01-02"),
        ("treasury_cmt_daily.csv", "DGS3MO", "DGS3MO", "2002-01-02"),
    ],
)
def test_no_real_holiday_is_taken_for_a_missing_fixing(shared_data, file, column, index, since):
    rates = pd.read_csv(shared_data / file, index_col=0, parse_dates=True)[[column]].dropna()
    terms = {"index": index, "start": since, "maturity": rates.index[-1], "compounding": "simple"}
    assert book(**terms).schedule(rates)["interest"].notna().all()


def test_an_average_of_an_index_is_no_point_of_the_curve(rates):
    both = rates.assign(avg_30d=rates["SOFR"].rolling(21).mean())
    for held in (book(), book(index=None, coupon=2)):
        assert measure(held, both).total.equals(measure(held, rates).total)


def test_term_sofr_is_set_in_advance_even_without_its_term(rates):
    paid = book(index="Term SOFR").schedule(rates.assign(**{"Term SOFR": rates["DGS1"]}))
    assert paid["interest"][0] == pytest.approx(1e4 * rates.loc["2017-01-12", "DGS1"] * 90 / 360)


def test_what_weakens_a_projection_is_warned_of(rates):
    def warnings(rates, **terms):
        return " ".join(measure(book(**terms), rates).warnings)

    assert "partly measures moves" in warnings(
        rates.drop(columns="DGS3MO").eval("SOFR = SOFR + 0.5")
    )
    assert "floats from now" in warnings(rates, next_reset="2019-01-17")
    prime = rates.assign(prime=pd.Series([3.25, 3.5], pd.to_datetime(["2016-01-04", "2016-06-01"])))
    assert "The latest is of 2016-06-01" in warnings(prime, index="prime")
