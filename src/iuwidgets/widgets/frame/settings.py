"""The one record of an explorer's state. Its controls, scene, link and code all come from it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

from ... import _checks
from ...errors import InputError
from .controls import Control, Part

Declaration = Callable[["Settings"], Iterable[Part]]


class Settings(Mapping[str, Any]):
    """The value of every control, by name or as an attribute. A change makes a new record.

    `declare` yields the controls in order, and each may depend on the settings above it. A control
    takes its `given` value if that fits, and otherwise its default.

    Attributes
    ----------
    given
        The values that were set, as against those that are defaults.
    dropped
        For each given value that did not fit, the reason.
    controls, buttons
        The controls by name, and the buttons by label.
    """

    def __init__(self, declare: Declaration, given: Mapping[str, Any] | None = None) -> None:
        self._declare = declare
        self._values: dict[str, Any] = {}
        self.given: dict[str, Any] = {}
        self.dropped: dict[str, InputError] = {}
        self.controls: dict[str, Control] = {}
        self.buttons: dict[str, Any] = {}
        given = given or {}
        for part in declare(self):
            if isinstance(part, Control):
                self._add(part, given)
            else:
                self.buttons[vars(part)["label"]] = part
        for name in given:
            try:
                _checks.choice(name, "A setting", self.controls)
            except InputError as error:
                self.dropped[name] = error.with_traceback(None)

    def _add(self, control: Control, given: Mapping[str, Any]) -> None:
        name = control.name
        self.controls[name], self._values[name] = control, control.opening
        try:
            if name in given:
                self._values[name] = self.given[name] = control.checked(given[name], name)
        except InputError as error:
            self.dropped[name] = error.with_traceback(None)

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """With these values or link texts, and whatever their controls set besides.

        Raises
        ------
        InputError
            If any of the changes does not fit its control.
        """
        after = self.keeping(changes)
        for name, error in after.dropped.items():
            if name in changes:
                raise error
        return after

    def keeping(self, changes: Mapping[str, Any]) -> "Settings":
        """As `changed`, but a change that does not fit is left out, and listed in `dropped`."""
        after = Settings(self._declare, {**self.given, **changes})
        implied: dict[str, Any] = {}
        for name in after.differing(self):
            if name in changes:
                implied |= after.sets(after.controls[name])
        if not implied.keys() - changes.keys():
            return after
        kept = {name: value for name, value in (self.given | implied).items() if value is not None}
        return Settings(self._declare, {**kept, **changes})

    def pressed(self, label: str) -> "Settings":
        """With the changes that a button makes."""
        changes = self.sets(self.buttons[label])
        cleared = {name for name, value in changes.items() if value is None}
        start = Settings(self._declare, {k: v for k, v in self.given.items() if k not in cleared})
        return start.changed({k: v for k, v in changes.items() if k not in cleared})

    def beside(self, name: str) -> list["Settings"]:
        """The records one stop up and one stop down, if `name` is that of a slider."""
        if name not in self or self.controls[name].kind != "slider":
            return []
        stops = self.controls[name].offered(self[name])
        here = stops.index(self[name])
        return [self.changed({name: stops[i]}) for i in (here + 1, here - 1) if 0 <= i < len(stops)]

    def differing(self, other: Mapping[str, Any]) -> Collection[str]:
        """The names whose values are not those in `other`."""
        return [name for name, value in self.items() if name not in other or other[name] != value]

    def sets(self, part: Part) -> Mapping[str, Any]:
        """What using a control or a button changes."""
        return part.sets(self) if callable(part.sets) else part.sets

    def shown(self, name: str) -> bool:
        """Whether the control of this name, or the button of this label, is on the screen."""
        shown = (self.controls.get(name) or self.buttons[name]).shown
        return bool(shown(self) if callable(shown) else shown)

    def texts(self) -> dict[str, str]:
        """Each value as a link carries it."""
        return {name: self.controls[name].text(value) for name, value in self.items()}

    def described(self) -> list[dict[str, Any]]:
        """The controls and buttons, as static/controls.js takes them."""
        return [
            self._described(name, part) for name, part in (self.controls | self.buttons).items()
        ]

    def _described(self, name: str, part: Any) -> dict[str, Any]:
        about = {"kind": part.kind, "name": name, "label": part.label}
        about |= {"shown": self.shown(name), "folded": part.folded}
        if not isinstance(part, Control):
            return about
        value = self[name]
        return about | {
            "value": part.text(value),
            "reads": part.reads(value),
            "stops": [(part.text(stop), part.reads(stop)) for stop in part.offered(value)],
            "example": getattr(part, "example", ""),
            "typed": True,
        }

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["_values"][name]
        except KeyError:
            raise AttributeError(name) from None

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Settings({self._values})"
