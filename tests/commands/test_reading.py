"""The flags for reading a file."""

import argparse

import pytest

import iuwidgets as iu
from iuwidgets.commands.reading import add_reading_flags, reading_options, with_flags
from iuwidgets.data.options import ABOUT, Options


def parsed(*flags):
    parser = argparse.ArgumentParser()
    add_reading_flags(parser)
    assert all("--" + name.replace("_", "-") in parser.format_help() for name in ABOUT)
    return reading_options(parser.parse_args(flags))


@pytest.mark.parametrize(("text", "hours"), [("7.5", 7.5), ("9", 9), ("7.25", 7.25), ("9am", 9)])
def test_opening_hours_are_taken_as_python_takes_them(text, hours):
    assert Options.checked(**parsed("--opens", text)).opens == 3600 * hours


def test_hours_that_look_like_a_clock_time_are_refused():
    with pytest.raises(iu.InputError, match="07:30"):
        Options.checked(**parsed("--opens", "7.30"))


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


def test_messages_name_flags():
    message = "Pass count=('a', 'b'), abandoned='id=3' or zero_durations='rounded'."
    assert with_flags(message) == (
        "Pass --count='a' --count='b', --abandoned='id=3' or --zero-durations='rounded'."
    )
