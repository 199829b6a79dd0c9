"""The lessons and the app's pages: what they are, and where their files live."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path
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
    "poisson": Topic(
        "Poisson or not?",
        "Check whether counts vary from day to day as the model assumes.",
        "PoissonExplorer",
        8,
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
    "data": Topic(
        "Your data",
        "Open an arrivals file of your own and take it through every step.",
        "DataExplorer",
        8,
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


def explainer(page: str) -> list[str]:
    """The Markdown cells that a lesson shares with a page of the app, by their tag."""
    lesson = notebook_folder().glob(f"{TOPICS[page].lesson}-*.ipynb")
    cells = [cell for path in lesson for cell in json.loads(path.read_bytes())["cells"]]
    tag = f"explainer-{page}"
    return ["".join(cell["source"]) for cell in cells if tag in cell["metadata"].get("tags", ())]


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
