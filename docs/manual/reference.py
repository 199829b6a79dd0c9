"""Write the reference from the docstrings: a page for each subject."""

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
    """Write the pages, and return their names."""
    folder.mkdir(parents=True)
    grouped = {subject: {} for subject in SUBJECTS}
    for name, value in public_names().items():
        layer = value.__module__.split(".")[1]
        grouped[_FILED_UNDER.get(layer, layer)][name] = value
    for subject, members in grouped.items():
        names = sorted(members, key=lambda name: inspect.isclass(members[name]))
        lines = [SUBJECTS[subject], "=" * len(SUBJECTS[subject]), ""]
        lines += [".. currentmodule:: iuwidgets", "", ".. autosummary::", "   :nosignatures:", ""]
        lines += [f"   {name}" for name in names]
        for name in names:
            lines += ["", *_entry(name, members[name])]
        (folder / f"{subject}.rst").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return list(SUBJECTS)


def _entry(name, value):
    prefix, _, short = f"iuwidgets.{name}".rpartition(".")
    lines = [f".. currentmodule:: {prefix}", ""]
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
