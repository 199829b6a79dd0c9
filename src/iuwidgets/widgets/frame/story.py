"""A page's story, as plain data. static/story.js tells it, and needs no kernel to.

In any text, **bold** is a label on the screen and *italic* is a term being defined.
"""

import html
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from inspect import cleandoc
from typing import Any

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Guess:
    """A prediction. Once one of the `choices` is made, `settings` apply and `answer` is shown,
    with as many `charts` as are given here or else by the step. Until then, the marks whose labels
    are in `hides` are not drawn."""

    question: str
    choices: Sequence[str]
    right: int
    answer: str
    settings: Settings = field(default_factory=dict)
    charts: int | None = None
    hides: Sequence[str] = ()


@dataclass(frozen=True)
class Goal:
    """A figure or else a setting, by `name`, that must lie within limits or equal a value."""

    words: str
    name: str
    at_least: float | None = None
    at_most: float | None = None
    equals: Any = None


@dataclass(frozen=True)
class Challenge:
    """It is won when all the `goals` hold at once, as they do at the settings of `solution`."""

    goals: Sequence[Goal]
    solution: Settings
    moral: str


@dataclass(frozen=True)
class Step:
    """A few sentences, and the picture that they are about.

    Attributes
    ----------
    settings
        What changes from the step before, whatever the reader has moved since.
    keep
        Settings that stay as the reader left them.
    controls
        Those that this step brings in or points to: settings by name, and buttons by label.
    charts, figures
        How many of the scene's charts to show, and which of its figures. None means all.
    rewound
        Whether the animation waits at its start, to play once the guess has been made.
    """

    title: str
    text: str
    settings: Settings = field(default_factory=dict)
    keep: Sequence[str] = ()
    controls: Sequence[str] = ()
    charts: int | None = None
    figures: Sequence[str] | None = None
    rewound: bool = False
    guess: Guess | None = None
    challenge: Challenge | None = None


@dataclass(frozen=True)
class Story:
    """The first step's text sets the scene, and the last step has the challenge.

    `sliders` are on show from the start. `reading` maps headings to Markdown, for under the page.
    `cover` is its picture on the front page: the index of a chart, and the settings that give it.
    """

    question: str
    sliders: Sequence[str]
    steps: Sequence[Step]
    reading: Mapping[str, str]
    cover: tuple[int, Settings]

    def settings(self, step: int, *, guessed: bool = False) -> dict[str, Any]:
        """How a step, counted from 1, differs from the explorer's opening settings. Those of one
        scenario may not suit another, so a step that changes it starts afresh."""
        settings: dict[str, Any] = {}
        for number, each in enumerate(self.steps[:step], start=1):
            settings = {**({} if "scenario" in each.settings else settings), **each.settings}
            if each.guess and (guessed or number < step):
                settings |= each.guess.settings
        return settings

    def opening_html(self) -> str:
        """The question and the setting, for a page whose explorer has steps of its own."""
        return f"<h2>{html.escape(self.question)}</h2><p>{html.escape(self.steps[0].text)}</p>"

    def reading_html(self) -> str:
        """Folded, since it gives the story's answers away."""
        import mistune

        return "".join(
            f"<details><summary><h3>{html.escape(title)}</h3></summary>"
            f"{mistune.html(cleandoc(text))}</details>"
            for title, text in self.reading.items()
        )

    def encoded(self) -> dict[str, Any]:
        return {"sliders": self.sliders, "steps": [asdict(step) for step in self.steps]}
