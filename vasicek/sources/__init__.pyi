from .files import read_files, read_rates
from .markets import read_market, read_policy_rate
from .providers.fred import read_fred
from .providers.fred_terms import FRED_NOTICE, FRED_TERMS_URL
from .providers.sample import load_sample, read_sample
from .quality import check_quality
from .reading import DataWarning, Layout, Reading, ReadOptions, SourceData
from .secrets import redact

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
    "read_market",
    "read_policy_rate",
    "read_rates",
    "read_sample",
    "redact",
]
