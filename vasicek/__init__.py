"""Short-rate models, forecasts and their scores, on pandas Series of rates in percent.

The public names are listed in `__init__.pyi`. They load on first use, so that a command pays
only for what it needs.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from vasicek.compatibility.moved_modules import MovedModuleImporter
from vasicek.imports import import_lock, names_on_first_use

__version__ = "1.0.0"

# First, or a module of a moved package would load a second time under its former path.
sys.meta_path.insert(0, MovedModuleImporter())
_public_name, __dir__, __all__ = names_on_first_use(__name__, __file__)


def __getattr__(name: str) -> Any:
    """A public name, or a subpackage, as in `vasicek.models.MODELS`."""
    if name not in __all__ and name.isidentifier() and find_spec(f"{__name__}.{name}"):
        with import_lock:
            return import_module(f"{__name__}.{name}")
    return _public_name(name)
