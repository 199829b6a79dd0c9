"""Labelled controls that check what is put into them, from Python or from a link."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets as w

from ... import _checks
from ...charts.axis import number
from ...errors import InputError

_LEADS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
# A number as a readout writes one: "10,000", "−0.5", "80%", "÷20", "3 min".
_TYPED = re.compile(
    r"(?P<operator>[×x*÷/]?)\s*"
    r"(?P<number>[-+]?(?:[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
    r"\s*(?P<unit>[^\d.,]*)"
)


class Control:
    """`steady` controls leave the axes where they are, so that the change is what you see."""

    steady = True
    value: Any
    layout: Any
    description: str

    def read(self) -> Any:
        return self.value

    def accept(self, name: str, value: Any) -> None:
        raise NotImplementedError

    def text(self) -> str:
        """The value as a link carries it."""
        return str(self.read())

    def enter(self, typed: str) -> None:
        """Take what was typed into the control's readout."""
        self.accept("This", _typed_number(typed))

    def readout_text(self) -> str:
        return self.text()

    def neighbours(self, reach: int) -> dict[float, Any]:
        """A slider's values near the present one, nearest first, by its handle's place at each."""
        return {}


class Choice(Control, w.Dropdown):
    def __init__(self, label: str, options: Mapping[Any, str], *, steady: bool = False) -> None:
        super().__init__(description=label, options=[(text, key) for key, text in options.items()])
        self.steady = steady

    def offer(self, options: Mapping[Any, str]) -> None:
        """Change the options, keeping the chosen one if it is still there."""
        chosen = self.value
        self.options = [(text, key) for key, text in options.items()]
        self.value = chosen if chosen in options else next(iter(options))

    def accept(self, name: str, value: Any) -> None:
        keys = {str(key): key for _, key in self.options}
        self.value = keys[_checks.choice(str(value), name, keys)]


class Switch(Control, w.Checkbox):
    def __init__(self, label: str, value: bool = False) -> None:
        super().__init__(description=label, value=value, indent=False)

    def accept(self, name: str, value: Any) -> None:
        if str(value).lower() not in ("true", "false", "1", "0"):
            raise InputError(f"{name} must be true or false, not {_checks.shown(value)}.")
        self.value = str(value).lower() in ("true", "1")


class Slider(Control, w.SelectionSlider):
    """A slider that stops at round values. Any other value in its range becomes a stop when set.

    ipywidgets' float sliders would not do: the browser moves their value to its own nearest step,
    so a link would open on other numbers than it carries.
    """

    options: Any

    def __init__(
        self,
        label: str,
        value: float,
        stops: Iterable[float],
        form: Callable[[float], str] = number,
    ) -> None:
        super().__init__(description=label, options=[0])
        self._form = form
        self.span(value, stops)

    def span(self, value: float, stops: Iterable[float]) -> None:
        self._stops = sorted(set(stops))
        self._place(value)

    def accept(self, name: str, value: Any) -> None:
        value = _within(value, name, self._stops[0], self._stops[-1])
        self._place(_checks.whole(value, name) if isinstance(self._stops[0], int) else value)

    def enter(self, typed: str) -> None:
        named = {label.lower(): value for label, value in self.options}
        if typed.strip().lower() in named:
            self._place(named[typed.strip().lower()])
            return
        (first, low), (last, high) = self.options[0], self.options[-1]
        value = _typed_number(typed, self._unit())
        if not low <= value <= high:
            raise InputError(f"This must lie between {first} and {last}, not {typed.strip()}.")
        self.accept("This", value)

    def readout_text(self) -> str:
        return str(self.label)

    def neighbours(self, reach: int) -> dict[float, Any]:
        return {i: self.options[i][1] for i in _near(self.index, 0, len(self.options) - 1, reach)}

    def _unit(self) -> str:
        written = _TYPED.fullmatch(self._form(self._stops[-1]))
        return written["unit"] if written else ""

    def _label(self, value: float) -> str:
        """A value between the stops is written in full, since rounded it might pass for one."""
        label, unit = self._form(value), self._unit()
        with contextlib.suppress(InputError):
            if value not in self._stops and not math.isclose(_typed_number(label, unit), value):
                return f"{100 * value:.8g}%" if unit == "%" else f"{value:,.8g} {unit}".strip()
        return label

    def _place(self, value: float) -> None:
        options = tuple((self._label(stop), stop) for stop in sorted({*self._stops, value}))
        with self.hold_sync():
            if options != self.options:
                self.options = options
            self.value = value
            self.disabled = len(options) == 1


