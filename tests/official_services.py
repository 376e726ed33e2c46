"""Every official service on one loopback port, answering in its own format.

with OfficialServices({"US_SOFR": rates}) as services:
    services.break_path("/api/rates", 503)
    subprocess.run([...], env=os.environ | services.env)
"""

import json
import re

import pandas as pd

from tests.fred_server import FredServer
from vasicek.sources.providers.registry import PROVIDERS

ECB_KEYS = {"B.EU000A2X2A25.WT": "EURO_ESTR", "D.U2.EUR.4F.KR.DFR.LEV": "EURO_DEPOSIT_RATE"}
ECB_CURVE = "B.U2.EUR.4F.G_N_A.SV_C_YM."
CANADIAN_IDS = {
    **{f"TB.CDN.{30 * n}D.MID": f"CANADA_BILL_{n}M" for n in (1, 2, 3, 6)},
    **{f"BD.CDN.{n}YR.DQ.YLD": f"CANADA_BOND_{n}Y" for n in (2, 3, 5, 7, 10)},
    **{"TB.CDN.1Y.MID": "CANADA_BILL_1Y", "BD.CDN.LONG.DQ.YLD": "CANADA_BOND_30Y"},
    **{"AVG.INTWO": "CANADA_CORRA", "V39079": "CANADA_TARGET"},
}
NOT_FOUND = 404, b'{"status": 404}'
# From the sample's columns to each market's.
STAND_INS = {
    "US_TREASURY_{}": ("1M", "3M", "6M", "1Y", "2Y", "5Y", "10Y", "30Y"),
    "EURO_AAA_{}": ("3M", "6M", "1Y", "2Y", "5Y", "10Y", "30Y"),
    "CANADA_BILL_{}": ("1M", "2M", "3M", "6M", "1Y"),
    "CANADA_BOND_{}": ("2Y", "3Y", "5Y", "7Y", "10Y", "30Y"),
    "JAPAN_JGB_{}": ("1Y", "2Y", "5Y", "10Y", "30Y"),
}
SHORT_RATES = [
    *("US_SOFR", "US_EFFR", "US_TARGET_UPPER", "EURO_ESTR"),
    *("EURO_DEPOSIT_RATE", "CANADA_CORRA", "CANADA_TARGET", "POLICY_RATE_GB", "POLICY_RATE_XM"),
]


def every_market(sample):
    """Each market's series, made from these Treasury yields and told apart by their level."""
    series = {}
    for shift, (pattern, tenors) in enumerate(STAND_INS.items()):
        for tenor in tenors:
            column = "DGS" + {"2M": "3M"}.get(tenor, tenor).replace("M", "MO").removesuffix("Y")
            series[pattern.format(tenor)] = (sample[column].dropna() + min(shift, 2)).round(2)
    for shift, name in enumerate(SHORT_RATES):
        series[name] = (sample["DGS1MO"].dropna() + shift / 100).round(2)
    return series


