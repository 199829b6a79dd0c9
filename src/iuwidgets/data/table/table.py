"""A table of text with named columns, found among a file's titles, totals and blank rows."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from ..._checks import shown
from ...errors import InputError
from ..cells.cells import Cells, Index, Mask, is_blank, joined, tidy
from ..cells.stamps import kind_of
from ..files.source import check_columns, check_rows, encoding_of, load
from ..questions import counted, listed, quoted
from .delimited import text_rows
from .header import NoTable, find_header
from .workbook import Workbook, as_text, frame_rows, is_workbook

_TOTAL = re.compile(
    r"\n(?=[^\d\n]|\d[^\n:]* [Tt]otal)[ ]*(?:[^\n]{0,24} )?(?:sub-?)?"
    r"(?:totals?|sum|summe|gesamt|totaal|totale|mean|average|avg|median)\b[^\n]{0,30}(?=\n)",
    re.IGNORECASE,
)
_REMARK = re.compile(r"#\s.*|\(.*\)|\[.*\]|\W+|\D+\s\D+|[^\W\d]+:\s.*")
_HEAD = 300


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Columns of text. `keep` holds the lines of each column that are data."""

    name: str
    columns: tuple[str, ...]
    texts: tuple[str, ...]
    keep: Index
    first_row: int
    delimiter: str
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()

    def __getitem__(self, column: str) -> Cells:
        return Cells(column, self.texts[self.columns.index(column)], self.keep, self.first_row)

    def __len__(self) -> int:
        return len(self.keep)

    @cached_property
    def samples(self) -> dict[str, list[str]]:
        """Some of each column's cells that are not blank."""
        return {
            column: [cell[:200] for cell in self[column].sample() if not is_blank(cell)]
            for column in self.columns
        }

    @cached_property
    def kinds(self) -> dict[str, str]:
        """The usual kind of cell in each column."""
        return {column: _usual(cells) for column, cells in self.samples.items()}

    def of_kind(self, *kinds: str) -> list[str]:
        return [column for column in self.columns if self.kinds[column] in kinds]

    def find(self, column: object, option: str) -> str:
        """The column that an option names, in any letter case."""
        if isinstance(column, str):
            close = [each for each in self.columns if _plain(each) == _plain(column)]
            if column in self.columns or len(close) == 1:
                return column if column in self.columns else close[0]
        raise InputError(
            f"{option}={shown(column)} names no column. The columns are {self.listed_columns}."
        )

    @property
    def listed_columns(self) -> str:
        return listed([quoted(column) for column in self.columns], limit=20)

    def rows(self, chosen: np.ndarray) -> str:
        """Some of the kept rows, by their numbers in the file."""
        numbers = self.keep[chosen] + self.first_row
        return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"  # type: ignore[arg-type]

    def holding(self, column: str, values: Any, option: str) -> tuple[Mask, str]:
        """The rows with this value, or one of these, and that condition in words."""
        several = values if isinstance(values, list | tuple | set) else [values]
        wanted = sorted({tidy(as_text(value)).strip().lower() for value in several})
        codes, texts = self[column].distinct()
        chosen = np.array([text.lower() in wanted for text in texts])[codes]
        if not chosen.any():
            raise InputError(
                f"No row has {shown(values)} under {quoted(column)}, which holds "
                f"{listed([quoted(text) for text in texts[:1000]])}. Change {option}."
            )
        return chosen, f"{quoted(column)} is {listed([quoted(each) for each in wanted], 'or')}"

    def where(self, conditions: Mapping[str, Any] | None) -> "Table":
        """The rows in which each named column holds the given value, or one of several."""
        if conditions is not None and not isinstance(conditions, Mapping):
            raise InputError(f"where must be like {{'site': 'North'}}, not {shown(conditions)}.")
        table = self
        for name, values in (conditions or {}).items():
            chosen, which = table.holding(table.find(name, "where"), values, "where")
            note = (
                f"Kept the {counted(int(chosen.sum()), 'row')} of {len(table):,} in which {which}."
            )
            table = replace(table, keep=table.keep[chosen], notes=(*table.notes, note))
        return table


