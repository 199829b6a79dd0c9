"""Describe the public face. `python tests/released/surface.py` records it for a release."""

import argparse
import dataclasses
import importlib.util
import inspect
import json
from pathlib import Path

RECORD = Path(__file__).with_name("surface.json")
PACKAGES = ["", ".data", ".inputs", ".arrivals", ".models", ".uncertainty", ".studies"]
PACKAGES += [".scenarios", ".export", ".widgets"]
# Modules with no __all__, whose names are in the manual or in Jupyter's configuration.
LOOSE = ["exercises.check", "models.queue.warm_up", "server._load_jupyter_server_extension"]


def find(dotted):
    module, name = dotted.rsplit(".", 1)
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """Each parameter as `name`, `name=default`, `*name` or `**name`, with `*` as in a signature."""
    found = inspect.signature(function).parameters.values()
    listed = []
    for each in found:
        if each.kind is each.KEYWORD_ONLY and not any(x.startswith("*") for x in listed):
            listed.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={each.default!r}"
        listed.append(stars + each.name + default)
    return listed


def members(kind):
    """A class's own public methods with their parameters, and its attributes with None."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("iuwidgets")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    public = sorted(name for name in names if not name.startswith("_") or name == "__call__")
    values = {name: getattr(kind, name, None) for name in public}
    return {k: parameters(v) if callable(v) else None for k, v in values.items()}


def describe(value):
    if inspect.isclass(value):
        built = inspect.isfunction(value.__init__)
        return {"call": parameters(value.__init__) if built else None, "members": members(value)}
    return {"call": parameters(value) if inspect.isfunction(value) else None, "members": {}}


def flags():
    """The arguments of each command."""
    main = find("iuwidgets.cli.main")
    parser = inspect.getmodule(main)._parser()
    [commands] = [x for x in parser._actions if isinstance(x, argparse._SubParsersAction)]
    return {
        name: sorted(flag for x in command._actions for flag in x.option_strings or [x.dest])
        for name, command in commands.choices.items()
    }


def record():
    names = [f"iuwidgets.{name}" for name in LOOSE]
    for package in PACKAGES:
        if importlib.util.find_spec(f"iuwidgets{package}"):
            module = importlib.import_module(f"iuwidgets{package}")
            names += [f"{module.__name__}.{name}" for name in module.__all__]
    top = {id(find(name)): name for name in names if name.count(".") == 1}
    entries = {
        name: top[id(value)] if top.get(id(value := find(name)), name) != name else describe(value)
        for name in names
    }
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items()]
    listed = ",\n".join(lines)
    RECORD.write_text(f'{{"flags": {json.dumps(flags())},\n"names": {{\n{listed}\n}}}}\n')


if __name__ == "__main__":
    record()
