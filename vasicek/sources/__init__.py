"""Rates from files, URLs, FRED and the bundled sample.

Names load on first use, so that `reading` and `secrets` can be imported without pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vasicek.sources.reading import DataWarning, Layout, Reading, ReadOptions, SourceData
from vasicek.sources.secrets import redact

if TYPE_CHECKING:
    from vasicek.sources.files import read_files, read_rates
    from vasicek.sources.fred import read_fred
    from vasicek.sources.quality import check_quality
    from vasicek.sources.sample import load_sample, read_sample

FRED_NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the "
    "Federal Reserve Bank of St. Louis."
)
FRED_TERMS_URL = "https://fred.stlouisfed.org/docs/api/terms_of_use.html"

_MODULE_OF = {
    "check_quality": "quality",
    "load_sample": "sample",
    "read_files": "files",
    "read_fred": "fred",
    "read_rates": "files",
    "read_sample": "sample",
}

__all__ = [
    "FRED_NOTICE",
    "FRED_TERMS_URL",
    "DataWarning",
    "Layout",
    "ReadOptions",
    "Reading",
    "SourceData",
    "check_quality",
    "load_sample",
    "read_files",
    "read_fred",
    "read_rates",
    "read_sample",
    "redact",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
