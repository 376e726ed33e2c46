"""One published figure beside its recomputation."""

from dataclasses import dataclass
from decimal import Decimal

DATA = "the data"
PAPER_PARAMETERS = "the paper's parameters"
PAPER_TABLE = "the paper's table"


@dataclass(frozen=True)
class Entry:
    """`published` is text, which keeps the paper's precision, or None if it prints no such figure.

    `basis` says what the recomputation starts from. `reason` is shown only on a difference.
    """

    section: str
    item: str
    quantity: str
    published: str | None
    recomputed: float
    basis: str
    reason: str | None

    @property
    def agrees(self) -> bool | None:
        """Within one unit of the last printed digit, since papers both round and truncate."""
        if self.published is None:
            return None
        printed = Decimal(self.published)
        unit = 10.0 ** int(printed.as_tuple().exponent)
        return bool(abs(self.recomputed - float(printed)) < unit)


class Section:
    """One table of a study, filled in a figure at a time."""

    def __init__(self, title: str, basis: str = DATA) -> None:
        self.title, self.basis = title, basis
        self.entries: list[Entry] = []

    def add(
        self,
        item: str,
        quantity: str,
        recomputed: object,
        published: str | None = None,
        reason: str | None = None,
    ) -> None:
        value = float(recomputed)  # type: ignore[arg-type]
        self.entries.append(Entry(self.title, item, quantity, published, value, self.basis, reason))
