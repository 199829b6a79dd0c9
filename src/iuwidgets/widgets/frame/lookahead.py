"""Keeps the browser supplied with scenes for the stops beside the likeliest slider's handle.

static/ahead.js draws one as soon as the handle gets there. The explorer then sends its own scene
as it always does, so one that was sent ahead is never the last word.
"""

from collections.abc import Callable, Iterator
from typing import Any

from .controls import Control
from .drafts import REACH, Drafts, Settings
from .scene import Scene, SteadyAxes
from .worker import Job, Progress

Foresight = Callable[[Settings, str, Any], Settings | None]


class Lookahead:
    """`foresee` gives the settings after a slider has moved, or None if they cannot be told.

    Attributes
    ----------
    name
        The slider that the browser expects to move next, once it has said.
    """

    def __init__(self, send: Callable[[dict[str, Any]], None], foresee: Foresight) -> None:
        self._send, self._foresee = send, foresee
        self.name: str | None = None
        self._settings: Settings | None = None
        # What the browser holds at each place. Only the worker reads or changes one of these.
        self._held: dict[float, tuple[Scene, SteadyAxes, bool]] = {}

    def expect(self, name: str) -> None:
        self.name = name
        self._clear()

    def _clear(self) -> None:
        self._held = {}
        self._send({"type": "ahead", "name": self.name, "keep": []})

    def follow(self, settings: Settings) -> None:
        """What the browser holds is of no use once anything but the slider has changed."""
        before, self._settings = self._settings, settings
        if (
            self.name
            and before
            and settings != self._foresee(before, self.name, settings[self.name])
        ):
            self._clear()

    def chore(self, slider: Control, drafts: Drafts, axes: SteadyAxes) -> Job:
        """Work for the idle worker, which sends each scene that the browser lacks."""
        name, settings, held = self.name, self._settings, self._held
        assert name is not None
        assert settings is not None
        near = {
            place: foreseen
            for place, value in slider.neighbours(REACH).items()
            if (foreseen := self._foresee(settings, name, value))
        }
        places = list(near)

        def offer(message: dict[str, Any]) -> Callable[[], None]:
            return lambda: self._send(message) if held is self._held else None

        def work(progress: Progress) -> Iterator[Callable[[], None]]:
            for place in held.keys() - near.keys():
                del held[place]
            for i, scene, last in drafts.ahead(list(near.values()), progress):
                place, before = places[i], held.get(places[i])
                held[place] = scene, axes.copy(), last
                if before != held[place]:
                    message = {"name": name, "keep": places, "at": place, "last": last}
                    if before is None or before[:2] != held[place][:2]:
                        message["scene"] = axes.copy().hold(scene).encoded(near[place])
                    yield offer({"type": "ahead", **message})

        return work
