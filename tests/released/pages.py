"""Describe the explorers' settings and the app's links. Running this records them for a release."""

import json
from pathlib import Path

import iuwidgets as iu

RECORD = Path(__file__).with_name("pages.json")


def settings(explorer):
    """Each setting's opening value, and its menu's choices."""
    menus = {
        name: [key for _, key in control.options]
        for name, control in explorer.controls.items()
        if control._model_name == "DropdownModel"
    }
    return json.loads(json.dumps({"settings": explorer.settings, "choices": menus}))


def followed(link):
    """The full link that the app writes after following a short one."""
    app = iu.widgets.App(link)
    written = app.link
    app.close()
    return written


def record():
    from iuwidgets.course import TOPICS

    explorers = {}
    for name in set(iu.widgets.__all__) - {"App", "DataExplorer"}:
        explorer = getattr(iu.widgets, name)()
        explorers[name] = settings(explorer)
        explorer.close()
    pages = {}
    for page in TOPICS:
        titles = [step.title for step in TOPICS[page].steps] if page != "data" else []
        links = [followed(f"page={page}&step={k + 1}") for k in range(len(titles))]
        pages[page] = {"steps": titles, "links": links}
    RECORD.write_text(json.dumps({"explorers": explorers, "pages": pages}, indent=1) + "\n")


if __name__ == "__main__":
    record()
