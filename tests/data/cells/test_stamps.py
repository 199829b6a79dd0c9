"""Dates and times read back as they were written."""

import datetime as dt

from hypothesis import given
from hypothesis import strategies as st
from invented import quick

import iuwidgets as iu
from iuwidgets.data.read import read_quietly

FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%dT%H:%M:%S.000+05:30",
    "%Y-%m-%d %H:%M:%S -0800",
    "%Y-%m-%d %H:%M:%S CEST",
    "%Y/%m/%d %H:%M:%S",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M%S",
    "%d/%m/%Y %H:%M:%S",
    "%d.%m.%Y %H.%M.%S",
    "%d-%m-%y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y, %I:%M:%S%p",
    "%d-%b-%y %H:%M:%S",
    "%d%b%Y:%H:%M:%S",
    "%B %d, %Y at %I:%M:%S %p",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%a %b %d %H:%M:%S %Y",
    "%H:%M:%S %d %B %Y",
]


@quick
@given(
    st.dates(dt.date(1975, 1, 1), dt.date(2060, 1, 1)),
    st.lists(st.integers(0, 40 * 86400), min_size=1, max_size=30),
    st.sampled_from(FORMATS),
    st.sampled_from(",;\t"),
    st.booleans(),
)
def test_written_timestamps_read_back(first, seconds, form, delimiter, header):
    stamps = [dt.datetime.combine(first, dt.time()) + dt.timedelta(seconds=s) for s in seconds]
    rows = [f'"{stamp.strftime(form)}"{delimiter}note' for stamp in stamps]
    text = "\n".join([f"when{delimiter}what"] * header + rows)
    options = {"time": "when" if header else "column 1"}
    if form[:2] in ("%d", "%m"):
        options["dayfirst"] = form[:2] == "%d"
    data = read_quietly(text.encode(), **options)
    found = [
        dt.datetime.fromisoformat(label) + dt.timedelta(seconds=round(3600 * time))
        for label, times in zip(data.labels, data.times, strict=True)
        for time in times
    ]
    assert found == sorted(stamps)


@quick
@given(
    st.dates(dt.date(1975, 1, 1), dt.date(2060, 1, 1)),
    st.integers(3, 40),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%y/%m/%d", "%y%m%d", "%d%m%y"]),
)
def test_the_order_of_a_date_is_right_or_asked(first, length, form):
    days = [first + dt.timedelta(days=i) for i in range(length)]
    text = "date,time\n" + "\n".join(f"{day.strftime(form)},9:15:07" for day in days)
    try:
        outcome = read_quietly(text.encode()).labels
    except iu.AmbiguityError as error:
        outcome = error.option
    assert outcome in (tuple(map(str, days)), "dayfirst", "yearfirst")
