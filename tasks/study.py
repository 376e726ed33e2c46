"""Recompute a published study, and draw it."""

from pathlib import Path

import pandas as pd

from schemas.records import Inputs, Tables
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.inputs.studies import read_for_study
from tasks.report.page import write_page
from vasicek.errors import DataError
from vasicek.sources.providers.registry import providers_of
from vasicek.studies import STUDIES, StudyResult, run_study


@pipeline_task("read the data of {name}")
def read_study_data(name: str, settings: Settings) -> Inputs:
    return read_for_study(STUDIES[name], settings)


@pipeline_task("recompute {name}")
def recompute(name: str, inputs: Inputs, settings: Settings) -> StudyResult:
    rates = pd.DataFrame({reading.name: reading.rates for reading in inputs.readings})
    # Series that failed stay as blank columns, so that no other is mistaken for the only one.
    rates = rates.reindex(columns=list(dict.fromkeys([*rates, *inputs.failures])))
    try:
        return run_study(name, rates, seed=settings.seed)
    except DataError as error:
        raise DataError("\n".join([*inputs.failures.values(), str(error)])) from None


@pipeline_task("draw the figures")
def draw(result: StudyResult, inputs: Inputs, path: Path) -> Path:
    sources = list(dict.fromkeys(reading.source for reading in inputs.readings))
    shown = {"drawn": result.charts, "sources": sources, "providers": providers_of(sources)}
    return write_page(path, "study.html", result=result, **shown)


def study_rows(result: StudyResult) -> Tables:
    figures = result.figures
    return {"study_figures": figures.assign(study=result.study.name, position=figures.index + 1)}
