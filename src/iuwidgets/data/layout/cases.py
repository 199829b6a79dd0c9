"""Tables with several rows for one arrival, as event logs and till rolls have."""

import re
from typing import Any

import numpy as np

from ..cells.reading import Reading
from ..questions import AmbiguityError, Question, counted, listed, quoted
from ..table.column import Mask
from ..table.names import named, suggests
from ..units import DAY
from .moments import Moments

_SCREENED = 5000
_CAME, _LEFT = (
    re.compile(rf"(?i)((check|sign|log|clock|tap|gate)(ed)?.?)?{way}|(\w+[ _-])?({words})")
    for way, words in (
        ("in", r"inbound|incoming|arriv\w*|ent(er|ry|rance)\w*|join\w*|connect\w*"),
        ("out", r"outbound|outgoing|depart(ure|ed)?s?|exit\w*|leav\w*|left|end|disconnect\w*"),
    )
)


def first_rows(table: Reading, moments: Moments, known: Mask) -> Mask:
    """The known rows that are arrivals: the earliest of each case, or all of them."""
    column = table.given("id")
    if table.options.id is None:
        _ask_if_grouped(table, moments, known)
        _ask_if_leaving(table)
    if column is None:
        return known
    table.used["id"] = column
    rows = _rows(table, column, moments, known)
    daily = not _brief(_cases(rows, daily=False)) and _brief(_cases(rows, daily=True), daily=True)
    first = known & table[column].blank
    if first.any():
        table.warn(f"Took each row with no {quoted(column)} as one arrival ({table.rows(first)}).")
    first[rows.groupby(["case", "day"] if daily else "case")["at"].idxmin().to_numpy(int)] = True
    table.note(
        f"Counted the {known.sum():,} rows as {counted(int(first.sum()), 'arrival')}, each at the "
        f"first row of its {quoted(column)}{', which starts afresh each day' * daily}."
    )
    source = table.used.get("duration") or table.used.get("end")
    if source:
        rows["cell"] = table[source].distinct()[0][rows.index]
        if (rows.groupby(["case", "day"] if daily else "case")["cell"].nunique() > 1).mean() > 0.1:
            table.warn(
                f"{quoted(source)} differs between the rows of a case, and only the first row's "
                "gives a duration. To study another step, keep its rows with where=."
            )
    return first


def _ask_if_leaving(table: Reading) -> None:
    """A gate's log has a row for each way through it, and names no cases."""
    if any(question.option == "id" for question in table.questions):
        return
    filtered = [table.find(name, "where") for name in table.options.where or ()]
    for column in table.free("text")[:50]:
        values = sorted(set(table.samples[column]))
        came, left = ([v for v in values if way.fullmatch(v)] for way in (_CAME, _LEFT))
        if column in filtered or len(values) > 12 or not (came and left):
            continue
        said = f"Counted each row as an arrival, though {quoted(column)} holds "
        said += f"{listed([quoted(value) for value in values])}."
        if filtered:
            table.warn(f"{said} To keep only some, add that column to where=.")
            return
        choices = {f"{column}={value}": f"Only {value}" for value in came}
        choices[";".join(f"{column}={value}" for value in table[column].distinct()[1][:50])] = "All"
        table.ask(Question("where", "Which rows are arrivals?", choices), warn=said)
        return


def _ask_if_grouped(table: Reading, moments: Moments, known: Mask) -> None:
    """Stop if a column is named like a case and acts like one; only warn if it just acts so."""
    others = "resource", "date", "day", "hour", "session", "duration", "queue", "gap", "rate"
    columns = [c for c in table.free("number", "text") if not suggests(c, *others)][:50]
    head = known & (np.arange(len(table)) < _SCREENED)
    grouped: dict[str, int] = {}
    for column in columns:
        is_named = suggests(column, "case")
        cells = [table[column][i] for i in np.flatnonzero(head)]
        each = len(cells) / max(len(set(cells)), 1)
        if not 1.05 <= each <= (100 if is_named else 15):
            continue
        rows = _rows(table, column, moments, known)
        for daily in (False, True)[: 1 + is_named]:
            cases = _cases(rows, daily=daily)
            several = cases[cases["size"] > 1]
            at_once = (several["max"] == several["min"]).mean() > 0.9
            spread = len(rows) >= 1.5 * len(cases) and _brief(
                cases, daily=daily, strict=not is_named
            )
            if len(several) >= (2 if is_named else 10) and (at_once or spread):
                grouped.setdefault(column, len(cases))
    if not grouped:
        return
    likely = named(list(grouped), "case", but=()) or list(grouped)
    question = (
        f"The {known.sum():,} rows name only {grouped[likely[0]]:,} different cases under "
        f"{quoted(likely[0])}. What is one arrival?"
    )
    choices: dict[object, str] = {c: f"Each {c} ({grouped[c]:,} arrivals)" for c in likely}
    choices[False] = f"Each row ({known.sum():,} arrivals)"
    if suggests(likely[0], "case"):
        raise AmbiguityError("id", question, choices)
    table.ask(Question("id", question, choices), warn="Counted each row as an arrival.")


def _rows(table: Reading, column: str, moments: Moments, known: Mask) -> Any:
    import pandas as pd

    day = moments.days.number
    rows = pd.DataFrame(
        {"case": table[column].distinct()[0], "day": day, "at": day * DAY + moments.second}
    )
    return rows[known & ~table[column].blank]


def _cases(rows: Any, *, daily: bool) -> Any:
    """The number of rows of each case, and its first and last moment."""
    return rows.groupby(["case", "day"] if daily else "case")["at"].agg(["size", "min", "max"])


def _brief(cases: Any, *, daily: bool = False, strict: bool = False) -> bool:
    """Whether a case's rows lie close together, as a returning customer's or a category's do not.

    Two moments at random lie 29% of the whole span apart on the median.
    """
    several = cases[cases["size"] > 1]
    if not len(several):
        return True
    first, last = cases["min"], cases["max"]
    span = (
        (last.groupby("day").max() - first.groupby("day").min()).median()
        if daily
        else last.max() - first.min()
    )
    lives = (several["max"] - several["min"]) / (span or 1)
    return bool(
        lives.quantile(0.9) < 0.05 if strict else lives.median() < max(0.2, 1.5 / len(cases))
    )
