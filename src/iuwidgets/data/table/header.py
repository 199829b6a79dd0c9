"""Where a table's header is, among any titles above it."""

import re
from collections import Counter
from itertools import zip_longest
from typing import Any

import numpy as np

from ...errors import InputError
from .kinds import kind_of
from .names import is_familiar

_UNIT = re.compile(r"(?i)\s*([\[(].*[\])]|s|sec|seconds|min|minutes|h|hours|h+:mm.*|-)\s*")


def no_table(name: str) -> InputError:
    return InputError(
        f"Found no rows of dates, times or numbers in {name}. It needs a row for each arrival, "
        "such as 2024-03-01 09:15:00, or a time and a count on each row."
    )


def find_header(head: list[list[str]], name: str, spaced: bool) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row below the titles and the header."""
    filled = [i for i, row in enumerate(head) if any(map(str.strip, row))]
    kinds = {i: [kind_of(cell).replace("stamp", "date") for cell in head[i]] for i in filled}
    valued = [i for i in filled if set(kinds[i]) - {"text", "blank"}]
    if not valued:
        raise no_table(name)
    usual = {}
    later = [kinds[i] for i in valued[len(valued) // 2 :]]
    for j, column in enumerate(zip_longest(*later, fillvalue="blank")):
        common = Counter(kind for kind in column if kind != "blank").most_common(1)
        if common and common[0][0] != "text":
            usual[j] = common[0][0]
    anchors = [j for j, kind in usual.items() if kind != "number"] or list(usual)

    def agreeing(i: int, columns: Any) -> int:
        return sum(kinds[i][j : j + 1] == [usual[j]] for j in columns)

    def differing(i: int) -> int:
        return sum(kinds[i][j : j + 1] not in ([], ["blank"], [usual[j]]) for j in usual)

    def is_data(i: int) -> bool:
        return agreeing(i, anchors) > 0 and not differing(i) and not _is_hours(head[i])

    first = next((i for i in filled if is_data(i)), valued[-1])
    # A title such as "Exported, 1 March 2024" can look like data, but the header then follows it.
    below = [i for i in filled if first < i < first + 6]
    above = [i for i in filled if i < first]
    if not any(differing(i) == len(usual) for i in above):
        headers = [i for i in below[:-1] if differing(i) == len(usual) > 1]
        above += headers[:1]
    candidates = [i for i in above if not agreeing(i, anchors) or differing(i) > agreeing(i, usual)]
    candidates += [i for i in above if _is_hours(head[i])]
    if not candidates:
        return None, filled[0]

    def merit(i: int) -> tuple[int, int, bool, int]:
        """A header is fuller than a title, and is not the damaged first row of the data."""
        width = min(sum(bool(cell.strip()) for cell in head[i]), len(head[first]))
        units = i - 1 in candidates and len(head[i]) > 1 and any(map(_UNIT.fullmatch, head[i]))
        return width, -agreeing(i, usual), not units and any(map(is_familiar, head[i])), i

    header = max(candidates, key=merit)
    # One cell above a much longer row is a title, and so are words above more plain numbers.
    short = len(head[first]) - len(head[header])
    plain = set(kinds[first]) == {"number"}
    is_title = (short > 0 and plain) if spaced else (short > 1 and merit(header)[0] == 1)
    return (None, max(candidates) + 1) if is_title else (header, header + 1)


def _is_hours(row: list[str]) -> bool:
    """Whether a row is the header "day, 8, 9, 10, ..." of a table with a column for each hour."""
    hours = [int(cell) for cell in row if re.fullmatch(r"\s*[0-9]{1,2}\s*", cell)]
    labels = {kind_of(cell) for cell in row} - {"number"}
    in_turn = len(hours) >= 4 and hours[-1] <= 24 and set(np.diff(hours)) == {1}
    return in_turn and labels <= {"text", "blank"}