def _plain(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", tidy(name).lower())


def read_table(
    source: Any, *, name: str | None = None, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """The table in a file. Every reader accepts it as a source, which saves parsing it again."""
    if isinstance(source, Table):
        return source
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}.")
    if hasattr(source, "iloc"):
        return _table(frame_rows(source), name or "the DataFrame", "", has_header=True)
    content, name = load(source, name)
    if is_workbook(content):
        return _sheet(Workbook(content), name, sheet)
    rows, delimiter = text_rows(content, encoding_of(content, encoding))
    return _table(rows, name, delimiter)


def _sheet(book: Workbook, name: str, sheet: str | None) -> Table:
    names = listed([quoted(each) for each in book.sheets], limit=20)
    if sheet is not None and sheet not in book.sheets:
        raise InputError(f"sheet={shown(sheet)} names no sheet. The sheets are {names}.")
    tables = []
    for each in book.sheets if sheet is None else [sheet]:
        try:
            tables.append((_table(book.rows(each), name, ""), each))
        except NoTable:
            continue
        # A cover sheet may hold a date or two, so look further for something longer.
        if len(tables[-1][0]) > 5:
            break
    if not tables:
        raise NoTable(name)
    table, each = max(tables, key=lambda pair: len(pair[0]))
    if len(book.sheets) == 1:
        return replace(table, sheets=book.sheets)
    note = f"Read the sheet {quoted(each)}. The workbook has {names}; choose with sheet."
    return replace(table, sheets=book.sheets, notes=(note, *table.notes))


def _table(rows: Iterator[list[str]], name: str, delimiter: str, has_header: bool = False) -> Table:
    head = list(islice(rows, _HEAD))
    check_columns(max(map(len, head), default=0))
    header, start = (0, 1) if has_header else find_header(head, name, delimiter == " ")
    headings = [] if header is None else [" ".join(tidy(cell).split()) for cell in head[header]]
    width = len(headings) or max(map(len, head[start:]), default=0)
    texts = _columns(chain(head[start:], rows), width, start + 1)
    if not texts or not texts[0]:
        raise NoTable(name)
    named = [
        (heading or f"column {i}", text)
        for i, (heading, text) in enumerate(zip_longest(headings, texts), start=1)
        if heading or text.strip()
    ]
    notes = []
    titles = [
        row for row in head[: start if header is None else header] if any(map(str.strip, row))
    ]
    if titles:
        first = quoted(" ".join(filter(None, titles[0])))
        notes.append(f"Skipped {counted(len(titles), 'title row')}, beginning {first}.")
    if header is None:
        notes.append("The table has no header, so its columns are numbered.")
    table = Table(
        name=name,
        columns=_unique([heading for heading, _ in named]),
        texts=tuple(text for _, text in named),
        keep=np.arange(texts[0].count("\n")),
        first_row=start + 1,
        delimiter=delimiter,
        notes=tuple(notes),
    )
    table = _data_rows(table) if named else table
    if not named or not len(table):
        raise NoTable(name)
    return table


def _columns(rows: Iterator[list[str]], width: int, first_row: int) -> list[str]:
    pieces: list[list[str]] = [[] for _ in range(width)]
    done = 0
    while block := list(islice(rows, 500)):
        if set(map(len, block)) != {width}:
            for number, row in enumerate(block, start=first_row + done):
                if any(map(str.strip, row[width:])) and not row[0].startswith("#"):
                    raise InputError(
                        f"Row {number:,} has {len(row)} cells, but the table has "
                        f"{counted(width, 'column')}. Give every column a heading, and put "
                        "quotation marks around any cell that holds the separator."
                    )
                row[:] = (row + [""] * width)[:width]
        for piece, cells in zip(pieces, zip(*block, strict=True), strict=True):
            piece.append(joined(cells))
        done += len(block)
        check_rows(done)
    return ["".join(piece) for piece in pieces]


def _unique(names: list[str]) -> tuple[str, ...]:
    seen: dict[str, None] = {}
    for i, name in enumerate(names, start=1):
        while name in seen:
            name = f"{name} ({i})"
        seen[name] = None
    return tuple(seen)


def _usual(cells: list[str]) -> str:
    kinds = Counter(map(kind_of, cells))
    if kinds["stamp"]:
        kinds["stamp"] += kinds.pop("date", 0)
    kinds["text"] -= 1
    return kinds.most_common(1)[0][0] if len(cells) > 1 else kind_of("".join(cells))


def _data_rows(table: Table) -> Table:
    """The table without its blank rows, totals, comments, repeated headers and footnotes."""
    columns = [table[column] for column in table.columns] if len(table.columns) < 4 else None

    def each_column() -> Iterator[Cells]:
        return iter(columns) if columns else (table[column] for column in table.columns)

    filled = np.zeros(len(table), dtype=np.int32)
    suspects = {*range(max(len(table) - 10, 0), len(table)), 0}
    totals: set[int] = set()
    for j, cells in enumerate(each_column()):
        filled += 1
        filled[cells.matching(re.compile(r"\n[ \t\0\x1a]*(?=\n)"))] -= 1
        if j < 3:
            totals.update(cells.matching(_TOTAL)[:20_000].tolist())
        if j == 0:
            repeated = re.compile(rf"\n *(#[^\d\n]|{re.escape(cells.name)} *(?=\n))")
            suspects.update(cells.matching(repeated)[:20_000].tolist())
    lines = sorted(i for i in suspects | totals if filled[i])
    rows = zip(*([cells[i] for i in lines] for cells in each_column()), strict=True)
    timed = {"stamp", "clock", "range"} & set(table.kinds.values())
    skipped = {}
    for i, row in zip(lines, rows, strict=True):
        kinds = set(map(kind_of, row)) - {"blank"}
        words_only = kinds == {"text"} and not any(cell[:1].isdigit() for cell in row)
        is_remark = words_only and (
            (i == 0 or not any(row[1:]) or row[0].startswith("# "))
            if len(row) > 1
            else bool(_REMARK.fullmatch(row[0][:500]))
        )
        is_header = [cell.lower() for cell in row] == [name.lower() for name in table.columns]
        # "Total" among other values may be a category, unless it stands where the time should.
        leads = _TOTAL.match(f"\n{next(filter(None, row), '')}\n")
        displaces = not kinds & timed if timed else bool(leads) or "date" in kinds
        is_total = i in totals and displaces and len(totals) < 0.6 * len(table)
        if is_remark or is_header or is_total or (i == 0 and "".join(row).strip("-") == ""):
            skipped[i] = " ".join(filter(None, row))
    keep = filled > 0
    keep[list(skipped)] = False
    notes = table.notes
    if skipped:
        notes += (
            f"Skipped {counted(len(skipped), 'row')} of totals, headings or remarks "
            f"({table.rows(np.array(list(skipped)))}), beginning "
            f"{quoted(next(iter(skipped.values())))}.",
        )
    return table if keep.all() else replace(table, keep=np.flatnonzero(keep), notes=notes)
