"""The flags for reading a file."""

import argparse
import shlex

import pytest

from iuwidgets._notes import Note, Option
from iuwidgets.commands.reading import add_reading_flags, reading_options, with_flags
from iuwidgets.data.options import ABOUT, Options


def parsed(*flags):
    parser = argparse.ArgumentParser()
    add_reading_flags(parser)
    assert all("--" + name.replace("_", "-") in parser.format_help() for name in ABOUT)
    return reading_options(parser.parse_args(flags))


@pytest.mark.parametrize(
    ("text", "hours"), [("7.5", 7.5), ("9", 9), ("7.25", 7.25), ("9am", 9), ("7.30", 7.5)]
)
def test_opening_hours_are_taken_as_python_takes_them(text, hours):
    assert Options.checked(**parsed("--opens", text)).opens == 3600 * hours


def test_flags_become_options():
    flags = "--count a --count b --sheet s --id false --gaps --days 20 --where x=1 --where x=2"
    assert parsed(*flags.split()) == {
        "count": ["a", "b"],
        "sheet": "s",
        "id": False,
        "gaps": True,
        "days": 20,
        "where": {"x": ["1", "2"]},
    }


@pytest.mark.parametrize(
    "option",
    [
        Option("count", ("calls in", "it's")),
        Option("abandoned", {"outcome": "HUNG UP"}),
        Option("where", {"site": ["North", "-1"]}),
        Option("dayfirst", False),
        Option("id", False),
        Option("opens", "22:00"),
        Option("zero_durations", "rounded"),
    ],
    ids=str,
)
def test_a_suggested_flag_can_be_pasted_into_a_shell(option):
    typed = shlex.split(with_flags(Note("", "{option}", option=option)))
    given, meant = Options.checked(**parsed(*typed)), {option.name: option.values[0]}
    if option.name == "abandoned":
        meant = {"abandoned": "outcome=HUNG UP"}
    assert given == Options.checked(**meant)


def test_a_users_text_is_not_taken_for_an_option():
    note = Note("", "{column!r} is odd.\x1b Use {option}.", column="id=3", option=Option("id"))
    assert with_flags(note) == "'id=3' is odd.? Use --id."
