"""Make a scenario set, and write it with its page."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from prefect.artifacts import create_markdown_artifact

from schemas.records import Inputs
from schemas.settings import Settings
from tasks.execution.declare import pipeline_task
from tasks.inputs.curves import choose_curve
from tasks.report.markdown import document
from tasks.report.page import write_page
from tasks.report.summaries import readable
from tasks.store.marks import subject
from vasicek.errors import SettingError
from vasicek.plots.scenarios import of_scenarios
from vasicek.risk.scenarios import ScenarioSet, scenarios
from vasicek.sources.providers.registry import providers_of


def check_output(path: Path, inputs: Iterable[str | Path]) -> None:
    if path.resolve() in (Path(place).resolve() for place in inputs):
        raise SettingError(
            f"{path} is one of this run's inputs, and would be lost. Give another name."
        )


@pipeline_task("generate scenarios")
def generate(inputs: Inputs, settings: Settings, design: dict[str, Any]) -> ScenarioSet:
    history = choose_curve(inputs, settings, subject("scenarios")).history
    return scenarios(history, seed=settings.seed, **design)


@pipeline_task("write {out.name}")
def write_scenarios(found: ScenarioSet, out: Path) -> None:
    found.write(out)


@pipeline_task("validate scenarios")
def report_scenarios(
    found: ScenarioSet, warnings: Sequence[str], sources: Sequence[str], out: Path, page: Path
) -> Path:
    warnings = [*found.warnings, *warnings]
    checks = [readable(check) for check in found.validation.values()]
    markdown = document(warnings, checks, *found.notes)
    create_markdown_artifact(markdown, key="scenarios", description=found.describe())
    return write_page(
        page,
        "scenarios.html",
        found=found,
        warnings=warnings,
        checks=checks,
        drawn=list(of_scenarios(found).values()),
        file=out.name,
        providers=providers_of(sources),
    )
