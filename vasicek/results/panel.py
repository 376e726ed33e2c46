"""The results of one call on a frame of many series."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar
from warnings import warn

import pandas as pd

from vasicek.errors import DataError
from vasicek.results.display import Result, Summary

R = TypeVar("R", bound=Result)


@dataclass(frozen=True, eq=False, repr=False)
class Panel(Result, Mapping[Any, R]):
    """Results by series. Each table of theirs is here too, stacked, with a `series` column.

    Attributes:
        results: Each series' own result, which `panel[name]` gives too.
        failures: Why each series that was left out could not be used.

    Example:
        >>> fits = vasicek.fit(yields[["DGS1", "DGS10"]])
        >>> fits.table["series"].tolist(), fits["DGS10"].n
        (['DGS1', 'DGS10'], 6816)
    """

    results: dict[Any, R]
    failures: dict[str, str]

    def __getitem__(self, name: Hashable) -> R:
        if name not in self.results:
            known = ", ".join(map(repr, list(self.results)[:12]))
            raise KeyError(f"{name!r} is not among {known}. For a column, use .table[{name!r}].")
        return self.results[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    @property
    def notes(self) -> tuple[str, ...]:
        own = (note for result in self.values() for note in getattr(result, "notes", ()))
        return (*self.failures.values(), *own)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "results":
            raise AttributeError(name)
        tables = {key: getattr(result, name) for key, result in self.items()}
        if not all(isinstance(table, pd.DataFrame) for table in tables.values()):
            raise AttributeError(
                f"Each series has its own `{name}`. Pick one, as in "
                f"panel[{next(iter(self))!r}].{name}, or use panel.table."
            )
        return _stack(tables)

    def _overview(self) -> Summary:
        rows = {key: result._panel_row() for key, result in self.items()}
        notes = dict.fromkeys(note for row in rows.values() for note in row.notes)
        return replace(
            next(iter(rows.values())),
            table=_stack({key: row.table for key, row in rows.items()}),
            notes=(*self.failures.values(), *notes),
        )


def is_panel(rates: object) -> bool:
    """A frame of one column stands for that series."""
    return isinstance(rates, Panel) or (isinstance(rates, pd.DataFrame) and rates.shape[1] > 1)


def for_each_series(rates: Any, compute: Callable[[Any], R]) -> R | Panel[R]:
    """The result for one series, or a panel of them. One that fails is left out, with a warning."""
    if not is_panel(rates):
        return compute(rates)
    names = [str(name) for name in rates]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise DataError(f"Two columns are named {repeated!r}. Give each series its own name.")
    results, errors = {}, {}
    for label, series in rates.items():
        try:
            results[label] = compute(series)
        except DataError as error:
            errors[str(label)] = error
    if not results:
        raise next(iter(errors.values()))
    failures = {name: f"{name} is left out. {error}" for name, error in errors.items()}
    for message in failures.values():
        warn(message, stacklevel=3)
    return Panel(results, failures)


def _stack(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    def with_series(name: Hashable, table: pd.DataFrame) -> pd.DataFrame:
        return table if "series" in table else table.assign(series=str(name))[["series", *table]]

    named = [with_series(name, table) for name, table in tables.items()]
    stacked = pd.concat([table for table in named if len(table)] or named, ignore_index=True)
    # Where one model has a further parameter, that column stays beside the other parameters.
    return stacked.reindex(
        columns=[*dict.fromkeys([*max(named, key=lambda t: t.shape[1]), *stacked])]
    )
