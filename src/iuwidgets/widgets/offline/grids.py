"""Which scenes are computed: a grid of settings for each place in a story, or for one figure."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from ...course.page import blaming, merged
from ...errors import InputError
from ..frame.settings import Settings
from ..pages.story import Story

USUAL = "usual"
# Sliders with no stops of their own share about this many scenes, with at most 9 stops each.
_SCENES, _MOST_STOPS = 100, 9
_DRAWS = 3
_MOST_SCENES = 20_000
_RANGE = re.compile(r"(\d{1,9}) to (\d{1,9})")


@dataclass(frozen=True)
class Grid:
    """Every combination of some controls' stops.

    Attributes
    ----------
    before, start
        The settings before a prediction was made, and those at which the grid opens.
    stops
        For each control, its values as a link carries them, with the words for each.
    menus
        The controls whose values were given names, and so are chosen from a menu.
    """

    before: Settings
    start: Settings
    stops: Mapping[str, Mapping[str, str]]
    menus: Sequence[str]

    def __len__(self) -> int:
        return math.prod(map(len, self.stops.values()))

    def cells(self) -> Iterator[Settings]:
        """Each combination as the app would open its link. The first control changes fastest."""
        start = self.start.texts()
        for texts in product(*reversed(list(self.stops.values()))):
            yield self.start.changed(start | dict(zip([*self.stops][::-1], texts, strict=True)))

    @property
    def tries(self) -> list[float]:
        """The stops of the first control that leave a dot on the chart once they are tried."""
        dotted = self.start.get("detail") in ("tries", "tradeoff") and not self.start.get("draws")
        first = next(iter(self.stops), "")
        if not dotted or first not in ("pieces", "penalty"):
            return []
        return [float(text) for text in self.stops[first] if float(text)]

    def described(self) -> dict[str, Any]:
        """What static/site-explorer.js needs, apart from the scenes."""
        parts = {part["name"]: (i, part) for i, part in enumerate(self.start.described())}
        controls = []
        for name, stops in self.stops.items():
            order, part = parts[name]
            if name == "seed" and len(stops) <= 12 and (button := drawing_button(self.start)):
                order, part = parts[button]
            elif name in self.menus or part["kind"] == "text":
                part = part | {"kind": "menu"}
            controls.append(part | {"setting": name, "order": order, "stops": list(stops.items())})
        return {"start": self.start.texts(), "controls": controls, "tries": self.tries}


def drawing_button(settings: Settings) -> str:
    """The label of the button that moves on to the next seed, if there is one."""
    return next((x for x, part in settings.buttons.items() if "seed" in settings.sets(part)), "")


def make_grid(
    start: Settings, offer: Mapping[str, Any], *needed: Settings, path: Path | None = None
) -> Grid:
    """A grid whose stops include the values in `start` and `needed`.

    `offer` gives each control a list of values, named values, "1 to 60", or "usual". The first of
    `needed` holds the settings before a prediction.
    """
    listed = {}
    for name, stops in offer.items():
        with blaming(path, name):
            own = _listed(start, name, stops)
            control = start.controls[name]
            values = [control.checked(value, name) for value in own]
            values += [x[name] for x in (start, *needed) if name in x and x[name] not in values]
            listed[name] = list(dict.fromkeys(values))
    thinned = [x for x in offer if str(offer[x]) == USUAL and start.controls[x].kind == "slider"]
    room = _SCENES / math.prod(len(listed[name]) for name in offer if name not in thinned)
    for name in thinned:
        count = min(max(round(room ** (1 / len(thinned))), 3), _MOST_STOPS)
        listed[name] = _thinned(listed[name], count, [x[name] for x in (start, *needed)])
    stops = {name: _worded(start, name, offer[name], values) for name, values in listed.items()}
    menus = [name for name in offer if isinstance(offer[name], Mapping)]
    grid = Grid((*needed, start)[0], start, stops, menus)
    with blaming(path, max(stops, key=lambda name: len(stops[name]), default="")):
        if len(grid) > _MOST_SCENES:
            raise InputError(f"These stops make {len(grid):,} pictures, of at most 20,000.")
        # A stop that suits the start may not suit another stop, as a size may not suit a scenario.
        list(grid.cells())
    return grid


def story_grids(story: Story) -> dict[str, Grid]:
    """By place: "0" outside the story, "view 1" and so on, then "1", "2", "2 guessed"..."""
    page, opening = story.page, story.opening
    seed = ["seed"] if drawing_button(opening) else []
    free = page.stops or dict.fromkeys([*story.sliders, *seed], USUAL)
    grids = {"0": make_grid(opening, free, path=page.path)}
    for number, view in enumerate(page.views, start=1):
        offer = _with_usual(story, {name: x for name, x in view.items() if _is_stops(x)})
        fixed = {name: x for name, x in view.items() if name not in offer}
        start = story.changed(opening, fixed)
        start = story.changed(opening, fixed | {k: _first(start, k, x) for k, x in offer.items()})
        grids[f"view {number}"] = make_grid(start, offer, path=page.path)
    for number, step in enumerate(page.steps, start=1):
        before, after = story.at(number), story.at(number, guessed=True, solved=True)
        for place, start in [(str(number), before), (f"{number} guessed", after)]:
            sliders = [name for name in story.sliders if start.shown(name)]
            others = step.challenge.solution if step.challenge else sliders
            # The first control is the likeliest to be moved, and its scenes are loaded together.
            ordered = *step.controls, *step.stops, *others
            names = [name for name in ordered if name in start and name != "seed"]
            names += ["seed"] if {"seed", drawing_button(start)} & {*step.controls} else []
            offer = _with_usual(story, merged(dict.fromkeys(names, USUAL), step.stops))
            grids[place] = make_grid(start, offer, before, after, path=page.path)
            if not step.guess:
                break
    return grids


def _with_usual(story: Story, offer: Mapping[str, Any]) -> dict[str, Any]:
    """Where the page has stops for a control, they are its usual ones. An empty list removes it."""
    usual = story.page.stops
    return {k: usual.get(k, x) if x == USUAL else x for k, x in offer.items() if x != []}


def _is_stops(value: Any) -> bool:
    return isinstance(value, list | dict) or value == USUAL or bool(_RANGE.fullmatch(str(value)))


def _first(start: Settings, name: str, stops: Any) -> Any:
    """Where a view opens: at the page's own value if that is a stop, or else at the first."""
    values = _listed(start, name, stops) if name in start else [None]
    return start[name] if start.get(name, "") in values else next(iter(values), None)


