"""The study flow: recompute a published study, store the comparison, and draw its figures."""

from dataclasses import dataclass
from pathlib import Path

from flows.runtime.lifecycle import conclude, pipeline_flow, start
from schemas.settings import Settings
from tasks.inputs.studies import for_study, without_daily_source
from tasks.store.runs import identify
from tasks.study import draw, read_study_data, recompute, study_rows
from tasks.validate import validate
from vasicek.errors import look_up
from vasicek.sources import Reading
from vasicek.studies import STUDIES, StudyResult


@dataclass(frozen=True, eq=False)
class StudyOutcome:
    readings: tuple[Reading, ...]
    result: StudyResult
    page: Path


@pipeline_flow("study")
def study(name: str, settings: Settings | None = None, page: Path | None = None) -> StudyOutcome:
    """Set a study's published figures beside recomputed ones. `page` is the HTML file to write."""
    settings = start(settings or without_daily_source(Settings.load()))
    settings = for_study(look_up(STUDIES, name, "study"), settings)
    inputs = validate(read_study_data(name, settings), settings, needs_history=False)
    result = recompute(name, inputs, settings)

    page = draw(result, inputs, page or settings.db.with_name(f"{name}.html"))
    outcome = StudyOutcome(inputs.readings, result, page)
    run = identify("study", settings, inputs.readings, name=name)
    return conclude(run, study_rows(result), settings, {}, outcome)
