"""The rows of JSON, JSON Lines and web server logs."""

import io
import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from ...errors import InputError
from ..limits import MAX_DEPTH, MAX_JSON_VALUES, check_cells, check_shape
from ..questions import refusal
from .kinds import kind_of
from .sheet_reader import as_text

# After a comment or a Markdown fence it is still taken for JSON, so that the error names that line.
_JSON = re.compile(r'\s*((//|```).*\n\s*){0,9}(\{\s*["}]|\[\s*([\]{\["]|-?[\d.]+\s*[,\]]))')
_REQUEST = re.compile(r"(\S+ ){2,5}\[\d\d?/\w{3}/\d{4}:\d\d:\d\d:\d\d[^\]]{0,12}\]")
_FIELD = re.compile(r'\[([^\]]{0,60})\]|"((?:\\.|[^"\\]){0,4000})"|(\S+)')
_LOG_COLUMNS = "client identity user time request status bytes referrer browser"


def record_rows(content: bytes, encoding: str) -> Iterator[list[str]] | None:
    """A header and rows, or None if the text is in none of these forms."""
    head = content[:20_000].decode(encoding, errors="ignore").lstrip("\ufeff")
    lines = io.TextIOWrapper(io.BytesIO(content), encoding=encoding)
    if _REQUEST.match(head.lstrip()):
        return _requests(lines)
    if fields := re.match(r"(?:#.*\n){0,9}?#Fields: (.*)", head):
        return chain([fields[1].split()], (line.split() for line in lines if line[0] != "#"))
    if not _JSON.match(head):
        return None
    check_cells(sum(map(content.count, (b",", b"{", b"[", b"\n{"))), MAX_JSON_VALUES)
    return _json_rows(_documents(content.decode(encoding).lstrip("\ufeff")))


def _requests(lines: Iterator[str]) -> Iterator[list[str]]:
    """The common and combined log formats. Any further fields are numbered."""
    rows = (["".join(parts) for parts in _FIELD.findall(line[:20_000])] for line in lines)
    head = list(islice(filter(None, rows), 100))
    # Some servers write their own name before the client's.
    extra = next((i for i, cell in enumerate(head[0]) if kind_of(cell) == "stamp"), 3) - 3
    names = [""] * extra + _LOG_COLUMNS.split()[max(-extra, 0) :]
    width = max(map(len, head))
    yield (names + [""] * width)[:width]
    yield from (row[:width] for row in chain(head, rows))


def _documents(text: str) -> Any:
    """One JSON value, or the list of those that follow one another. Numbers stay as text."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)
    found, position, space = [], 0, re.compile(r"\s*")
    try:
        while (position := space.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            found.append(value)
            if len(found) % 100_000 == 0:
                check_cells(len(found), MAX_JSON_VALUES)
    except json.JSONDecodeError as error:
        raise InputError(f"The JSON is broken on line {error.lineno:,}: {error.msg}.") from None
    except RecursionError:
        _check_depth(MAX_DEPTH + 1)
    return found[0] if len(found) == 1 else found


def _check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"The JSON is nested over {MAX_DEPTH} deep, which is the limit.")


def _json_rows(document: Any) -> Iterator[list[str]]:
    if isinstance(document, dict) and document.get("format") == "iuwidgets inputs":
        raise refusal("The file holds saved inputs.", "Open it with `load_inputs`.")
    records = max(_lists(document, 0), key=len, default=[])
    if not records:
        raise InputError("The JSON holds no list of records, such as one for each arrival.")
    names: dict[str, None] = {}
    for i, record in enumerate(records):
        records[i] = flat = dict(_flattened(record, "", 0))
        if not flat.keys() <= names.keys():
            names |= dict.fromkeys(flat)
            check_shape(columns=len(names))
            check_cells(len(names) * len(records))
    yield ["" if name.isdecimal() else name for name in names]
    yield from ([record.get(name, "") for name in names] for record in records)


def _lists(value: Any, depth: int) -> Iterator[list[Any]]:
    """Each list that could be the records. Columns side by side count as one."""
    _check_depth(depth)
    if isinstance(value, list):
        yield value
    if not isinstance(value, dict):
        return
    names, rows = value.get("columns"), value.get("data")
    if isinstance(rows, list) and all(isinstance(each, list) for each in [names, *rows]):
        yield [dict(zip(map(_text, names or ()), row, strict=False)) for row in rows]
        return
    columns = {
        name: list(each.values()) if isinstance(each, dict) else each
        for name, each in value.items()
        if isinstance(each, list) or (isinstance(each, dict) and all(map(str.isdecimal, each)))
    }
    longest = max(map(len, columns.values()), default=0)
    columns = {name: each for name, each in columns.items() if len(each) == longest > 0}
    columns = {name: each for name, each in columns.items() if not isinstance(each[0], list | dict)}
    if columns:
        yield [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if len(value) > 2 and all(isinstance(each, dict) for each in value.values()) and not columns:
        yield list(value.values())
    for each in value.values():
        yield from _lists(each, depth + 1)


def _flattened(value: Any, name: str, depth: int) -> Iterator[tuple[str, str]]:
    """A record's values under dotted names. Lists inside a record are left out."""
    _check_depth(depth)
    if isinstance(value, dict) or (isinstance(value, list) and not depth):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flattened(each, f"{name}{'.' * bool(name)}{key}"[-200:], depth + 1)
    elif not isinstance(value, list):
        yield _text(name), _text(value)


def _text(value: Any) -> str:
    text = as_text(value) if not isinstance(value, list | dict) else ""
    return text if text.isascii() else text.encode(errors="replace").decode()
