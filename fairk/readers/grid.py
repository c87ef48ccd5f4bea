"""Rows of text cells, from delimited text or a workbook, with the line that each came from."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from fairk.readers.numbers import is_number
from fairk.readers.sources import Source
from reference.instance import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 60_000_000

# A comma comes last because it also occurs inside numbers and names. " " is any run of blanks.
SEPARATORS = ("\t", ";", "|", ",", " ")
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class Grid:
    """Trimmed cells, without the rows that are wholly blank."""

    rows: list[list[str]]
    lines: list[int]
    separator: str | None = None
    blank_rows: int = 0


def require_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"The table is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. Keep only the columns that you need, or take a sample."
        )


def read_delimited(text: str, separator: str | None) -> Grid:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = _NAMED_SEPARATORS.get(separator or "", separator) or _detect_separator(text)
    if len(separator) != 1 or separator in '"\n':
        raise InputError(f"--separator takes one character, 'tab' or 'space', not {separator!r}.")
    if (lines := text.count("\n")) > MAX_ROWS + 100:
        require_shape(lines, 1)
    if separator != " ":
        require_shape(max(1, lines - 100), text.count(separator) // max(1, lines))
    return _collect(_split(text, separator), separator)


def read_workbook(source: Source, sheet: str | None) -> Grid:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            "Reading .xlsx needs openpyxl: install fairk with its xlsx extra, or save as CSV."
        ) from None
    try:
        book = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
        grids = {}
        for page in book.worksheets:
            if sheet is None or page.title.casefold() == sheet.casefold():
                page.reset_dimensions()  # The stated size is often wrong.
                cells = (
                    ["" if value is None else str(value) for value in row]
                    for row in page.iter_rows(values_only=True)
                )
                grids[page.title] = _collect(enumerate(cells, 1), None)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML parser does.
        raise InputError(f"Cannot read the workbook {source.name}: {error}.") from None
    filled = [grid for grid in grids.values() if grid.rows]
    if len(filled) != 1:
        raise InputError(
            f"{source.name} has the sheets {', '.join(book.sheetnames)}. "
            "Name one that holds the table with --sheet."
        )
    width = max(map(len, filled[0].rows))
    require_shape(len(filled[0].rows), width)
    for row in filled[0].rows:
        row.extend([""] * (width - len(row)))
    return filled[0]


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines: Iterable[str] = io.StringIO(text)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Cannot read line {line}: {error}.") from None


def _collect(numbered: Iterable[tuple[int, Sequence[str]]], separator: str | None) -> Grid:
    rows: list[list[str]] = []
    lines: list[int] = []
    blank = pending = 0
    for line, cells in numbered:
        require_shape(max(len(rows), line - 100), len(cells))
        trimmed = [cell.strip() for cell in cells]
        if any(trimmed):
            blank, pending = blank + pending * (len(rows) > 1), 0
            rows.append(trimmed)
            lines.append(line)
        else:
            pending += 1
    return Grid(rows, lines, separator, blank)


def _detect_separator(text: str) -> str:
    """The first separator that cuts most of the opening lines into equally many cells."""
    head = text[:2_000_000]
    scores = {}
    for separator in SEPARATORS:
        try:
            rows = [c for _, c in islice(_split(head, separator), 60) if any(map(str.strip, c))]
        except InputError:
            continue
        rows = [cells for cells in rows if not cells[0].startswith("#")] or rows
        if not rows:
            continue
        width, count = Counter(map(len, reversed(rows))).most_common(1)[0]
        if width > 1:
            numbers = sum(is_number(cell.strip()) for cells in rows for cell in cells[:50])
            scores[separator] = (numbers > 0, count / len(rows) > 0.5, separator != " ", count)
    return max(scores, key=scores.__getitem__, default=",")
