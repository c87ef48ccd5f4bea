"""Recognise what a file or object is, and hand it to its reader."""

import io
import math
import os
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from exact.problem import Floats
from fairk.data.space import Metric, Rounding, Space
from fairk.readers.columns import default_columns, geographic_columns
from fairk.readers.contents import Contents
from fairk.readers.graphs import edge_table, looks_like_orlib, read_edges, read_orlib
from fairk.readers.grid import Grid, read_delimited, read_workbook, require_shape
from fairk.readers.layout import table_of
from fairk.readers.matrix import matrix_table, read_matrix
from fairk.readers.options import LoadOptions
from fairk.readers.sources import decode, open_source
from fairk.readers.table import Table
from fairk.readers.tsplib import looks_like_tsplib, read_tsplib
from reference.instance import InputError


def read_contents(data: Any, options: LoadOptions) -> Contents:
    if isinstance(data, str | os.PathLike):
        return _read_file(os.fspath(data), options)
    if options.get("format") in ("orlib", "tsplib"):
        raise InputError(f"The format {options['format']} is for files. Give a path.")
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        return _read_table(Table.from_frame(data), options)
    if options.get("format") == "edges":
        return _read_table(Table.from_frame(dict(enumerate(zip(*data, strict=True)))), options)
    return _read_array(data, options)


def column_names(options: LoadOptions) -> list[str] | None:
    names = options.get("columns")
    if names is None:
        return None
    return [str(name).strip() for name in (names.split(",") if isinstance(names, str) else names)]


def _side_columns(options: LoadOptions) -> dict[str, str]:
    """The columns named for something other than coordinates, by option."""
    given = {"--weights": options.get("weights"), "--radii": options.get("radii")}
    named = {**given, "--id": options.get("id")}
    return {option: name for option, name in named.items() if isinstance(name, str)}


def _is_matrix(options: LoadOptions) -> bool:
    return options.get("format") == "matrix" or options.get("metric") == "precomputed"


def _read_file(path: str, options: LoadOptions) -> Contents:
    source = open_source(path, options.get("sheet"))
    if source.is_workbook:
        return _read_grid(read_workbook(source, options.get("sheet")), options, [])
    if source.content.startswith(b"\x93NUMPY"):
        contents = _read_array(_unpack_npy(source.content, source.name), options)
        if contents.columns:
            contents.notes.append(f"Columns used: {', '.join(map(str, contents.columns[:30]))}.")
        return contents
    text, notes = decode(source, options.get("encoding"))
    kind = options.get("format")
    if kind == "tsplib" or (kind is None and looks_like_tsplib(text)):
        return read_tsplib(text, cast(Rounding | None, options.get("rounding")))
    if kind == "orlib" or (kind is None and looks_like_orlib(text)):
        return read_orlib(text)
    return _read_grid(read_delimited(text, options.get("separator")), options, notes)


def _read_grid(grid: Grid, options: LoadOptions, notes: list[str]) -> Contents:
    asked = [*(column_names(options) or []), *_side_columns(options).values()]
    find_table = matrix_table if _is_matrix(options) else table_of
    if options.get("format") == "edges":
        find_table = edge_table
    table = find_table(grid, options.get("header"), options.get("decimal"), asked)
    table.notes[:0] = notes
    contents = _read_table(table, options)
    if not any(options.get(key) for key in ("metric", "format", "columns")):
        _refuse_likely_matrix(contents.space.values)
    return contents


def _read_table(table: Table, options: LoadOptions) -> Contents:
    names = column_names(options)
    chosen = None if names is None else [table.find(name, "--columns") for name in names]
    if chosen is not None and not 0 < len(set(chosen)) == len(chosen):
        raise InputError("--columns must name at least one column, and none twice.")
    if options.get("format") == "edges":
        return read_edges(table, chosen)
    taken = {table.find(name, option) for option, name in _side_columns(options).items()}
    if _is_matrix(options):
        unwanted = set() if chosen is None else set(range(len(table.names))) - set(chosen)
        return read_matrix(table, taken | unwanted)
    notes = []
    metric = cast(Metric, options.get("metric") or "euclidean")
    if metric == "haversine":
        chosen = geographic_columns(table, chosen)
        notes.append("Latitude: column {}. Longitude: column {}. Distances are in km.".format(
            *(table.names[column] for column in chosen)
        ))  # fmt: skip
    elif chosen is None:
        chosen, notes = default_columns(table, taken)
    values = np.column_stack([table.numbers(column) for column in chosen])
    return Contents(Space(values, metric), table, chosen, notes=[*table.notes, *notes])


def _read_array(data: Any, options: LoadOptions) -> Contents:
    values = _as_floats(data)
    if _is_matrix(options):
        return Contents(Space(values, "precomputed"))
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or values.size == 0:
        raise InputError(f"Points must be a non-empty n × d array, not of shape {values.shape}.")
    table = Table([str(axis) for axis in range(values.shape[1])], list(values.T), has_header=False)
    if options.get("columns") is None and options.get("format") != "edges":
        # An array has no names to mistake: every column not named for another use is a coordinate.
        taken = _side_columns(options).values()
        options = {**options, "columns": [name for name in table.names if name not in taken]}
    return _read_table(table, options)


def _as_floats(data: Any) -> Floats:
    try:
        if np.iscomplexobj(data):
            raise TypeError("complex numbers are no coordinates")
        return np.array(data, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        for index, row in enumerate(data if isinstance(data, list | tuple) else ()):
            if np.shape(row) != np.shape(data[0]):
                cause = f"row {index} has {np.size(row)} values and row 0 has {np.size(data[0])}"
                raise InputError(f"The rows must be equally long, but {cause}.") from None
            for column, value in enumerate(np.ravel(np.array(row, dtype=object))):
                if isinstance(value, str):
                    place = f"Row {index}, column {column}"
                    raise InputError(f"{place} is not a number: {value[:40]!r}.") from None
        raise InputError(f"The data must be a path, a data frame or numbers: {error}.") from None


def _unpack_npy(content: bytes, name: str) -> Floats:
    """Read the header first, since it may promise far more than the file holds."""
    file = io.BytesIO(content)
    try:
        version = np.lib.format.read_magic(file)
        read_header = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")
        shape, _, dtype = read_header(file)
        if dtype.kind not in "iufb":
            raise ValueError(f"it holds {dtype}, not plain numbers")
        if math.prod(shape) * dtype.itemsize > len(content):
            raise ValueError(f"it is too short for its shape {shape}")
        values: Floats = np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # The header is parsed as Python, and fails in many ways.
        raise InputError(f"Cannot read {name} as .npy: {error}.") from None
    require_shape(*(*shape, 1, 1)[:2])
    return values


def _refuse_likely_matrix(values: Floats) -> None:
    square = 2 < len(values) == values.shape[1]
    if square and not values.diagonal().any() and (values >= 0).all():
        raise InputError(
            "The table is ambiguous: it is square with a zero diagonal. Give --metric precomputed "
            "if it holds distances, or --metric euclidean if it holds coordinates."
        )
