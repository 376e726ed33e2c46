"""The way in for the command and for deployments.

The pipeline's packages have names that a user's own modules may have too. This module's name is
ours alone, so it can make sure of the others before any of them is imported.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from vasicek.errors import VasicekError

FLOW_NAMES = (
    *("daily", "backfill", "backtest", "curve", "scenarios"),
    *("risk", "interest", "study", "recover"),
)
PREFECT_FLOW_NAMES = [f"vasicek-{name}" for name in FLOW_NAMES]
_PACKAGES = ("flows", "tasks", "schemas")
_ROOT = Path(__file__).resolve().parents[1]


class ShadowedPackageError(VasicekError, ImportError):
    """Someone else's module would be imported in place of one of ours."""


def main() -> None:
    """The `vasicek` command."""
    try:
        check_packages()
        import_module("flows.cli.main").main()
    except ShadowedPackageError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def check_packages(names: tuple[str, ...] = _PACKAGES, path: list[str] | None = None) -> None:
    """Fail, without running it, if another module of one of these names comes first on `path`."""
    for name in names:
        loaded = sys.modules.get(name) if path is None else None
        spec = getattr(loaded, "__spec__", None) or PathFinder.find_spec(name, path)
        if spec and spec.origin and Path(spec.origin).resolve().parent != _ROOT / name:
            raise ShadowedPackageError(
                f"{spec.origin} comes first on the import path, and hides vasicek's own package "
                f"{name!r}. Rename it, work in another folder, or take its folder off PYTHONPATH."
            )


def __getattr__(name: str) -> Any:
    """A flow by its name: deployments use the entry point `vasicek.launcher.NAME`."""
    if name not in FLOW_NAMES:
        raise AttributeError(name)
    with _without_current_folder():
        check_packages()
        return getattr(import_module(f"flows.{name}"), name)


@contextmanager
def _without_current_folder() -> Iterator[None]:
    """Prefect puts the current folder first on the import path while it loads a flow."""
    original, folder = list(sys.path), Path.cwd().resolve()
    if folder != _ROOT:
        sys.path[:] = [entry for entry in original if Path(entry).resolve() != folder]
    try:
        yield
    finally:
        sys.path[:] = original
