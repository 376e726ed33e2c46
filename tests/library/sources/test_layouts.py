"""Invented figures, laid out the way various publishers and programs lay theirs out."""

import gzip
import io
import zipfile
from datetime import date, datetime

import pytest

from vasicek.errors import SourceError
from vasicek.sources import ReadOptions, read_files

DAYS = ("2024-03-13", "2024-03-14", "2024-03-15")
A = dict(zip(DAYS, (4.25, 4.3, 4.35), strict=True))
B = dict(zip(DAYS, (3.1, 3.15, 3.2), strict=True))
MONTHS = {"2024-01-01": 4.25, "2024-02-01": 4.3, "2024-03-01": 4.35}


def rows(template):
    """A line for each day: {d} is the day of the month, {a} and {b} the rates, {ac} a comma's."""
    return "".join(
        template.format(iso=iso, d=iso[-2:], a=a, b=B[iso], ac=str(a).replace(".", ","), i=i) + "\n"
        for i, (iso, a) in enumerate(A.items())
    )


LAYOUTS = {
    "attribute rows with blanks between": (
        "F1 INTEREST RATES,,\nTitle,Cash Rate,Bank Bills\nDescription,Target,90 days\n"
        "Frequency,Daily,Daily\nType,Original,Original\nUnits,Per cent,Per cent\n,,\n,,\n"
        "Source,Bank,Exchange\nPublication date,18-Mar-2024,18-Mar-2024\nSeries ID,FIRA,FIRB\n"
        + rows("{d}-Mar-2024,{a},{b}"),
        {"FIRA": A, "FIRB": B},
    ),
    "names above attribute rows": (
        '"";BB.X1;BB.X1_FLAGS\n"";Rendite / Tageswerte;\nEinheit;PROZENT;\nKategorie;GKZR;\n'
        "Stand vom;18.03.2024 12:00:00 Uhr;\n2024-03-12;.;Kein Wert vorhanden\n"
        + rows("{iso};{ac};")
        + '"";Bemerkung: ab 1997.;\n',
        {"BB.X1": A},
    ),
    "a cube with a dated preamble": (
        '"CubeId";"yields"\n"PublishingDate";"2024-03-18 14:30"\n\n"Date";"D0";"Value"\n'
        + rows('"{iso}";"1J";"{a}"\n"{iso}";"2J";"{b}"'),
        {"1J": A, "2J": B},
    ),
    "SDMX": (
        "FREQ;Frequency;TENOR;Tenor;DECIMALS;UNIT_MULT;TIME_PERIOD;OBS_VALUE;OBS_STATUS\n"
        + rows("B;Business;3Y;3 years;2;0;{iso};{ac};A")
        + rows("B;Business;5Y;5 years;2;0;{iso};{b};A"),
        {"3Y": A, "5Y": B},
    ),
    "two keys": (
        "country,tenor,date,value\n" + rows("SE,2Y,{iso},{a}\nNO,2Y,{iso},{b}\nNO,5Y,{iso},{a}"),
        {"SE 2Y": A, "NO 2Y": B, "NO 5Y": A},
    ),
    "a numeric key and a serial number": (
        "Issue Date,Issue No,Tenor,Average Rate\n"
        + rows("{d}/03/2024,20{i},91,{a}\n{d}/03/2024,30{i},182,{b}"),
        {"Average Rate (Tenor 91)": A, "Average Rate (Tenor 182)": B},
    ),
    "fractional tenors": (
        "date,maturity,yield\n" + rows("{iso},0.25,{a}\n{iso},0.5,{b}"),
        {"maturity 0.25": A, "maturity 0.5": B},
    ),
    "tenors auctioned on different days": (
        "date,bill,rate\n2024-03-04,13-Week,4.2\n2024-03-05,52-Week,3.1\n"
        "2024-03-11,13-Week,4.3\n2024-03-12,52-Week,3.2\n",
        {
            "13-Week": {"2024-03-04": 4.2, "2024-03-11": 4.3},
            "52-Week": {"2024-03-05": 3.1, "2024-03-12": 3.2},
        },
    ),
    "a long table with each date written once": (
        "date,tenor,rate\n" + rows("{iso},1Y,{a}\n,2Y,{b}"),
        {"1Y": A, "2Y": B},
    ),
    "volumes and an index": (
        "Effective Date,Rate Type,Rate (%),Volume ($Billions),SOFR Index,Footnote ID\n"
        + rows('03/{d}/2024,SOFR,{a},"1,8{d}",1.11{d},'),
        {"Rate (%)": A},
    ),
    "a yield headed Price": (
        '"Date","Price","Vol.","Change %"\n' + rows('"Mar {d}, 2024","{a}","1.2K","-0.{d}%"'),
        {"Price": A},
    ),
    "a bond's price beside its yield": (
        "Date,Price,Yield\n" + rows("{iso},98.{d},{a}"),
        {"Yield": A},
    ),
    "a ticker row": (
        "Price,Close,Open,Volume\nTicker,^TNX,^TNX,^TNX\nDate,,,\n"
        + rows("{iso} 00:00:00-05:00,{a},{b},0"),
        {"Close": A, "Open": B},
    ),
    "a terminal's preamble": (
        "Security,GT10 Govt\nStart Date,3/13/2024\nEnd Date,3/15/2024\nPeriod,D\n\nDate,PX_LAST\n"
        + rows("3/{d}/2024,{a}"),
        {"PX_LAST": A},
    ),
    "tables side by side, on different dates": (
        "GT2,,,GT5,\nDate,PX_LAST,,Date,PX_LAST\n" + rows("{iso},{a},,2023-03-{d},{b}"),
        {"GT2 PX_LAST": A, "GT5 PX_LAST": {k.replace("2024", "2023"): v for k, v in B.items()}},
    ),
    "tables side by side, with dates named for their series": (
        "SOFR date,SOFR,ESTR date,ESTR\n" + rows("{iso},{a},2023-03-{d},{b}"),
        {"SOFR": A, "ESTR": {k.replace("2024", "2023"): v for k, v in B.items()}},
    ),
    "merged group titles": (
        "Date,Bills,,Swaps,\n,1Y,2Y,1Y,2Y\n" + rows("{iso},{a},{b},{b},{a}"),
        {"Bills 1Y": A, "Bills 2Y": B, "Swaps 1Y": B, "Swaps 2Y": A},
    ),
    "a row of units": ("Tag,Zins\n,in %\n" + rows("{d}.03.2024,{a}"), {"Zins": A}),
    "numbers for names": ("years:,0.5,10\n" + rows("{iso},{a},{b}"), {"0.5": A, "10": B}),
    "the date last, after a row counter": (",r,when\n" + rows("{i},{a},{iso}"), {"r": A}),
    "a header with no cell for the dates": (
        "x y\n" + rows('"{iso}" {a} {b}'),
        {"x": A, "y": B},
    ),
    "several date columns": (
        "realtime_start,Maturity Date,date,value\n" + rows("2024-04-01,2024-06-{d},{iso},{a}"),
        {"value": A},
    ),
    "a whole-number rate and a code": (
        "date,Policy,Desk,r\n" + rows("{iso},5.00,7,{a}"),
        {"Policy": dict.fromkeys(DAYS, 5), "r": A},
    ),
    "thousands of empty rows": ("date,r\n" + rows("{iso},{a}") + ",\n" * 5000, {"r": A}),
    "stray bytes in a note": (
        ("\ufeffdate,r,note\n" + rows("{iso},{a},caf?\0")).encode().replace(b"?", b"\xe9"),
        {"r": A},
    ),
    "dated attribute rows and no date label": (
        "Series code,FM01,FM02\nName of time-series,Call rate,Highest\nUnit,percent,percent\n"
        "Start of the time-series,1998/01/05,1998/01/05\n"
        "End of the time-series,2024/03/15,2024/03/15\nLast update,2024/03/18,2024/03/18\n"
        + rows("2024/03/{d},{a},{b}"),
        {"FM01": A, "FM02": B},
    ),
    "auction results": (
        "Auction Date,Issue Date,Amount,Cut-off Price,Yield,+/- %\n"
        + rows("{d}-Mar-2024,2{i}-Mar-2024,10000,98.{d},{a},0.{d}"),
        {"Yield": A},
    ),
    "quarters and years among the months": (
        "CDID,AB12\n2023,9.9\n2024 Q1,9.9\n2024 JAN,4.25\n2024 FEB,4.3\n2024 MAR,4.35\n",
        {"AB12": MONTHS},
    ),
    "periods across, after many labels": (
        "Country,Code,Indicator,Id,Attribute,2024M1,2024M2,2024M3,\n"
        "Aland,1,Bill,B,Value,4.25,4.3,4.35,\nBorduria,2,Bill,B,Value,4.25,4.3,4.35,\n",
        {"Aland": MONTHS, "Borduria": MONTHS},
    ),
    "commas in dates, numbers and the footer": (
        "Date;r\n" + rows("March {d}, 2024;{ac}") + "Source: the bank, 2024\n",
        {"r": A},
    ),
    "no header": (rows("{iso},{a}"), {"rates": A}),
    "no header, two columns": (rows("{iso}\t{a}\t{b}"), {"column 2": A, "column 3": B}),
    "aligned text": (
        "Title:   Bill rate\nRange:   2024-03-13 to 2024-03-15\n\nDATE        3 Mo\n"
        + rows("{iso}  {a}"),
        {"3 Mo": A},
    ),
    "a declared separator": ("sep=|\ndate|r\n" + rows("{iso}|{ac}"), {"r": A}),
    "each line in quotes": ('"date,r"\n' + rows('"{iso},{a}"'), {"r": A}),
    "a name on two lines": ('date,"Bill\nrate"\n' + rows("{iso},{a}"), {"Bill rate": A}),
    "summary rows": (
        "date,r\n" + rows("{iso},{a}") + "Average,4.3\n\nSource: the bank\n2024-03-18\n",
        {"r": A},
    ),
    "files pasted together with a new column": (
        "Date,1Y\n2024-03-12,4.2\nDate,6M,1Y\n" + rows("{iso},{b},{a}"),
        {"1Y": {"2024-03-12": 4.2} | A, "6M": B},
    ),
    "year, month and day apart": ("Year,Month,Day,r\n" + rows("2024,3,{d},{a}"), {"r": A}),
    "a year written once": ("Year,Month,r\n2024,Jan,4.25\n,Feb,4.3\n,Mar,4.35\n", {"r": MONTHS}),
    "months across": (
        "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Avg\n2024,4.25,4.3,4.35,,,,,,,,,,4.3\n",
        {"rates": MONTHS},
    ),
    "dates across": (
        "통계표,계정항목,단위,2024/03/13,2024/03/14,2024/03/15\n"
        "시장금리,국고채(3년),연%,4.25,4.3,4.35\n시장금리,콜금리,연%,3.1,3.15,3.2\n",
        {"국고채(3년)": A, "콜금리": B},
    ),
    "periods across, under a title": (
        "Interbank rates\nItem,2024.01,2024.02,2024.03\nOvernight,4.25,4.3,4.35\n",
        {"Overnight": MONTHS},
    ),
    "years across": (
        "Last Updated Date,2024-06-28\n\nCountry Name,Country Code,2021,2022,2023\n"
        "Aland,ALA,4.25,,4.35\nBorduria,BOR,3.1,3.15,\n",
        {
            "Aland": {"2021-01-01": 4.25, "2023-01-01": 4.35},
            "Borduria": {"2021-01-01": 3.1, "2022-01-01": 3.15},
        },
    ),
    "FRED's JSON": (
        '{"count": 4, "observations": ['
        + rows('{{"realtime_start": "2024-04-01", "date": "{iso}", "value": "{a}"}},')
        + '{"realtime_start": "2024-04-01", "date": "2024-03-18", "value": "."}]}',
        {"rates": A},
    ),
    "JSON lines with wrapped values": (rows('{{"d": "{iso}", "V1": {{"v": {a}}}}}'), {"V1": A}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(values, layout):
    text, expected = LAYOUTS[layout]
    assert values(text) == expected


@pytest.mark.parametrize(
    ("layout", "column", "expected"),
    [
        ("attribute rows with blanks between", "bank  bills", {"FIRB": B}),
        ("SDMX", "5y", {"5Y": B}),
        ("SDMX", "obs_value", {"3Y": A, "5Y": B}),
        ("years across", "bor", {"Borduria": {"2021-01-01": 3.1, "2022-01-01": 3.15}}),
        ("a ticker row", "Volume", {"Volume": dict.fromkeys(DAYS, 0)}),
    ],
)
def test_a_column_is_found_by_any_of_its_labels(values, layout, column, expected):
    assert values(LAYOUTS[layout][0], columns=(column,)) == expected


def test_a_missed_column_lists_those_that_exist(read):
    with pytest.raises(SourceError, match=r"no column '3 Mo'.*Price, Vol\. \(text\), Change %"):
        read(LAYOUTS["a yield headed Price"][0], columns=("3 Mo",))


def test_where_picks_one_series_and_a_miss_lists_the_values(values, read):
    text = LAYOUTS["a numeric key and a serial number"][0]
    assert values(text, where={"tenor": "182.0"}) == {"Average Rate": B}
    with pytest.raises(SourceError, match="one of: 91, 182"):
        read(text, where={"Tenor": "364"})
    with pytest.raises(SourceError, match="Its columns are: Issue No, Tenor"):
        read(text, where={"Term": "91"})


def test_a_small_overlap_stops_and_names_the_values_that_would_settle_it(read):
    text = "date,panel,r\n" + rows("{iso},old,{a}") + "2024-03-15,new,3.2\n"
    with pytest.raises(SourceError, match=r"`where=\{'panel': VALUE\}`, one of 'old', 'new'"):
        read(text)


def test_interleaved_series_are_parted_whatever_their_key_is_called(values):
    def table(gap):
        days = enumerate(range(1, 29))
        lines = (
            f"2024-02-{d:02},{(91, 182)[i % 2]},{4 + d / 100 + i % 2 * gap}\n" for i, d in days
        )
        return "date,dagar,r\n" + "".join(lines)

    assert list(values(table(gap=1))) == ["r (dagar 91)", "r (dagar 182)"]
    assert list(values(table(gap=0))) == ["r"]


def test_an_issue_number_does_not_hide_conflicts(read):
    lines = (
        f"2024-02-{day:02},{day // 2 * 10 + copy},{tenor},4.{copy}\n"
        for day in range(1, 29)
        for tenor in (91, 182)
        for copy in range(2 if tenor == 91 else 1)
    )
    data = read("date,Issue No,Tenor,r\n" + "".join(lines))
    assert [reading.name for reading in data.readings] == ["r (Tenor 182)"]
    assert "conflicting" in data.failures["r (Tenor 91)"]


def test_a_row_id_splits_nothing(values):
    text = "id,date,r\n" + rows("7{i}7,{iso},{a}") * 2
    assert values(text) == {"r": A}


def test_the_date_column_can_be_chosen(values):
    text = LAYOUTS["several date columns"][0]
    assert min(values(text, date_column="maturity date")["value"]) == "2024-06-13"


def test_the_layout_accounts_for_every_row(read):
    (layout,) = read(LAYOUTS["names above attribute rows"][0]).layouts
    assert (layout.separator, layout.decimal, layout.header_row, layout.rows) == (";", ",", 1, 4)
    assert layout.columns == {"column 1": "date", "BB.X1": "rate", "BB.X1_FLAGS": "text"}
    assert [(s.first, s.last, s.reason) for s in layout.skipped] == [
        (2, 5, "title or description"),
        (10, 10, "footer"),
    ]


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("utf-8-sig", "Datum;Ränta"),
        ("utf-16", "Datum;Ränta"),
        ("utf-16-le", "Datum;Ränta"),
        ("utf-32", "Datum;Ränta"),
        ("cp1252", "Période;Taux à 3 mois (€)"),
        ("cp1251", "Дата;Ключевая ставка"),
        ("cp932", "基準日;国債金利"),
        ("gb18030", "日期;国债收益率"),
        ("cp949", "날짜;국고채 금리"),
        ("cp950", "日期;重貼現率"),
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(values, encoding, header, line_end):
    text = f"{header}\n{rows('{iso};{ac}')}".replace("\n", line_end)
    assert values(text.encode(encoding)) == {header.split(";")[1]: A}


def test_a_workbook_with_notes_first_and_its_table_off_the_corner(read, values):
    table = [[None, datetime.fromisoformat(day), rate] for day, rate in A.items()]
    sheets = {
        "README": [["Updated", date(2024, 3, 18), "Version", 2]],
        "Daily": [[], [], [None, "Date", "SOFR"], *table],
    }
    assert values(sheets) == {"SOFR": A}
    assert [(t.sheet, t.header_row) for t in read(sheets).layouts] == [("Daily", 3)]


def test_sheets_are_joined_unless_they_disagree(values):
    def sheet(rates):
        return [["Date", "1Y"], *rates.items()]

    assert (
        values({"old": sheet({"2024-03-12": 4.2}), "new": sheet(A)})["1Y"]
        == {"2024-03-12": 4.2} | A
    )
    rivals = {"spot": sheet(A), "forward": sheet(B)}
    with pytest.raises(SourceError, match="spot, forward with `sheet`") as refusal:
        values(rivals)
    assert "duplicates" not in str(refusal.value)
    assert values(rivals, sheet="Forward") == values(rivals, sheet="2") == {"1Y": B}


def test_keeping_one_value_is_advised_only_for_the_rows_of_one_table(read, write):
    repeating = [["Date", "1Y"], *A.items(), [DAYS[0], 9.9]]
    with pytest.raises(SourceError, match="duplicates='first'") as refusal:
        read({"new": repeating, "old": [["Date", "1Y"], ["2024-03-12", 4.2]]})
    assert "`sheet`" not in str(refusal.value)
    files = [write("date,r\n" + rows(f"{{iso}},{{{c}}}"), f"{c}.csv") for c in "ab"]
    with pytest.raises(SourceError, match="read them separately") as refusal:
        read_files(files)
    assert "duplicates" not in str(refusal.value)


@pytest.mark.parametrize("separator", "\t;")
def test_lines_of_any_length_are_split_by_their_true_separator(values, separator):
    months = [f"{year}-{month:02}" for year in range(1950, 2025) for month in range(1, 13)]
    lines = [["freq,geo", *months]]
    lines += [[f"M,C{i}", *[":"] * 7 * i, *["4.50000"] * (900 - 7 * i)] for i in range(9)]
    found = values("\n".join(map(separator.join, lines)), start=date(1954, 1, 1))
    assert (len(found), len(found["M,C0"]), len(found["M,C8"])) == (9, 852, 844)


@pytest.mark.parametrize("merged", ["$A$1:$B$1", "A:B", ""])
def test_a_workbook_is_read_however_its_merged_cells_are_written(values, write, merged):
    changed = io.BytesIO()
    ranges = f'</sheetData><mergeCells><mergeCell ref="{merged}"/></mergeCells>'.encode()
    with (
        zipfile.ZipFile(write({"Bills": [["Title"], ["Date", "r"], *A.items()]})) as original,
        zipfile.ZipFile(changed, "w") as copy,
    ):
        for path in original.namelist():
            copy.writestr(path, original.read(path).replace(b"</sheetData>", ranges))
    assert values(changed.getvalue()) == {"r": A}


def test_compressed_files(values):
    text = "date,r\n" + rows("{iso},{a}")
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("r.csv", text)
    assert values(gzip.compress(text.encode())) == values(archive.getvalue()) == {"r": A}


def test_yearly_files_are_joined_and_settle_each_others_dates(write):
    new = write("Date,1 Mo,4 Mo\n01/03/2024,5.2,5.3\n01/02/2024,5.1,5.4\n", "2024.csv")
    old = write("Date,1 MO\n12/29/2023,5.0\n12/28/2023,4.9\n", "2023.csv")
    data = read_files([new, old], ReadOptions(columns=("1mo",)))
    assert data.readings[0].rates.tolist() == [4.9, 5.0, 5.1, 5.2]
    assert data.readings[0].rates.index[-1].date() == date(2024, 1, 3)
    assert [other.name for other in data.others] == ["4 Mo"]


def test_a_code_page_can_be_named(values):
    text = "Datum;Měsíční sazba\n" + rows("{iso};{ac}")
    assert values(text.encode("cp1250"), encoding="cp1250") == {"Měsíční sazba": A}
