"""Keeps an explorer at the place in its story that the reader has reached."""

from collections.abc import Callable, Mapping
from typing import Any

from ... import _checks
from ...errors import InputError
from ..frame.settings import Settings
from .checking import check_scene
from .story import Story


class Narrator:
    """Follows the view's `place`, and calls `moved` whenever the link changes.

    A place has a `step`, from 1, or 0 outside the story. It may have a `guess`, which is the choice
    made there from 1 or else 0 for none, and `solved` if the solution was asked for.
    """

    def __init__(self, story: Story, moved: Callable[[], None]) -> None:
        self._story, self._moved = story, moved
        self._explorer, self._view = story.explorer, story.explorer._view
        self._explorer._ask_instead(story.page.question)
        self._view.story = story.encoded()
        self._view.observe(self._arrive, "place")
        self._explorer.observe(lambda _: moved(), "_settings")
        self._view.place = {"step": 1}

    def link(self) -> dict[str, Any]:
        """What `follow` needs to bring back this view."""
        place = self._view.place if self._view.place["step"] else {}
        told = {key: place[key] for key in ("step", "guess") if key in place}
        return told | self._explorer._settings.texts()

    def follow(self, link: Mapping[str, str]) -> list[str]:
        """Open a link's view, and return the names in it that mean nothing here.

        Settings without a `step` give exactly their own view, outside the story.
        """
        place = {key: _count(link[key], key) for key in ("step", "guess") if key in link}
        if place.get("step", 0) > len(self._story.page.steps):
            raise InputError(f"This story has {len(self._story.page.steps)} steps.")
        start = self._settings({"step": 0} | place)
        known = start.keeping(link).controls
        changes = {name: text for name, text in link.items() if name in known}
        settings = start.changed(changes)
        if place or changes:
            self._view.place = {"step": 0} | place
            self._explorer._settings = settings
        return [name for name in link if name not in changes and name not in place]

    def check(self) -> None:
        """Raise an error if the picture on show is a step's own, and lacks what the step names."""
        place, scene = self._view.place, self._explorer._shown
        settled = place["step"] and self._view.status.get("state") == "settled"
        if settled and scene.settings == self._settings(place):
            check_scene(self._story.page, place["step"], "guess" in place, scene)

    def _settings(self, place: Mapping[str, Any]) -> Settings:
        return self._story.at(place["step"], guessed="guess" in place, solved="solved" in place)

    def _arrive(self, change: Any) -> None:
        place = change["new"]
        if place["step"]:
            keep = self._story.page.steps[place["step"] - 1].keep
            kept = {name: x for name, x in self._explorer.settings.items() if name in keep}
            self._explorer._settings = self._settings(place).keeping(kept)
        self._moved()


def _count(text: str, name: str) -> int:
    value = int(text) if text.isdecimal() and len(text) < 9 else text
    return _checks.whole(value, name, at_least=0)
