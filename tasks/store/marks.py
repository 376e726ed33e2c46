"""The flaws of a run's figures, to mark the figures and to warn of them."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from schemas.records import Tables
from vasicek.sources.flaws import Flaw, describe_flaws, mark_of

_SUBJECTS = {
    "book": "the book",
    "curve": "the {} curve",
    "forecast": "the forecast of {}",
    "scenarios": "each scenario",
}


def subject(figure: str, name: str = "") -> str:
    return _SUBJECTS[figure].format(name)


@dataclass(frozen=True)
class Marks:
    """`flaws` are by figure and name, such as ("curve", "us")."""

    flaws: dict[tuple[str, str], list[Flaw]]

    @classmethod
    def of(cls, tables: Tables) -> Self:
        found: dict[tuple[str, str], list[Flaw]] = {}
        for row in tables.get("input_flaws", pd.DataFrame()).itertuples():
            day = None if pd.isna(row.date) else row.date.date()
            flaw = Flaw(row.input_series, row.kind, day, row.problem)
            found.setdefault((row.figure, row.name), []).append(flaw)
        # A warning names only its first few figures, and money matters most.
        return cls({key: found[key] for key in sorted(found, key=lambda key: key[0])})

    def flaws_of(self, figure: str, name: str) -> list[Flaw]:
        return self.flaws.get((figure, name), [])

    def mark(self, figure: str, name: str) -> str:
        return mark_of(self.flaws_of(figure, name))

    def warnings(self, figure: str | None = None, name: str | None = None) -> list[str]:
        """Of every figure, of those of one sort, or of one."""
        chosen = (key for key in self.flaws if figure in (None, key[0]) and name in (None, key[1]))
        return describe_flaws({subject(*key): self.flaws[key] for key in chosen})
