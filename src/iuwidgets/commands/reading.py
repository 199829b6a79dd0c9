"""The flags that say how to read a file."""

import argparse
import re
from pathlib import Path
from typing import Any

from ..errors import InputError

_READING = {
    "date": "the column of dates",
    "time": "the column of arrival times",
    "count": "the column of counts",
    "duration": "the column of service times",
    "duration_unit": "their unit: s, min, h, d or ms",
    "zero_durations": "rounded or unserved, for service times of zero",
    "wait": "the column of waits",
    "wait_unit": "their unit",
    "abandoned": "who gave up, as COLUMN=VALUE or a column of yes and no",
    "time_unit": "the unit of times that are plain numbers",
    "dayfirst": "true if 01/02 is 1 February, false if it is 2 January",
    "yearfirst": "true if dates start with the year",
    "decimal": "the decimal mark",
    "period": "day or week",
    "weekdays": "the days to keep, such as Mon-Fri",
    "first_date": "the first day to keep, such as 2025-03-10",
    "last_date": "the last day to keep",
    "leave_out": "dates to leave out, with commas between",
    "opens": "the opening time, such as 07:30",
    "closes": "the closing time",
    "missing_days": "omit or zero, for days with no rows",
    "missing_counts": "omit or zero, for blank counts",
    "partial_days": "keep or omit, for partly observed days",
    "skip_unreadable": "leave out cells that cannot be read, with a warning",
    "sheet": "a workbook's sheet",
    "encoding": "a text file's encoding",
}
_SWITCHES = ("dayfirst", "yearfirst", "skip_unreadable")
_MAY_BE_NONE = ("date", "count", "duration", "wait", "abandoned")


def add_reading_flags(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the file")
    for name, text in _READING.items():
        switch: dict[str, Any] = (
            {"nargs": "?", "const": True, "type": _truth} if name in _SWITCHES else {}
        )
        group.add_argument(flag(name), help=text, metavar="true|false" if switch else "X", **switch)
    group.add_argument(
        "--where", action="append", metavar="COLUMN=VALUE", help="keep only these rows"
    )


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: value for name in _READING if (value := getattr(args, name)) is not None}
    options |= {name: False for name in _MAY_BE_NONE if options.get(name) in ("False", "false")}
    for pair in args.where or ():
        column, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {pair!r}.")
        options.setdefault("where", {})[column] = value
    return options


def check_readable(file: Path, options: dict[str, Any]) -> None:
    from ..data import AmbiguityError
    from ..widgets.your_data.holdings import File, Holdings

    try:
        print(
            with_flags(repr(Holdings().with_file(File(file, file.name, options=options)).arrivals)),
            flush=True,
        )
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
    message = re.sub(rf"\b({'|'.join(_READING)})=", lambda found: flag(found[1]) + "=", message)
    message = message.replace("read_rates", "iuwidgets app").replace(
        "read_durations", "--service-file"
    )
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", message)
