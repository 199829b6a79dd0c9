"""Who gave up before being served."""

import re
from collections.abc import Mapping

from ..cells.reading import Reading
from ..questions import AmbiguityError, counted, quoted
from ..table.column import Mask
from ..table.names import named, suggests

_YES = {"1", "y", "yes", "true", "t", "x", "ja", "oui", "si", "sí"}
_NO = {"0", "n", "no", "false", "f", "nein", "non"}
_GAVE_UP = re.compile(
    r"(?i)\W*(aband|hang|hung|reneg|balk|lwbs|gave.?up|walk\w*.?(out|away)|left.(without|before)"
    r"|did.not.wait|unanswered|no.?answer|missed|dropped)"
)


def gave_up(table: Reading) -> Mask | None:
    """The rows with given values, or as a column of outcomes or of yes and no says."""
    given, values = table.options.abandoned, None
    if given is False:
        return None
    if isinstance(given, str) and "=" in given and given not in table.columns:
        name, _, text = given.partition("=")
        given = {name: [text, *text.split(",")]}
    if isinstance(given, Mapping):
        ((name, values),) = given.items()
        column = table.find(name, "abandoned")
    elif given:
        column = table.find(given, "abandoned")
        if not (values := _values(table, column, asked=True)):
            texts = table[column].distinct()[1][:30]
            choices = {f"{column}={text}": text or "A blank" for text in texts}
            raise AmbiguityError(
                "abandoned", f"Which value under {quoted(column)} marks those who gave up?", choices
            )
    else:
        likely = named(
            table.free("text", "number"), "outcome", "gave_up", "served", but=("duration", "time")
        )
        found = ((column, _values(table, column, asked=False)) for column in likely)
        column, values = next((pair for pair in found if pair[1]), ("", None))
        if not values:
            return None
    rows, which = table.holding(column, values, "abandoned")
    table.used["abandoned"] = column
    table.note(f"Took the {counted(int(rows.sum()), 'row')} in which {which} as giving up.")
    return rows


def _values(table: Reading, column: str, *, asked: bool) -> list[str]:
    _, texts = table[column].distinct()
    if {text.lower() for text in texts} <= _YES | _NO | {""}:
        meaning = _NO if suggests(column, "served") else _YES
        if not asked and not suggests(column, "gave_up", "served"):
            return []
        return [text for text in texts if text.lower() in meaning]
    return [text for text in texts[:100] if _GAVE_UP.match(text)]
