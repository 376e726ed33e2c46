"""Each row's amount, where a file gives it in parts: in and out, or units of a face value."""

from dataclasses import replace

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.reading.cells.amounts import amounts_if_plain, read_amounts
from vasicek.risk.reading.options import column_option, default_option
from vasicek.risk.reading.tables.table import BookTable, each_cell, is_blank
from vasicek.sources.files.cells.numbers import parse_number

_LARGEST_DENOMINATION = 1000


def with_each_face(table: BookTable, is_cash: Bools) -> BookTable:
    """A list may have one column for some kinds' face values, and another for the rest."""
    faces = np.array(table.cells["amount"], dtype=object)
    for role, may_stand_in in (("other_face", True), ("stated_value", is_cash)):
        if role in table.cells:
            is_taken = each_cell(list(faces), is_blank).astype(bool) & may_stand_in
            faces = np.where(is_taken & table.is_filled(role), table.cells[role], faces)
    return table.with_cells("amount", faces)


def sizes_if_plain(table: BookTable) -> Floats:
    """Of rows that are left out: NaN where there is a doubt, and with no warnings."""
    quiet = with_each_face(replace(table, notes=[], faults={}), np.zeros(len(table.rows), bool))
    try:
        return read_sizes(quiet)
    except SourceError:
        return amounts_if_plain(table, "amount")


def read_sizes(table: BookTable) -> Floats:
    source = table.sources["amount"]
    if source == "principal":
        return read_amounts(table, "principal", blank=0) + read_amounts(table, "interest", blank=0)
    if source in ("inflow", "outflow"):
        return _net(table)
    amounts = read_amounts(table)
    if source == "units":
        table.notes.append(
            f"{table.names['amount']} is taken as the face value. If it counts bonds, give the "
            "file a face column with the face value of one."
        )
    elif table.is_contracts and table.name_says("amount", "orig(?:inal)?|loan am(?:oun)?t"):
        table.notes.append(
            f"{table.names['amount']} is taken as the balance today. If some has been repaid, name "
            f"the balance with {column_option(face='HEADER')}."
        )
    if table.is_contracts:
        _refuse_running_balance(table, amounts)
    return amounts * _units(table, amounts) if "units" in table.cells else amounts


def _net(table: BookTable) -> Floats:
    inflows, outflows = (
        read_amounts(table, role, blank=0) if role in table.cells else np.zeros(len(table.rows))
        for role in ("inflow", "outflow")
    )
    # Outflows may be written with their sign or without.
    return inflows + outflows * (1 if np.nansum(outflows) < 0 else -1)


def _units(table: BookTable, faces: Floats) -> Floats:
    """Only a short position's sign, if each face is already that of the whole holding."""
    units, name = read_amounts(table, "units", blank=np.nan), table.names["units"]
    if "units" not in table.options.columns:
        if not _is_face_of_one_unit(table, faces, units):
            return np.where((units < 0) & (faces > 0), -1.0, 1.0)
        table.notes.append(
            f"{table.names['amount']} is multiplied by {name}. If it is the whole holding, give "
            f"{column_option(units='')}."
        )
    for at in np.flatnonzero(~table.is_filled("units") & table.is_filled("when")):
        table.reject(
            "units", at, f"must be a number. If it is one, give {default_option('units', 1)}."
        )
    return np.nan_to_num(units, nan=1)


def _is_face_of_one_unit(table: BookTable, faces: Floats, units: Floats) -> bool:
    """As the market values show, or else the sizes of the two."""
    is_given = np.abs(faces * units) > 0
    faces, units = np.abs(faces[is_given]), np.abs(units[is_given])
    values = np.abs(amounts_if_plain(table, "stated_value"))[is_given]
    if (is_valued := values > 0).any():
        as_written, multiplied = (
            np.abs(np.log(sizes[is_valued] / values[is_valued])).sum()
            for sizes in (faces, faces * units)
        )
        return bool(multiplied < as_written)
    if (faces <= _LARGEST_DENOMINATION).all() and (faces != units).any():
        return True
    if (np.isin(faces / units, [1, 100, 1000]) | (units == 1)).all():
        return False
    name = table.names["units"]
    raise SourceError(
        f"{table.names['amount']} could be that of one unit, or of them all. To multiply it by "
        f"{name}, give {column_option(units=name)}, and if not, {column_option(units='')}."
    )


def _refuse_running_balance(table: BookTable, faces: Floats) -> None:
    """Each row of a repayment schedule is the same loan, with a little less owed."""
    repaid = -np.diff(np.abs(faces))
    if len(repaid) < 2 or not (repaid > 0).all():
        return
    for texts in (*table.other_columns.values(), table.texts("other_face")):
        amounts = np.abs(each_cell(texts, lambda text: parse_number(text) or np.nan).astype(float))
        is_principal = any(
            np.allclose(part, repaid, rtol=1e-3) for part in (amounts[1:], amounts[:-1])
        )
        if is_principal and repaid.min() > 1:
            raise SourceError(
                f"{table.names['amount']} is a running balance, so this is one loan's schedule, "
                "and no row is a contract. Name its payments, as in "
                f"{column_option(amount='HEADER', face='')}."
            )
