"""What kind of value a cell looks like, from its shape, and where its parts lie."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..units import UNITS
from .column import LONGEST_VALUE, is_blank, shape_of

ELAPSED = re.compile(
    r"\s*(?:(?P<d>0+) days?,? )?(?P<a>0+):(?P<b>00)(?::(?P<c>00))?(?:[.,](?P<f>0+))?\s*"
)
# As in "1h 5m", "4 min 30 s" and ISO 8601's "PT4M30S".
COMPOUND = re.compile(
    r"\s*(?:P(?=.*T))?"
    + "".join(
        rf"(?:(?P<{unit}>0+(?:\.0+)?) ?(?:{spelled})[, ]*)?" + "T?" * (unit == "d")
        for unit, spelled in (
            ("d", "d|days?"),
            ("h", "h|hrs?|hours?"),
            ("min", "m|mins?|minutes?"),
            ("s", "s|secs?|seconds?"),
        )
    ),
    re.IGNORECASE,
)
NUMBER = {
    point: re.compile(
        rf"\s*'?(?P<number>[-+]?(?=[{point}]?0)(0*|0{{1,3}}([{group} ']000)+)([{point}]0*)?"
        r"([eE][-+]?0+)?)\s*(?P<unit>[A-Za-z]+)?\s*"
    )
    for point, group in (".,", ",.")
}
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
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
    r"\s*(?:(?:z|utc|msk|uhr|hrs|h|[a-z]{1,3}t)\b)?\s*(?P<offset>[-+]00?(?::?00)?(?!0))?"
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
RANGE = re.compile(
    r"\s*\[?(\d\d?(?:[:.h]\d\d){0,2})\s*([ap]\.?m\.?)?\s*(?:-|to)\s*"
    r"(\d\d?(?:[:.h]\d\d){0,2})\s*([ap]\.?m\.?)?\)?\s*",
    re.IGNORECASE,
)
_Span = tuple[int, int]


def is_number(shape: str, *, with_unit: bool = False) -> bool:
    matches = (pattern.fullmatch(shape) for pattern in NUMBER.values())
    return any(
        match and ((match["unit"] or "").lower() in UNITS if with_unit else not match["unit"])
        for match in matches
    )


def is_elapsed(shape: str) -> bool:
    # Alone, "5m" may be metres.
    compound = COMPOUND.fullmatch(shape) and re.search(r"(?i)0[a-z, ]+0|p.*0", shape)
    return bool(compound or ELAPSED.fullmatch(shape)) or is_number(shape, with_unit=True)


@dataclass(frozen=True)
class _Form:
    """Where the parts of one shape of timestamp lie.

    `order` is "ymd" when `date` holds year, month and day in that order, "..y" when only the
    year's place is known, "..." when nothing is, and "" when there is no date.
    """

    clock: re.Match[str] | None
    order: str
    date: tuple[_Span | int, ...]


def month_number(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


def weekday_number(word: str) -> int | None:
    word = word.strip().lower()
    found = [i for i, name in enumerate(WEEKDAYS) if len(word) >= 2 and name.startswith(word)]
    return found[0] if found else None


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
    if widths in ("8", "6"):
        start, end = spans[0]
        parts = (start, end - 4), (end - 4, end - 2), (end - 2, end)
        return _Form(clock, "ymd" if widths == "8" else "...", parts)
    order = {"4ss": "ymd", "ss4": "..y", "sss": "..."}.get(widths)
    return _Form(clock, order, tuple(spans)) if order else None


def kind_of(cell: str) -> str:
    """Blank, number, range, clock, date, stamp (date and time), elapsed ("5 min") or text."""
    if is_blank(cell):
        return "blank"
    return "text" if len(cell) > LONGEST_VALUE else _kind_of_shape(shape_of(cell))


@lru_cache(maxsize=1024)
def _kind_of_shape(shape: str) -> str:
    if is_number(shape):
        return "number"
    if RANGE.fullmatch(shape):
        return "range"
    form = form_of(shape)
    if form is None:
        return "elapsed" if is_elapsed(shape) else "text"
    return "clock" if not form.order else "stamp" if form.clock else "date"
