"""The frame that every explorer shares."""

import json
import os
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import traitlets

from ... import _checks
from ...charts.marks import Chart
from ...errors import InputError
from .controls import Part
from .mirrors import Mirrors
from .panel import Panel, dispose, postponed
from .scene import Scene, SteadyAxes
from .script import Memory, Script
from .settings import Settings
from .view import View
from .worker import Progress, Update, Worker

# A move is answered by one message, with its picture, if that can be made in this time.
_PROMPT_SECONDS = 0.1
_LARGEST_FILE = 1_000_000


class Explorer(Panel):
    """Controls beside a live picture.

    A subclass declares its controls in `_controls`, and computes its pictures in `_scenes`. All
    its state is the record in `_settings`, which can be observed and replaced.
    """

    question = ""
    _settings: Any = traitlets.Any()

    def __init__(self, origin: Script, settings: Mapping[str, Any]) -> None:
        self._origin = origin
        opening = Settings(self._controls).changed(settings)
        super().__init__()
        self._memory: Memory = OrderedDict()
        self._view = View(question=self.question)
        self._view.on_msg(self._receive)
        self._worker = Worker(self._deliver)
        self._mirrors = Mirrors(self._move_mirror)
        self._axes = SteadyAxes()
        self._shown: Scene | None = None
        self._asked: Settings | None = None
        # The control that was last moved on the page.
        self._slider = ""
        # What the browser is told about its last message, beside the worker's state.
        self._reply: dict[str, Any] = {}
        self.children = [self._view]
        self.add_class("iu-frame")
        self.observe(self._follow, "_settings")
        self._settings = opening

    @property
    def settings(self) -> dict[str, Any]:
        """The value of every control, by name. Change them with `set`."""
        return dict(self._settings)

    @property
    def controls(self) -> dict[str, Any]:
        """An ipywidgets widget for each setting, by name.

        Each follows its setting, and changing its `value` moves the explorer, so it can be
        observed, linked to another widget or displayed.
        """
        self._mirrors.follow(self._settings)
        return self._mirrors.widgets

    def set(self, /, **settings: Any) -> "Explorer":
        """Move controls by name. The picture follows in the background.

        Parameters
        ----------
        **settings
            New values. A slider takes any value in its range, not only its stops.

        Returns
        -------
        Explorer
            This explorer, so that `explorer.set(size=50).result` works.

        Raises
        ------
        InputError
            If a name or a value is refused. Then nothing is changed.
        """
        self._change_to(self._settings.changed(settings))
        return self

    def wait(self, timeout: float | None = None) -> "Explorer":
        """Block until the picture has settled, and raise any error that it shows.

        Parameters
        ----------
        timeout
            The seconds after which to raise `TimeoutError`. By default there is no limit.

        Returns
        -------
        Explorer
            This explorer.
        """
        self._settled(timeout)
        return self

    @property
    def result(self) -> Any:
        """What is on the screen, as a result object. Waits for the picture to settle."""
        return self._settled().result

    @property
    def code(self) -> str:
        """A script that computes `result` again without the explorer, as "Show the code" does."""
        return self._settled().code

    @property
    def charts(self) -> tuple[Chart, ...]:
        """The pictures on the screen, each of which `iu.plot` can draw with matplotlib."""
        return tuple(filter(None, self._settled().charts))

    def to_html(
        self, path: str | os.PathLike[str], stops: Mapping[str, Any] | Sequence[str] | None = None
    ) -> Path:
        """Write the explorer, as it is now set, to one HTML file that needs no kernel or network.

        A picture is computed for every combination of the stops, so the file works offline, in an
        iframe and in reveal.js. It holds pictures of your data, if you gave any.

        Parameters
        ----------
        path
            The file to write.
        stops
            The controls to offer: a list of names, which get a few stops each, or a mapping from
            each name to its values. By default they are the first two sliders on show, and three
            draws of new data.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Examples
        --------
        >>> explorer = iu.widgets.PoissonExplorer()
        >>> explorer.to_html("figure.html", {"days": [10, 30]}).name
        'figure.html'
        >>> explorer.close()
        """
        from ..offline.figure import to_html

        return to_html(self, path, stops)

    def release(self) -> None:
        """Stop any work and let go of results. `close` calls this."""
        self._worker.close()
        self._origin, self._memory, self._shown = Script(), OrderedDict(), None
        self._view.scene = "{}"
        for widget in self._mirrors.widgets.values():
            dispose(widget)

    def _controls(self, s: Settings) -> Iterator[Part]:
        """The controls and buttons in order. At each, `s` holds the settings yielded so far."""
        raise NotImplementedError

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        """A quick scene for the settings `s`, then sharper ones. Runs in the worker."""
        raise NotImplementedError

    def _change_to(self, settings: Settings) -> None:
        """Take new settings. Every control and button changes them through here."""
        self._settings = settings

    def _drag(self, kind: str, name: str, index: int, value: float) -> None:
        """A chart's handle was told to "move", "add" or "remove"."""

    def _worded(self, message: object) -> str:
        """An error or a note as the page shows it."""
        return plain_words(message) if isinstance(message, Exception) else str(message)

    def _ask_instead(self, question: str) -> None:
        self._view.question = question

    def _final_scene(self, settings: Settings, memory: Memory | None = None) -> Scene:
        """The settled scene of any settings, computed at once and not shown."""
        *_, scene = self._signed(settings, memory, lambda done, total: None)
        return scene

    def _signed(self, s: Settings, memory: Memory | None, progress: Progress) -> Iterator[Scene]:
        """The scenes of these settings, each carrying them."""
        for scene in self._scenes(s, self._origin.branch(memory), progress):
            yield replace(scene, settings=s, notes=[self._worded(note) for note in scene.notes])

    def _settled(self, timeout: float | None = None) -> Scene:
        if self.comm is None:
            raise InputError("This explorer is closed, as happens when its cell is run again.")
        self._refresh()
        update = self._worker.wait(timeout)
        if update.error is not None:
            raise update.error
        return update.answer[0]

    def _follow(self, _: Any) -> None:
        self._reply = {"heard": self._reply.get("heard")}
        with self._view.hold_sync():
            if self.comm is not None and not postponed(self._refresh):
                self._refresh()
            self._view.controls = json.dumps(self._settings.described(), separators=(",", ":"))
        if self._mirrors.widgets:
            self._mirrors.follow(self._settings)

    def _move_mirror(self, name: str, value: Any) -> None:
        try:
            self.set(**{name: value})
        finally:
            self._mirrors.follow(self._settings)

    def _refresh(self) -> None:
        settings, before = self._settings, self._asked
        if self.comm is None or settings == before:
            return
        if not all(settings.controls[name].steady for name in settings.differing(before or {})):
            self._axes = SteadyAxes()
        self._asked, axes = settings, self._axes

        def job(progress: Progress) -> Iterator[tuple[Scene, str]]:
            for scene in map(axes.hold, self._signed(settings, self._memory, progress)):
                yield scene, scene.encoded()

        def chore(progress: Progress) -> Iterator[Scene]:
            """Fill the script's memory with the first calls that the slider's next step needs."""
            for near in settings.beside(self._slider):
                yield next(self._signed(near, self._memory, progress))

        # Nothing of the user's own, be it a model, a rate or a file, is run unasked.
        self._worker.submit(job, chore if self._origin.empty else None)

    def _recompute(self) -> None:
        """Compute the same settings again, because something else that they rest on has moved."""
        self._asked = None
        self._refresh()

    def _deliver(self, update: Update) -> None:
        status: dict[str, Any] = {"state": "settled"}
        if update.error is not None:
            status = {"state": "failed", "message": self._worded(update.error)}
        elif not update.finished:
            state = "rough" if update.current else "stale"
            status = {"state": state, "fraction": round(update.fraction, 2)}
        with self._view.hold_sync():
            if update.answer is not None and update.answer[0] is not self._shown:
                self._shown, self._view.scene = update.answer
            self._view.status = status | self._reply

    def _refuse(self, error: Exception, name: str | None = None) -> None:
        """Show why something was not done: under the control `name`, or else over the picture."""
        words = self._worded(error)
        self._reply |= {"refusal": [name, words]} if name else {"message": words}
        self._worker.flush()

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        kind = message.get("type")
        with self._view.hold_sync():
            if "id" in message:
                self._reply = {"heard": message["id"]}
            try:
                self._obey(message, buffers)
            except Exception as error:
                own = kind in ("set", "typed", "press", "open")
                self._refuse(error, message.get("name") if own else None)
            self._worker.await_answer(_PROMPT_SECONDS)
        if kind == "ready" and "id" not in message:
            # An update that was sent while the page was still loading may have been missed.
            self._view.send_state(["controls", "scene", "status"])

    def _obey(self, message: dict[str, Any], buffers: Any) -> None:
        kind, name, settings = message.get("type"), message.get("name", ""), self._settings
        if kind == "set":
            self._slider = name
            self.set(**{name: message["value"]})
        elif kind == "typed":
            self.set(**{name: settings.controls[name].typed(str(message["value"]))})
        elif kind == "press" and name in settings.buttons:
            self._change_to(settings.pressed(name))
            if act := settings.buttons[name].act:
                act()
        elif kind == "open":
            if not buffers or len(buffers[0]) > _LARGEST_FILE:
                raise InputError(f"{message['file']} is over 1 MB, which is too large here.")
            self.set(**settings.buttons[name].read(bytes(buffers[0]), str(message["file"])))
        elif kind == "download":
            self._download(name)
        elif kind in ("move", "add", "remove") and self._shown is not None:
            self._handle(kind, message, self._shown)

    def _download(self, name: str) -> None:
        """Send the browser one of the files of the scene on show."""
        if self._shown is not None:
            self._view.send({"type": "file", "name": name}, [self._shown.download(name)])

    def _handle(self, kind: str, message: dict[str, Any], scene: Scene) -> None:
        fraction = min(max(_checks.number(message["at"], "A handle's place"), 0), 1)
        for chart in filter(None, scene.charts):
            for mark in chart.marks:
                if getattr(mark, "name", None) == message["name"]:
                    value = getattr(chart, vars(mark)["along"]).value(fraction)
                    self._drag(kind, message["name"], message.get("index", 0), value)
                    return


def plain_words(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"This could not be computed ({type(error).__name__}: {error}). Try another setting."
