"""What a user says of a book that its file does not, and how a message asks for it."""

import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import get_args

from vasicek.errors import SettingError, look_up
from vasicek.options import by_interface, option
from vasicek.risk.reading.tables.headings import ALIASES, ROLES
from vasicek.sources.reading import Unit
from vasicek.sources.wording import excerpt

EVERY_FILE = "all"
_SAYABLE = dict.fromkeys(sorted({*ROLES, *ALIASES} - {"payment date", "value", "period"}))


@dataclass(frozen=True)
class BookOptions:
    """The arguments of `read_book`."""

    decimal: str | None = None
    date_format: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    unit: Unit | None = None
    owed: bool | Collection[str] = False
    currency: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise SettingError(f"{option('decimal')} must be '.' or ',', not {self.decimal!r}.")
        if self.unit is not None:
            look_up(dict.fromkeys(get_args(Unit)), self.unit, "unit")
        for name in (*self.columns, *self.defaults):
            look_up(_SAYABLE, name, "book column")

    def is_owed(self, file: str) -> bool:
        if isinstance(self.owed, bool):
            return self.owed
        return bool({file, EVERY_FILE} & {PurePath(name).name for name in self.owed})


def as_texts(given: Mapping[str, object] | None, name: str) -> dict[str, str]:
    if not isinstance(given or {}, Mapping):
        raise SettingError(
            f"{option(name)} must be a dictionary, with a book's column as each key."
        )
    return {
        str(key).strip().lower(): "" if text is None else str(text)
        for key, text in (given or {}).items()
    }


def column_option(**headings: str) -> str:
    """Such as `columns={"face": "Balance"}`, or its flags."""
    shown = {role: excerpt(heading, 200) for role, heading in headings.items()}
    pairs = [shlex.quote(f"{role}={name}") for role, name in shown.items()]
    return by_interface(
        python=f"`columns={shown!r}`", command=" ".join(f"--book-column {pair}" for pair in pairs)
    )


def default_option(role: str, value: object) -> str:
    return by_interface(
        python=f"`defaults={{{role!r}: {value!r}}}`", command=f"--book-default {role}={value}"
    )


def owed_option(file: str) -> str:
    return by_interface(python=f"`owed=[{file!r}]`", command=f"--book-owed {shlex.quote(file)}")


def basis_points_option(role: str, heading: str) -> str:
    if f"{role}_bp" in ALIASES:
        return f"give {column_option(**{f'{role}_bp': heading})}"
    return "add (bp) to the column's name"
