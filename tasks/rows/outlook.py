"""Each series' forecast at the reported horizons, and in plain words how far to trust it."""

import pandas as pd

from tasks.store.marks import Marks
from vasicek.forecasters.horizons import STANDARD_MONTHS
from vasicek.forecasting.forecast_result import Forecast, flaw_notes

USUAL_MONTHS = 3
_RECORD = ["tested", "rmse_ratio", "dm_p", "coverage_90"]
_SPAN = ["first_origin", "last_origin"]
_FEWEST_TESTED = 10
_SIGNIFICANCE = 0.05
_COVERAGE_TOLERANCE = 0.05


def months_ahead(path: pd.DataFrame) -> pd.DataFrame:
    """Of a year's forecasts, a row each, those that are reported, with their `months`."""
    months = [count for count in STANDARD_MONTHS if count * len(path) >= 12]
    return path.iloc[[round(count * len(path) / 12) - 1 for count in months]].assign(months=months)


def rows_of(found: Forecast) -> pd.DataFrame:
    """For `described`, as a stored run would give them."""
    assert found.data is not None
    rows = months_ahead(found.headline).drop(columns="doubtful")
    scores = found.scores[found.scores["period"] == "all"].rename(columns={"n": "tested"})
    rows = rows.merge(scores[["forecaster", "horizon", *_RECORD, *_SPAN]], how="left")
    if len(found.step_chances):
        rows = rows.merge(found.moves())
    return rows.assign(last_rate=found.data.values[-1])


def remarks(found: Forecast) -> list[str]:
    """Its notes, without those that its marks give."""
    assert found.data is not None
    of_flaws = flaw_notes(found.data.name, found.flaws)
    return [note for note in found.notes if note not in of_flaws]


def described(rows: pd.DataFrame, marks: Marks) -> pd.DataFrame:
    """With each row's `flaws`, how far `ahead` it is, and its `skill` against no change."""
    # A handful of overlapping forecasts is no record.
    is_record = rows["tested"].astype(float).ge(_FEWEST_TESTED) & (
        rows["last_origin"] - rows["first_origin"]
        >= 2 * (rows["target_date"] - rows["origin_date"])
    )
    record = {name: rows[name].astype(float).where(is_record) for name in _RECORD}
    return rows.drop(columns=_SPAN).assign(
        **record,
        flaws=pd.array([marks.mark("forecast", name) for name in rows["series"]], "str"),
        ahead=list(map(_in_words, rows["months"])),
        skill=list(map(_skill, record["rmse_ratio"], record["dm_p"])),
    )


def nearest(rows: pd.DataFrame, months: int = USUAL_MONTHS) -> pd.DataFrame:
    """Each series' row that is nearest so many months ahead, with a sentence on `trust`."""
    distance = (rows["months"] - months).abs().groupby(rows["series"], sort=False)
    chosen = rows.loc[distance.idxmin()]
    return chosen.assign(trust=[_trust(row) for _, row in chosen.iterrows()])


def _in_words(months: int) -> str:
    return {1: "1 month", 12: "1 year"}.get(months, f"{months} months")


def _skill(ratio: float, p_value: float) -> str:
    if pd.isna(ratio):
        return "untested"
    if not p_value < _SIGNIFICANCE:
        return "no clear difference"
    return "better" if ratio < 1 else "worse"


def _trust(row: pd.Series) -> str:
    if "doubtful" in row["flaws"]:
        return (
            "Check the data first. The forecast's past record does not apply if a value is wrong."
        )
    if row["skill"] == "untested":
        return "The history is too short or too flat to backtest. Expect no better than no change."
    gain = round(100 * (1 - row["rmse_ratio"]))
    size = f"{abs(gain)}% {'smaller' if gain > 0 else 'larger'} than" if gain else "the same as"
    luck = ", which could be luck" if gain and row["skill"] == "no clear difference" else ""
    text = (
        f"In {row['tested']:,.0f} past forecasts, this method's error was {size} that of assuming "
        f"no change{luck}."
    )
    if pd.isna(row["coverage_90"]):
        return text
    miss = row["coverage_90"] - 0.9
    verdict = (
        f", so it may be too {'wide' if miss > 0 else 'narrow'}"
        if abs(miss) > _COVERAGE_TOLERANCE
        else ""
    )
    return f"{text} Its 90% interval contained {row['coverage_90']:.0%} of the outcomes{verdict}."
