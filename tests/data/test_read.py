"""Questions, warnings and errors."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from invented import hourly, log, quick, read
from numpy.testing import assert_allclose

import iuwidgets as iu
from iuwidgets.data.read import read_quietly


@pytest.mark.parametrize(
    ("text", "given", "option", "answer", "total"),
    [
        ("at\n01/02/2024 9:10\n01/03/2024 9:20", {}, "dayfirst", False, 2),
        ("date,time\n010324,9:10\n020324,9:20", {"dayfirst": None}, "yearfirst", True, 2),
        ("a,b\n2024-04-01 9:10,2024-04-01 9:20", {}, "time", "b", 1),
        ("booked,seen,time\n2024-04-01,2024-04-02,9:20", {}, "date", "seen", 1),
        ("at,x,y\n2024-04-01 8:00,1,20\n2024-04-01 9:00,3,40", {}, "count", "y", 60),
        ("at,x\n2024-04-01 8:10:01,5", {"duration": "x"}, "duration_unit", "min", 1),
        ("at,x\n2024-04-01 8:10:01,5:30", {"time": "at", "duration": "x"}, "duration_unit", "h", 1),
        ("t\n5\n70", {"opens": 0}, "time_unit", "min", 2),
        ("seconds\n5\n70", {}, "opens", "07:30", 2),
        ("at;calls\n2024-04-01 8:00;1.250\n2024-04-01 9:00;900", {}, "decimal", ",", 2150),
        (
            "at,n\n2024-04-01 8:00,\n2024-04-01 9:00,4\n2024-04-02 8:00,1",
            {},
            "missing_counts",
            "zero",
            5,
        ),
        ("at\n2024-04-01 8:10\n2024-04-31 8:20\n2024-04-01 8:30", {}, "skip_unreadable", True, 2),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, given, option, answer, total):
    with pytest.raises(iu.AmbiguityError, match=f"{option}=") as caught:
        read(text, **given)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.option == option
    assert answer in error.choices
    assert "?" in error.question
    assert read(text, **{**given, option: answer}).total == total


def test_a_duration_with_no_unit_is_a_question_not_a_guess():
    table = b"at,age,stay\n2024-04-01 8:10:01,40,90\n2024-04-01 8:20:01,71,30"
    data = read_quietly(table)
    (question,) = data.questions
    assert data.durations is None
    assert question.option == "duration_unit"
    assert "'stay' looks like a duration" in " ".join(data.notes)
    assert data.origin.duration_columns == ("stay", "age")
    data = pickle.loads(pickle.dumps(read_quietly(table, duration_unit="min")))
    assert_allclose(data.durations, [1.5, 0.5])
    assert data.origin.used == {"time": "at", "duration": "stay"}
    assert read_quietly(table, duration=False).questions == ()


def test_only_the_public_reader_uses_the_warnings_module():
    with pytest.warns(iu.DataWarning, match="1 day with no rows .2024-04-02") as caught:
        data = iu.read_arrivals(log([1, 3]).encode())
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(log([1, 3])).warnings == data.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (log([1]) + "\n,7", "1 row with no date or time (row 4)"),
        (log([1]) + "\n2024-04-01,7", "as midnight on row 4"),
        (log([1]) + "\n2024-04-01 10:00:00,0", "1 zero duration of 3"),
        (log([1]) + "\n2024-04-01 10:00:00,", "no duration on 1 row"),
        (log([1], ["09:30:01"] * 5), "4 of 5 arrivals repeat"),
        (log([1], ["9:10:01", "12:30:00", "1:15:00"]), "only from 1 to 12"),
        (log([1], [f"{hour}:00" for hour in range(20)]), "evenly spaced"),
        (hourly([1]) + hourly([1]), "Added up the counts in 4 intervals"),
        (hourly([1], [8, 9, 10, 12, 13]), "No day has a count for 11:00-12:00"),
        ("time\n9:10\n9:25", "There is no date"),
        (log([1]) + "\n1900-01-01 00:00:00,1", "jump from 1900-01-01"),
        ("at,customers\n2024-04-01 9:10:11,2\n2024-04-01 9:25:01,4", "'customers' is not used"),
    ],
)
def test_warnings(text, words):
    assert words in " ".join(read(text).warnings)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (" \n", {}, "is empty"),
        ("date,n\n2024-04-01,5", {"date": False}, "date cannot be left out"),
        ("at\n2024-04-01 3:10:00 nm\n2024-04-01 9:10:00 vm", {}, "Row 2"),
        ("at,note\n2024-04-01 10:00,x\nunknown,y", {}, "Row 3 has 'unknown'"),
        ("date,27,28,29,30\n2024-04-01,1,1,2,1", {}, "not hours of the day"),
        ("at,calls\n", {}, "no rows"),
        ("Dear reader,\nthis is a letter.", {}, "no rows"),
        ('{"at": 1}', {}, "JSON"),
        ("%PDF-1.7", {}, "a PDF"),
        ("date\n2024-04-01\n2024-04-02", {}, "no times of day"),
        ("at\n13/04/2024 9:00\n04/14/2024 9:00", {}, "Write every date one way"),
        ("at\n04/14/2024 9:00", {"dayfirst": True}, "not a date"),
        ("at,talk_s\n2024-04-01 9:00,1,5", {}, "Row 2 has 3 cells"),
        ('at,x\n2024-04-01 9:00,"a\n2024-04-01 9:10,b\n', {}, "Line 2 opens a quotation"),
        ("seconds\nabout 5\n7\n9\n12", {"opens": 0}, "Row 2 has 'about 5'"),
        ("at,talk_s\nsoon,1\n" + log([1])[10:], {}, "Row 2 has 'soon'"),
        (hourly([1]).replace("09:00,1", "09:00,-1"), {}, "Row 3 has '-1'"),
        (hourly([1, 2, 3]).replace("02 09:00", "02 09:07"), {"count": "calls"}, "09:07"),
        (hourly([1]), {"opens": 8.5}, "would be split"),
        (hourly([1]).replace("\n", ",talk\n"), {"wait": "talk", "count": "calls"}, "gives counts"),
        (log([1]), {"time": "when"}, "The columns are 'at' and 'talk_s'"),
        (log([1]), {"weekdays": "Sun"}, "No day is left"),
        (log([1]), {"weekdays": "Funday"}, "weekdays must be"),
        (log([1]), {"first_date": "1/4/24"}, "first_date must be"),
        (log([1]), {"opens": 20}, "No arrival falls"),
        (log([1]), {"opens": "late"}, "opens must be"),
        (log([1]), {"period": "week"}, "no whole week"),
        (log([1]), {"period": "month"}, "period must be"),
        (log([1]), {"duration_unit": "moons"}, "duration_unit must be"),
        (log([1]), {"encoding": "runes"}, "encoding must be"),
        (log([1]), {"where": {"talk_s": 9}}, "No row has 9"),
        ("time\n9:10\n9:25", {"weekdays": "Mon"}, "need dates"),
    ],
)
def test_errors_name_the_cause(text, options, words):
    with pytest.raises(iu.InputError, match=words):
        read(text, **options)


PIECES = ["2024-03-18", "1/2/24", "9:15", "24:00", "8-9", "0", "7", "1,5", "-3", "1e999", "date"]
PIECES += ["hour", "calls", "talk_s", "rate", "Total", "", '"', ",", ",", ";", " ", "\n", "\n"]


@settings(quick, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join).map(str.encode) | st.binary())
def test_any_bytes_give_data_or_an_input_error(content):
    try:
        data = read_quietly(content)
    except iu.InputError:
        return
    assert data.n_periods >= 1
    assert np.isfinite(data.window).all()


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("period,arrival_rate\n6AM-7AM,2.5\n7AM-8AM,3", "read_rates"),
        ("period,mean\n6AM-7AM,2.5\n7AM-8AM,3.1\n8AM-9AM,3\n9AM-10AM,1.5", "read_rates"),
        ("serviceTimes\n51\n38\n140", "read_durations"),
        ("51\n38\n140\n12", "read_durations"),
    ],
)
def test_other_tables_name_their_reader(text, function):
    with pytest.raises(iu.InputError, match=function):
        read(text)
