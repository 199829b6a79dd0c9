"""Tables with several rows for one arrival, as event logs and till rolls have."""

import re
from typing import Any

import numpy as np

from ..cells.reading import Reading
from ..questions import AmbiguityError, counted, listed, quoted
from ..table.column import Mask
from ..table.names import named, suggests, words
from ..units import DAY
from .moments import Moments
from .service import Service

_SCREENED = 5000
_CAME, _LEFT = (
    re.compile(rf"(?i)((check|sign|log|clock|tap|gate)(ed)?.?)?{way}|(\w+[ _-])?({words})")
    for way, words in (
        ("in", r"inbound|incoming|arriv\w*|ent(er|ry|rance)\w*|join\w*|connect\w*"),
        ("out", r"outbound|outgoing|depart(ure|ed)?s?|exit\w*|leav\w*|left|end|disconnect\w*"),
    )
)


def key_column(table: Reading) -> str | None:
    """A column that gives every row a key of its own, and does not just number the rows."""
    for column in table.free("text", "number")[:50]:
        coded = table.kinds[column] == "text" and table.share(column, r"\S*\d\S*") > 0.9
        keyed = coded or suggests(column, "case")
        counter = suggests(column, "row") or words(column) in (["id"], ["no"], ["nr"])
        if keyed and not counter and len(table) > 3 and table.is_unique(column):
            return column
    return None


def first_rows(table: Reading, moments: Moments, known: Mask, service: Service) -> Mask:
    """The known rows that are arrivals: the earliest of each case, or all of them.

    If `service` has no durations, it gets those that each case's later rows give.
    """
    if table.options.id is None and not _ask_if_grouped(table, moments, known):
        _ask_if_leaving(table)
    if (column := table.given("id")) is None:
        return known
    table.used["id"] = column
    rows = _rows(table, column, moments, known)
    daily = not _brief(rows, daily=False) and _brief(rows, daily=True)
    rows["case"] = rows.groupby(_keys(daily)).ngroup()
    first = known & (table.codes(column) < 0)
    if first.any():
        table.warn(f"Took each row with no {quoted(column)} as one arrival ({table.rows(first)}).")
    first[rows.groupby("case")["at"].idxmin().to_numpy(int)] = True
    table.note(
        f"Counted the {known.sum():,} rows as {counted(first.sum(), 'arrival')}, each at the "
        f"first row of its {quoted(column)}{', which starts afresh each day' * daily}."
    )
    if service.durations is not None:
        source = table.used.get("duration") or table.used["end"]
        rows["cell"] = table.codes(source)[rows.index]
        if (rows.groupby("case")["cell"].nunique() > 1).mean() > 0.1:
            said = f"{quoted(source)} differs between the rows of a case, and only the first row's "
            table.doubt(said + "gives a duration.", "To study another step, keep only its rows.")
    elif table.options.duration is not False:
        _time_cases(table, rows, service)
    return first


def _time_cases(table: Reading, rows: Any, service: Service) -> None:
    """A case lasts to its last row. Its service does so from a step called "start" or the like."""

    def begins(step: str) -> bool:
        return bool(re.search("(?i)start|beg[aiu]n", step)) or suggests(step[:50], "taken")

    def by_row(seconds: Any) -> Any:
        return seconds.reindex(range(len(table))).to_numpy(float).round(3) / 3600

    at, cases = rows["at"], rows["case"]
    first, last = (at.groupby(cases).transform(how) for how in ("min", "max"))
    if not (last > first).mean() > 0.5:
        return
    steps = [c for c in table.free("text")[:50] if 1 < len(set(table.samples[c])) <= 30]
    starting = sum((table[c].map(begins) for c in steps), np.zeros(len(table))) > 0
    began = at.where(starting[rows.index]).groupby(cases).transform("min")
    # If other steps follow the start, there may be waits among them.
    single = ((at > began).groupby(cases).sum() == 1).mean() > 0.5
    began = began if single else first
    service.durations, service.whole_stays = by_row((last - began).where(last > began)), not single
    if service.waits is None and table.options.wait is not False and (began > first).any():
        service.waits = by_row(began - first)
    table.note(f"Durations run from each case's {'start' if single else 'first row'} to its end.")


