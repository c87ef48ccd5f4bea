"""The bytes of a file or of standard input, unpacked within limits, and their text."""

import codecs
import gzip
import io
import sys
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from reference.instance import InputError

MAX_BYTES = 512 * 2**20
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".tab", ".data", ".dat", ".xlsx", ".npy", ".tsp", ".gz")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DAMAGED = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, NotImplementedError)


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    is_workbook: bool = False


def open_source(path: str | Path, member: str | None = None) -> Source:
    """Read a path, or standard input for "-". Archives are known by content, not by name."""
    name = "standard input" if path == "-" else str(path)
    try:
        if path == "-":
            content = _read_limited(sys.stdin.buffer, name)
        else:
            _require_size(Path(path).stat().st_size, name)
            with Path(path).open("rb") as file:
                content = _read_limited(file, name)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
    try:
        for _ in range(3):
            if content.startswith(b"\x1f\x8b"):
                content = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(content)), name)
            elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(content))
                if "xl/workbook.xml" in archive.namelist():
                    _require_size(sum(entry.file_size for entry in archive.infolist()), name)
                    return Source(name, content, is_workbook=True)
                entry = _choose_member(archive, member, name)
                _require_size(entry.file_size, name)
                content = _read_limited(archive.open(entry), name)
    except _DAMAGED as error:
        raise InputError(f"Cannot unpack {name}: {error}. Unpack it yourself.") from None
    if not content.strip():
        raise InputError(f"{name} is empty.")
    return Source(name, content)


def decode(source: Source, encoding: str | None) -> tuple[str, list[str]]:
    """The text with "\\n" line ends, and a note if the encoding was a guess."""
    content, notes = source.content, []
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source.name} is an old or encrypted Excel file. Save it as .xlsx.")
    guessed = encoding or _marked_encoding(content)
    try:
        try:
            text = content.decode(guessed or "utf-8")
        except UnicodeDecodeError:
            if guessed:
                raise
            text = content.decode("cp1252")
            notes.append("The file is not UTF-8, and was read as Windows-1252 (see --encoding).")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"Cannot decode {source.name}: {error}. Give --encoding.") from None
    if "\0" in text:
        raise InputError(f"{source.name} is not text: it holds zero bytes. Save it as CSV.")
    # Ctrl-Z is the end-of-file mark of old Windows tools.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 and 0 not in head[1 - offset :: 2][:8]:
            return encoding
    return None


def _require_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_BYTES // 2**20} MiB, unpacked. "
            "Keep only the columns that you need, or take a sample."
        )


def _read_limited(file: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    parts, size = [], 0
    while part := file.read(1 << 22):
        size += len(part)
        _require_size(size, name)
        parts.append(part)
    return b"".join(parts)


def _choose_member(archive: zipfile.ZipFile, member: str | None, name: str) -> zipfile.ZipInfo:
    files = [
        entry
        for entry in archive.infolist()
        if not entry.is_dir()
        and not any(part.startswith((".", "__")) for part in PurePosixPath(entry.filename).parts)
    ]
    tables = [e for e in files if member in (e.filename, PurePosixPath(e.filename).name)]
    if member is None:
        tables = [entry for entry in files if entry.filename.lower().endswith(TABLE_ENDINGS)]
        tables = [e for e in tables if "readme" not in e.filename.lower()] or files
    if len(tables) != 1:
        listed = ", ".join(entry.filename for entry in files[:10]) or "no files"
        raise InputError(f"{name} holds {listed}. Name the one to read with --sheet.")
    return tables[0]
