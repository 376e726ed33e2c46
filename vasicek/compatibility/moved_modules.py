"""Serve each module's former path as another name for the module that it became."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# From the former path to the current one, both below `vasicek`.
MOVED = {
    "arrays": "numerics.arrays",
    "backtesting": "forecasting.backtesting",
    "bonds": "curves.bonds",
    "bootstrapping": "estimation.bootstrapping",
    "calendars": "series.calendars",
    "comparison": "selection.comparison",
    "diagnostics": "estimation.diagnostics",
    "estimation.batch": "series.batch",
    "estimation.estimates": "models.estimates",
    "fitting": "estimation.fitting",
    "forecasters.curve": "forecasters.aligned_yields",
    "forecasters.headline": "compatibility.outlook",
    "forecasters.intervals": "forecasters.learning.intervals",
    "forecasters.lessons": "forecasters.learning.training_sample",
    "forecasters.signals": "forecasters.learning.signals",
    "forecasters.walk_forward": "forecasting.walk_forward",
    "forecasting.headline": "forecasting.onward",
    "interpolation": "curves.interpolation",
    "maturities": "series.maturities",
    "ranking": "selection.ranking",
    "risk.books.cautions": "risk.books.signs",
    "risk.scenarios.writing": "results.writing",
    "scores": "forecasting.scores",
    "simulation": "models.simulation",
    "sources.columns": "sources.files.tables.columns",
    "sources.date_columns": "sources.files.tables.date_columns",
    "sources.date_spellings": "sources.files.cells.date_spellings",
    "sources.dates": "sources.files.cells.dates",
    "sources.decoding": "sources.files.formats.decoding",
    "sources.delimited": "sources.files.formats.delimited",
    "sources.formats": "sources.files.formats.detection",
    "sources.fred": "sources.providers.fred",
    "sources.fred_terms": "sources.providers.fred_terms",
    "sources.grid": "sources.files.cells.grid",
    "sources.header": "sources.files.tables.header",
    "sources.joining": "sources.files.tables.joining",
    "sources.json_records": "sources.files.formats.json_records",
    "sources.long_layout": "sources.files.tables.long_layout",
    "sources.numbers": "sources.files.cells.numbers",
    "sources.pieces": "sources.files.tables.pieces",
    "sources.reshaping": "sources.files.tables.reshaping",
    "sources.row_checks": "sources.files.tables.row_checks",
    "sources.sample": "sources.providers.sample",
    "sources.table": "sources.files.tables.table",
    "sources.vocabulary": "sources.files.cells.vocabulary",
    "sources.workbook": "sources.files.formats.workbook",
    "studies.charts": "plots.elements",
    "windows": "selection.windows",
}
MOVED_IN_PIPELINE = {
    "flows.debugging": "flows.runtime.debugging",
    "flows.declare": "flows.runtime.lifecycle",
    "flows.deployments": "flows.serving.deployments",
    "flows.interpreter": "flows.runtime.interpreter",
    "flows.runners": "flows.runtime.task_runner",
    "flows.server": "flows.runtime.server",
    "flows.serving.history": "flows.runtime.history",
    "flows.serving.loopback": "flows.runtime.loopback",
    "flows.serving.runner": "flows.serving.supervising",
    "tasks.artifacts": "tasks.report.artifacts",
    "tasks.book": "tasks.risk",
    "tasks.book_files": "tasks.inputs.books",
    "tasks.curve": "tasks.curves",
    "tasks.curve_choice": "tasks.inputs.curves",
    "tasks.declare": "tasks.execution.declare",
    "tasks.export": "tasks.store.export",
    "tasks.files": "vasicek.drafts",
    "tasks.notify": "tasks.report.notify",
    "tasks.preparing": "tasks.inputs.preparing",
    "tasks.progress": "tasks.execution.progress",
    "tasks.renaming": "tasks.inputs.renaming",
    "tasks.sources": "tasks.inputs.sources",
    "tasks.store.rows": "tasks.rows.series",
    "tasks.store.task": "tasks.publish",
    "tasks.study_sources": "tasks.inputs.studies",
    "tasks.terms": "tasks.inputs.terms",
    "tasks.whole_curve": "tasks.curves",
}
_COMMANDS = {
    "pipeline": ("run", "backfill", "backtest", "curve", "scenarios", "risk", "study", "serve"),
    "rates": ("sources", "inspect", "fit", "compare", "simulate"),
    "database": ("report", "sql", "prune", "forget"),
}
for _folder, _names in _COMMANDS.items():
    MOVED_IN_PIPELINE |= {f"flows.cli.{name}": f"flows.cli.{_folder}.{name}" for name in _names}
_CURRENT_PATHS = {f"vasicek.{old}": f"vasicek.{new}" for old, new in MOVED.items()}
_CURRENT_PATHS |= MOVED_IN_PIPELINE


class MovedModuleImporter:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _CURRENT_PATHS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        # An import gives whatever `sys.modules` holds afterwards, so both paths share one module.
        sys.modules[placeholder.__name__] = import_module(_CURRENT_PATHS[placeholder.__name__])
