"""A Markdown file → a `Page`. What only its explorer can check is in widgets/pages/."""

import html
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from .options import read_options, refuse
from .page import Challenge, Goal, Guess, Page, Step, Written
from .prose import prose, quoted

_PAGE = {
    **dict.fromkeys(("title", "number", "explorer", "scenario"), str),
    **dict.fromkeys(("set", "cover", "stops"), dict),
    "sliders": list[str],
    "views": list[dict],
}
_STEP = {
    **dict.fromkeys(("set", "stops"), dict),
    **dict.fromkeys(("controls", "keep", "figures"), list[str]),
    "charts": int,
    "rewound": bool,
}
_GUESS = {"set": dict, "charts": int, "hide": list[str]}

_FRONT_MATTER = re.compile(r"---[ \t]*\n(.*?)^---[ \t]*$", re.M | re.S)
_FENCE = r"^(?P<fence>```+|~~~+)(?P<language>[^\n`]*)\n(?P<code>.*?)(?P<end>^(?P=fence)[ \t]*$|\Z)"
_PARTS = re.compile(rf"{_FENCE}|^(?P<level>#{{1,3}}) +(?P<title>[^\n]+?) *$", re.M | re.S)
_ITEM = re.compile(r"^[-*+] +(.+(?:\n +\S.*)*)", re.M)
_CONDITION = re.compile(r"([^<>=]+?) *([<>]=?(?= *[-−.\d])|=) *([^<>=]+)")


class Section(NamedTuple):
    """A heading, and what stands between it and the next."""

    level: int
    title: Written
    body: Written


