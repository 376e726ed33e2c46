"""Which sheets of a workbook to read."""

from collections.abc import Mapping

from vasicek.errors import SourceError
from vasicek.options import option
from vasicek.sources.wording import fold, list_some


def choose_sheets(is_visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """The sheet with that name or number, or every visible sheet."""
    names = list(is_visible)
    if wanted is None:
        return [name for name in names if is_visible[name]] or names
    if matches := [name for name in names if fold(name) == fold(wanted)]:
        return matches[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise SourceError(
        f"It has no sheet {wanted!r}. Give {option('sheet')} one of: {list_some(names, 30)}."
    )
