"""ipywidgets that follow an explorer's settings, for use from Python."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from .controls import Choice, Control, Entry, Numbers, Slider, Switch, Whole
from .settings import Settings

_WIDGETS: dict[type, Any] = {
    Choice: w.Dropdown,
    Switch: w.Checkbox,
    Slider: w.SelectionSlider,
    Whole: w.IntSlider,
    Entry: w.BoundedIntText,
}


class Mirrors:
    """Holds a widget for each control in `widgets`. Setting one's value calls `move`."""

    def __init__(self, move: Callable[[str, Any], None]) -> None:
        self.widgets: dict[str, Any] = {}
        self._move = move
        self._following = False

    def follow(self, settings: Settings) -> None:
        self._following = True
        try:
            for name in self.widgets.keys() - settings.keys():
                self.widgets.pop(name).close()
            for name, control in settings.controls.items():
                traits = _traits(control, settings[name])
                if name not in self.widgets:
                    self.widgets[name] = self._made(control, traits)
                for trait, value in traits.items():
                    setattr(self.widgets[name], trait, value)
                self.widgets[name].layout.display = None if settings.shown(name) else "none"
        finally:
            self._following = False

    def _made(self, control: Control, traits: dict[str, Any]) -> w.Widget:
        kind = _WIDGETS.get(type(control))
        widget = kind(**traits) if kind else w.Text(**traits, continuous_update=False)
        name = control.name
        widget.observe(lambda change: self._following or self._move(name, change.new), "value")
        return widget


def _traits(control: Control, value: Any) -> dict[str, Any]:
    """In the order in which they must be set: the range comes before the value."""
    traits: dict[str, Any] = {"description": control.label}
    if isinstance(control, Choice | Slider):
        traits["options"] = tuple((control.reads(each), each) for each in control.offered(value))
    elif isinstance(control, Entry):
        traits |= {"max": control.high, "min": control.low}
    return traits | {"value": control.reads(value) if isinstance(control, Numbers) else value}
