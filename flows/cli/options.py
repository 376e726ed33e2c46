"""Command-line flags made from the settings model, so that the two cannot drift apart."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

from flows.cli.help import RenamedOption
from flows.cli.main import debug_option
from schemas.layers import shown_name
from schemas.settings import READING, SOURCES, Settings

SOURCE_OPTIONS = (*SOURCES, *READING, "maturity")
COMMON_SOURCES = ("sample", "market", "csv")
DATE = click.DateTime(["%Y-%m-%d"])

json_option = click.option("--json", "as_json", is_flag=True, help="Print a list of JSON objects.")

_METAVARS = {
    "market": "NAME",
    "policy_rate": "CODE",
    "fred": "ID",
    "column": "NAME",
    "model": "NAME",
    "estimator": "NAME",
    "method": "NAME",
    "resample": "PERIOD",
    "notify": "TYPE/NAME",
    "curve": "[COLUMN=]NAME",
    "currency": "[COLUMN=]CODE",
    "kind": "[COLUMN=]KIND",
    "csv": "PATH_OR_URL",
    "where": "COLUMN=VALUE",
    "name": "OLD=NEW",
    "maturity": "COLUMN=YEARS",
    "few_years": "N,N",
    "cashflows": "PATH",
    "book_column": "COLUMN=HEADING",
    "book_default": "COLUMN=VALUE",
    "book_owed": "PATH",
    "basis": "INDEX=POINTS",
    "budget": "AMOUNT",
    "book_budget": "BOOK=AMOUNT",
    "budget_alert": "CHANCE",
    "risk_horizon": "N",
    "shock_sizes": "P,S,L",
}
_FORMER_FLAGS = {"csv": "--csv", "risk_horizon": "--horizon", "risk_paths": "--paths"}
_METAVARS_BY_TYPE = {date: "DATE", Path: "PATH", int: "N", float: "NUMBER"}


def page_option(description: str) -> Callable[[Any], Any]:
    """For a command's own page. The `report` setting names the daily run's."""
    path = click.Path(dir_okay=False, path_type=Path)
    return click.option("--report", "page", type=path, help=description)


def with_settings(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add a flag for each named setting, and pass the command one `settings` argument."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def call(**arguments: Any) -> None:
            flags = {name: arguments.pop(name) for name in names}
            given = {name: value for name, value in flags.items() if value not in (None, (), False)}
            command(Settings.load(**given), **arguments)

        decorated = debug_option(call)
        for name in reversed(names):
            decorated = _option(name)(decorated)
        return decorated

    return decorate


def _option(name: str) -> Callable[[Any], Any]:
    field, flag = Settings.model_fields[name], f"--{shown_name(name).replace('_', '-')}"
    if field.annotation is bool:
        return click.option(flag, is_flag=True, help=field.description)
    default = field.default if isinstance(field.default, str | int | float | Path) else None
    return click.option(
        flag,
        *([_FORMER_FLAGS[name]] if name in _FORMER_FLAGS else []),
        name,
        cls=RenamedOption,
        multiple=get_origin(field.annotation) in (list, dict),
        metavar=_METAVARS.get(name) or _metavar(field.annotation) or "TEXT",
        help=f"{field.description}" + ("" if default is None else f" [default: {default}]"),
    )


def _metavar(annotation: Any) -> str | None:
    if get_origin(annotation) is Literal:
        return "|".join(get_args(annotation))
    if isinstance(annotation, type):
        return _METAVARS_BY_TYPE.get(annotation)
    return next(filter(None, map(_metavar, get_args(annotation)[:1])), None)
