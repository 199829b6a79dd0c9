"""What is taught: the app's pages, which are Markdown files, and the lessons' notebooks."""

from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from .folder import BUILT_IN

TOPICS = BUILT_IN.pages
APP_NOTEBOOK = "app.ipynb"
EXAMPLES = Path(__file__).parents[1] / "examples"


def notebook_folder() -> Path:
    """Inside the package when it came from a wheel, and beside `src` in a checkout."""
    package = Path(__file__).parents[1]
    return (
        package / "notebooks"
        if (package / "notebooks").is_dir()
        else package.parents[1] / "notebooks"
    )


def lessons() -> list[Path]:
    """The lessons' notebooks, in order."""
    return sorted(notebook_folder().glob("[0-9]*.ipynb"), key=lambda x: int(x.name.split("-")[0]))


def number(page: str) -> str:
    """A built-in page's lesson, with a letter where pages share one."""
    return TOPICS[page].number


def copy_missing(sources: Iterable[Path], folder: Path, what: str) -> tuple[list[str], list[str]]:
    """Copy the text files that the folder lacks, each whole or not at all.

    Returns the names copied and those left alone.
    """
    from ..export.files import write_text

    copied, kept = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            if (folder / source.name).exists():
                kept.append(source.name)
            else:
                write_text(folder / source.name, [source.read_bytes().decode()])
                copied.append(source.name)
    except OSError as error:
        reason = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"{what} cannot go in {folder}: {reason}. Name another folder.") from None
    return copied, kept
