import pytest

from vasicek.series.maturities import maturity_years, treasury_curve, treasury_neighbours

RECOGNISED = {
    "DGS3MO": 0.25,
    "DGS1MO": 1 / 12,
    "DGS10": 10,
    "dgs1": 1,
    "GS3M": 0.25,
    "GS20": 20,
    "WGS10YR": 10,
    "3 Mo": 0.25,
    "1.5 Month": 0.125,
    "1 Yr": 1,
    "2 Years": 2,
    "3month": 0.25,
    "10Y": 10,
    "6M": 0.5,
    "13 weeks": 0.25,
    "91-day bill": 0.25,
    "1年": 1,
    "１０年": 10,
    "RIFLGFCM03_N.B": 0.25,
    "RIFLGFCY10_N.B": 10,
    "H15/H15/RIFLGFCY01_N.M": 1,
    "BC_30YEAR": 30,
    "BD.CDN.2YR.DQ.YLD": 2,
    "US10Y": 10,
    "Rendite / 0,5 Jahr(e) RLZ": 0.5,
    "Market yield on U.S. Treasury securities at 7-year constant maturity, investment basis": 7,
    "Euribor 6-month, average through period (EURIBOR6M)": 0.5,
    "10J": 10,
    "91j": 0.25,
    "Restlaufzeit von 2 Jahren": 2,
    "10-jährige Bundesanleihe": 10,
    "Dreimonatsgeld": 0.25,
    "Ten-year gilt": 10,
    "10 år": 10,
    "3 maanden": 0.25,
    "28 días": 28 / 364,
    "국고채(3년)": 3,
    "6月": 0.5,
    "5 лет": 5,
    "BC_1_5MONTH": 0.125,
    "FCMYGBAG10D": 10,
    "FCMYGBAG3": 3,
    "FIRMMOIS3D": 0.25,
    "FIRMMBAB90D": 90 / 364,
    "ZC025YR": 0.25,
    "SVENY07": 7,
    "BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R10XX.R.A.A._Z._Z.A": 10,
    "R005X": 0.5,
}
NOT_RECOGNISED = [
    "CORRA_RATE_AT_PERCENTILE_5",
    "XPRICE3M086",
    "PCETRIM12M159SFRBDAL",
    "1Y6M",
    "CPI 12M",
    "T10Y2Y",
    "T10Y3M",
    "T10YIE",
    "T5YIFR",
    "DFII10",
    "RIFLGFCY10_XII_N.B",
    "FEDFUNDS",
    "SOFR30DAYAVG",
    "30-Day Average SOFR",
    "M2",
    "BBK01.WT3210",
    "10-Year Treasury Constant Maturity Minus Federal Funds Rate",
    "10-year constant maturity, inflation-indexed",
    "1-3 year index",
    "5 to 10 years",
    "5Y5Y forward",
    "2024年",
    "2024年3月",
    "über 9 bis 10 Jahre",
    "3 bis 5 Jahre",
    "1 Januar",
    "3 März",
    "twenty-five year",
    "10Y duration",
    "IF_10Y",
    "FCMYGBAGID",
    "0Y",
    "DGS0",
    "year",
    "5",
    "",
]


@pytest.mark.parametrize(("name", "years"), RECOGNISED.items())
def test_names_that_state_one_maturity(name, years):
    assert maturity_years(name) == pytest.approx(years)


@pytest.mark.parametrize("name", NOT_RECOGNISED)
def test_other_names_have_no_maturity(name):
    assert maturity_years(name) is None


def test_neighbours_lie_on_both_sides_at_the_same_frequency():
    assert treasury_neighbours("DGS1") == (
        "DGS1MO",
        "DGS3MO",
        "DGS6MO",
        "DGS2",
        "DGS3",
        "DGS5",
        "DGS7",
    )
    assert treasury_neighbours("gs30") == ("GS5", "GS7", "GS10", "GS20")
    assert treasury_neighbours("FEDFUNDS") == ()


def test_the_whole_curve_of_a_treasury_id():
    assert [maturity_years(name) for name in treasury_curve("WGS1YR")][1:5] == [0.25, 0.5, 1, 2]
    assert treasury_curve("SOFR") == ()
