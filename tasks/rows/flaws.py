"""The one rule for a figure whose input is flawed: it is marked, or under --strict refused."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Literal, TypeAlias

import pandas as pd

from schemas.records import Curve, Tables
from schemas.settings import Settings
from tasks.store.marks import subject
from vasicek.errors import DataError
from vasicek.forecasters.aligned_yields import columns_wanted
from vasicek.forecasting import Forecast
from vasicek.sources import Reading
from vasicek.sources.flaws import Flaw, describe_flaws, source_flaws

Figure: TypeAlias = Literal["forecast", "curve", "book"]


def refuse_if_strict(what: str, flaws: Sequence[Flaw], settings: Settings) -> None:
    if settings.strict and flaws:
        remedy = "--strict refuses that: check the source, or give an earlier --as-of."
        raise DataError("\n".join(describe_flaws({what: flaws}, remedy)))


def mark_forecast(found: Forecast, reading: Reading, curve: Curve, settings: Settings) -> Tables:
    """The forecast knows its own flaws, but not those that only the sources show."""
    available = {name: curve.maturities[name] for name in found.curve_inputs} | curve.lost
    inputs = {*found.curve_inputs, *columns_wanted(reading.terms.maturity, available)}
    of_curve = [flaw for flaw in curve.known_flaws if flaw.series in inputs]
    flaws = [*found.flaws, *source_flaws([reading]), *of_curve]
    refuse_if_strict(subject("forecast", reading.name), flaws, settings)
    return flaw_rows("forecast", reading.name, flaws)


def flaw_rows(figure: Figure, name: str, flaws: Sequence[Flaw]) -> Tables:
    if not flaws:
        return {}
    rows = pd.DataFrame(map(asdict, flaws))
    rows = rows.assign(figure=figure, name=name, date=pd.to_datetime(rows["date"]))
    rows = rows.drop_duplicates(["series", "kind"])
    return {"input_flaws": rows.rename(columns={"series": "input_series"})}
