"""The lessons and the app's pages: what they are, and where their files live."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from .errors import InputError


@dataclass(frozen=True)
class Topic:
    """A page of the app: an explorer, its opening settings, and the lesson that explains it."""

    title: str
    summary: str
    explorer: str
    lesson: int
    settings: dict[str, Any] = field(default_factory=dict)


TOPICS = {
    "precise": Topic(
        "Precise but wrong",
        "More replications narrow the interval, around the wrong answer.",
        "UncertaintyExplorer",
        1,
        {"scenario": "mm_infinity"},
    ),
    "fit": Topic(
        "Fit a piecewise rate",
        "Too few pieces miss the shape, and too many chase the noise.",
        "FitExplorer",
        2,
        {"spline": False},
    ),
    "spline": Topic(
        "Splines and the penalty",
        "Build a smooth rate from bumps, and let the data choose how smooth.",
        "FitExplorer",
        3,
        {"piecewise": False, "detail": "criterion"},
    ),
    "thinning": Topic(
        "Thinning",
        "Watch candidates become arrivals, and see the classic mistake fail.",
        "ThinningExplorer",
        4,
    ),
    "uncertainty": Topic(
        "Input uncertainty",
        "Measure what limited data do to the answer, and which input is to blame.",
        "UncertaintyExplorer",
        5,
    ),
    "bias": Topic(
        "Bias",
        "A curved response turns fair estimates into a slanted answer.",
        "BiasExplorer",
        6,
    ),
    "budget": Topic(
        "The error budget",
        "Set the three errors side by side, and plan how much more data to collect.",
        "BudgetExplorer",
        7,
    ),
    "poisson": Topic(
        "Poisson or not?",
        "Check whether counts vary from day to day as the model assumes.",
        "PoissonExplorer",
        8,
    ),
    "data": Topic(
        "Your data",
        "Open an arrivals file of your own and take it through every step.",
        "DataExplorer",
        8,
    ),
    "match": Topic(
        "Does the model match?",
        "Set the simulation beside the recorded days, and repair it a step at a time.",
        "MatchExplorer",
        9,
    ),
    "servers": Topic(
        "How many servers?",
        "Drag a roster over the demand, and see what being sure of it costs.",
        "StaffingExplorer",
        10,
    ),
}

APP_NOTEBOOK = "app.ipynb"


def notebook_folder() -> Path:
    """Inside the package when it came from a wheel, and beside `src` in a checkout."""
    package = Path(__file__).parent
    return (
        package / "notebooks"
        if (package / "notebooks").is_dir()
        else package.parents[1] / "notebooks"
    )


def lessons() -> list[Path]:
    return sorted(notebook_folder().glob("[0-9]*.ipynb"), key=lambda x: int(x.name.split("-")[0]))


def number(page: str) -> str:
    """A topic's lesson, with a letter where topics share one."""
    lesson = TOPICS[page].lesson
    sharing = [key for key, topic in TOPICS.items() if topic.lesson == lesson]
    return f"{lesson}{ascii_lowercase[sharing.index(page)] if len(sharing) > 1 else ''}"


def copy_notebooks(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the notebooks that the folder lacks. Returns the names copied and those left alone."""
    copied, kept = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sorted(notebook_folder().glob("*.ipynb")):
            try:
                with source.open("rb") as original, (folder / source.name).open("xb") as copy:
                    shutil.copyfileobj(original, copy)
                copied.append(source.name)
            except FileExistsError:
                kept.append(source.name)
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(
            f"The lessons cannot go in {folder}: {reason}. Name another folder."
        ) from None
    return copied, kept
