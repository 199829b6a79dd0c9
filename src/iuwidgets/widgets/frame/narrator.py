"""Keeps an explorer at the place in its story that the reader has reached."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ... import _checks
from ...errors import InputError
from .story import Story

if TYPE_CHECKING:  # The front page opens without the libraries that an explorer loads.
    from .explorer import Explorer


class Narrator:
    """The view's `place` holds `step`, from 1 or else 0 outside the story, and perhaps `guess`,
    the choice made there from 1 or else 0 for none, and `solved` if the solution was asked for."""

    def __init__(
        self, explorer: "Explorer", story: Story, summary: str, moved: Callable[[], None]
    ) -> None:
        self._explorer, self._story, self._moved = explorer, story, moved
        self._opening = explorer.settings
        self._view = explorer._view
        explorer._ask_instead(story.question)
        self._view.story = {**story.encoded(), "summary": summary}
        self._view.observe(self._arrive, "place")
        for control in explorer.controls.values():
            control.observe(lambda _: moved(), "value")
        self._view.place = {"step": 1}

    def link(self) -> dict[str, Any]:
        """What `follow` needs to bring back this view."""
        place = self._view.place if self._view.place["step"] else {}
        settings = {name: control.text() for name, control in self._explorer.controls.items()}
        return {key: place[key] for key in ("step", "guess") if key in place} | settings

    def follow(self, link: Mapping[str, str]) -> None:
        """Settings without a `step` give exactly their own view, outside the story."""
        settings = dict(link)
        place = {key: _count(settings.pop(key), key) for key in ("step", "guess") if key in link}
        if place.setdefault("step", 0) > len(self._story.steps):
            raise InputError(f"This story has {len(self._story.steps)} steps.")
        before = self._view.place
        try:
            self._view.place = place
            self._explorer._reset(self._opening, self._settings(place), settings)
        except InputError:
            self._view.place = before
            self._explorer._reset(self._opening, self._settings(before))
            raise

    def _settings(self, place: Mapping[str, Any]) -> dict[str, Any]:
        settings = self._story.settings(place["step"], guessed="guess" in place)
        challenge = self._story.steps[place["step"] - 1].challenge
        return settings | dict(challenge.solution if challenge and "solved" in place else {})

    def _arrive(self, change: Any) -> None:
        place = change["new"]
        if place["step"]:
            controls = self._explorer.controls
            kept = {
                name: controls[name].text() for name in self._story.steps[place["step"] - 1].keep
            }
            self._explorer._reset(self._opening, self._settings(place), kept)
        self._moved()


def _count(text: str, name: str) -> int:
    return _checks.whole(
        int(text) if text.isdecimal() and len(text) < 9 else text, name, at_least=0
    )
