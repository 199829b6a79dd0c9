"""An explorer's controls, as plain data. static/controls.js draws them."""

import contextlib
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ... import _checks
from ...charts.axis import number
from ...errors import InputError

_LEADS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
_MOST_NUMBERS = 200
_LAST_SEED = 999_999_999
# A number as a readout writes one: "10,000", "−0.5", "80%", "÷20", "3 min".
_TYPED = re.compile(
    r"(?P<operator>[×x*÷/]?)\s*"
    r"(?P<number>[-+]?(?:[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
    r"\s*(?P<unit>[^\d.,]*)"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """A control or a button. `shown` and `sets` may be functions of the settings.

    Attributes
    ----------
    shown
        Whether it is on the screen. Hide a control that the present picture ignores.
    folded
        Whether it lies under "More settings".
    sets
        The other settings that using it changes. None puts one back to its default.
    """

    kind: ClassVar[str]
    shown: bool | Callable[[Any], bool] = True
    folded: bool = False
    sets: Mapping[str, Any] | Callable[[Any], Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Action(Part):
    """A button that changes the settings in `sets`, and then calls `act` if there is one."""

    kind = "button"
    label: str
    act: Callable[[], object] | None = None


@dataclass(frozen=True, eq=False)
class Opener(Part):
    """A button that opens a small file. `read` turns its bytes and name into changed settings."""

    kind = "file"
    label: str
    read: Callable[[bytes, str], Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class Control(Part):
    """Holds one setting. A `steady` one leaves the axes where they are when it moves."""

    name: str
    label: str
    steady: bool = field(default=True, kw_only=True)

    @property
    def opening(self) -> Any:
        """The value that it has until one is given."""
        return self.checked(vars(self)["default"], self.name)

    def checked(self, value: Any, name: str) -> Any:
        """The setting for a value from Python or a link. Raises an error that uses `name`."""
        raise NotImplementedError

    def typed(self, text: str) -> Any:
        """The setting for what was typed on the page."""
        return self.checked(text, "This")

    def text(self, value: Any) -> str:
        """A value as a link carries it."""
        return str(value)

    def reads(self, value: Any) -> str:
        """A value as the screen shows it."""
        return self.text(value)

    def offered(self, value: Any) -> Sequence[Any]:
        """The values that can be reached without typing, when it holds this one."""
        return ()


@dataclass(frozen=True, eq=False)
class Choice(Control):
    """A menu of `options`, which map each value to its words. By default it opens on the first.
    Those in `unlisted` can be set from Python or a link, but are not on the menu."""

    kind = "menu"
    options: Mapping[Any, str]
    default: Any = None
    unlisted: Collection[Any] = ()
    steady: bool = field(default=False, kw_only=True)

    @property
    def opening(self) -> Any:
        return self.default if self.default in self.options else next(iter(self.options))

    def checked(self, value: Any, name: str) -> Any:
        keys = {str(key): key for key in self.options}
        return keys[_checks.choice(str(value), name, keys)]

    def reads(self, value: Any) -> str:
        return self.options[value]

    def offered(self, value: Any) -> Sequence[Any]:
        return [key for key in self.options if key == value or key not in self.unlisted]


@dataclass(frozen=True, eq=False)
class Switch(Control):
    kind = "switch"
    default: bool = False

    def checked(self, value: Any, name: str) -> bool:
        if str(value).lower() not in ("true", "false", "1", "0"):
            raise InputError(f"{name} must be true or false, not {_checks.shown(value)}.")
        return str(value).lower() in ("true", "1")

    def offered(self, value: Any) -> Sequence[bool]:
        return False, True


@dataclass(frozen=True, eq=False)
class Slider(Control):
    """A slider with increasing `stops`, which `form` writes. It also holds any value between."""

    kind = "slider"
    default: float
    stops: Sequence[float]
    form: Callable[[float], str] = number

    @property
    def opening(self) -> float:
        return self.default

    def checked(self, value: Any, name: str) -> float:
        value = _within(value, name, self.stops[0], self.stops[-1])
        return _checks.whole(value, name, at_least=0) if isinstance(self.stops[0], int) else value

    def typed(self, text: str) -> float:
        named = {self.form(stop).lower(): stop for stop in self.stops}
        if text.strip().lower() in named:
            return named[text.strip().lower()]
        value, low, high = _typed_number(text, self._unit()), self.stops[0], self.stops[-1]
        if not low <= value <= high:
            limits = f"{self.form(low)} and {self.form(high)}"
            raise InputError(f"This must lie between {limits}, not {text.strip()}.")
        return self.checked(value, "This")

    def reads(self, value: float) -> str:
        """A value between the stops is written in full, since rounded it might pass for one."""
        if value not in self.stops:
            unit = self._unit()
            with contextlib.suppress(InputError):
                if not math.isclose(_typed_number(self.form(value), unit), value):
                    return f"{100 * value:.8g}%" if unit == "%" else f"{value:,.8g} {unit}".strip()
        return self.form(value)

    def offered(self, value: float) -> Sequence[float]:
        return sorted({*self.stops, value})

    def _unit(self) -> str:
        written = _TYPED.fullmatch(self.form(self.stops[-1]))
        return written["unit"] if written else ""


@dataclass(frozen=True, eq=False)
class Entry(Control):
    """A typed whole number."""

    kind = "text"
    default: int
    low: int
    high: int

    def checked(self, value: Any, name: str) -> int:
        return _checks.whole(_within(value, name, self.low, self.high), name, at_least=0)

    def typed(self, text: str) -> int:
        return self.checked(_typed_number(text), "This")


@dataclass(frozen=True, eq=False)
class Whole(Entry):
    """A slider that stops at every whole number."""

    kind = "slider"

    def offered(self, value: int) -> Sequence[int]:
        return range(self.low, self.high + 1)


@dataclass(frozen=True, eq=False)
class Words(Control):
    """Typed text. An empty box shows the `example`."""

    kind = "text"
    default: str = ""
    example: str = ""

    def checked(self, value: Any, name: str) -> str:
        return str(value)


@dataclass(frozen=True, eq=False)
class Numbers(Control):
    """A typed list of numbers, put in order by `tidy`. Dragging on a chart writes to one, so that
    a link carries the drag."""

    kind = "text"
    default: Sequence[float]
    low: float
    high: float
    tidy: Callable[[Iterable[float]], Iterable[float]] = tuple

    def checked(self, value: Any, name: str) -> tuple[float, ...]:
        parts = re.findall(r"[^\s,;]+", value) if isinstance(value, str) else value
        values = _checks.array(parts, name).tolist()
        if len(values) > _MOST_NUMBERS:
            raise InputError(f"{name} takes at most {_MOST_NUMBERS} numbers, not {len(values)}.")
        inside = [_within(each, name, self.low, self.high) for each in values]
        return tuple(float(f"{each:.8g}") for each in self.tidy(inside))

    def text(self, value: Sequence[float]) -> str:
        return ",".join(f"{each:.8g}" for each in value)

    def reads(self, value: Sequence[float]) -> str:
        return self.text(value).replace(",", ", ")


def seed(opening: int = 1) -> Entry:
    return Entry("seed", "Random seed", opening, 0, _LAST_SEED, folded=True)


def new_data(label: str = "Draw new data") -> Action:
    """The button that moves on to the next seed."""
    return Action(label, sets=lambda s: {"seed": (s.seed + 1) % (_LAST_SEED + 1)})


def evenly(low: float, high: float, step: float) -> list[float]:
    return [round(float(low + i * step), 10) for i in range(round((high - low) / step) + 1)]


def by_ratio(low: float, high: float, leads: Iterable[float] = _LEADS) -> list[float]:
    """Round values from `low` to `high`, about evenly spread on a log scale."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = [float(f"{lead}e{power}") for power in powers for lead in leads]
    return sorted({float(low), *(value for value in values if low < value < high), float(high)})


def counts(low: int, high: int) -> list[int]:
    return [int(value) for value in by_ratio(low, high) if value.is_integer()]


def _typed_number(typed: str, unit: str = "") -> float:
    found = _TYPED.fullmatch(typed.strip().lower().replace("−", "-"))
    if not found or found["unit"] not in ("", unit.lower()):
        raise InputError(f"This takes a number such as 20 or 0.5, not {_checks.shown(typed)}.")
    value = float(re.sub("[, ]", "", found["number"]))
    if found["operator"] in ("÷", "/"):
        return 1 / value if value else math.inf
    # Beside a share, "15", "15%" and "0.15" all mean the same.
    return round(value / 100, 12) if unit == "%" and (found["unit"] or value >= 1) else value


def _within(value: Any, name: str, low: float, high: float) -> float:
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = float(value)
    value = _checks.number(value, name)
    if not low <= value <= high:
        raise InputError(f"{name} must lie between {low:.10g} and {high:.10g}, not {value:.10g}.")
    return value
