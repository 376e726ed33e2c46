"""Which columns and sheets hold rates, and the maturities that a file states for them."""

from datetime import date

import pytest

from vasicek.series.maturities import maturity_years
from vasicek.sources import read_rates

DAYS = ("2024-03-11", "2024-03-12", "2024-03-13")


def wide(header, cells):
    """In `cells`, {i} counts the days."""
    return header + "\n" + "".join(f"{day},{cells.format(i=i)}\n" for i, day in enumerate(DAYS))


def long(header, *series):
    lines = (f"{day},{cells.format(i=i)}\n" for i, day in enumerate(DAYS) for cells in series)
    return header + "\n" + "".join(lines)


RATES = {
    "a duration and a return": (
        wide("date,Yield,Mod. Duration,Total Return (%),ret_1m", "4.1{i},7.3{i},0.2{i},0.1{i}"),
        ["Yield"],
    ),
    "years to maturity": (
        wide("date,ytm,Years to maturity,Laufzeit", "4.1{i},9.9{i},8.8{i}"),
        ["ytm"],
    ),
    "discount factors": (
        wide("date,zero,Discount Factor,DF_1Y,discount", "4.1{i},0.96{i},0.95{i},0.96123{i}"),
        ["zero"],
    ),
    "a bill's discount": (wide("date,Discount,Yield", "0.51{i},0.52{i}"), ["Discount", "Yield"]),
    "measures in a second header row": (
        wide(",Yield,Duration\ndate,X1,X2", "4.1{i},7.3{i}"),
        ["X1"],
    ),
    "measures in a long table": (
        long("date,measure,value", "yield,4.1{i}", "duration,7.3{i}"),
        ["yield"],
    ),
    "a return alone": (wide("date,Return", "4.1{i}"), ["Return"]),
    "rates named like tenors": (
        wide("date,Term,Long term,Yield to maturity,Rate of return", "4.1{i},4.2{i},4.3{i},4.4{i}"),
        ["Term", "Long term", "Yield to maturity", "Rate of return"],
    ),
    "a copy for display": (wide("date,BC_30YEAR,BC_30YEARDISPLAY", "4.1{i},0.00"), ["BC_30YEAR"]),
    "a tenor twice": (
        long("日期,期限说明,期限(年),收益率(%)", "3m,0.25,1.8{i}", "1y,1,2.0{i}"),
        ["收益率(%) (3m)", "收益率(%) (1y)"],
    ),
    "a tenor twice, with no telling name": (
        long("date,label,T,value", "1M,0.08,1.8{i}", "1Y,1,2.0{i}"),
        ["1M", "1Y"],
    ),
    "a tenor once, with no telling name": (
        long("date,T,value", "0.25,1.8{i}", "1,2.0{i}"),
        ["T 0.25", "T 1"],
    ),
    "a steady rate in a long table": (
        long("date,country,policy,bond", "A,4.25,3.8{i}", "B,1.5,2.0{i}"),
        ["policy (A)", "bond (A)", "policy (B)", "bond (B)"],
    ),
    "whole rates, dates across": (
        "Country,Indicator,2012,2013,2014\nA,Lending rate (%),7.5,7.2,6.9\n"
        "B,Lending rate (%),5,5,5\nC,Lending rate (%),400,900,250\n",
        ["A", "B", "C"],
    ),
    "whole rates, dates down": (wide("date,Aland,Bland", "7.{i}5,60"), ["Aland", "Bland"]),
    "whole numbers beside a named rate": (wide("date,Rate,Panel", "7.{i}5,16"), ["Rate"]),
}


@pytest.mark.parametrize("layout", RATES)
def test_only_the_rates_are_taken(values, layout):
    text, expected = RATES[layout]
    assert list(values(text)) == expected


def test_what_was_left_out_can_be_asked_for(values):
    for layout in ("measures in a long table", "measures in a second header row"):
        (found,) = values(RATES[layout][0], columns=("duration",)).values()
        assert found[DAYS[0]] == 7.3


