"""Computes a site's pages, each in a process of its own, and then writes them."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ...errors import InputError
from ...widgets.stories import story_of
from . import folder, pages
from .grids import buttons, count_cells, grids, idle_explorer
from .packing import packed
from .plans import PLANS
from .scenes import Studio
from .words import retold

Files = dict[str, bytes]

_BAR = "{desc} {percentage:3.0f}%|{bar}| {n:,} of {total:,} pictures, {elapsed}"
# In a worker: the count of pictures made by all, and the event that tells it to stop.
_shared: list[Any] = []


def build(place: Path, chosen: Sequence[str], jobs: int | None = None) -> int:
    """Returns the site's size in bytes. Nothing is written until everything has been computed."""
    files = pages.shared_files()
    folder.check(place, ["index.html", *(f"{page}.html" for page in chosen), *files])
    jobs = min(jobs or os.cpu_count() or 1, len(chosen))
    with tqdm(total=sum(map(count_cells, chosen)), desc="Computing", bar_format=_BAR) as bar:
        if jobs == 1:
            made = [page_files(page, chosen, bar.update) for page in chosen]
        else:
            made = _side_by_side(chosen, jobs, bar)
    for each in made:
        files |= each
    files["index.html"] = pages.front_page(chosen)
    folder.write(place, files)
    return sum(map(len, files.values()))


def page_files(page: str, chosen: Sequence[str], tick: Callable[[], object]) -> Files:
    """A page's scenes, in a file for each run of a grid's first control, and then its HTML."""
    files, places, wording = {}, {}, PLANS[page].wording
    with idle_explorer(page) as explorer, threadpool_limits(1):
        studio = Studio(explorer, wording)
        planned = grids(page, explorer)
        for place, grid in planned.items():
            names, run = [], len(next(iter(grid.stops.values())))
            for first in range(0, len(grid.cells), run):
                scenes = []
                for cell in grid.cells[first : first + run]:
                    scenes.append(studio.encoded(grid, cell))
                    tick()
                name, script = packed(scenes)
                files[f"{folder.FILES}/{name}.js"] = script
                names.append(name)
            places[place] = {**grid.described, "files": names}
        labels = {*buttons(explorer), *(each.description for each in explorer.controls.values())}
    offered = [control for grid in places.values() for control in grid["controls"]]
    absent, story = labels - {control["label"] for control in offered}, story_of(page)
    challenge = planned[str(len(story.steps))]
    story = retold(story, wording, absent, challenge.start.keys() - challenge.stops.keys())
    # The story would hide the controls that it has not come to. Here the plan has seen to that.
    on_show = sorted({control[key] for control in offered for key in ("name", "label")})
    told = {**story.encoded(), "sliders": on_show, "summary": pages.summary(page)}
    data = {"page": page, "story": told, "places": places}
    files[f"{page}.html"] = pages.topic_page(data, story.question, story.reading_html(), chosen)
    return files


def _side_by_side(chosen: Sequence[str], jobs: int, bar: Any) -> list[Files]:
    context = multiprocessing.get_context("spawn")
    count, stop = context.Value("i"), context.Event()
    with ProcessPoolExecutor(jobs, context, _join, (count, stop)) as pool:
        try:
            work = [pool.submit(page_files, x, chosen, _tick) for x in PLANS if x in chosen]
            while True:
                done, left = wait(work, 0.25, FIRST_EXCEPTION)
                made = [each.result() for each in done]
                bar.update(count.value - bar.n)
                if not left:
                    return made
        except BrokenProcessPool:
            raise InputError(
                "A process ended early, perhaps for lack of memory. Nothing was written. "
                "Try again with --jobs 1."
            ) from None
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def _join(*shared: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _shared[:] = shared


def _tick() -> None:
    count, stop = _shared
    parent = multiprocessing.parent_process()
    if parent is not None and not parent.is_alive():
        os._exit(1)
    if stop.is_set():
        raise InterruptedError
    with count.get_lock():
        count.value += 1
