"""What kind of value a cell looks like, from its shape, and where its parts lie."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from ..units import UNITS
from .column import LONGEST_VALUE, is_blank, shape_of

# As in "1:05:00", "2 days 1:05:00", "1h 5m", "4 min 30 s" and ISO 8601's "PT4M30S".
_ELAPSED = re.compile(
    r"(?i)(0+ days?,? )?0+:00(:00)?([.,]0+)?"
    rf"|(PT?)?(0[0.,]* ?(m|{'|'.join(UNITS)})(?![a-su-z])[, T]*)+"
)
NUMBER = {
    point: re.compile(
        rf"'?(?P<number>[-+]?(?=[{point}]?0)(0*|0{{1,3}}([{group} ']000)+)([{point}]0*)?"
        r"([eE][-+]?0+)?)\s*(?P<unit>[A-Za-z]+)?"
    )
    for point, group in (".,", ",.")
}
YES = {"1", "y", "yes", "true", "t", "x", "ja", "oui", "si", "sí", "wahr", "vrai"}
NO = {"0", "n", "no", "false", "f", "nein", "non", "nee", "falsch", "faux"}
WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
_WEEKDAY_NAMES = (
    "monday montag lundi lunes lunedì maandag segunda",
    "tuesday dienstag mardi martes martedì dinsdag terça",
    "wednesday mittwoch mercredi miércoles mercoledì woensdag quarta",
    "thursday donnerstag jeudi jueves giovedì donderdag quinta",
    "friday freitag vendredi viernes venerdì vrijdag sexta",
    "saturday samstag samedi sábado sabato zaterdag",
    "sunday sonntag dimanche domingo domenica zondag",
)
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar février febrero febbraio februari fevereiro",
    "march märz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_FILLERS = {"t", "st", "nd", "rd", "th", "at", "of", "de", "um", "年", "月", "日"}
_HALF = r"\s*(?P<half>[ap])\.?\s?m\b\.?"
_ZONE = (
    r"\s*(?:(?P<zone>z|utc|msk|me?s?z|[a-z]{1,3}t)\b|(?:uhr|hrs|h)\b)?"
    r"\s*(?:(?P<sign>[-+])(?P<OH>00?)(?::?(?P<OM>00))?(?!0))?"
    r"\s*(?:\[[\w/]+\]|\([\w ]+\)|[a-z]{2,3}t$)?"
)
_SHORT_HALF = r"\s*(?P<half>[ap])(?:\.?\s?m)?\b\.?"
_SECONDS = r"(?P<S>00?)(?:[.,:](?P<F>0+))?"
_CLOCKS = [
    re.compile(pattern)
    for pattern in (
        rf"(?<!0)(?<!0{{3}}-0{{2}}:)(?P<H>00?)[:h](?P<M>00?)(?::{_SECONDS})?(?!0)"
        rf"(?:{_SHORT_HALF})?{_ZONE}",
        rf"(?<![0.])(?P<H>00?)(?:\.(?P<M>00)(?:\.{_SECONDS})?)?{_HALF}{_ZONE}",
        rf"(?<=00[ t])(?P<H>00?)\.(?P<M>00)(?:\.{_SECONDS})?{_ZONE}$",
        rf"(?<=0{{6}}[ t_])(?P<H>00)(?P<M>00)(?:{_SECONDS})?{_ZONE}$",
        r"(?<=^0{8})(?P<H>00)(?P<M>00)(?P<S>00)?$",
    )
]
_TIME = r"(\d\d?(?:[:.h]\d\d){0,2})h?\s*([ap]\.?m\.?)?"
RANGE = re.compile(rf"(?i)\[?{_TIME}\s*(?:-|to|bis|à|a)\s*{_TIME}\)?")
_Span = tuple[int, int]


def is_number(shape: str) -> bool:
    matches = (pattern.fullmatch(shape) for pattern in NUMBER.values())
    return any(match and not match["unit"] for match in matches)


def is_flag(cells: Iterable[str]) -> bool:
    """Whether cells say only yes and no."""
    return {cell.lower() for cell in cells} <= YES | NO | {""}


def is_elapsed(shape: str) -> bool:
    return bool(_ELAPSED.fullmatch(shape))


@dataclass(frozen=True)
class _Form:
    """Where the parts of one shape of timestamp lie.

    `order` is "ymd" when `date` holds year, month and day in that order, "..y" when only the
    year's place is known, "..." when nothing is, "6" or "8" for that many digits in a row, and ""
    when there is no date.
    """

    clock: re.Match[str] | None
    order: str
    date: tuple[_Span | int, ...]


def _begun_by(word: str, names: tuple[str, ...]) -> list[int]:
    return [i for i, spellings in enumerate(names) if f" {word.lower()}" in f" {spellings}"]


def month_number(word: str) -> int | None:
    found = _begun_by(word, _MONTH_NAMES)
    return found[0] + 1 if len(found) == 1 and len(word) >= 3 else None


def weekday_number(word: str) -> int | None:
    """Monday is 0. Two letters are enough, and an abbreviation may end in a point."""
    found = _begun_by(word.rstrip("."), _WEEKDAY_NAMES)
    return found[0] if found and len(word) >= 2 else None


@lru_cache(maxsize=1024)
def form_of(shape: str) -> _Form | None:
    text = re.sub(r"^(\s*0{6}(00)?)\.0$", r"\1", shape.lower().rstrip())
    clock = next(filter(None, (pattern.search(text) for pattern in _CLOCKS)), None)
    if clock:
        text = text[: clock.start()] + " " * len(clock[0]) + text[clock.end() :]
    if re.search(r"[^\w\s,./:'\[\]-]", text):
        return None
    spans, months = [], []
    for token in re.finditer(r"0+|[^\W\d_]+", text):
        if token[0][0] == "0":
            spans.append(token.span())
        elif month := month_number(token[0]):
            months.append(month)
        elif token[0] not in _FILLERS and weekday_number(token[0]) is None:
            return None
    widths = "".join("s" if b - a <= 2 else str(b - a) for a, b in spans)
    if clock and not text.strip(" t'"):
        return _Form(clock, "", ())
    if len(months) == 1 and widths in ("s4", "ss", "4s"):
        day, year = spans[::-1] if widths == "4s" else spans
        return _Form(clock, "ymd", (year, months[0], day))
    if months:
        return None
    if widths in ("8", "7", "6"):
        start, end = spans[0]
        parts = (start, end - 4), (end - 4, end - 2), (end - 2, end)
        return _Form(clock, "6" if widths == "6" else "8", parts)
    order = {"4ss": "ymd", "ss4": "..y", "sss": "..."}.get(widths)
    return _Form(clock, order, tuple(spans)) if order else None


def kind_of(cell: str) -> str:
    """Blank, number, range, clock, date, stamp (date and time), elapsed ("5 min") or text."""
    if is_blank(cell):
        return "blank"
    return "text" if len(cell) > LONGEST_VALUE else _kind_of_shape(shape_of(cell.strip()))


@lru_cache(maxsize=1024)
def _kind_of_shape(shape: str) -> str:
    if is_number(shape):
        return "number"
    if RANGE.fullmatch(shape):
        return "range"
    form = form_of(shape)
    if form is None:
        # Alone, "5m" may be metres.
        return "elapsed" if is_elapsed(shape) and shape.lstrip("0., ") != "m" else "text"
    return "clock" if not form.order else "stamp" if form.clock else "date"
