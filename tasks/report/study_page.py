"""A study's figures and tables as one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

from tasks.report.page import write_page
from vasicek.sources.providers.registry import providers_of
from vasicek.studies import StudyResult


def write_study_page(result: StudyResult, sources: Sequence[str], path: Path) -> Path:
    return write_page(
        path,
        "study.html",
        result=result,
        drawn=result.charts,
        sources=list(dict.fromkeys(sources)),
        providers=providers_of(sources),
    )
