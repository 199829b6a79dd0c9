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

from ...course.folder import Course
from ...course.page import Page
from ...errors import InputError
from ...models._workers import available_cpus
from ...widgets.offline import documents
from ...widgets.offline.grids import story_grids
from ...widgets.offline.scenes import Studio
from ...widgets.pages.story import explained, idle_story
from ..courses import prepare
from . import folder

# What a page's script is given, and its packs of scenes by name.
Made = tuple[dict[str, Any], dict[str, str]]

_BAR = "{desc} {percentage:3.0f}%|{bar}| {n:,} of {total:,} pictures, {elapsed}"
# In a worker: the count of pictures made by all, and the event that tells it to stop.
_shared: list[Any] = []


def build(place: Path, course: Course, jobs: int | None = None, *, single: bool = False) -> int:
    """Write a site, once all of it has been computed, and return its size in bytes."""
    files = {} if single else dict(documents.shared_files())
    names = [*course.pages, *([] if single else ["index"])]
    folder.check(place, [*(f"{name}.html" for name in names), *files])
    counts, covers = {}, {}
    for name, page in course.pages.items():
        counts[name], covers[name] = prepare(page)
    jobs = min(jobs or available_cpus(), len(counts))
    # The pages with the fewest pictures have the slowest ones, so they start first.
    pages = [course.pages[name] for name in sorted(counts, key=counts.__getitem__)]
    with tqdm(total=sum(counts.values()), desc="Computing", bar_format=_BAR) as bar:
        if jobs == 1:
            made = [_compute(page, bar.update) for page in pages]
        else:
            made = _side_by_side(pages, jobs, bar)
    for data, packs in made:
        # A page at a file:// address may load scripts, but may not fetch data.
        for name, text in () if single else packs.items():
            files[f"{documents.FILES}/{name}.js"] = f'iuwidgetsScenes("{name}","{text}");\n'
        files[f"{data['page']}.html"] = (
            documents.single_file(data, packs) if single else documents.site_page(course, data)
        )
    if not single:
        files["index.html"] = documents.site_page(course, {"page": "", "covers": covers})
    encoded = {name: text.encode() for name, text in files.items()}
    folder.write(place, encoded)
    return sum(map(len, encoded.values()))


def _compute(page: Page, tick: Callable[[], object]) -> Made:
    with idle_story(page) as story, threadpool_limits(1):
        studio, places = Studio(story.explorer, tick), {}
        for place, grid in story_grids(story).items():
            try:
                places[place] = studio.described(grid)
            except Exception as error:
                cause = f"{explained(error, page)} Give it other stops. Nothing was written."
                raise InputError(f"{page.path}: a picture cannot be computed. {cause}") from None
            # A link that names a scenario gets that scenario's own opening settings.
            named = {name: x for name, x in grid.start.items() if name == "scenario"}
            places[place]["usual"] = story.opening.changed(named).texts()
        data = {"page": page.name, "question": page.question, "story": story.encoded()}
    return data | {"places": places}, studio.packs


def _side_by_side(pages: Sequence[Page], jobs: int, bar: Any) -> list[Made]:
    context = multiprocessing.get_context("spawn")
    count, stop = context.Value("i"), context.Event()
    with ProcessPoolExecutor(jobs, context, _join, (count, stop)) as pool:
        try:
            work = [pool.submit(_compute, page, _tick) for page in pages]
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
