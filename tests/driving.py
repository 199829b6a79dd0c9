"""Drive explorers as the browser would, without one."""

import json
import re
from importlib.resources import files

import ipywidgets as w
import matplotlib.pyplot as plt

from iuwidgets.widgets.frame.view import View


def ends(control):
    """Both ends of a slider, and every value of a menu or a switch."""
    if isinstance(control, w.Dropdown):
        return [value for _, value in control.options]
    if isinstance(control, w.SelectionSlider):
        return [control.options[0][1], control.options[-1][1]]
    if isinstance(control, w.Checkbox):
        return [not control.value]
    return [control.min, control.max] if hasattr(control, "min") else []


def screen(explorer):
    """What the browser has been sent, which must be strict JSON."""
    explorer._worker.wait()
    view = explorer._view
    return json.loads(json.dumps({**json.loads(view.scene), **view.status}, allow_nan=False))


def described(view):
    """The controls and buttons that the browser has been sent, by name."""
    return {control["name"]: control for control in json.loads(view.controls)}


def labels(widget):
    """The words on a widget's controls, and all that the scripts put on a page."""
    scripts = [x for x in (files("iuwidgets.widgets") / "static").iterdir() if x.suffix == ".js"]
    found = {text for x in scripts for text in re.findall(r'"(.*?)"', x.read_text("utf-8"))}
    waiting = [widget]
    while waiting:
        part = waiting.pop()
        found |= {getattr(part, "description", ""), *(x[0] for x in getattr(part, "options", ()))}
        if isinstance(part, View):
            for control in json.loads(part.controls):
                found |= {control["label"], *(reads for _, reads in control.get("stops", ()))}
        waiting += getattr(part, "children", ())
    return found


def click(widget, label):
    """Press a button in any explorer inside the widget. Returns whether it was found."""
    if isinstance(widget, View) and label in described(widget):
        tell(widget, type="press", name=label, id="click")
        return True
    return any(click(child, label) for child in getattr(widget, "children", ()))


def tell(widget, buffers=(), **message):
    """Send a message from the browser, and return the replies as (message, buffers)."""
    replies = []
    widget.send = lambda content, buffers=None: replies.append((content, buffers))
    widget._handle_custom_msg(message, list(buffers))
    del widget.send
    return replies


def run_script(code, **given):
    exec(code, given)
    plt.close("all")
    return given
