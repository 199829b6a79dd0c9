"""A page as plain data. Its words are HTML, and static/story.js shows them with no kernel.

docs/guides/course.md says what each field means to an author.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InputError

Values = Mapping[str, Any]


class Written(str):
    """Text that remembers the line of the file on which it stands."""

    line = 1

    @classmethod
    def at(cls, line: int, text: str) -> "Written":
        written = cls(text)
        written.line = line
        return written


class PageError(InputError):
    """A mistake in a page, whose message already has its file and line."""


@contextmanager
def blaming(path: Path | None, text: object) -> Iterator[None]:
    """Give any `InputError` raised inside the file, and the line on which `text` was written."""
    try:
        yield
    except PageError:
        raise
    except InputError as error:
        if path is None:
            raise
        raise PageError(f"{path}, line {getattr(text, 'line', 1)}: {error}") from None


@dataclass(frozen=True)
class Guess:
    """A prediction. Once a choice is made, `settings` apply and `answer` is shown."""

    question: str
    choices: Sequence[str]
    right: int
    answer: str
    settings: Values = field(default_factory=dict)
    charts: int | None = None
    hide: Sequence[str] = ()


@dataclass(frozen=True)
class Goal:
    """Words, and the conditions that they stand for: (figure or setting, operator, value)."""

    words: str
    conditions: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Challenge:
    """It is won when all the `goals` hold at once, as they do at the settings of `solution`."""

    goals: Sequence[Goal]
    moral: str
    solution: Values


@dataclass(frozen=True)
class Step:
    """A few sentences, and the `settings` that change from the step before."""

    title: str
    text: str
    settings: Values = field(default_factory=dict)
    keep: Sequence[str] = ()
    controls: Sequence[str] = ()
    charts: int | None = None
    figures: Sequence[str] = ()
    rewound: bool = False
    stops: Values = field(default_factory=dict)
    guess: Guess | None = None
    challenge: Challenge | None = None


@dataclass(frozen=True)
class Page:
    """One Markdown file: a question, an explorer, a story in steps, and further reading."""

    path: Path
    question: str
    summary: str
    steps: Sequence[Step]
    reading: str
    title: str
    number: str = ""
    explorer: str = "UncertaintyExplorer"
    scenario: str = ""
    settings: Values = field(default_factory=dict)
    sliders: Sequence[str] = ()
    cover: Values = field(default_factory=dict)
    stops: Values = field(default_factory=dict)
    views: Sequence[Values] = ()

    @property
    def name(self) -> str:
        """The name by which a link asks for it."""
        return self.path.stem

    @property
    def has_story(self) -> bool:
        """False for "Your data", whose explorer has steps of its own and no synthetic scenes."""
        return self.explorer != "DataExplorer"

    def changes(self, step: int, *, guessed: bool = False, solved: bool = False) -> dict[str, Any]:
        """How a step, counted from 1, differs from the opening settings.

        Those of one scenario may not suit another, so a step that changes it starts afresh.
        """
        layers: list[Values] = []
        for number, each in enumerate(self.steps[:step], start=1):
            layers = [*([] if "scenario" in each.settings else layers), each.settings]
            if each.guess and (guessed or number < step):
                layers.append(each.guess.settings)
            if each.challenge and solved and number == step:
                layers.append(each.challenge.solution)
        return merged(*layers)


def merged(*layers: Values) -> dict[str, Any]:
    """The union of mappings, with the last of each name as well as its value: it knows its line."""
    return dict({name: (name, x) for layer in layers for name, x in layer.items()}.values())
