"""Workbooks and DataFrames."""

import datetime as dt

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu


def test_data_frames():
    stamps = pd.to_datetime(["2024-03-31 00:30", "2024-03-31 09:15:00.5"], format="mixed")
    talk = pd.to_timedelta([90, 100_000], unit="s")
    for frame in (
        pd.DataFrame({"at": stamps, "talk": talk}),
        pd.DataFrame({"at": stamps.tz_localize("Europe/London"), "talk": talk}),
        pd.DataFrame({"talk_s": [90, 1e5]}, index=stamps),
        pd.DataFrame({"day": stamps.normalize(), "time": stamps.time, "talk": talk}),
    ):
        data = iu.read_arrivals(frame, duration=frame.columns[-1], partial_days="omit")
        assert_allclose(data.times[0], [0.5, 9.25 + 0.5 / 3600])
        assert_allclose(data.durations * 3600, [90, 100_000])
    series = pd.Series([4, 2, 7], pd.date_range("2024-03-18 08:00", periods=3, freq="30min"))
    assert_array_equal(iu.read_arrivals(series).recorded_counts, [[4, 2, 7]])


ROWS = [
    [dt.date(2024, 3, 1), dt.time(9, 30), 1.125],
    [dt.date(2024, 3, 1), dt.time(14, 15), 2.0],
    [dt.date(2024, 3, 2), dt.time(8, 0), 3.0],
]


def check_workbook(path):
    data = iu.read_arrivals(path)
    assert [list(times) for times in data.times] == [[9.5, 14.25], [8]]
    assert data.labels == ("2024-03-01", "2024-03-02")
    assert_allclose(data.durations * 60, [1.125, 2, 3])
    return data


def test_xlsx_with_a_cover_sheet(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Made on", dt.date(2024, 4, 1)])
    sheet = book.create_sheet("Log")
    for row in [["Invented calls"], [], ["Date", "Time", "talk (min)"], *ROWS]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert check_workbook(tmp_path / "a.xlsx").origin.sheets == ("Sheet", "Log")
    with pytest.raises(iu.InputError, match="'Sheet' and 'Log'"):
        iu.read_arrivals(tmp_path / "a.xlsx", sheet="March")


def test_xls(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Log")
    styles = [xlwt.easyxf(num_format_str=form) for form in ("dd/mm/yy", "hh:mm", "General")]
    for i, row in enumerate([["Date", "Time", "talk (min)"], *ROWS]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, styles[j])
    book.save(tmp_path / "a.xls")
    check_workbook(tmp_path / "a.xls")


def test_ods(tmp_path):
    pytest.importorskip("odf")
    rows = [[dt.datetime.combine(day, time), talk] for day, time, talk in ROWS]
    pd.DataFrame(rows, columns=["At", "talk (min)"]).to_excel(tmp_path / "a.ods", index=False)
    check_workbook(tmp_path / "a.ods")
