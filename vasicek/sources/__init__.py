"""Rates from official services, files and the sample. The names are listed in `__init__.pyi`."""

from vasicek.imports import names_on_first_use

__getattr__, __dir__, __all__ = names_on_first_use(__name__, __file__)
