import pickle

from iuwidgets import InputError
from iuwidgets._notes import Note, Option, kind_of, worded

NOTE = Note(
    "gave up", "{count:,} left {name}. Use {fix}.", count=1200, name="{x}", fix=Option("a", 1)
)


def as_flag(option):
    return f"--{option.name} {option.values[0]}"


def test_a_note_is_its_python_wording_and_keeps_a_users_braces():
    assert NOTE == "1,200 left {x}. Use a=1."


def test_an_edge_rewords_only_the_options_even_inside_an_error():
    error = InputError(Note("file", "a=1.csv: {cause}", cause=NOTE))
    assert worded(error, as_flag) == "a=1.csv: 1,200 left {x}. Use --a 1."
    assert (kind_of(error), kind_of("plain")) == ("file", "")


def test_a_note_comes_back_whole_from_another_process():
    back = pickle.loads(pickle.dumps(InputError(NOTE)))
    assert (kind_of(back), worded(back, as_flag)) == ("gave up", "1,200 left {x}. Use --a 1.")
