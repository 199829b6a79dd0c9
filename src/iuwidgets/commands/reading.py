"""The flags that say how to read a file."""

import argparse
import re
import shlex
from functools import partial
from pathlib import Path
from typing import Any

from .._notes import Option, worded
from ..data.options import ABOUT, ROLES, conditions

_SEVERAL = "count", "sheet", "leave_out", "where"


def add_reading_flags(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the file")
    for name, about in ABOUT.items():
        choices = about["choices"] or {}
        how: dict[str, Any] = {"metavar": "COLUMN=VALUE" if name == "where" else "X"}
        if True in choices:
            how = {"nargs": "?", "const": True, "type": _truth, "metavar": "true|false"}
        elif name in _SEVERAL:
            how["action"] = "append"
        elif name == "days":
            how = {"type": float, "metavar": "N"}
        values = ", ".join(f"{str(key).lower()} ({text})" for key, text in choices.items())
        label = about["label"][0].lower() + about["label"][1:]
        group.add_argument(
            flag(name), help=": ".join(filter(None, [label, about["hint"] or values])), **how
        )


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: value for name in ABOUT if (value := getattr(args, name)) is not None}
    for name, value in options.items():
        if name == "where":
            options[name] = conditions(value)
        elif name in _SEVERAL and len(value) == 1:
            options[name] = value[0]
        if name in ROLES and options[name] in ("False", "false"):
            options[name] = False
    return options


def check_readable(file: Path, options: dict[str, Any]) -> None:
    """Say what the app will find in a file. Raises if it cannot be opened even by asking."""
    from ..widgets.your_data.holdings import File, Holdings

    held = Holdings().opening(File.of(file, options))
    if held.pending and held.question:
        print(with_flags(f"The app will ask: {held.question.question}"), flush=True)
    elif held.refusal is not None:
        raise held.refusal
    elif held.arrivals is not None:
        print("\n".join(map(with_flags, dict.fromkeys(held.arrivals.notes))), flush=True)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _truth(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"must be true or false, not {text!r}")
    return text.lower() == "true"


def with_flags(message: object, prefix: str = "--") -> str:
    """A note or an error that names flags in place of keywords, and is safe for a terminal.

    `prefix` comes before the name of each option for reading.
    """
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", worded(message, partial(_as_flags, prefix))
    )


def _as_flags(prefix: str, option: Option) -> str:
    """An option as it would be typed in a shell, with each value that it suggests."""
    from ..widgets.your_data import wording

    name, values = prefix + option.name.replace("_", "-"), option.values
    if not wording.is_for_reading(option):
        name = wording.without_control(option) or wording.NAMES[option.name][2]
        values *= option.name in wording.SAME_VALUES

    def given(value: Any) -> str:
        texts = [str(value).lower() if isinstance(value, bool) else wording.as_typed(value)]
        if option.name in _SEVERAL and isinstance(value, tuple | list | dict):
            texts = texts[0].split("; ") if isinstance(value, dict) else list(map(str, value))
        return " ".join(f"{name}={shlex.quote(each)}" for each in texts)

    return " or ".join(map(given, values)) or name
