"""A story's words, made true of a page that lacks some of its explorer's controls."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ...widgets.frame.story import Story


def reworded(text: str, wording: Mapping[str, str]) -> str:
    """A passage is found however its lines are broken."""
    for old, new in wording.items():
        text = re.sub(r"\s+".join(map(re.escape, old.split())), new, text)
    return text


def retold(
    story: Story, wording: Mapping[str, str], absent: Collection[str], fixed: Collection[str]
) -> Story:
    """With the site's wording, and a remark after each bold label of an `absent` control.

    The challenge loses its goals for settings that are `fixed`, since they cannot be missed.
    """
    remarks = {f"**{label}**": f"**{label}** (only in the full explorer)" for label in absent}

    def retell(part: Any, *names: str) -> Any:
        return replace(part, **{name: words(getattr(part, name)) for name in names})

    def words(text: str) -> str:
        return reworded(text, {**wording, **remarks})

    steps = []
    for step in story.steps:
        guess, challenge = step.guess and retell(step.guess, "question", "answer"), step.challenge
        if challenge:
            goals = [retell(goal, "words") for goal in challenge.goals if goal.name not in fixed]
            challenge = replace(retell(challenge, "moral"), goals=goals)
        steps.append(replace(retell(step, "title", "text"), guess=guess, challenge=challenge))
    reading = {title: words(text) for title, text in story.reading.items()}
    return replace(story, steps=steps, reading=reading)
