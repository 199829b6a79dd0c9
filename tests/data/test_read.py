"""Questions, warnings, filters and limits."""

import datetime as dt
import io
import pickle
import warnings
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets.data.files import source
from iuwidgets.data.read import read_quietly
from iuwidgets.data.table import workbook
from iuwidgets.data.table.table import read_table


def read(text, **options):
    return read_quietly(text.encode(), **options)


def log(days, times=("09:30:00", "15:00:00")):
    """Invented arrivals on days of April 2024, which began on a Monday. Each talks `day` s."""
    rows = [f"2024-04-{day:02} {time},{day}" for day in days for time in times]
    return "\n".join(["at,talk_s", *rows])


def hourly(days, hours=range(8, 12)):
    rows = [f"2024-04-{day:02} {hour:02}:00,{day}" for day in days for hour in hours]
    return "\n".join(["at,calls", *rows]) + "\n"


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
    table = read_table(b"at,age,stay\n2024-04-01 8:10:01,40,90\n2024-04-01 8:20:01,71,30")
    data = read_quietly(table)
    (question,) = data.questions
    assert data.durations is None
    assert question.option == "duration_unit"
    assert "'stay' looks like a duration" in data.notes[-1]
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


@pytest.mark.parametrize(("table", "totals"), [(log, [2, 0, 2]), (hourly, [4, 0, 12])])
def test_days_with_no_rows(table, totals):
    assert read(table([1, 3])).totals.tolist() == totals[::2]
    data = read(table([1, 3]), missing_days="zero")
    assert (data.totals.tolist(), data.warnings) == (totals, ())


def test_partly_observed_days():
    times = [f"{hour:02}:{minute}:07" for hour in range(8, 18) for minute in (11, 19, 33, 58)]
    text = log([1, 2, 3], times) + log([4], times[:10]).removeprefix("at,talk_s")
    assert "partly observed (2024-04-04 08:11-10:19)" in read(text).warnings[0]
    assert read(text, partial_days="omit").totals.tolist() == [40, 40, 40]


def test_poisson_days_raise_no_warning():
    rng = np.random.default_rng(3)
    for mean in 8, 40, 300:
        start = dt.datetime(2024, 1, 1)
        seconds = rng.uniform(0, 100 * 86400, 100 * mean)
        text = "\n".join(str(start + dt.timedelta(seconds=int(s))) for s in seconds)
        assert read(text, missing_days="zero").warnings == ()


@pytest.mark.parametrize("replacement", ["2024-04-02 09:00,\n", "2024-04-02 09:00,n/a\n", ""])
def test_a_day_that_lacks_a_count(replacement):
    text = hourly([1, 2, 3]).replace("2024-04-02 09:00,2\n", replacement)
    data = read(text)
    assert data.totals.tolist() == [4, 12]
    assert "2024-04-02" in data.warnings[0]
    assert read(text, missing_counts="zero").totals.tolist() == [4, 6, 12]


@pytest.mark.parametrize(
    ("day", "stamps", "expected"),
    [
        ("2024-03-31", ["00:00+00:00", "02:00+01:00", "03:00+01:00"], [1, 0, 1, 1]),
        ("2024-10-27", ["00:00+01", "01:00+01", "01:00+00", "02:00+00", "03:00+00"], [1, 2, 1, 1]),
    ],
)
def test_clock_changes_keep_the_time_as_written(day, stamps, expected):
    before = dt.date.fromisoformat(day) - dt.timedelta(days=1)
    rows = [f"{before}T0{hour}:00{stamps[0][5:]},1" for hour in range(4)]
    data = read("\n".join(["at,n", *rows, *(f"{day}T{stamp},1" for stamp in stamps)]))
    assert_array_equal(data.recorded_counts, [[1, 1, 1, 1], expected])
    assert data.warnings == ()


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


