"""The frame that every explorer shares."""

import html
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import ipywidgets as w

from ... import _checks
from ...charts.marks import Chart
from ...errors import InputError
from .controls import Control, action, name_class, show
from .drafts import Drafts, Settings
from .lookahead import Lookahead
from .panel import Panel, postponed
from .scene import Scene, SteadyAxes
from .script import Script
from .view import View
from .worker import Progress, Update, Worker


class Explorer(Panel):
    """Controls beside a live picture.

    Attributes
    ----------
    controls
        The ipywidgets controls by name. Each name is also a keyword of `set` and of the
        explorer's constructor.
    """

    question = ""

    def __init__(
        self,
        main: Mapping[str, Control],
        more: Mapping[str, Control],
        actions: Sequence[w.Button],
        settings: Mapping[str, Any],
        origin: Script,
    ) -> None:
        super().__init__()
        self._origin = origin
        self._drafts = Drafts(self._scenes)
        self.controls: dict[str, Any] = {**main, **more}
        self._view = View()
        self._view.on_msg(self._receive)
        self._worker = Worker(self._deliver)
        self._lookahead = Lookahead(lambda message: self._view.send(message), self._foresee)
        self._axes = SteadyAxes()
        self._shown: Scene | None = None
        self._asked: dict[str, Any] | None = None
        self._holding = False

        self._more = w.VBox(list(more.values())).add_class("iu-more")
        self._fold = action("More settings", self._toggle_more).add_class("iu-fold")
        show(self._more, False)
        show(self._fold, bool(more))
        column = [*main.values(), w.Box(actions).add_class("iu-actions"), self._fold, self._more]
        body = w.Box([w.VBox(column).add_class("iu-controls"), self._view]).add_class("iu-body")
        self.children = [w.HTML(f"<h2>{html.escape(self.question)}</h2>"), body]
        self.add_class("iu-explorer")

        for name, control in self.controls.items():
            control.add_class(name_class(name))
            control.observe(lambda _, name=name: self._moved(name), "value")
        try:
            with self._held():
                self._adapt(None)
                self._accept(settings)
        except InputError:
            self.close()
            raise

    @property
    def settings(self) -> dict[str, Any]:
        """The value of every control."""
        return {name: control.read() for name, control in self.controls.items()}

    def set(self, /, **settings: Any) -> "Explorer":
        """Move controls by name. If any value is refused, none is changed."""
        before = {name: control.value for name, control in self.controls.items()}
        with self._held():
            try:
                self._accept(settings)
            except InputError:
                for name, value in before.items():
                    if self.controls[name].value != value:
                        self.controls[name].accept(name, value)
                raise
        return self

    def wait(self, timeout: float | None = None) -> "Explorer":
        """Block until the picture has settled, and raise any error that it shows."""
        self._settled(timeout)
        return self

    @property
    def result(self) -> Any:
        """What is on the screen, once it has settled."""
        return self._settled().result

    @property
    def code(self) -> str:
        """A script that computes `result` again without the explorer."""
        return self._settled().code

    @property
    def charts(self) -> tuple[Chart, ...]:
        """The pictures on the screen, for `iu.plot`."""
        return tuple(filter(None, self._settled().charts))

    def release(self) -> None:
        self._worker.close()
        self._origin, self._drafts = Script(), Drafts(self._scenes)
        self._lookahead = Lookahead(self._view.send, self._foresee)
        self._shown = None
        self._view.scene = "{}"

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        """A quick scene for the settings `s`, then sharper ones. Runs in the worker."""
        raise NotImplementedError

    def _adapt(self, changed: str | None) -> None:
        """Fit the other controls to the one that changed, which is None at the start."""

    def _foresee(self, settings: Settings, name: str, value: Any) -> Settings | None:
        """The settings once a slider has moved and `_adapt` has acted, or None to wait and see."""
        return {**settings, name: value}

    def _drag(self, kind: str, name: str, index: int, value: float) -> None:
        """A handle was told to "move", "add" or "remove"."""

    def _new_data(self) -> None:
        seed = self.controls["seed"]
        seed.value = (seed.value + 1) % (seed.max + 1)

    def _ask_instead(self, question: str) -> None:
        """Take a story's question, and put the view, which tells the story, before the controls."""
        heading, body = self.children
        heading.value = f"<h2>{html.escape(question)}</h2>"
        body.children = body.children[::-1]

    def _reset(self, *layers: Mapping[str, Any]) -> None:
        """Set each layer of settings in turn. The axes stay if the way round leads back to them."""
        axes, before = self._axes, self._asked or {}
        with self._held():
            for settings in layers:
                self._accept(settings)
            if all(c.steady or c.read() == before.get(name) for name, c in self.controls.items()):
                self._axes = axes

    def _settled(self, timeout: float | None = None) -> Scene:
        if self.comm is None:
            raise InputError("This explorer is closed, as happens when its cell is run again.")
        update = self._worker.wait(timeout)
        if update.error is not None:
            raise update.error
        return update.answer[0]

    def _accept(self, settings: Mapping[str, Any]) -> None:
        for name in settings:
            _checks.choice(name, "A setting", self.controls)
        # In the controls' order, since a scenario sets the ranges of the sliders below it.
        for name, control in self.controls.items():
            if name in settings:
                control.accept(name, settings[name])

    @contextmanager
    def _held(self) -> Iterator[None]:
        """Compute once for all the changes made inside."""
        outer, self._holding = self._holding, True
        try:
            yield
        finally:
            self._holding = outer
            if not outer:
                self._refresh()

    def _moved(self, name: str) -> None:
        with self._held():
            if not self.controls[name].steady:
                self._axes = SteadyAxes()
            self._adapt(name)

    def _refresh(self) -> None:
        if self.comm is None or postponed(self._refresh):
            return
        try:
            settings = self.settings
        except InputError as error:
            self._fail(error)
            return
        if settings == self._asked:
            return
        self._asked = self._drafts.wanted = settings
        axes, drafts, keep = self._axes, self._drafts, self._lookahead.name is not None

        def job(progress: Progress) -> Iterator[tuple[Scene, str]]:
            for scene in map(axes.hold, drafts.scenes(settings, self._origin, progress, keep=keep)):
                yield scene, scene.encoded(settings)

        self._lookahead.follow(settings)
        self._worker.submit(job)
        self._look_ahead()

    def _look_ahead(self) -> None:
        if self._lookahead.name and self._asked:
            slider = self.controls[self._lookahead.name]
            self._worker.when_idle(self._lookahead.chore(slider, self._drafts, self._axes))

    def _recompute(self) -> None:
        self._asked = None
        self._refresh()

    def _fail(self, error: Exception) -> None:
        def job(progress: Progress) -> Iterator[Any]:
            raise error

        self._asked = None
        self._worker.submit(job)

    def _deliver(self, update: Update) -> None:
        with self._view.hold_sync():
            if update.answer is not None and update.answer[0] is not self._shown:
                self._shown, self._view.scene = update.answer
            if update.error is not None:
                self._view.status = {"state": "failed", "message": plain_words(update.error)}
            elif update.finished:
                self._view.status = {"state": "settled"}
            else:
                state = "rough" if update.current else "stale"
                self._view.status = {"state": state, "fraction": round(update.fraction, 2)}

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        kind = message.get("type")
        try:
            if kind == "ready":
                self._view.send_state(["scene", "status"])
            elif kind == "expect" and self._origin.empty:
                # Nothing of the user's own, be it a model, a rate or a file, is run unasked.
                self._lookahead.expect(_checks.choice(message["name"], "A slider", self.controls))
                self._look_ahead()
            elif kind == "typed":
                self._enter(message["name"], str(message["text"]))
            elif kind == "download" and self._shown is not None:
                content = self._shown.download(message["name"])
                self._view.send({"type": "file", "name": message["name"]}, [content])
            elif kind in ("move", "add", "remove") and self._shown is not None:
                self._handle(kind, message, self._shown)
        except Exception as error:
            self._view.status = {**self._view.status, "message": plain_words(error)}
        if kind == "move":
            self._view.send({"type": "moved"})

    def _enter(self, name: str, typed: str) -> None:
        control, refusal = self.controls[name], ""
        try:
            with self._held():
                control.enter(typed)
        except InputError as error:
            refusal = str(error)
        shown = control.readout_text()
        self._view.send({"type": "typed", "name": name, "text": shown, "refusal": refusal})

    def _handle(self, kind: str, message: dict[str, Any], scene: Scene) -> None:
        fraction = min(max(_checks.number(message["at"], "A handle's place"), 0), 1)
        for chart in filter(None, scene.charts):
            for mark in chart.marks:
                if getattr(mark, "name", None) == message["name"]:
                    value = getattr(chart, vars(mark)["along"]).value(fraction)
                    self._drag(kind, message["name"], message.get("index", 0), value)
                    return

    def _toggle_more(self) -> None:
        opening = self._more.layout.display == "none"
        show(self._more, opening)
        (self._fold.add_class if opening else self._fold.remove_class)("iu-open")


def plain_words(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"This could not be computed ({type(error).__name__}: {error}). Try another setting."
