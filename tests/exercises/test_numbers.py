import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from iuwidgets import InputError, exercises
from iuwidgets.exercises import check

NOISE = math.sqrt(5 / 2000)


@pytest.fixture
def reply(capsys):
    def ask(*arguments):
        assert check(*arguments) is None
        return capsys.readouterr().out

    return ask


@pytest.mark.parametrize("answer", [NOISE, 0.0502, np.float32(NOISE), np.array([NOISE]), "0.05"])
def test_a_right_answer_is_accepted_in_any_form(reply, answer):
    assert reply("1.1", answer) == "Correct.\n"


@pytest.mark.parametrize("blank", [(), (...,), (None,)])
def test_no_answer_gets_an_invitation(reply, blank):
    assert reply("1.1", *blank).startswith("Not answered yet.")


@pytest.mark.parametrize("answer", [0.052, -NOISE, 0, math.nan, math.inf, True])
def test_a_wrong_answer_gets_the_hint(reply, answer):
    assert reply("1.1", answer).startswith("Not yet. Hint: One count has variance")


@pytest.mark.parametrize("answer", ["five", [1, 2], [], [1, [2]], {}, len, 1j, 10**400, "1/0", ""])
def test_anything_but_a_number_is_explained(reply, answer):
    assert reply("1.1", answer).startswith("The answer should be one number")


def test_likely_slips_get_their_own_hints(reply):
    assert "square root" in reply("1.1", 5 / 2000)
    assert "classic mistake" in reply("4.1", 3 / 8)
    assert "classic mistake" in reply("4.1", "37.5%")


@pytest.mark.parametrize(
    "answer", ["75%", " 75 % ", "3/4", "6 / 8", ".75", "7.5e-1", Fraction(3, 4)]
)
def test_percentages_and_fractions_are_understood(reply, answer):
    assert reply("4.1", answer) == "Correct.\n"


def test_a_bare_percentage_is_taken_as_one_only_for_a_share(reply):
    assert reply("4.1", 75) == "Taking that as 75%: Correct.\n"
    assert reply("1.1", 5).startswith("Not yet.")


def test_a_comma_separates_only_thousands(reply):
    assert "uses the rate" in reply("10.1", "1,235")
    for answer in ("0,75", "0,750", (0, 75)):
        assert "comma" in reply("4.1", answer)


@pytest.mark.parametrize("answer", [0.77, 0.8, "77%", 77])
def test_a_rounded_answer_is_told_so(reply, answer):
    assert reply("4.2", answer).endswith("Correct, but rounded. To three figures it is 0.769.\n")


def test_rounding_excuses_neither_a_guess_nor_a_wrong_count(reply):
    assert reply("7.1", 1).startswith("That is too rounded to tell.")
    assert reply("4.2", 0.7).startswith("Not yet.")
    assert reply("10.1", 100).startswith("Not yet.")


@pytest.mark.parametrize("name", exercises._KEYS)
def test_each_slip_is_told_apart_and_rounding_is_forgiven(name):
    key = exercises._checker(name)
    assert key.mark(float(f"{key.right:.3g}")).message == "Correct."
    assert key.slips
    for value, hint in key.slips.items():
        assert key.mark(value).message == f"Not yet. {hint}"
        if key.share and value < 1:
            assert key.mark(round(100 * value, 1)).message.endswith(f"Not yet. {hint}")
    for a, b in itertools.combinations([key.right, *key.slips], 2):
        assert abs(a - b) > key.tolerance * (abs(a) + abs(b))


@pytest.mark.parametrize(
    ("name", "count"), [("1.2", 100), ("6.2", 800), ("7.3", 80), ("10.1", 110), ("10.3", 8)]
)
def test_a_count_must_be_exact(name, count):
    assert exercises.mark(name, count * (1 + 1e-12))
    for near in (count - 1, count + 1, count * 0.995):
        assert not exercises.mark(name, near)


def test_an_unknown_exercise_is_refused():
    with pytest.raises(InputError, match="exercise"):
        check("9.9", 1)