def _listed(start: Settings, name: str, stops: Any) -> list[Any]:
    if name not in start:
        raise InputError(f"There is no setting {name!r} here. There are: {', '.join(start)}.")
    if isinstance(stops, str):
        if stops == USUAL and name == "seed":
            return [start.seed + i for i in range(_DRAWS)]
        if stops == USUAL:
            return list(start.controls[name].offered(start[name]))
        if found := _RANGE.fullmatch(stops):
            return list(range(int(found[1]), int(found[2]) + 1)[: _MOST_SCENES + 1])
    elif hasattr(stops, "__iter__"):
        return list(stops.values() if isinstance(stops, Mapping) else stops)
    raise InputError(f'The stops of {name} must be a list, a range such as "1 to 60", or "usual".')


def _thinned(values: list[float], count: int, needed: list[float]) -> list[float]:
    """About `count` evenly spaced stops. A very long slider stays near the values needed."""
    values = sorted(values)
    if 0 < values[0] < values[-1] / 200:
        values = [x for x in values if min(needed) / 10 <= x <= max(needed) * 10]
    places = {round(i * (len(values) - 1) / (count - 1)) for i in range(count)}
    for value in needed:
        nearest = min(places, key=lambda place: abs(place - values.index(value)))
        inner = 0 < nearest < len(values) - 1 and values[nearest] not in needed
        places = places - ({nearest} if inner else set()) | {values.index(value)}
    return [values[place] for place in places]


def _worded(start: Settings, name: str, stops: Any, values: list[Any]) -> dict[str, str]:
    control = start.controls[name]
    if isinstance(stops, Mapping):
        words = {control.checked(value, name): str(label) for label, value in stops.items()}
    else:
        words, values = {}, values if control.kind == "menu" else sorted(values)
    return {control.text(x): words.get(x) or control.reads(x) or "None" for x in values}
