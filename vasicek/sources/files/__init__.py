"""Reading rate files: `formats` makes a grid, `cells` reads its text, `tables` finds its series."""

from vasicek.sources.files.reader import read_files, read_rates

__all__ = ["read_files", "read_rates"]