class OfficialServices(FredServer):
    """`series` has the product's names. A path in `files` is answered with those bytes instead."""

    def __init__(self, series=()):
        super().__init__(series)
        self._broken_paths = {}

    @property
    def env(self):
        return {name: self.url for p in PROVIDERS.values() for name in p.variables} | super().env

    def break_path(self, part, fault):
        """Every request whose path has this part, until it is called again with None."""
        self._broken_paths[part] = fault

    def _next_fault(self, request):
        faults = (fault for part, fault in self._broken_paths.items() if part in request.path)
        return super()._next_fault(request) or next(faults, None)

    def _answer(self, request):
        routes = {
            r"daily-treasury-rates\.csv/(\d{4})/all": self._treasury,
            r"^/api/rates/(?:un)?secured/(\w+)/search\.json": self._new_york_fed,
            r"^/service/data/(\w+)/([^/]+)$": self._ecb,
            r"^/valet/observations/([^/]+)/json": self._bank_of_canada,
            r"/interest_rate/(historical/jgbcme_all|jgbcme)\.csv": self._japan,
            r"/WS_CBPOL/1\.0/([DM])\.(\w+)": self._bis,
        }
        for pattern, answer in routes.items():
            if (found := re.search(pattern, request.path)) and request.path not in self.files:
                return answer(request.query, *found.groups())
        return super()._answer(request)

    def _table(self, prefix, start=None, end=None):
        columns = {
            n.removeprefix(prefix): s for n, s in self.series.items() if n.startswith(prefix)
        }
        table = pd.DataFrame(columns) if columns else pd.DataFrame(index=pd.DatetimeIndex([]))
        return table.sort_index().loc[start:end]

    def _treasury(self, query, year):
        table = self._table("US_TREASURY_", year, year).dropna(axis=1, how="all")[::-1]
        table.columns = [c.replace("M", " Mo").replace("Y", " Yr") for c in table]
        text = table.to_csv(index_label="Date", date_format="%m/%d/%Y", float_format="%.2f")
        return 200, text.rstrip("\n").encode() if len(table) else b""

    def _new_york_fed(self, query, kind):
        fields = {kind.upper(): "percentRate"}
        if kind == "effr":
            fields |= {"TARGET_UPPER": "targetRateTo"}
        table = self._table("US_", query["startDate"], query["endDate"]).reindex(columns=[*fields])
        records = [
            {"effectiveDate": f"{day:%F}", "type": kind.upper(), "percentPercentile1": 99.0}
            | {fields[name]: value for name, value in row.items() if value == value}
            for day, row in table.dropna(how="all")[::-1].to_dict("index").items()
        ]
        return 200, json.dumps({"refRates": records}).encode()

    def _ecb(self, query, flow, key):
        codes = key.removeprefix(ECB_CURVE).split("+")
        names = {ECB_CURVE + code: code.replace("SR_", "EURO_AAA_") for code in codes}
        names = names if flow == "YC" else {key: ECB_KEYS.get(key)}
        if not any(name in self.series for name in names.values()):
            return NOT_FOUND
        lines = [
            f"{flow}.{code},B,{day:%F},{value}\r\n"
            for code, name in names.items()
            if name in self.series
            for day, value in self.series[name][query["startPeriod"] :].items()
        ]
        return 200, "".join(["KEY,FREQ,TIME_PERIOD,OBS_VALUE\r\n"] * bool(lines) + lines).encode()

    def _bank_of_canada(self, query, ids):
        if not all(CANADIAN_IDS.get(one) in self.series for one in ids.split(",")):
            return NOT_FOUND
        table = pd.DataFrame({one: self.series[CANADIAN_IDS[one]] for one in ids.split(",")})
        records = [
            {"d": f"{day:%F}"} | {one: {"v": str(v) if v == v else ""} for one, v in row.items()}
            for day, row in table[query["start_date"] :].to_dict("index").items()
        ]
        return 200, json.dumps({"observations": records}).encode()

    def _japan(self, query, file):
        table = self._table("JAPAN_JGB_")
        is_this_month = table.index >= table.index[-1].replace(day=1)
        table = table[is_this_month == (file == "jgbcme")]
        table.index = [f"{day.year}/{day.month}/{day.day}" for day in table.index]
        text = table.to_csv(index_label="Date", na_rep="-", lineterminator="\r\n")
        commas = "," * table.shape[1]
        note = f'{commas}\r\n"※ A note, with a comma"{commas}\r\n' if file == "jgbcme" else ""
        return 200, f"Interest Rate{commas}(Unit : %)\r\n{text}{note}".encode("shift_jis")

    def _bis(self, query, frequency, area):
        rates = self.series.get(f"POLICY_RATE_{area}")
        if rates is None or rates.index.is_month_end.all() != (frequency == "M"):
            return NOT_FOUND
        spelling = "%Y-%m" if frequency == "M" else "%F"
        title, text = ("", "") if query.get("detail") == "dataonly" else ("TITLE,", '"A, b",')
        lines = [
            f"{frequency},{area},{text}{day:{spelling}},{value}\n".replace("nan", "NaN")
            for day, value in rates[query["startPeriod"] :].items()
        ]
        header = f"FREQ,REF_AREA,{title}TIME_PERIOD,OBS_VALUE\n"
        return (200, "".join([header, *lines]).encode()) if lines else NOT_FOUND
