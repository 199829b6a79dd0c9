import io
import math

import numpy as np
import pandas as pd
import pytest

import iuwidgets as iu
from iuwidgets.export import read_roster, roster_csv, roster_from_text, write_roster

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
        ("0 0 0", (0, 24), "no servers"),
        ("1 " * 300_000, (0, 24), "too long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_roster_is_named(text, window, message):
    with pytest.raises(iu.InputError, match=message):
        roster_from_text(text, window=window)
