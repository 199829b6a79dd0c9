import io
import math

import numpy as np
import pandas as pd
import pytest

import iuwidgets as iu
from iuwidgets.export import read_roster, roster_csv, roster_from_text, write_roster
from iuwidgets.export.rosters import roster_text
from iuwidgets.models.schedule import in_window

DAY = [0, 8, 12.5, 18, 24], [0, 5, 7, 0]


@pytest.mark.parametrize(
    ("text", "edges", "servers"),
    [
        ("3 4 6 6", [0, 6, 12, 18, 24], [3, 4, 6, 6]),
        ("3, 4,inf", [0, 8, 16, 24], [3, 4, math.inf]),
        ("agents\n3\n4", [0, 12, 24], [3, 4]),
        ("7", [0, 24], [7]),
        ("08:00 5\n12:30 7\n18:00 0", *DAY),
        ("8am: 5, 12:30 PM: 7, 6pm: 0", *DAY),
        ("08:00-12:30 5 # morning\n12:30 – 18:00 7", *DAY),
        ("8 to 12.5 5; 12.5 - 18 7", *DAY),
        ("from;to;staff\r\n8;12,5;5\r\n12,5;18;7\r\n", *DAY),
        (
            '\ufeff"Agents on duty","Note","Start time"\n5,a,8:00:00\n7,b,12:30:00\n0,c,18:00:00',
            *DAY,
        ),
        ("8-16 5", [0, 8, 16, 24], [0, 5, 0]),
        ("start,end,servers\n0,24,5", [0, 24], [5]),
        ("8 5\n20 2", [0, 8, 20, 24], [2, 5, 2]),
        ("6-14 3\n12-22 4\n22:00-06:00 1", [0, 6, 12, 14, 22, 24], [1, 3, 7, 4, 1]),
    ],
)
def test_a_roster_is_read_as_people_write_it(text, edges, servers):
    for schedule in (roster_from_text(text), read_roster(text.encode())):
        assert (list(schedule.edges), list(schedule.servers)) == (edges, servers)


NINE = [0, 9, 17, 24], [0, 3, 0]
SPLIT = [0, 9, 13, 17, 24], [0, 3, 2, 0]
HALVES = [0, 9.5, 17.5, 24], [0, 3, 0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("9.30-17.30 3", HALVES),
        ("9h30 à 17h30 3", HALVES),
        ("9.5-17.5 3", HALVES),
        ("Beginn;Ende;Personal\n9.30;17.30;3", HALVES),
        ("9:30-5:30 3 staff", HALVES),
        ("0900-1700 3", NINE),
        ("900 3\n1700 0", NINE),
        ("9-5 3", NINE),
        ("hour\n3\n4", ([0, 12, 24], [3, 4])),
        ("period,agents\n9-13,3\n13-17,2", SPLIT),
        ("9am-noon 3\nnoon-5pm 2", ([0, 9, 12, 17, 24], [0, 3, 2, 0])),
        ("start,end,servers\n0.375,0.75,3", ([0, 9, 18, 24], [0, 3, 0])),
        ("9 a.m. to 5 p.m. 3", NINE),
        ("9-5pm 3", NINE),
        ("9-1 3\n1-5 2", SPLIT),
        ("9 3\n1 2\n5 0", SPLIT),
        ("Early 9-13 3; Late 13-17 2", SPLIT),
        ("Counter roster\n09:00-13:00 3\n13:00-17:00 2\nTotal 5", SPLIT),
        ("shift,start,end,servers\nEarly,09:00,13:00,3\nMid day,13:00,17:00,2", SPLIT),
        (
            "sep=;\nRota, May\n\nno;from;to;hours;agents\n1;9;13;4;3\n2;13;17;4;2\nTotal;;;8;5",
            SPLIT,
        ),
        ("Jam,Petugas\n09:00-13:00,3\n13:00-17:00,2", SPLIT),
        ("start end servers\n9 13 3\n13 17 2", SPLIT),
        ("start,end\n9,17\n9,17\n9,13", SPLIT),
        ("Staff,von,bis\nA,9,17\nB,9,17\nC,9,13", SPLIT),
        ("9-17\n9-17\n9-13", SPLIT),
        ("day,start,end,servers\nMon,9:00,17:00,3\nTue,9:00,17:00,3\nWed,9:00,17:00,3", NINE),
        ("Tag;von;bis;Personal\nMontag;9;17;3\nDienstag;9;17;3", NINE),
        ("date,start,end,servers\n2025-03-17,9,17,3\n2025-03-18,9,17,3", NINE),
        ("Mon-Fri 9-17 3", NINE),
        ("shift,Mon,Tue\n9-13,3,3\n13-17,2,2", SPLIT),
    ],
)
def test_other_spellings_and_layouts(text, expected):
    schedule = read_roster(text.encode())
    assert (list(schedule.edges), list(schedule.servers)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "22:00 3\n01:00 6",
        "10pm 3; 1am 6",
        "22:00-04:00 3; 01:00-04:00 3",
        "2200-0100 3\n0100-0400 6",
        "10-1 3\n1-4 6",
        "start,end,servers\n22.0,25.0,3\n25.0,28.0,6",
        "start,end,servers\n0.0,1.0,3\n1.0,4.0,6\n4.0,22.0,0\n22.0,24.0,3",
    ],
)
def test_a_night_shift_is_placed_in_the_night(text):
    night = roster_from_text(text, window=(22, 28))
    assert night([22, 24.5, 25, 27.9]).tolist() == [3, 3, 6, 6]
    assert (night.edges[0], night.edges[-1], night.server_hours) == (22, 28, 27)


