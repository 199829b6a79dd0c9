"""Every released name, argument and flag is still there, and is called in the same way."""

import json

import pytest
from released import surface

RELEASED = json.loads(surface.RECORD.read_text())


def breaks(old, new):
    """The ways in which a call that suited the parameters `old` could fail or differ on `new`."""

    def by_position(listed):
        return listed[: next((i for i, x in enumerate(listed) if x[0] == "*"), len(listed))]

    def name(parameter):
        return parameter.partition("=")[0]

    def kept(parameter, among):
        return parameter in among or ("=" not in parameter and parameter in map(name, among))

    first = by_position(new)
    moved = [x for i, x in enumerate(by_position(old)) if not kept(x, first[i : i + 1])]
    gone = [x for x in old if x != "*" and not kept(x, new)]
    required = [x for x in new if "=" not in x and x[0] != "*" and x not in old]
    return sorted({*moved, *gone, *required})


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["a=0", "b=1", "d=3", "*", "e=4", "c=2"], []),
        (["b=1", "a", "*", "c=2"], ["a", "b=1"]),
        (["a", "*", "b=1", "c=2"], ["b=1"]),
        (["a", "b=1", "*", "c=3"], ["c=2"]),
        (["a", "b=1", "*", "c=2", "d"], ["d"]),
    ],
)
def test_the_comparison_tells_additions_from_breaks(new, broken):
    assert breaks(["a", "b=1", "*", "c=2"], new) == broken


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_name_is_called_as_it_was(name):
    old, value = RELEASED["names"][name], surface.find(name)
    if isinstance(old, str):
        assert value is surface.find(old)
        return
    new = surface.describe(value)
    assert breaks(old["call"] or [], new["call"] or []) == []
    assert set(old["members"]) - set(new["members"]) == set()
    for member, parameters in old["members"].items():
        assert breaks(parameters or [], new["members"][member] or []) == [], member


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags(command):
    assert set(RELEASED["flags"][command]) - set(surface.flags()[command]) == set()
