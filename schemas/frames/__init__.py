"""What must be true of the data when it comes in, and of the results before they are stored."""

from schemas.frames.enforcing import enforce
from schemas.frames.inputs import BOOK, rates_schema
from schemas.frames.results import RESULTS

__all__ = ["BOOK", "RESULTS", "enforce", "rates_schema"]
