"""Serve each module's former path as another name for the module that it became."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# By package and then by its folder: the modules that went down into that folder.
_INTO_FOLDERS = {
    "flows": {"runtime": "debugging interpreter server", "serving": "deployments"},
    "flows.cli": {
        "database": "forget prune report sql",
        "pipeline": "backfill backtest curve risk run scenarios serve study",
        "rates": "compare fit inspect simulate sources",
    },
    "tasks": {
        "execution": "declare progress",
        "inputs": "preparing renaming sources terms",
        "report": "artifacts notify",
        "store": "export",
    },
    "vasicek": {
        "curves": "bonds interpolation",
        "estimation": "bootstrapping diagnostics fitting",
        "forecasting": "backtesting scores",
        "models": "simulation",
        "numerics": "arrays",
        "selection": "comparison ranking windows",
        "series": "calendars maturities",
    },
    "vasicek.forecasters": {"learning": "intervals signals"},
    "vasicek.plots": {"books": "risk"},
    "vasicek.risk": {"measures": "shocks"},
    "vasicek.sources": {
        "files.cells": "date_spellings dates grid numbers vocabulary",
        "files.formats": "decoding delimited json_records workbook",
        "files.tables": "columns date_columns header joining long_layout pieces "
        "reshaping row_checks table",
        "providers": "fred fred_terms sample",
    },
}
# From the former path to the current one.
MOVED = {
    f"{package}.{name}": f"{package}.{folder}.{name}"
    for package, folders in _INTO_FOLDERS.items()
    for folder, names in folders.items()
    for name in names.split()
} | {
    "flows.declare": "flows.runtime.lifecycle",
    "flows.runners": "flows.runtime.task_runner",
    "flows.serving.history": "flows.runtime.history",
    "flows.serving.loopback": "flows.runtime.loopback",
    "flows.serving.runner": "flows.serving.supervising",
    "tasks.book": "tasks.risk",
    "tasks.book_files": "tasks.inputs.books",
    "tasks.curve": "tasks.curves",
    "tasks.curve_choice": "tasks.inputs.curves",
    "tasks.files": "vasicek.drafts",
    "tasks.report.risk_page": "tasks.risk",
    "tasks.report.study_page": "tasks.study",
    "tasks.store.rows": "tasks.rows.series",
    "tasks.store.task": "tasks.publish",
    "tasks.study_sources": "tasks.inputs.studies",
    "tasks.whole_curve": "tasks.curves",
    "vasicek.estimation.batch": "vasicek.series.batch",
    "vasicek.estimation.estimates": "vasicek.models.estimates",
    "vasicek.forecasters.curve": "vasicek.forecasters.aligned_yields",
    "vasicek.forecasters.headline": "vasicek.compatibility.outlook",
    "vasicek.forecasters.lessons": "vasicek.forecasters.learning.training_sample",
    "vasicek.forecasters.walk_forward": "vasicek.forecasting.walk_forward",
    "vasicek.forecasting.headline": "vasicek.forecasting.onward",
    "vasicek.risk.backtesting": "vasicek.risk.measures.backtests.value_at_risk",
    "vasicek.risk.books": "vasicek.risk.reading",
    "vasicek.risk.books.amounts": "vasicek.risk.reading.cells.amounts",
    "vasicek.risk.books.book": "vasicek.risk.contracts.book",
    "vasicek.risk.books.cautions": "vasicek.risk.reading.rows.signs",
    "vasicek.risk.books.columns": "vasicek.risk.reading.tables.columns",
    "vasicek.risk.books.coupons": "vasicek.risk.reading.cells.terms",
    "vasicek.risk.books.currencies": "vasicek.risk.reading.cells.currencies",
    "vasicek.risk.books.originals": "vasicek.sources.files.formats.percent_cells",
    "vasicek.risk.books.reading": "vasicek.risk.reading.reader",
    "vasicek.risk.books.table": "vasicek.risk.reading.tables.table",
    "vasicek.risk.books.times": "vasicek.risk.reading.cells.times",
    "vasicek.risk.scenarios.writing": "vasicek.results.writing",
    "vasicek.risk.valuation": "vasicek.risk.measures.payments",
    "vasicek.sources.formats": "vasicek.sources.files.formats.detection",
    "vasicek.studies.charts": "vasicek.plots.elements",
}


class MovedModuleImporter:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        # An import gives whatever `sys.modules` holds afterwards, so both paths share one module.
        sys.modules[placeholder.__name__] = import_module(MOVED[placeholder.__name__])
