"""The columns that are gathered from a nested document, and the grid that they become."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, TypeAlias

from vasicek.sources import limits
from vasicek.sources.files.cells import vocabulary
from vasicek.sources.files.cells.date_spellings import read_spelling
from vasicek.sources.files.cells.grid import Grid, build_grid
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import tidy

# The keys that lead to a value. A value that the document does not name has none.
Path: TypeAlias = tuple[str, ...]
UNNAMED: Path = ()
DATE: Path = ("date",)

_WRAPPED_TIME = re.compile(r"/Date\((-?\d+)(?:[-+]\d{4})?\)/")
_WHOLE = re.compile(r"-?\d{1,19}")
_PLAIN_RATE = re.compile(r"-?\d{1,3}(?:\.\d*)?")
_SECONDS_A_DAY = 86_400
_AXES = {"x", "t", "ts", "index", "labels", "categories", "periods", "timestamps", "times", "years"}


@dataclass(eq=False)
class Fields:
    """Columns of one length. `context` is what the document says once, of all their rows."""

    columns: dict[Path, list[str]]
    context: dict[Path, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @cached_property
    def date_column(self) -> Path | None:
        found = [path for path, texts in self.columns.items() if are_dates(texts, path)]
        return min(found, key=lambda path: is_secondary_date(" ".join(path)), default=None)

    @cached_property
    def has_numbers(self) -> bool:
        others = (texts for path, texts in self.columns.items() if path != self.date_column)
        filled = (text for texts in others for text in sample(list(filter(None, texts))))
        return any(_PLAIN_RATE.fullmatch(text) or is_number(text) for text in filled)


def sample(items: Sequence[Any], most: int = 12) -> Sequence[Any]:
    return items[:: len(items) // most + 1]


def is_scalar(node: Any) -> bool:
    return not isinstance(node, list | dict)


def to_text(value: Any) -> str:
    if value is None:
        return ""
    text = tidy(str(value))
    return wrapped[1] if text[:1] == "/" and (wrapped := _WRAPPED_TIME.fullmatch(text)) else text


def is_secondary_date(name: str) -> bool:
    return bool(vocabulary.SECONDARY_DATE.search(plain_words(name)))


@lru_cache(maxsize=4096)
def is_date(text: str, *, is_called_date: bool = False) -> bool:
    """An amount may look like a year or a serial number, but hardly like Unix milliseconds."""
    if _PLAIN_RATE.fullmatch(text):
        return False
    spelling = read_spelling(text.removeprefix("-"))
    if spelling is None:
        return is_called_date and bool(_WHOLE.fullmatch(text)) and len(text) > 7
    return is_called_date or not spelling.is_bare_number or len(text) > 11


def are_dates(values: Sequence[Any], path: Path = UNNAMED) -> bool:
    words = plain_words(" ".join(path[-2:]))
    called = bool(vocabulary.DATE.search(words)) or words in _AXES
    texts = [text for text in map(to_text, sample(values)) if text]
    return 2 * sum(is_date(text, is_called_date=called) for text in texts) > len(texts)


def scalars(record: Any, path: Path = UNNAMED) -> Iterator[tuple[Path, str]]:
    """The single values of a record and of the records within it, but not of its lists."""
    if isinstance(record, dict):
        for key, value in record.items():
            yield from scalars(value, (*path, key) if key else path)
    elif not isinstance(record, list):
        yield path, to_text(record)


def from_records(records: list[dict[Path, str]]) -> Fields:
    """A record with none of the usual fields, such as a series' description, is left out."""
    shapes = Counter(map(tuple, sample(records, 200)))
    usual = set(max(shapes, key=lambda shape: (shapes[shape], len(shape)), default=()))
    records = [record for record in records if not usual.isdisjoint(record)] or records
    paths = dict.fromkeys(chain.from_iterable(records))
    limits.check_shape(len(records), len(paths))
    return Fields({path: [record.get(path, "") for record in records] for path in paths})


def distinct_names(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return numbered


def to_grid(fields: Fields, format: str, name_columns: Callable[[list[Path]], list[str]]) -> Grid:
    columns = fields.columns
    limits.check_shape(len(fields), len(columns))
    limits.check_unpacked_size(sum(sum(map(len, texts)) for texts in columns.values()))
    named: dict[str, list[str]] = {}
    for name, (path, texts) in zip(name_columns(list(columns)), columns.items(), strict=True):
        name, texts = tidy(name) or "value", _with_readable_times(texts, path)
        # Bare numbers are taken for dates only under a heading that says so.
        if name in _AXES and "date" not in named and fields.date_column == path:
            name = "date" if _WHOLE.fullmatch(texts[0]) else name
        # One field may be null in some records and wrapped in others.
        while name in named and any(a and b for a, b in zip(named[name], texts, strict=True)):
            name += " (2)"
        named[name] = (
            [a or b for a, b in zip(named[name], texts, strict=True)] if name in named else texts
        )
    grid = build_grid(enumerate(chain([list(named)], zip(*named.values(), strict=True))), format)
    title = " | ".join(
        f"{path[-1]} {text}"
        for path, text in fields.context.items()
        if len(path) < 3 and path[0] not in named
    )
    return replace(grid, captions=_captions(fields.context, list(named)), title=title)


def _captions(context: dict[Path, str], names: list[str]) -> dict[str, list[str]]:
    """Titles and tenors: those under a column's name, and for a plain value, the series' own."""
    captions: dict[str, list[str]] = {name: [] for name in names}
    values = [name for name in names if vocabulary.VALUE.fullmatch(plain_words(name))]
    for path, text in context.items():
        words = plain_words(path[-1])
        if vocabulary.CAPTION.search(words) or vocabulary.MATURITY.search(words):
            for name in [key for key in path[:-1] if key in captions] or values * (len(path) < 3):
                captions[name].append(f"{path[-1]} {text}" if is_number(text) else text)
    return captions


def _with_readable_times(texts: list[str], path: Path) -> list[str]:
    """A Unix time before 1974, or in nanoseconds, shows its unit only beside the others."""
    if not are_dates(texts, path) or not all(_WHOLE.fullmatch(text) for text in texts if text):
        return texts
    times = [int(text) for text in texts if text]
    digits = len(str(max(map(abs, times))))
    if digits < 9:
        return texts
    per_day = _SECONDS_A_DAY * 1000 ** max(0, (digits - 8) // 3)
    # Seconds would have to be a thousand days apart to pass for these milliseconds of early 1970.
    if digits < 11 and len(set(times)) > 1 and not any(t % (1000 * per_day) for t in times):
        per_day *= 1000
    elif digits in (9, 10, 12, 13) and min(times) >= 10 ** (8 if digits < 11 else 11):
        return texts
    epoch = date(1970, 1, 1)
    return [text and str(epoch + timedelta(days=int(text) // per_day)) for text in texts]
