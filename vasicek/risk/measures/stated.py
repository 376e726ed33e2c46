"""Our value and duration beside those that a book's own file states."""

from collections.abc import Iterator

import pandas as pd

from vasicek.results.display import Summary
from vasicek.risk.measures.payments import BASIS_POINT
from vasicek.sources.wording import list_some

# A gap is large beyond a share of the stated figure, plus a share of the face or some years.
_VALUE_GAP, _ROW_GAP, _FACE_GAP = 0.03, 0.15, 0.002
_DURATION_GAP, _YEARS_GAP = 0.1, 0.25


def compare_with_stated(contracts: pd.DataFrame) -> pd.DataFrame:
    """`measure, contracts, stated, ours`, over the contracts that state each."""
    found = []
    if len(rows := contracts.dropna(subset="stated_value")):
        found.append(("present_value", len(rows), *rows[["stated_value", "present_value"]].sum()))
    rows = contracts.dropna(subset="stated_duration")
    weights = rows["stated_value"].fillna(rows["present_value"])
    if weights.sum() and (value := rows["present_value"].sum()):
        stated = weights @ rows["stated_duration"] / weights.sum()
        found.append(("duration", len(rows), stated, rows["dv01"].sum() / BASIS_POINT / value))
    return pd.DataFrame(found, columns=["measure", "contracts", "stated", "ours"])


def stated_summary(contracts: pd.DataFrame) -> Summary | None:
    if (table := compare_with_stated(contracts)).empty:
        return None
    note = (
        "Our value includes accrued interest, and our duration is to continuously compounded rates."
    )
    table["measure"] = table["measure"].str.replace("_", " ")
    return Summary(
        "Beside the file's own figures", table, (note,), dict.fromkeys(("stated", "ours"), "z,.2f")
    )


def stated_warnings(contracts: pd.DataFrame) -> Iterator[str]:
    rows = contracts.dropna(subset="stated_value")
    gaps, sizes = rows["present_value"] - rows["stated_value"], rows["stated_value"].abs()
    leeway = _FACE_GAP * rows["face"].abs()
    advice = (
        "Check the file's date and units, how it is read, and whether it needs a price or a spread."
    )
    for measure, _, stated, ours in compare_with_stated(contracts).itertuples(index=False):
        is_value = measure == "present_value"
        allowed = (
            _VALUE_GAP * sizes.sum() + leeway.sum()
            if is_value
            else _DURATION_GAP * abs(stated) + _YEARS_GAP
        )
        if abs(ours - stated) > allowed:
            name = "value" if is_value else measure
            yield f"The file states a {name} of {stated:,.2f}, and ours is {ours:,.2f}. {advice}"
    if (is_far := gaps.abs() > _ROW_GAP * sizes + 10 * leeway).any():
        far = list_some(rows.loc[is_far, "id"].tolist(), 3)
        yield f"Our value is over {_ROW_GAP:.0%} from the file's own for {far}. {advice}"
