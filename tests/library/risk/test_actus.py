"""The test contracts of the ACTUS Financial Research Foundation, written as rows of a book."""

import json

import numpy as np
import pandas as pd
import pytest

import vasicek

DAY_COUNTS = {"A365": "act/365", "A360": "act/360", "AA": "act/act", "30E360": "30e/360"}
REPAYMENTS = {"PAM": "bullet", "LAM": "linear", "ANN": "annuity"}
INTEREST, PRINCIPAL = ("IP", "IPFX", "IPFL", "STD"), ("PR", "MD")
# The plain cases that a book cannot describe, by the term that it lacks.
BEYOND = {
    "a stated amount of accrued interest": "pam13 pam14 ann23",
    "a repayment on the day of the drawdown": "ann03 ann09 lam05",
    "payments every two months": "lam23 swaps06",
    "a reset in the middle of a period": "lam07",
}


def day(text):
    return pd.Timestamp(text[:10]) if text else None


def months(cycle):
    return int(cycle[1:-3]) * (12 if cycle[-3] == "Y" else 1)


def as_row(terms, last_event):
    start, cycle = day(terms["initialExchangeDate"]), terms["cycleOfInterestPayment"]
    amortised = day(terms.get("amortizationDate"))
    maturity = day(terms.get("maturityDate")) or amortised or last_event
    step, anchor = months(cycle), day(terms["cycleAnchorDateOfInterestPayment"])
    regular = [anchor + pd.DateOffset(months=step * count) for count in range(200)]
    payments = [date for date in regular if start < date <= maturity]
    row = {
        "type": "loan",
        "face": float(terms["notionalPrincipal"]),
        "coupon": 100 * float(terms["nominalInterestRate"]),
        "start": start,
        "first_payment": payments[0],
        "maturity": maturity,
        "payments_a_year": 12 / step,
        "day_count": DAY_COUNTS[terms["dayCountConvention"]],
        "repayment": REPAYMENTS.get(terms["contractType"]),
        "instalment": terms.get("nextPrincipalRedemptionPayment"),
        "amortisation_end": amortised,
    }
    if cycle.endswith("L0") and payments[-1] < maturity and "EOM" not in terms.values():
        row["penultimate_payment"] = payments[-2]
    if first_repayment := day(terms.get("cycleAnchorDateOfPrincipalRedemption")):
        row["interest_only_until"] = first_repayment - pd.Timedelta(days=1)
    if terms.get("businessDayConvention") == "SCF":
        row |= {"business_day": "following", "calendar": "weekends"}
    if "marketObjectCodeOfRateReset" in terms:
        row |= {
            "index": "observed",
            "compounding": "in_advance",
            "fixing_days": 0,
            "margin": 100 * float(terms.get("rateSpread", 0)),
            "current_rate": row.pop("coupon"),
            "next_reset": day(terms["cycleAnchorDateOfRateReset"]),
            "resets_a_year": 12 / months(terms.get("cycleOfRateReset", cycle)),
        }
    return row


def as_rows(terms, last_event):
    sign = -1 if terms["contractRole"] in ("RPL", "PFL", "SEL") else 1
    parts = [as_row(one["object"], last_event) for one in terms.get("contractStructure", ())]
    if terms["contractType"] == "SWAPS":
        rows = [parts[0], parts[1] | {"face": -parts[1]["face"]}]
    elif terms["contractType"] == "CAPFL":
        strikes = {kind: terms.get(f"life{kind.title()}") for kind in ("cap", "floor")}
        rows = [parts[0] | {"type": k, k: 100 * float(v)} for k, v in strikes.items() if v]
    elif terms["contractType"] == "SWPPV":
        rows = [as_row(terms, last_event) | {"type": "swap"}]
        rows[0]["coupon"] = rows[0]["current_rate"]
        rows[0]["current_rate"] = 100 * float(terms["nominalInterestRate2"])
        rows[0]["direction"] = {"PF": "pay_fixed", "RF": "receive_fixed"}[terms["contractRole"]]
    else:
        rows = [as_row(terms, last_event)]
    return [row | {"face": sign * row["face"]} for row in rows]


def largest_error(case):
    events = pd.DataFrame(case["results"])
    events["date"] = events["eventDate"].map(day)
    paid = events.assign(
        interest=events["payoff"].astype(float) * events["eventType"].isin(INTEREST),
        principal=events["payoff"].astype(float) * events["eventType"].isin(PRINCIPAL),
    )
    expected = paid.groupby("date")[["interest", "principal"]].sum()
    last = events["date"].max()
    rows = as_rows(case["terms"], last)
    # A fixing on any other day would be far out.
    end = max(row["maturity"] for row in rows)
    rates = pd.DataFrame({"observed": 99.0}, pd.date_range("2012-01-01", end))
    for series in case["dataObserved"].values():
        for point in series["data"]:
            rates.loc[day(point["timestamp"]), "observed"] = 100 * float(point["value"])
    # A reset that is already agreed is a fixing like any other.
    if (agreed := case["terms"].get("nextResetRate")) is not None:
        rates.loc[rows[0]["next_reset"], "observed"] = 100 * float(agreed) - rows[0]["margin"]
    found = vasicek.read_book(pd.DataFrame(rows)).schedule(rates, since=case["terms"]["statusDate"])
    found = found.groupby("date")[["interest", "principal"]].sum(skipna=False)
    found = found[: day(case["to"])]
    dates = found.index.union(expected.index)
    return (
        np.abs(found.reindex(dates, fill_value=0) - expected.reindex(dates, fill_value=0))
        .to_numpy()
        .max()
    )


@pytest.fixture(scope="module")
def plain(shared_data):
    folder = shared_data / "contracts" / "actus"
    cases = {}
    for path in sorted(folder.glob("*.json")):
        cases |= json.loads(path.read_text())
    return {name: cases[name] for name in pd.read_csv(folder / "cases.csv").query("plain")["case"]}


@pytest.mark.thorough
def test_the_plain_cases_are_right_to_the_cent(plain):
    wrong = {}
    for name, case in plain.items():
        try:
            if not (error := largest_error(case)) < 0.005:
                wrong[name] = error
        except vasicek.VasicekError as error:
            wrong[name] = str(error)
    assert len(plain) == 68
    assert sorted(wrong) == sorted(name for names in BEYOND.values() for name in names.split()), (
        wrong
    )
