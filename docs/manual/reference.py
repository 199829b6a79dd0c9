"""Write the reference from the docstrings: a page for each public name, grouped by subject."""

import inspect

import iuwidgets as iu
from iuwidgets import exercises

SUBJECTS = {
    "data": "Data",
    "inputs": "Rates and distributions",
    "arrivals": "Generating arrivals",
    "models": "Models",
    "uncertainty": "Uncertainty and bias",
    "studies": "Studies",
    "scenarios": "Scenarios",
    "export": "Files",
    "widgets": "Explorers and pictures",
    "exercises": "Exercises",
    "errors": "Errors",
}
_FILED_UNDER = {"charts": "widgets", "commands": "widgets"}


def public_names():
    """Each public function and class, by its name after `iuwidgets.`."""
    names = {name: getattr(iu, name) for name in iu.__all__}
    for module in (iu.scenarios, iu.widgets, exercises):
        prefix = module.__name__.removeprefix("iuwidgets.")
        own = [name for name in module.__all__ if name not in iu.__all__]
        names |= {f"{prefix}.{name}": getattr(module, name) for name in own}
    return {k: v for k, v in names.items() if inspect.isclass(v) or inspect.isroutine(v)}


def write(folder):
    """Write the pages, and return the names of those that list a subject."""
    folder.mkdir(parents=True)
    grouped = {subject: {} for subject in SUBJECTS}
    for name, value in public_names().items():
        layer = value.__module__.split(".")[1]
        grouped[_FILED_UNDER.get(layer, layer)][name] = value
        _save(folder / f"{_page(name, value)}.rst", _entry(name, value))
    for subject, members in grouped.items():
        _save(folder / f"{subject}.rst", _overview(SUBJECTS[subject], members))
    return list(SUBJECTS)


def _save(path, lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _page(name, value):
    """`study` and `Study` need pages that differ on a disk that ignores case."""
    return f"{'class' if inspect.isclass(value) else 'function'}-{name}"


def _heading(text, rule="="):
    return [text, rule * len(text), ""]


def _entry(name, value):
    prefix, _, short = f"iuwidgets.{name}".rpartition(".")
    lines = [*_heading(name), f".. currentmodule:: {prefix}", ""]
    if not inspect.isclass(value):
        return [*lines, f".. autofunction:: {short}"]
    ours = [base for base in value.__mro__ if base.__module__.startswith("iuwidgets")]
    members = {
        member: None
        for base in ours
        for member, kind in vars(base).items()
        if (member == "__call__" or not member.startswith("_")) and hasattr(kind, "__get__")
    }
    listed = [f"   :members: {', '.join(members)}"] if members else []
    return [*lines, f".. autoclass:: {short}", *listed]


def _overview(title, members):
    lines = [*_heading(title), ".. currentmodule:: iuwidgets", ""]
    for heading, test in (("Functions", inspect.isroutine), ("Classes", inspect.isclass)):
        if names := [name for name, value in members.items() if test(value)]:
            lines += [*_heading(heading, "-"), ".. autosummary::", "   :nosignatures:", ""]
            lines += [*(f"   {name}" for name in names), ""]
    pages = [f"   {_page(name, value)}" for name, value in members.items()]
    return [*lines, ".. toctree::", "   :hidden:", "", *pages]