MATURITIES = {
    "under years": (wide("Spot curve,,\nMaturity,,\nyears:,0.5,10", "4.1{i},4.2{i}"), [0.5, 10]),
    "under months and years": (
        wide("months:,1,6\nyears:,0.08,0.5", "4.1{i},4.2{i}"),
        [1 / 12, 0.5],
    ),
    "under a merged heading": (
        wide(",Laufzeit in Monaten,,\nDatum,3,6,12", "4.1,4.2,4.{i}"),
        [0.25, 0.5, 1],
    ),
    "in no stated unit": (wide("Maturity,3,6", "4.1{i},4.2{i}"), [None, None]),
    "under no label": (wide("Date,0.5,10", "4.1{i},4.2{i}"), [None, None]),
    "of forward rates": (wide("Forward curve,,\nyears:,0.5,10", "4.1{i},4.2{i}"), [None, None]),
    "in a second row": (wide("Date,AB,CD\n,2 years,10 years", "4.1{i},4.2{i}"), [2, 10]),
    "above ids that end in their frequency": (
        wide(
            "Title,2 year bond,Indexed bond\nDescription,2 years maturity,10 years maturity\n"
            "Frequency,Daily,Daily\nSeries ID,GOVT2D,GOVTID",
            "4.1{i},1.2{i}",
        ),
        [2, None],
    ),
    "in rows that disagree": (wide("Date,AB\n,2 years\n,5 years", "4.1{i}"), [None]),
    "in a list of the series": (
        wide(
            "id,label\nV1,Bills - 3 month\nV2,Bills - 1 year\n\nOBSERVATIONS\ndate,V1,V2",
            "4.1{i},4.2{i}",
        ),
        [0.25, 1],
    ),
    "in a long table's unit": (long("date,Tenor (months),r", "3,4.1{i}", "24,4.2{i}"), [0.25, 2]),
    "of bills": (long("date,Tenor,r", "91,4.1{i}", "364,4.2{i}"), [0.25, 1]),
    "beside a long table's id": (long("date,id,years,value", "A,2,4.1{i}", "B,5,4.2{i}"), [2, 5]),
    "with dates across": (
        f"Maturity (years),{','.join(DAYS)}\n2,4.1,4.2,4.3\n5,4.4,4.5,4.6\n",
        [2, 5],
    ),
}


@pytest.mark.parametrize("layout", MATURITIES)
def test_a_maturity_is_found_wherever_it_is_stated(read, layout):
    text, expected = MATURITIES[layout]
    assert [r.maturity or maturity_years(r.name) for r in read(text).readings] == expected


def test_a_chosen_tenor_is_the_maturity(read):
    text = long("date,Tenor,r", "3M,4.1{i}", "2Y,4.2{i}")
    assert read(text, where={"Tenor": "2Y"}).readings[0].maturity == 2


def test_a_frame_keeps_its_names_and_carries_the_maturities(write):
    with pytest.warns(UserWarning, match="read as zero yields"):
        rates = read_rates(write(MATURITIES["under years"][0]))
    assert list(rates) == ["0.5", "10"]
    assert rates.loc[DAYS[1] :].dropna().attrs["maturities"] == {"0.5": 0.5, "10": 10}
    assert not read_rates(write(wide("Date,1Y", "4.1{i}"))).attrs


DATA = [["Date", "1Y"], *([day, 4.25] for day in DAYS)]
OTHER_SHEETS = {
    "Notes": [
        ["These series are revised from time to time."],
        [date(2019, 5, 1), 1.1, "The method of fitting was changed."],
        ["2021-02-30", 1.2, "A new source of prices was added."],
    ],
    "Read me": [["Date", "Version"], [date(2019, 5, 1), 1.1], [date(2021, 2, 3), 1.2]],
    "Sheet2": [
        [date(2019, 5, 1), 1.1, "The method of fitting was changed."],
        [date(2021, 2, 3), 1.2, "A new source of prices was added."],
    ],
}


@pytest.mark.parametrize("sheet", OTHER_SHEETS)
def test_notes_yield_no_series(values, sheet):
    assert list(values({sheet: OTHER_SHEETS[sheet], "Data": DATA})) == ["1Y"]


def test_a_sheet_of_treasury_notes_is_data(values):
    notes = [["Date", "5Y"], *([day, 4.5] for day in DAYS[:2])]
    assert list(values({"Bills": DATA, "Notes": notes})) == ["1Y", "5Y"]
