"""Who gave up before being served."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..cells.reading import Reading
from ..questions import AmbiguityError, counted, quoted
from ..table.column import Mask, is_blank
from ..table.kinds import NO, YES, is_flag
from ..table.names import named, suggests

_GAVE_UP = re.compile(
    r"(?i)(?<!not )\b(aband|hang|hung|reneg|balk|lwbs|gave.?up|walk\w*.?(out|away)"
    r"|left.(without|before)|did.not.wait|unanswered|not?.?answer|missed|dropped)"
)


def gave_up(table: Reading, unserved: Mask | None = None) -> Mask | None:
    """The rows with given values, or as a column of outcomes or of yes and no says.

    Failing those, it is the rows with values that go with being `unserved`, and with nothing else.
    """
    given = table.options.abandoned
    if given is False:
        return None
    if isinstance(given, str) and "=" in given and given not in table.columns:
        name, _, text = given.partition("=")
        given = {name: [text, *text.split(",")]}
    found: dict[str, Any] = {}
    if isinstance(given, Mapping):
        found = {table.find(name, "abandoned"): values for name, values in given.items()}
    elif given:
        column = table.find(given, "abandoned")
        found = {column: _by_words(table, column) or _by_service(table, column, unserved)}
        if not found[column]:
            choices = {f"{column}={t}": t or "A blank" for t in table[column].distinct()[1][:30]}
            question = f"Which value under {quoted(column)} marks those who gave up?"
            raise AmbiguityError("abandoned", question, choices)
    free = table.free("text", "number")[:50]
    for column in named(free, "outcome", "gave_up", "served", but=("duration", "time")):
        telling = suggests(column, "gave_up", "served") or not is_flag(table.samples[column])
        if not found and telling and (values := _by_words(table, column)):
            found = {column: values}
    by_name = bool(found)
    for column in free:
        if not found and (values := _by_service(table, column, unserved)):
            found = {column: values}
    if not found:
        return None
    ((column, values),) = found.items()
    rows, which = table.holding(column, values)
    table.used["abandoned"] = column
    said = f"Took the {counted(rows.sum(), 'row')} in which {which} as giving up."
    table.warn(said, "If they did not, use `abandoned=False`.", unless=by_name)
    return rows


def _by_words(table: Reading, column: str) -> list[str]:
    texts = table[column].distinct()[1][:100]
    if is_flag(texts):
        return [t for t in texts if t.lower() in (NO if suggests(column, "served") else YES)]
    return list(filter(_GAVE_UP.search, texts))


def _by_service(table: Reading, column: str, unserved: Mask | None) -> list[str]:
    """The few values that mark nine in ten of the unserved, and hardly anyone else."""
    # A single run of rows with no service times is a lapse in the record.
    scattered = unserved is not None and np.diff(unserved, prepend=False).sum() > 2
    if unserved is None or not scattered or len(set(table.samples[column])) > 60:
        return []
    codes, texts = table[column].distinct()
    marks = np.bincount(codes, unserved) >= 0.9 * np.bincount(codes)
    marks &= (np.bincount(codes) > 1) & [not is_blank(text) for text in texts]
    enough = marks[codes][unserved].mean() >= 0.9 and not marks.all() and unserved.sum() >= 3
    return [text for text, mark in zip(texts, marks, strict=True) if mark and enough]
