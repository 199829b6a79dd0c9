"""Build the manual into build/manual. Any warning fails the build.

The Markdown and the lessons are copied into build/manual-source at the places that they have in the
repository, so that their links hold. The reference, the core's listings and the live figures are
written beside them.
"""

import argparse
import html
import json
import os
import re
import shutil
import sys
from pathlib import Path

import reference
from sphinx.cmd.build import build_main

import iuwidgets as iu
from iuwidgets import course

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SOURCE, SITE = ROOT / "build" / "manual-source", ROOT / "build" / "manual"
CORE = Path("src/iuwidgets/core")
# A comment, which the repository's view hides: <!-- figure NAME: an expression for an explorer -->
FIGURE = re.compile(r"<!-- figure (?P<name>[\w-]+): (?P<explorer>.+?) -->", re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#]+)")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="keep the live figures of the last build"
    )
    quick = parser.parse_args().quick
    shutil.rmtree(SOURCE, ignore_errors=True)
    if not quick:
        shutil.rmtree(SITE, ignore_errors=True)

    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]:
        path = page.relative_to(ROOT)
        write(path, with_figures(with_links(page), path, quick))
    for lesson in lessons():
        write(lesson.relative_to(ROOT), without_set_up(lesson))
    core = [listing(file) for file in sorted((ROOT / CORE).glob("[!_]*.py"))]
    append("docs/background/architecture.md", contents(core))
    names = reference.write(SOURCE / "reference")
    (SOURCE / "README.md").rename(SOURCE / "index.md")
    append("index.md", sidebar(names))

    options = ["-q", "-E", "-W", "--keep-going", "-d", str(SOURCE / ".doctrees"), "-c", str(HERE)]
    status = build_main([*options, str(SOURCE), str(SITE)])
    print("The manual has warnings." if status else f"The manual is at {SITE / 'index.html'}")
    return status


def lessons():
    return [ROOT / "notebooks" / path.name for path in [*course.lessons(), Path("core.ipynb")]]


def without_set_up(lesson):
    notebook = json.loads(lesson.read_bytes())
    cells = notebook["cells"]
    notebook["cells"] = [cell for cell in cells if "colab" not in cell["metadata"].get("tags", [])]
    return json.dumps(notebook)


def write(path, text):
    (SOURCE / path).parent.mkdir(parents=True, exist_ok=True)
    (SOURCE / path).write_text(text, encoding="utf-8")


def append(path, text):
    write(path, (SOURCE / path).read_text(encoding="utf-8") + text)


def copy(file, suffix=""):
    target = SOURCE / f"{file.relative_to(ROOT)}{suffix}"
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, target)


def with_links(page):
    """The page's text. A linked file that is not a page is copied, as a picture or a download."""

    def moved(found):
        target = (page.parent / found[1]).resolve()
        if target == ROOT / "README.md":
            return found[0].replace("README.md", "index.md")
        if target.parent == ROOT / CORE:
            return found[0].replace(".py", ".md")
        is_page = target.suffix == ".md" and (
            target.parent == ROOT or ROOT / "docs" in target.parents
        )
        if is_page or target in lessons() or not target.is_file():
            return found[0]
        # Sphinx would take any other Markdown file or notebook for a page.
        suffix = ".txt" if target.suffix in (".md", ".ipynb") else ""
        copy(target, suffix)
        return found[0] + suffix

    return LINK.sub(moved, page.read_text(encoding="utf-8"))


def with_figures(text, path, quick):
    def framed(found):
        file = SITE / "figures" / f"{found['name']}.html"
        if not (quick and file.exists()):
            file.parent.mkdir(parents=True, exist_ok=True)
            explorer = eval(found["explorer"], {"iu": iu})
            explorer.to_html(file)
            explorer.close()
        address = Path(os.path.relpath(file, SITE / path.parent)).as_posix()
        title = html.escape(f"Live figure: {found['name']}")
        return f'<iframe class="figure" src="{address}" title="{title}" loading="lazy"></iframe>'

    return FIGURE.sub(framed, text)


def listing(file):
    """Write a page that shows one file of the core, and return its path."""
    path = CORE / f"{file.stem}.md"
    code = file.read_text(encoding="utf-8").strip()
    write(path, f"# core/{file.name}\n\n````python\n{code}\n````\n")
    return path.as_posix()


def contents(pages, caption=None):
    lines = [":hidden:", *([f":caption: {caption}"] if caption else []), ""]
    return "\n```{toctree}\n" + "\n".join([*lines, *(f"/{page}" for page in pages)]) + "\n```\n"


def sidebar(names):
    """The pages in the order in which the README lists them, with the lessons and the reference."""
    manual = (ROOT / "README.md").read_text(encoding="utf-8").partition("\n## Manual")[2]
    pages = list(dict.fromkeys(re.findall(r"\]\(([^)#]+\.md)\)", manual)))

    def under(folder):
        return [page for page in pages if Path(page).parent.as_posix() == folder]

    sections = {
        "Start": under("docs"),
        "Guides": under("docs/guides"),
        "Lessons": [path.relative_to(ROOT).as_posix() for path in lessons()],
        "Reference": [*under("docs/reference"), *(f"reference/{name}" for name in names)],
        "Background": under("docs/background"),
        "The project": under("."),
    }
    return "".join(contents(listed, caption) for caption, listed in sections.items() if listed)


if __name__ == "__main__":
    sys.exit(main())
