"""Scenes that can be begun before they are asked for, and gone on with when they are."""

import contextlib
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from ...errors import InputError
from .scene import Scene
from .script import Memory, Script
from .worker import Progress, Superseded

Settings = Mapping[str, Any]
Maker = Callable[[SimpleNamespace, Script, Progress], Iterator[Scene]]

# How many stops are made ahead on each side of a slider's handle.
REACH = 3
# Wherever a slider rests, idle work sharpens no scene after the first of these times, begins no
# further stop after the second, and drops what it is doing at the third.
_SHARPEN_SECONDS, _BEGIN_SECONDS, _DROP_SECONDS = 0.4, 0.6, 3.0


class Draft:
    """The scenes for one setting, as far as they have been made."""

    def __init__(self, settings: Settings, make: Maker, origin: Script, memory: Memory) -> None:
        self.settings, self.memory = settings, memory
        self.latest: Scene | None = None
        self.finished = self.broken = False
        # The scenes reach the progress through this, as a reference to the draft would be a cycle.
        self._told = told = SimpleNamespace(progress=None)
        script = origin.branch(memory)
        self._rest = make(SimpleNamespace(**settings), script, lambda *how: told.progress(*how))

    def sharpen(self, progress: Progress) -> Scene | None:
        """Make the next scene, if there is one. An error or an interruption breaks the draft."""
        self._told.progress, self.broken = progress, True
        scene = next(self._rest, None)
        self._told.progress, self.broken = None, False
        self.latest, self.finished = scene or self.latest, scene is None
        return scene


class Drafts:
    """The draft on show, and those of its neighbours. Its generators run in the worker.

    Attributes
    ----------
    wanted
        The settings that the user has asked for last.
    """

    def __init__(self, make: Maker) -> None:
        self._make = make
        self._memory: Memory = OrderedDict()
        self._kept: list[Draft] = []
        self.wanted: Settings | None = None

    def scenes(
        self, settings: Settings, origin: Script, progress: Progress, *, keep: bool
    ) -> Iterator[Scene]:
        """The sharpest scene that is ready for these settings, then any that are still to come."""
        draft = self._draft(settings, origin)
        self._memory = draft.memory
        others = [each for each in self._kept if each is not draft]
        self._kept = [draft, *others[: 2 * REACH]] if keep else []
        if draft.latest:
            yield draft.latest
        while scene := draft.sharpen(progress):
            yield scene

    def ahead(
        self, neighbours: Sequence[Settings], progress: Progress
    ) -> Iterator[tuple[int, Scene, bool]]:
        """Scenes of the neighbours, with each one's index and whether it is the last to come."""
        drafts = [self._draft(settings, Script()) for settings in neighbours]
        self._kept = [*self._kept[:1], *drafts]
        start = time.monotonic()
        for sharpening, seconds in (False, _BEGIN_SECONDS), (True, _SHARPEN_SECONDS):
            for i, draft in enumerate(drafts):
                if draft.latest and not sharpening:
                    yield i, draft.latest, draft.finished
                while not (draft.finished or draft.broken) and bool(draft.latest) == sharpening:
                    if time.monotonic() > start + seconds:
                        break
                    self._sharpen(draft, progress, start + _DROP_SECONDS)
                    if draft.latest:
                        yield i, draft.latest, draft.finished

    def _sharpen(self, draft: Draft, progress: Progress, deadline: float) -> None:
        def unless_wanted(done: int, total: int) -> None:
            if draft.settings != self.wanted:
                progress(done, total)
                if time.monotonic() > deadline:
                    raise Superseded

        # A setting that is refused is refused again, visibly, if the user goes there.
        with contextlib.suppress(InputError):
            draft.sharpen(unless_wanted)

    def _draft(self, settings: Settings, origin: Script) -> Draft:
        usable = (each for each in self._kept if each.settings == settings and not each.broken)
        return next(usable, None) or Draft(settings, self._make, origin, self._memory.copy())