def sections(path: Path, kinds: Mapping[str, Any]) -> tuple[dict[str, Any], list[Section]]:
    """A file's front matter, and its sections, of which the first has a `# ` heading."""
    try:
        text = Written(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        refuse(path, Written.at(line, ""), "This is not UTF-8 text. Save the file as UTF-8.")
    except OSError as error:
        refuse(path, "", f"It cannot be read: {error.strerror}.")
    for comment in reversed(list(re.finditer("<!--.*?-->", text, re.S))):
        text = _without(text, comment)
    options = {}
    if front := _FRONT_MATTER.match(text):
        options = read_options(path, _part(text, *front.span(1)), kinds)
        text = _without(text, front)
    parts = list(_PARTS.finditer(text))
    if parts and parts[-1]["fence"] and not parts[-1]["end"]:
        refuse(path, _part(text, *parts[-1].span()), "This block has no closing ``` line.")
    headings = [part for part in parts if part["level"]]
    if not headings or headings[0]["level"] != "#" or text[: headings[0].start()].strip():
        first = _part(text, len(text) - len(text.lstrip()), len(text))
        refuse(path, first, "Begin with a `# ` heading, after any options between two --- lines.")
    ends = [*(heading.start() for heading in headings[1:]), len(text)]
    return options, [
        Section(len(x["level"]), _part(text, *x.span("title")), _part(text, x.end(), end))
        for x, end in zip(headings, ends, strict=True)
    ]


def read_page(path: Path) -> Page:
    """Read a page. A mistake raises an `InputError` with its file, line and cause."""
    options, (top, *rest) = sections(path, _PAGE)
    story = list(takewhile(lambda section: section.level > 1, rest))
    if not story or story[0].level != 2:
        refuse(path, (story or [top])[0].title, "The story needs a first step: a `## ` heading.")
    steps: list[Step] = []
    for section in story:
        if section.level == 2:
            told, text = _with_options(path, section, _STEP)
            steps.append(Step(plain(path, section.title), prose(path, text), **told))
        elif steps[-1].guess or steps[-1].challenge:
            refuse(path, section.title, "A step has one prediction or challenge. Begin another.")
        elif section.title.lower() == "goals":
            steps[-1] = replace(steps[-1], challenge=_challenge(path, section))
        else:
            steps[-1] = replace(steps[-1], guess=_guess(path, section))
    if "scenario" in options and ".py" not in options["scenario"]:
        ours = options.pop("scenario")
        options.setdefault("settings", {})[Written.at(ours.line, "scenario")] = ours
    reading = _reading(path, rest[len(story) :])
    question, summary = plain(path, top.title), plain(path, top.body)
    options.setdefault("title", question)
    return Page(path, question, summary, steps, reading, **options)


def plain(path: Path, text: Written) -> Written:
    """A heading or a summary with no markup, as a menu, a card or a tooltip shows it."""
    if found := re.search(r"```|\{\{", text):
        cause = "A heading or a summary is plain words. Blocks and quoted figures go in a step."
        refuse(path, _part(text, *found.span()), cause)
    words = html.unescape(re.sub("<.*?>", "", prose(path, text, inline=True)))
    return Written.at(text.line, " ".join(words.split()))


def _guess(path: Path, section: Section) -> Guess:
    options, text = _with_options(path, section, _GUESS)
    items, answer = _list(path, text)
    boxes = [re.match(r"\[([ xX])\] +", item) for item in items]
    ticked = [i for i, box in enumerate(boxes) if box and box[1] != " "]
    if len(items) < 2 or not all(boxes) or len(ticked) != 1:
        cause = "A prediction needs choices, as `- [ ] Wrong` and `- [x] Right`, with one x."
        refuse(path, section.title, f"{cause} A challenge has the heading `### Goals`.")
    choices = [prose(path, _part(item, 3, len(item)), inline=True) for item in items]
    question = prose(path, section.title, inline=True)
    return Guess(question, choices, ticked[0], answer, **options)


def _challenge(path: Path, section: Section) -> Challenge:
    options, text = _with_options(path, section, {"solution": dict})
    items, moral = _list(path, text)
    if not items or not options.get("solution"):
        refuse(path, section.title, "A challenge needs a list of goals, and a yaml `solution:`.")
    goals = []
    for item in items:
        words, _, tests = item.partition("`")
        found = [_CONDITION.fullmatch(" ".join(x.split())) for x in tests.split("`")[::2] if x]
        if not words.strip() or not found or not all(found):
            refuse(path, item, "A goal is words and a test, as in: Few data: `size <= 100`")
        shown = prose(path, Written.at(item.line, words.rstrip(":( \n")), inline=True)
        goals.append(Goal(shown, [(Written.at(item.line, x[1]), x[2], x[3]) for x in found if x]))
    return Challenge(goals, moral, options["solution"])


def _reading(path: Path, parts: list[Section]) -> str:
    """Each `## ` section is folded, since it gives the story's answers away."""
    folds: list[str] = []
    for part in parts:
        title, body = prose(path, part.title, inline=True), prose(path, part.body)
        if quoted(title + body):
            refuse(path, part.title, "Only the steps can quote a figure: this has no picture.")
        if part.level == 3 and folds:
            folds[-1] += f"<h4>{title}</h4>{body}"
        elif part.level > 1 or body:
            folds.append(f"<summary><h3>{title}</h3></summary>{body}")
    return "".join(f"<details>{fold}</details>" for fold in folds)


def _with_options(
    path: Path, section: Section, kinds: Mapping[str, Any]
) -> tuple[dict[str, Any], Written]:
    """The options in a section's yaml block, and its text without that block."""
    body = section.body
    blocks = [x for x in _PARTS.finditer(body) if x["language"].strip() in ("yaml", "yml", "")]
    if len(blocks) > 1:
        refuse(path, _part(body, *blocks[1].span()), "Put a heading's options in one yaml block.")
    if not blocks:
        return {}, body
    return read_options(path, _part(body, *blocks[0].span("code")), kinds), _without(body, *blocks)


def _list(path: Path, text: Written) -> tuple[list[Written], Written]:
    """The items of the list with which a text begins, and the HTML of what follows it."""
    items, end = [], 0
    for item in _ITEM.finditer(text):
        if text[end : item.start()].strip():
            break
        items.append(_part(text, *item.span(1)))
        end = item.end()
    return items, prose(path, _part(text, end, len(text)))


def _part(text: Written, start: int, end: int) -> Written:
    return Written.at(text.line + text.count("\n", 0, start), text[start:end])


def _without(text: Written, found: re.Match[str]) -> Written:
    """The text with a passage blanked, so that what follows stays on its lines."""
    blank = "\n" * found[0].count("\n")
    return Written.at(text.line, text[: found.start()] + blank + text[found.end() :])
