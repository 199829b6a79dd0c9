"""The flags that say how to read a file."""

import argparse
import re
from pathlib import Path
from typing import Any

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
    from ..data import AmbiguityError
    from ..widgets.your_data.holdings import File, Holdings

    try:
        print(with_flags(repr(Holdings().with_file(File.of(file, options)).arrivals)), flush=True)
    except AmbiguityError as error:
        print(f"The app will ask: {error.question}", flush=True)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _truth(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"must be true or false, not {text!r}")
    return text.lower() == "true"


def with_flags(message: str) -> str:
    """A message that names keywords, rewritten for the command line and safe for a terminal."""
    message = re.sub(
        r"\b(count|sheet)=\(('[^']*'(?:, '[^']*')+)\)",
        lambda found: " ".join(f"{found[1]}={each}" for each in re.findall("'[^']*'", found[2])),
        message,
    )
    message = re.sub(
        rf"(?<![\w'-])({'|'.join(ABOUT)})=", lambda found: flag(found[1]) + "=", message
    )
    message = message.replace("read_rates", "--rate=COLUMN").replace(
        "read_durations", "--service-file"
    )
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", message)
