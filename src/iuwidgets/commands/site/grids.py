"""A page's plan, worked out on its explorer: every setting that each place in the story offers."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from typing import Any

import ipywidgets as w

from ... import widgets
from ...course import TOPICS
from ...widgets.frame.controls import Choice, Switch
from ...widgets.frame.panel import computing_once
from ...widgets.stories import story_of
from .plans import PLANS, Menu, Offer
from .words import reworded

Settings = dict[str, Any]


@dataclass(frozen=True)
class Cell:
    """One combination of stops, and those of its controls that do nothing there."""

    settings: Settings
    unused: list[str]


@dataclass(frozen=True)
class Grid:
    """The cells of one place, with the first control changing fastest.

    `start` is where the place opens and `before` where its step does. `tries` are the stops of the
    first control that leave a dot once tried. `described` is what the browser is told: `start` as
    a link's text, and the controls with their stops.
    """

    before: Settings
    start: Settings
    stops: dict[str, list[Any]]
    tries: list[Any]
    cells: list[Cell]
    described: dict[str, Any]


def places(page: str) -> Iterator[tuple[str, Offer, Settings, Settings]]:
    """Each place's name and offer, and the story's settings before its guess and at it."""
    story, plan = story_of(page), PLANS[page]
    yield "0", plan.free, {}, {}
    for number, step in enumerate(story.steps, start=1):
        offer, before = plan.steps[step.title], story.settings(number)
        yield str(number), offer, before, before
        if step.guess:
            yield f"{number} guessed", offer, before, story.settings(number, guessed=True)


def count_cells(page: str) -> int:
    offers = (offer for _, offer, _, _ in places(page))
    return sum(math.prod(len(_values(stops)) for stops in offer.values()) for offer in offers)


@contextmanager
def idle_explorer(page: str) -> Iterator[Any]:
    """A page's explorer, whose controls can be moved without anything being computed."""
    with computing_once():
        explorer = getattr(widgets, TOPICS[page].explorer)(**TOPICS[page].settings)
        try:
            yield explorer
        finally:
            explorer.close()


def grids(page: str, explorer: Any) -> dict[str, Grid]:
    """By the name of the place. The explorer must be as it opens."""
    opening, found = explorer.settings, {}
    for place, offer, before, start in places(page):
        explorer._reset(opening, before)
        before = explorer.settings
        # A link that names a scenario gets that scenario's own opening settings.
        explorer._reset(opening, {key: start[key] for key in start.keys() & {"scenario"}})
        usual = _texts(explorer)
        explorer._reset(opening, start)
        found[place] = grid = _grid(explorer, offer, before, PLANS[page].wording)
        grid.described["usual"] = {
            k: x for k, x in usual.items() if x != grid.described["start"][k]
        }
    explorer._reset(opening)
    return found


def buttons(widget: Any) -> Iterator[str]:
    if isinstance(widget, w.Button):
        yield widget.description
    for child in getattr(widget, "children", ()):
        yield from buttons(child)


def _grid(explorer: Any, offer: Offer, before: Settings, wording: Mapping[str, str]) -> Grid:
    start, controls = explorer.settings, explorer.controls
    texts = _texts(explorer)
    stops: dict[str, list[Any]] = {}
    described = []
    for name, offered in offer.items():
        control, stops[name], shown = controls[name], [], []
        for value in _values(offered):
            control.accept(name, value)
            stops[name].append(control.read())
            shown.append([control.text(), reworded(str(getattr(control, "label", value)), wording)])
        if start[name] not in stops[name]:
            raise ValueError(f"The story has {name} at {start[name]}, which is not a stop.")
        explorer.set(**start)
        order = list(controls).index(name)
        described.append({"name": name, "order": order, **_look(explorer, name, offered, shown)})
    cells = []
    for values in product(*reversed(stops.values())):
        moved = dict(zip(reversed(stops), values, strict=True))
        explorer.set(**moved)
        now = explorer.settings
        # The browser takes a cell to differ from the start in its own controls alone.
        if led := [
            key for key, value in (start | moved).items() if key != "tried" and now[key] != value
        ]:
            raise ValueError(f"{moved} also moves {led}.")
        unused = [name for name in stops if controls[name].layout.display == "none"]
        cells.append(Cell(start | moved, unused))
    dotted = start.get("detail") in ("tries", "tradeoff") and not start["draws"]
    tries = list(filter(None, next(iter(stops.values())))) if dotted else []
    told = {"start": texts, "controls": described, "tries": tries}
    return Grid(before, start, stops, tries, cells, told)


def _texts(explorer: Any) -> dict[str, str]:
    return {name: control.text() for name, control in explorer.controls.items()}


def _look(explorer: Any, name: str, offered: Any, stops: list[list[str]]) -> dict[str, Any]:
    control = explorer.controls[name]
    kinds = {Choice: "menu", Switch: "switch"}
    kind, label = kinds.get(type(control), "slider"), control.description
    if isinstance(offered, Menu):
        kind, label = "menu", offered.label
        stops = [[text, words] for (text, _), words in zip(stops, offered.options, strict=True)]
    elif name == "seed":
        kind, label = "button", next(text for text in buttons(explorer) if " new " in text)
    return {"kind": kind, "label": label, "stops": stops}


def _values(offered: Any) -> list[Any]:
    return list(offered.options.values() if isinstance(offered, Menu) else offered)
