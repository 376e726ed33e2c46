"""The rows of a book that are not valued, in figures and in words."""

import pandas as pd

LEFT_OUT = ["place", "id", "book", "size", "reason"]
_MOST_REASONS = 8


def size_of(table: pd.DataFrame, left_out: pd.DataFrame) -> float:
    """The sum of every row's size, whatever its sign, and whether or not it is valued."""
    return float(table["amount"].abs().sum() + left_out["size"].abs().sum())


def left_out_mark(count: int, share: float) -> str:
    """To follow any total of a book that is not whole."""
    if not count:
        return ""
    size = _in_percent(share) if share else "an unknown share"
    return f", with {size} left out ({count:,} {'row' if count == 1 else 'rows'})"


def row_name(row_id: object, place: object) -> str:
    """A row with no id of its own has its place as one."""
    return str(place) if row_id == place else f"{row_id} ({place})"


def describe_left_out(table: pd.DataFrame, left_out: pd.DataFrame) -> list[str]:
    """A warning for each of the commonest reasons."""
    whole = size_of(table, left_out)
    # A reason ends by quoting its own row.
    kinds = left_out["reason"].str.replace(r"(: | ').*", "", regex=True)
    warnings = []
    for _, rows in sorted(left_out.groupby(kinds, sort=False), key=lambda pair: -len(pair[1]))[
        :_MOST_REASONS
    ]:
        first, size = rows.iloc[0], rows["size"].abs().sum()
        name = row_name(first["id"], first["place"])
        more = f" and {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
        how_much = (
            f"{size:,.0f}, or {_in_percent(size / whole)} of the book"
            if size
            else "of unknown size"
        )
        warnings.append(f"Left out: {name}{more}, {how_much}. {first['reason']}")
    return warnings


def _in_percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