def test_nights_are_shown_and_written_as_clock_times():
    night = iu.Schedule([22, 25.5, 28], [3, 6])
    assert roster_csv(night) == "start,end,servers\n22:00,01:30,3\n01:30,04:00,6\n"
    assert roster_text(night, (22, 28)) == "22:00-01:30 3; 01:30-04:00 6"
    assert "from 22:00 to 04:00" in repr(night)
    by_calendar = read_roster(roster_csv(night).encode())
    assert by_calendar([0, 2, 12, 23]).tolist() == [3, 6, 0, 3]
    assert in_window(by_calendar, (22, 28))([22, 25, 26]).tolist() == [3, 3, 6]


@pytest.mark.parametrize("window", [(0, 24), (1, 12), (7.5, 21), (22, 30), (0, 168), (0, 1000)])
def test_any_roster_reads_back_from_its_text_and_its_file(window):
    rng = np.random.default_rng(1)
    for step in 1, 0.25, 0.05, 1 / 7, 1e-3:
        inner = np.round(rng.uniform(*window, 4) / step) * step
        edges = np.unique(np.r_[window, inner.clip(*window)].round(9))
        schedule = iu.Schedule(edges, 1 + np.arange(len(edges) - 1))
        for text in roster_text(schedule, window), roster_csv(schedule):
            back = roster_from_text(text, window=window)
            assert back.edges == pytest.approx(edges)
            assert list(back.servers) == list(schedule.servers)


@pytest.mark.parametrize("text", ["Mon-Fri 9-17 3\nSat 9-17 1", "hours,Mon-Fri,Sat\n9-17,3,1"])
def test_days_that_differ_are_asked_about_or_make_a_week(text):
    with pytest.raises(iu.AmbiguityError, match="day='Monday'"):
        roster_from_text(text)
    assert roster_from_text(text, day="Sat")(10) == 1
    week = roster_from_text(text, window=(0, 168))
    assert week(10 + 24 * np.arange(7)).tolist() == [3, 3, 3, 3, 3, 1, 0]


def test_a_written_roster_is_read_back_exactly(tmp_path):
    schedule = iu.Schedule([1e-5, 1 / 3, 100, 2400], [2, 0, math.inf])
    again = read_roster(write_roster(schedule, tmp_path / "roster.csv"), window=(1e-5, 2400))
    assert np.array_equal(again.edges, schedule.edges)
    assert np.array_equal(again.servers, schedule.servers)
    assert list(pd.read_csv(io.StringIO(roster_csv(schedule)))) == ["start", "end", "servers"]


def test_a_workbook_is_read():
    book = io.BytesIO()
    starts = pd.to_datetime(["08:00", "12:30", "18:00"], format="%H:%M").time
    pd.DataFrame({"Start": starts, "Servers": [5, 7, 0]}).to_excel(book, index=False)
    schedule = read_roster(book.getvalue())
    assert (list(schedule.edges), list(schedule.servers)) == DAY


@pytest.mark.parametrize(
    ("text", "window", "message"),
    [
        ("", (0, 24), "from 1 to"),
        ("3 4.5", (0, 24), "'4.5' in the roster is not a number of servers"),
        ("3 -4 5", (0, 24), "not a"),
        ("8:00 5\n9:75 2", (0, 24), "'9:75' in the roster is not a time"),
        ("8:00 5\n9 10 2", (0, 24), "does not fit"),
        ("8:00 5\n8:00 2", (0, 24), "twice"),
        ("0 5\n1290 2", (0, 24), "runs to 1290"),
        ("9:00 5", (8, 18), "starts at 9"),
        ("50-10 5", (0, 168), "ends before it starts"),
        ("8 lots\n9 few", (0, 24), "a number of servers"),
        ("start,end,servers\n#DIV/0!,12,3\n12,17,5\n17,20,1", (0, 24), "not a time"),
        ("start,end,servers\n8,12,\n12,17,", (0, 24), "not a number of servers"),
        ("start,length,servers\n9,8,3", (0, 24), "what 'length' holds"),
        ("od,do\n9,17\n10,14", (0, 24), "what 'do' holds"),
        ("hour,doctors,nurses\n8,2,5\n12,3,6", (0, 24), "what 'doctors' holds"),
        ("9.3-17.3 3", (0, 24), "half past"),
        ("9 9 x", (0, 24), "'x' in the roster"),
        ("09:00-17:00 3", (22, 28), "no servers from 22:00 to 04:00"),
        ("0 0 0", (0, 24), "no servers"),
        ("1 " * 300_000, (0, 24), "too long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_roster_is_named(text, window, message):
    with pytest.raises(iu.InputError, match=message):
        roster_from_text(text, window=window)
