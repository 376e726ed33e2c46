"""Short-rate models, forecasts and their scores, on pandas Series of rates in percent.

The public names are listed in `__init__.pyi`. They load on first use, so that a command pays
only for what it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