def test_filters():
    text = log(range(1, 15))
    data = read(text, weekdays="Mon-Fri", first_date="2024-04-04", last_date=dt.date(2024, 4, 9))
    assert [label[-2:] for label in data.labels] == ["04", "05", "08", "09"]
    assert_allclose(data.durations * 3600, [4, 4, 5, 5, 8, 8, 9, 9])
    assert data.warnings == ()
    for weekend in "Sat, Sun", "weekends", [5, 6], ["saturday", "Sun"]:
        assert [label[-2:] for label in read(text, weekdays=weekend).labels] == [
            "06",
            "07",
            "13",
            "14",
        ]
    assert read(text, weekdays="Sun-Mon").n_periods == 4
    assert read(text, where={"talk_s": [3, 4]}).labels == ("2024-04-03", "2024-04-04")


def test_opening_hours():
    data = read(log([1, 2]), opens="9am", closes=12)
    assert (data.window, data.cycle, data.total) == ((9, 12), 24, 2)
    assert "Left out 2 arrivals outside" in " ".join(data.notes)
    assert_array_equal(read(hourly([1]), opens=9, closes="11:00").edges, [9, 10, 11])
    night = read("at\n2024-04-01 23:00\n2024-04-02 01:30\n2024-04-02 22:30", opens=22, closes=6)
    assert [list(times) for times in night.times] == [[23, 25.5], [22.5]]
    assert night.window == (22, 30)


def test_weeks():
    data = read(log(range(6, 24)), period="week")
    assert (data.labels, data.window, data.cycle) == (("2024-04-08", "2024-04-15"), (0, 168), 168)
    assert_allclose(data.times[0][:3], [9.5, 15, 33.5])
    assert "2 incomplete weeks" in data.warnings[0]
    data = read(hourly([*range(1, 6), *range(8, 13)]), period="week")
    assert_array_equal(data.counts([0, 12, 36, 108, 168]), [[4, 8, 48, 0], [32, 36, 132, 0]])


def test_durations_follow_their_days():
    data = read(log([3, 1, 2]))
    assert_allclose(data.select([2, 0], own_durations=True).durations * 3600, [3, 3, 1, 1])
    assert len(data.select([0]).durations) == 6
    with pytest.raises(iu.InputError, match="do not belong to periods"):
        iu.ArrivalData.from_times([[1]], durations=[2]).select([0], own_durations=True)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (" \n", {}, "is empty"),
        ("date,n\n2024-04-01,5", {"date": False}, "Leave out date=False"),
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
        (hourly([1]).replace("\n", ",talk\n"), {"duration": "talk"}, "gives counts"),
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


def test_bad_sources(tmp_path):
    for bad, words in (
        (tmp_path / "none.csv", "There is no file"),
        (tmp_path, "folder"),
        (log([1]), "not a path"),
        (42, "source must be"),
        (bytes(range(256)) * 4, "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
    ):
        with pytest.raises(iu.InputError, match=words):
            iu.read_arrivals(bad)


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with pytest.raises(iu.InputError, match="200 MB"):
        iu.read_arrivals(tmp_path / "big.csv")
    with pytest.raises(iu.InputError, match="10,000,000 rows"):
        iu.read_arrivals(b"1\n" * 10_002_000)
    with pytest.raises(iu.InputError, match="5,000 columns"):
        iu.read_arrivals(b"1," * 6000)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 1_000_001)
    with pytest.raises(iu.InputError, match="unpacks to over 1 MB"):
        iu.read_arrivals(packed.getvalue())


def test_a_stray_cell_cannot_exhaust_memory(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "stray.xlsx")
    with pytest.raises(iu.InputError, match="stray cells"):
        iu.read_arrivals(tmp_path / "stray.xlsx")


def test_a_repeated_cell_cannot_exhaust_memory():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            'table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    with pytest.raises(iu.InputError, match="1,000,000 rows and 1,000 columns"):
        iu.read_arrivals(packed.getvalue())