def _ask_if_leaving(table: Reading) -> None:
    """A gate's log has a row for each way through it, and names no cases."""
    kept = {table.find(name, "where"): each for name, each in (table.options.where or {}).items()}
    given = "".join(f"{c}={value};" for c, each in kept.items() for value in np.ravel(each))
    for column in table.free("text")[:50]:
        values = sorted(set(table.samples[column]))
        came, left = ([v for v in values if way.fullmatch(v)] for way in (_CAME, _LEFT))
        if column not in kept and len(values) <= 12 and came and left:
            said = f"Counted each row as an arrival, though {quoted(column)} holds "
            said += f"{listed([quoted(value) for value in values])}."
            choices = {f"{given}{column}={value}": f"Only {value}" for value in came}
            every = ";".join(f"{column}={value}" for value in table[column].distinct()[1][:50])
            choices[given + every] = "All"
            return table.ask("where", "Which rows are arrivals?", choices, assumed=said)


def _ask_if_grouped(table: Reading, moments: Moments, known: Mask) -> bool:
    """Stop if a column is named like a case and acts like one; only warn if it just acts so."""
    others = "resource", "date", "day", "hour", "session", "duration", "queue", "gap", "rate"
    grouped: dict[str, int] = {}
    for column in [c for c in table.free("number", "text") if not suggests(c, *others)][:50]:
        is_named, cells = suggests(column, "case"), table[column].take(slice(_SCREENED))
        if not 1.05 <= len(cells) / len(set(cells)) <= (100 if is_named else 15):
            continue
        rows = _rows(table, column, moments, known)
        for daily in (False, True)[: 1 + is_named]:
            cases = rows.groupby(_keys(daily))["at"].agg(["size", "min", "max"])
            several = cases[cases["size"] > 1]
            at_once = (several["max"] == several["min"]).mean() > 0.9
            spread = len(rows) >= 1.5 * len(cases) and _brief(rows, daily, strict=not is_named)
            if len(several) >= (2 if is_named else 10) and (at_once or spread):
                grouped.setdefault(column, len(cases))
    if not (likely := named(grouped, "case", but=()) or list(grouped)):
        return False
    if key := key_column(table):
        said = f"Each row has its own {quoted(key)}, so it is one arrival."
        table.note(said, "If several rows make one arrival, use `id=?`.", likely[0])
        return False
    question = f"The {known.sum():,} rows name only {grouped[likely[0]]:,} different cases under "
    question += f"{quoted(likely[0])}. What is one arrival?"
    choices: dict[object, str] = {c: f"Each {c} ({grouped[c]:,} arrivals)" for c in likely}
    choices[False] = f"Each row ({known.sum():,} arrivals)"
    if suggests(likely[0], "case"):
        raise AmbiguityError("id", question, choices)
    table.ask("id", question, choices, assumed="Counted each row as an arrival.")
    return True


def _rows(table: Reading, column: str, moments: Moments, known: Mask) -> Any:
    """The case, day and true moment of each known row that names a case."""
    import pandas as pd

    day, case = moments.days.number, table.codes(column)
    at = day * DAY + moments.second - np.nan_to_num(moments.offset)
    return pd.DataFrame({"case": case, "day": day, "at": at})[known & (case >= 0)]


def _keys(daily: bool) -> list[str]:
    return ["case", "day"] if daily else ["case"]


def _brief(rows: Any, daily: bool, *, strict: bool = False) -> bool:
    """Whether a case's rows lie close together, as a returning customer's or a category's do not.

    Two moments at random lie 29% of the whole span apart on the median.
    """
    cases = rows.groupby(_keys(daily))["at"]
    spans = rows.groupby(rows["day"] * daily)["at"]
    lives = (cases.max() - cases.min())[cases.size() > 1] / (
        (spans.max() - spans.min()).median() or 1
    )
    if strict:
        return bool(lives.quantile(0.9) < 0.05)
    return lives.empty or bool(lives.median() < max(0.2, 1.5 / cases.ngroups))
