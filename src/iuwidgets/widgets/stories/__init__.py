"""The story of each page of the app, in a module named for the page."""

from importlib import import_module

from ..frame.story import Story


def story_of(page: str) -> Story:
    return import_module(f"{__name__}.{page}").STORY
