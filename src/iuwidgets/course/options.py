"""The YAML of a page: its front matter, and the block under a heading."""

import contextlib
import difflib
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NoReturn, get_args

import yaml

from ..errors import InputError
from .page import Written, blaming

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_KINDS: dict[Any, str] = {
    dict: "names with values, as in {size: 100, seed: 2}",
    list[str]: "a list of names, as in [size, replications]",
    list[dict]: "a list, as in [{size: 20, seed: 1 to 60}]",
    int: "a whole number from 1 up",
    bool: "true or false",
    str: "some text",
}


def refuse(path: Path, text: object, cause: str) -> NoReturn:
    """Raise an error that names the file, and the line on which `text` was written."""
    with blaming(path, text):
        raise InputError(cause)


def check_name(path: Path, name: Any, what: str, known: Collection[str]) -> None:
    """Refuse a name that is not known, and suggest the nearest."""
    if not isinstance(name, str) or name not in known:
        near = "".join(f"Is it {x!r}? " for x in difflib.get_close_matches(str(name), known, 1))
        listed = ", ".join(map(repr, known)) or "none"
        refuse(path, name, f"There is no {what} {name!r} here. {near}There are: {listed}.")


def read_options(path: Path, text: Written, kinds: Mapping[str, Any]) -> dict[str, Any]:
    """The options in some YAML, which may have only these names and kinds of value."""
    try:
        node = yaml.compose(str(text), _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "context_mark", None) or getattr(error, "problem_mark", None)
        at = Written.at(text.line + (mark.line if mark else 0), "")
        cause = f"This is not valid YAML: {getattr(error, 'problem', error)}."
        refuse(path, at, f"{cause} Close every bracket, and put quotes round text with : or , in.")
    options = {} if node is None else _value(path, node, text.line)
    if not isinstance(options, dict):
        refuse(path, text, "Write one option a line here, as in `set: {size: 100}`.")
    for name, value in options.items():
        check_name(path, name, "option", kinds)
        if kinds[name] is str and isinstance(value, int | float):
            value = options[name] = Written.at(name.line, str(value))
        if not _is_kind(value, kinds[name]):
            refuse(path, name, f"{name} takes {_KINDS[kinds[name]]}.")
    return {"settings" if name == "set" else str(name): value for name, value in options.items()}


def _is_kind(value: Any, kind: Any) -> bool:
    if inner := get_args(kind):
        return isinstance(value, list) and all(isinstance(each, inner) for each in value)
    return isinstance(value, kind) and (kind is not int or value >= 1)


def _value(path: Path, node: Any, first: int) -> Any:
    """Only true, false and numbers are converted: to YAML, 08:00 and no are not text."""
    if isinstance(node, yaml.SequenceNode):
        return [_value(path, each, first) for each in node.value]
    if isinstance(node, yaml.MappingNode):
        found: dict[str, Any] = {}
        for key, value in node.value:
            name = Written.at(first + key.start_mark.line, key.value)
            if not isinstance(key, yaml.ScalarNode):
                refuse(path, name, "A name must be a word, as in {size: 100}.")
            if name in found:
                refuse(path, name, f"{name} is given twice.")
            if name.isdecimal() and value.value == "":
                refuse(path, name, "Write numbers without commas, as in 10000.")
            found[name] = _value(path, value, first)
        return found
    if not node.style and node.value in ("true", "false"):
        return node.value == "true"
    if not node.style and re.match(r"[-\d.]", node.value):
        with contextlib.suppress(ValueError):
            return (int if re.fullmatch(r"[-\d_]+", node.value) else float)(node.value)
    return Written.at(first + node.start_mark.line, node.value)
