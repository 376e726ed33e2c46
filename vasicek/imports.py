"""The lock under which anything is imported late, so that threads cannot race on a first import.

SciPy, Plotly and most of this library load on first use, which keeps a short program quick. Python
locks each module apart, so two threads that enter one package by different modules can each meet
it half made. So every import inside a function stands under `with import_lock`.

No module of the library may take the lock while it is itself being imported: the lock's holder
might be waiting for that module, and neither thread would ever go on.
"""

import os
import threading
from collections.abc import Callable
from typing import Any

import lazy_loader

import_lock = threading.RLock()

if hasattr(os, "register_at_fork"):
    # A forked child would otherwise inherit the lock from a thread that it does not have.
    os.register_at_fork(
        before=import_lock.acquire,
        after_in_parent=import_lock.release,
        after_in_child=import_lock.release,
    )


def names_on_first_use(
    package: str, file: str
) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """A package's `__getattr__`, `__dir__` and `__all__`, for the names in its `__init__.pyi`."""
    load, listing, names = lazy_loader.attach_stub(package, file)

    def load_alone(name: str) -> Any:
        if name not in names:
            # `from package import module` asks here first, and must not wait for the lock.
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        with import_lock:
            return load(name)

    return load_alone, listing, names
