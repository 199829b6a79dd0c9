"""The rows of a text file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ...errors import InputError
from ..limits import check_shape
from .kinds import kind_of

_DELIMITERS = "\t;|,"
_NUMBERS = re.compile(r"\s*[\d.]+( +[\d.]+){2,}\s*")
_COMMAS = re.compile(r"\s*\d+(,\d+){2,}\s*")


def text_rows(content: bytes, encoding: str) -> tuple[Iterator[list[str]], str]:
    """The rows, and their delimiter: " " for spaces and "\\n" for a single column."""

    def lines() -> Iterator[str]:
        text = io.TextIOWrapper(io.BytesIO(content), encoding=encoding)
        return (line.replace("\0", "") for line in text) if b"\0" in content else text

    # The margin is for titles and the header; the exact count comes as the rows are read.
    check_shape(rows=max(content.count(b"\n"), content.count(b"\r")) - 1000)
    head = [line.strip("\n") for line in islice(filter(str.strip, lines()), 200)]
    tags = [line for line in head if re.fullmatch(r"\s*<.*>\s*", line)]
    if head and (re.match(r"(?i)\s*<([?!]|html\b)", head[0]) or len(tags) > len(head) / 2):
        raise InputError("The file holds XML or a web page. Save the table as CSV or xlsx.")
    for line in head:
        check_shape(columns=max(line.count(mark) for mark in _DELIMITERS))
    delimiter = _delimiter([line[:50_000] for line in head if not line.startswith("#")])
    if delimiter == "\n":
        return ([line.strip().strip('"')] for line in lines()), delimiter
    if delimiter == " ":
        wide = len({len(re.split(r"\s{2,}", line.strip())) for line in head[-20:]} - {1}) == 1
        wide = wide and all("  " in line.strip() for line in head[-20:])
        gap = re.compile(r"\s{2,}" if wide else r"\s+(?![AaPp][Mm]\b)")
        if not wide and len(gap.split(head[0].strip())) == len(gap.split(head[-1].strip())) - 1:
            # One heading stands over both the date and the time.
            gap = re.compile(r"\s+(?!\s|[AaPp][Mm]\b|\d\d?:\d\d)")
        return (_split(line, gap) for line in lines()), delimiter
    return _records(lines(), delimiter, has_quotes=b'"' in content), delimiter


def _split(line: str, gap: re.Pattern[str]) -> list[str]:
    if '"' in line:
        return next(csv.reader([line.strip()[:100_000]], delimiter=" ", skipinitialspace=True))
    return gap.split(line.strip())


def _records(lines: Iterator[str], delimiter: str, *, has_quotes: bool) -> Iterator[list[str]]:
    # An unclosed quote would silently swallow the rows after it, so a cell that runs over several
    # lines is accepted only if it is closed properly.
    taken: list[str] = []

    def watched() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line

    reader = csv.reader(
        watched() if has_quotes else lines, delimiter=delimiter, skipinitialspace=True
    )
    try:
        if not has_quotes:
            yield from reader
        for row in reader:
            if len(taken) > 1:
                list(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
            taken.clear()
            yield row
    except csv.Error:
        raise InputError(
            f"Line {reader.line_num - len(taken[1:]):,} opens a quotation mark that is not "
            "closed, or has a cell too long to be data. Correct that line."
        ) from None


def _delimiter(lines: list[str]) -> str:
    if not lines:
        return "\n"
    best, best_share = "", 0.0
    for mark in _DELIMITERS:
        widths = Counter(
            len(next(csv.reader([line], delimiter=mark, skipinitialspace=True))) for line in lines
        )
        share = 1 - widths[1] / len(lines)
        if share >= 0.3 and (not best or (best_share < 0.5 and share > best_share)):
            best, best_share = mark, share
    whole = [kind_of(line.strip().strip('"')) != "text" for line in lines]
    # Several numbers on a line can look like one date, or like thousands.
    whole = [one and not _NUMBERS.fullmatch(line) for one, line in zip(whole, lines, strict=True)]
    lists = [line.strip() for line in lines if _COMMAS.fullmatch(line)]
    if any(line.count(",") > 3 or kind_of(line) != "number" for line in lists):
        whole = [one and line.strip() not in lists for one, line in zip(whole, lines, strict=True)]
    single = sum(whole) >= len(lines) / 2
    if best in (",", "") and single:
        # "12,5" and "Mar 1, 2024" are one cell each, unless a heading has the comma too.
        above = lines[: whole.index(True)]
        if not above or "," not in above[-1].strip().strip('"') or not best:
            return "\n"
    if best:
        return best
    return " " if sum(" " in line.strip() for line in lines) > len(lines) / 2 else "\n"
