"""A short way to write a table's pandera schema."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pa

# Pandera's own type for dates counts nanoseconds, and so reaches only from 1677 to 2262.
_AS_DATES = pa.Parser(lambda dates: dates.astype("datetime64[us]"))
_IS_FINITE = pa.Check(np.isfinite, error="not finite")


def table(
    key: str = "",
    *,
    text: str = "",
    counts: str = "",
    flags: str = "",
    dates: str = "",
    numbers: str = "",
    shares: str = "",
    lists: str = "",
    rules: Mapping[str, Callable[[pd.DataFrame], pd.Series]] | None = None,
) -> pa.DataFrameSchema:
    """Each argument names columns. A name that ends in ? may be blank, or left out.

    No two rows have the same `key`, whose columns are text unless another argument names them. A
    number that may not be blank must be finite, and a share lies from 0 to 1. `rules` say what must
    hold of each row.
    """
    # Unlike int and bool, these types keep a blank, and refuse a value that they would round.
    kinds = [(key, str), (text, str), (counts, "Int32"), (flags, "boolean"), (lists, object)]
    kinds += [(dates, None), (numbers, float), (shares, float)]
    columns = {}
    for names, kind in kinds:
        for name in names.split():
            is_needed = not name.endswith("?")
            checks = [_IS_FINITE] if kind is float and is_needed else []
            columns[name.removesuffix("?")] = pa.Column(
                kind,
                [pa.Check.between(0, 1)] if name in shares.split() else checks,
                parsers=None if kind else _AS_DATES,
                nullable=not is_needed,
                required=is_needed,
            )
    of_rows = [pa.Check(rule, error=says, ignore_na=False) for says, rule in (rules or {}).items()]
    return pa.DataFrameSchema(columns, of_rows, coerce=True, unique=key.split() or None)