class Whole(Control, w.IntSlider):
    def __init__(self, label: str, value: int, low: int, high: int) -> None:
        super().__init__(value, description=label, min=low, max=high)

    def accept(self, name: str, value: Any) -> None:
        self.value = _checks.whole(_within(value, name, self.min, self.max), name, at_least=0)

    def neighbours(self, reach: int) -> dict[float, Any]:
        return {i: i for i in _near(self.value, self.min, self.max, reach)}


class Entry(Control, w.BoundedIntText):
    """A typed whole number."""

    def __init__(self, label: str, value: int, low: int, high: int) -> None:
        super().__init__(value, description=label, min=low, max=high)

    accept = Whole.accept


class Words(Control, w.Text):
    def __init__(self, label: str, example: str) -> None:
        super().__init__(description=label, placeholder=example, continuous_update=False)

    def accept(self, name: str, value: Any) -> None:
        self.value = str(value)


class Numbers(Control, w.Text):
    """A typed list of numbers. Dragging on a chart writes to one, so a link carries the drag."""

    _MOST = 200

    def __init__(self, label: str, low: float, high: float, values: Any = ()) -> None:
        super().__init__(description=label, continuous_update=False)
        self._limits = low, high
        self.accept(label, values)

    def read(self) -> tuple[float, ...]:
        return self._parse(self.description, self.value)

    def accept(self, name: str, value: Any) -> None:
        self.value = ", ".join(f"{each:.8g}" for each in self._parse(name, value))

    def text(self) -> str:
        return self.value.replace(", ", ",")

    def _parse(self, name: str, value: Any) -> tuple[float, ...]:
        parts = re.findall(r"[^\s,;]+", value) if isinstance(value, str) else value
        values = _checks.array(parts, name)
        if len(values) > self._MOST:
            raise InputError(f"{name} takes at most {self._MOST} numbers, not {len(values)}.")
        return tuple(_within(each, name, *self._limits) for each in values.tolist())


def evenly(low: float, high: float, step: float) -> list[float]:
    return [round(float(low + i * step), 10) for i in range(round((high - low) / step) + 1)]


def by_ratio(low: float, high: float, leads: Iterable[float] = _LEADS) -> list[float]:
    """Round values from `low` to `high`, about evenly spread on a log scale."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = [float(f"{lead}e{power}") for power in powers for lead in leads]
    return [float(low), *(value for value in values if low < value < high), float(high)]


def counts(low: int, high: int) -> list[int]:
    return [int(value) for value in by_ratio(low, high) if value.is_integer()]


def seed(opening: int = 1) -> Entry:
    return Entry("Random seed", opening, 0, 999_999_999)


def action(label: str, act: Callable[[], object]) -> w.Button:
    button = w.Button(description=label).add_class(name_class(label))
    button.on_click(lambda _: act())
    return button


def name_class(name: str) -> str:
    """The class by which the page finds a control from its name, or a button from its label."""
    return "iu-name-" + re.sub(r"\W+", "-", name, flags=re.ASCII)


def show(widget: Any, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


def _near(here: int, low: int, high: int, reach: int) -> list[int]:
    around = (here + side * steps for steps in range(1, reach + 1) for side in (1, -1))
    return [place for place in around if low <= place <= high]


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
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {value:g}.")
    return value
