"""The scenarios flow: write a set of paths of the whole curve, with its validation."""

from dataclasses import dataclass
from pathlib import Path

from flows.runtime.lifecycle import pipeline_flow, start, unless_incomplete
from schemas.settings import Settings
from tasks.ingest import ingest_all
from tasks.inputs.curves import curve_warnings
from tasks.inputs.sources import with_official_curve
from tasks.report.notify import warn_of_flaws
from tasks.scenarios import check_output, generate, report_scenarios, write_scenarios
from tasks.store.marks import Marks
from tasks.validate import validate
from vasicek.results.writing import check_format
from vasicek.risk.scenarios import ScenarioSet


@dataclass(frozen=True, eq=False)
class ScenariosOutcome:
    scenarios: ScenarioSet
    out: Path
    page: Path
    sources: tuple[str, ...]
    warnings: tuple[str, ...]


@pipeline_flow("scenarios")
def scenarios(
    settings: Settings | None = None,
    generator: str = "forecast",
    out: Path | None = None,
    paths: int = 10_000,
    years: float | None = None,
    steps_a_year: int = 12,
    tenors: list[float] | None = None,
    long_run_rate: float | None = None,
    a: float | None = None,
    sigma: float | None = None,
    page: Path | None = None,
    normal: bool = False,
) -> ScenariosOutcome:
    """Write scenarios to the Parquet or CSV file `out`, and their validation to the HTML `page`."""
    settings = with_official_curve(start(settings))
    out = (out or settings.db.with_name(f"{generator}_scenarios.parquet")).expanduser()
    check_format(out)
    check_output(out, [*settings.csv, *settings.cashflows, settings.db])
    inputs = ingest_all(settings, to_fit_curves=True)
    inputs = validate(inputs, settings, needs_history=False, marks_figures=True)

    design = {"generator": generator, "paths": paths, "years": years, "tenors": tenors}
    design |= {"steps_a_year": steps_a_year, "long_run_rate": long_run_rate, "a": a, "sigma": sigma}
    found = generate(inputs, settings, design | {"normal": normal})
    write_scenarios(found, out)
    warnings, sources = tuple(curve_warnings(inputs)), inputs.sources
    page = report_scenarios(found, warnings, sources, out, page or out.with_suffix(".html"))
    warn_of_flaws(Marks({("scenarios", ""): list(found.flaws)}), settings)
    outcome = ScenariosOutcome(found, out, page, sources, warnings)
    return unless_incomplete(outcome, list(dict.fromkeys(inputs.failures.values())))
