"""Square matrices of distances, with labels above, at the left, both or neither."""

import numpy as np

from fairk.data.space import Space
from fairk.readers.contents import Contents
from fairk.readers.grid import Grid
from fairk.readers.layout import body_of, table_of
from fairk.readers.numbers import is_missing, is_number
from fairk.readers.table import Table
from reference.instance import InputError


def matrix_table(grid: Grid, header: bool | None, decimal: str | None, asked: list[str]) -> Table:
    """A matrix's header may be numbers, so its shape has a say in whether there is one."""
    if header is None:
        rows, _, _ = body_of(grid)
        corner, top = rows[0][0], rows[0]
        worded = not any(is_number(cell) or is_missing(cell) for cell in top[1:] or top)
        repeats_left = len(rows) > 1 and top[1 : len(rows)] == [row[0] for row in rows[1:]]
        header = (
            worded
            or (repeats_left and not is_number(corner))
            or (len(rows) == len(top) + 1 and _counts(top))
        )
    return table_of(grid, header, decimal, asked)


def read_matrix(table: Table, taken: set[int]) -> Contents:
    """The table's columns, other than the `taken` ones, as a matrix."""
    columns = [column for column in range(len(table.names)) if column not in taken]
    ids = None
    if columns and _holds_labels(table, columns):
        ids = list(table.texts(columns.pop(0)))
    if len(columns) != len(table):
        raise InputError(
            f"A distance matrix must be square, but this one is {len(table)} × {len(columns)}, "
            "labels aside."
        )
    names = [table.names[column] for column in columns]
    if table.has_header and ids is not None and names != ids and set(names) & set(ids):
        place = next(i for i, (own, name) in enumerate(zip(ids, names, strict=True)) if own != name)
        raise InputError(
            f"Row {place} is labelled {ids[place]!r} but column {place} is {names[place]!r}. "
            "Put the rows and the columns in the same order."
        )
    values = np.column_stack([table.numbers(column) for column in columns])
    if np.isnan(values).any():
        row, column = divmod(int(np.isnan(values).argmax()), len(values))
        raise InputError(f"{table.describe_gap(row, columns[column])} A matrix needs every entry.")
    ids = ids or (names if table.has_header else None)
    return Contents(Space(values, "precomputed"), table, ids=ids, notes=table.notes)


def _holds_labels(table: Table, columns: list[int]) -> bool:
    if not table.is_numeric(columns[0]):
        return True
    left = list(table.texts(columns[0]))
    above = [table.names[column] for column in columns[1:]]
    extra = len(columns) == len(table) + 1
    return extra and (_counts(left) or (table.has_header and sorted(left) == sorted(above)))


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))
