"""The results of one call on a frame of many series."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar
from warnings import warn

import pandas as pd

from vasicek.errors import DataError
from vasicek.results.display import Result, Summary

R = TypeVar("R", bound=Result)


class SeriesAndModel(NamedTuple):
    """The key of a fit, in a panel of several models."""

    series: Hashable
    model: str


@dataclass(frozen=True, eq=False, repr=False)
class Panel(Result, Mapping[Any, R]):
    """Results by series. Asked for an attribute or a method of theirs, it answers for them all.

    Their tables are stacked, with a `series` column.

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

    def __getitem__(self, name: Hashable) -> Any:
        """Where keys are (series, model), either part alone picks its results."""
        if name in self.results:
            return self.results[name]
        picked = {k: r for k, r in self.results.items() if isinstance(k, tuple) and name in k}
        if not picked:
            known = ", ".join(map(repr, list(self.results)[:12]))
            raise KeyError(f"{name!r} is not among {known}. For a column, use .table[{name!r}].")
        return Panel(picked, {}) if len(picked) > 1 else picked.popitem()[1]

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
        values = {key: getattr(result, name) for key, result in self.items()}
        if not all(map(inspect.ismethod, values.values())):
            return _combine(values, self.failures)

        def call_each(*arguments: Any, **options: Any) -> Any:
            found, failures = _try_each(values.items(), lambda call: call(*arguments, **options))
            return _combine(found, self.failures | failures)

        return call_each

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
    return Panel(*_try_each(rates.items(), compute))


def _try_each(
    items: Iterable[tuple[Hashable, Any]], compute: Callable[[Any], Any]
) -> tuple[dict[Any, Any], dict[str, str]]:
    results, errors = {}, {}
    for key, item in items:
        try:
            results[key] = compute(item)
        except DataError as error:
            errors[" ".join(_labels(key).values())] = error
    if not results:
        raise next(iter(errors.values()))
    failures = {name: f"{name} is left out. {error}" for name, error in errors.items()}
    for message in failures.values():
        warn(message, stacklevel=4)
    return results, failures


def _combine(values: dict[Any, Any], failures: dict[str, str]) -> Any:
    """Each series' answer to one question, as one table or panel."""
    first = next(iter(values.values()))
    if all(isinstance(value, Result) for value in values.values()):
        return Panel(values, failures)
    if isinstance(first, pd.DataFrame):
        has_labels = first.index.inferred_type == "string"
        return pd.concat(values) if has_labels else _stack(values)
    if isinstance(first, pd.Series):
        is_dated = isinstance(first.index, pd.DatetimeIndex)
        side_by_side = pd.concat(values, axis=1, sort=is_dated)
        return side_by_side if is_dated else side_by_side.T
    return pd.Series(values)


def _stack(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    def labelled(key: Hashable, table: pd.DataFrame) -> pd.DataFrame:
        missing = {column: label for column, label in _labels(key).items() if column not in table}
        return table.assign(**missing)[[*missing, *table]]

    named = [labelled(key, table) for key, table in tables.items()]
    stacked = pd.concat([table for table in named if len(table)] or named, ignore_index=True)
    # Where one model has a further parameter, that column stays beside the other parameters.
    widest = max(named, key=lambda table: table.shape[1])
    return stacked.reindex(columns=list(dict.fromkeys([*widest, *stacked])))


def _labels(key: Hashable) -> dict[str, str]:
    if isinstance(key, SeriesAndModel):
        return {"series": str(key.series), "model": key.model}
    return {"series": str(key)}
