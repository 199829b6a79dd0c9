"""A file's bytes and text, within the limits."""

import codecs
import os
import re
import stat
from pathlib import Path
from typing import Any

from ..._checks import shown
from ...errors import InputError
from ..questions import quoted

MAX_BYTES = 200_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 5_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_COUNT_CELLS = 20_000_000
MAX_PERIODS = 1_000_000
MAX_RATES = 5_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\x1f\x8b": "a compressed file",
    b"\xfd7zXZ": "a compressed file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def load(source: Any, name: str | None = None) -> tuple[bytes, str]:
    """The contents of a path, bytes or an open file, and a name for them."""
    if isinstance(source, str | os.PathLike):
        name = name or Path(source).name
        content = _load_path(source)
    elif isinstance(source, bytes | bytearray | memoryview):
        _check_size(memoryview(source).nbytes)
        content = bytes(source)
    elif hasattr(source, "read"):
        own = getattr(source, "name", None)
        name = name or (Path(own).name if isinstance(own, str) else None)
        try:
            read = source.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"The open file cannot be read ({error}). Pass its path.") from None
        content = read.encode(errors="replace") if isinstance(read, str) else read
    else:
        raise InputError(
            f"source must be a path, bytes, an open file or a DataFrame, not {shown(source)}."
        )
    _check_size(len(content))
    if not content.strip():
        raise InputError(f"{quoted(name) if name else 'The file'} is empty. Choose another file.")
    return content, name or "the file"


def _load_path(source: "str | os.PathLike[str]") -> bytes:
    text = os.fspath(source)
    if "\n" in text or "://" in text:
        raise InputError(
            f"{quoted(text)} is not a path. Download a web address first, and pass a file's own "
            "text as bytes: text.encode()."
        )
    try:
        path = Path(text).expanduser()
        status = path.stat()
        if stat.S_ISREG(status.st_mode) and status.st_size <= MAX_BYTES:
            return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"There is no file {text!r}. Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{quoted(text)} cannot be opened: {reason}.") from None
    _check_size(status.st_size)
    raise InputError(f"{text!r} is a folder or a device. Name a file.")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is over the limit of {MAX_BYTES / 1e6:g} MB. Remove the columns that are "
            "not needed, or save counts for each interval instead of single arrivals."
        )


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"The table has over {MAX_ROWS:,} rows, which is the limit. Keep fewer days, or save "
            "counts for each interval instead of single arrivals."
        )


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has over {MAX_COLUMNS:,} columns, which is the limit. Save it with one "
            "row for each arrival or interval."
        )


def encoding_of(content: bytes, given: str | None) -> str:
    """The encoding of a text file: as given, as marked, UTF-8, or else the likeliest code page."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"The file is {what}. Save the table as CSV or as a workbook.")
    encoding = given or _detect(content)
    try:
        text = content.decode(encoding)
    except (LookupError, TypeError):
        raise InputError(f"encoding must be like 'cp1252', not {shown(given)}.") from None
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding} text. Save it as UTF-8, or pass its encoding."
        ) from None
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:20_000].rstrip("\0"))) > len(text[:20_000]) / 40:
        raise InputError("The file is not text or a workbook. Save the table as CSV or xlsx.")
    return encoding


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4 > 10 * head[1 - start :: 2].count(0):
            return encoding
    try:
        content.decode()
    except UnicodeError:
        return "latin-1" if b"\0" in head else _code_page(content)
    return "utf-8-sig"


def _code_page(content: bytes) -> str:
    """Only names and labels depend on the choice: digits are the same in all of these."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
    # Western text has lone accented letters; other scripts have runs of high bytes.
    runs = b"\x80" * 3 in sample.translate(bytes(min(byte, 0x80) for byte in range(256)))
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=pages)] if runs else []
    for page in [*likely, "cp1252"]:
        try:
            content.decode(page)
        except UnicodeError:
            continue
        return page
    return "latin-1"
