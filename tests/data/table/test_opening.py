"""Each format gives the same arrivals."""

import bz2
import gzip
import io
import json
import lzma
import sys

import pandas as pd
import pytest
from hostile import zipped
from invented import CLEAN, check, read, same_arrivals, visits
from numpy.testing import assert_allclose

import iuwidgets as iu
from iuwidgets.data.read import read_quietly

V = visits(each=12)
FRAME = pd.DataFrame({"created_at": V.came, "service_s": V.service})
RECORDS = json.loads(FRAME.to_json(orient="records", date_format="iso"))


def same(data):
    assert_allclose(same_arrivals(data, V).durations * 3600, V.service)


def workbook(sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return file.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda content: zipped({"logs/": "", "logs/a.csv": content, "__MACOSX/._a.csv": b"\0"}),
        lambda content: zipped({"README.txt": "About these data", "a.csv": content}),
    ],
)
def test_packed_files(pack):
    check(pack(CLEAN.encode()))
    with pytest.raises(iu.InputError, match="damaged"):
        iu.read_arrivals(pack(CLEAN.encode())[:-12])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=2),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"meta": {"tags": ["a"]}, "result": {"items": RECORDS}}),
        json.dumps([{"event": record, "tags": [1, 2], "ok": True} for record in RECORDS]),
        json.dumps({f"key{i}": record for i, record in enumerate(RECORDS)}),
        json.dumps(pd.DataFrame(RECORDS).to_dict("list")),
        FRAME.to_json(orient="split", date_format="iso"),
        FRAME.to_json(orient="index", date_format="iso"),
        FRAME.to_json(date_format="iso"),
        json.dumps(
            [{**r, "created_at": int(t.timestamp())} for r, t in zip(RECORDS, V.came, strict=True)]
        ),
    ],
    ids=range(10),
)
def test_json(text):
    same(read(text))


def test_a_json_list_of_values():
    same_arrivals(read(json.dumps([str(t) for t in V.came])), V)
    assert_allclose(iu.read_durations(b"[1.5, 2, 3]", duration_unit="h"), [1.5, 2, 3])
    with pytest.raises(iu.InputError, match="broken on line 2"):
        read('{"a": 1}\n{"a": ')
    for lead in "// Calls", "```json":
        with pytest.raises(iu.InputError, match="broken on line 1"):
            read(f"{lead}\n{json.dumps(RECORDS)}")
    with pytest.raises(iu.InputError, match="load_inputs"):
        read('{"format": "iuwidgets inputs", "inputs": [{"theta": [1]}]}')


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("", '192.0.2.{i} - - [{t:%d/%b/%Y:%H:%M:%S} +0200] "GET /a,b;c HTTP/1.0" 200 {i}'),
        (
            "",
            '::1 - u [{t:%d/%b/%Y:%H:%M:%S} -0400] "GET /\\"{i} HTTP/2" 404 - "-" "A/1 (b, c)" 0.3',
        ),
        ("", 'example.org:80 192.0.2.1 - - [{t:%d/%b/%Y:%H:%M:%S} +0000] "-" 408 0'),
        (
            "#Version: 1.0\n#Fields: date time c-ip sc-status\n",
            "{t:%Y-%m-%d %H:%M:%S} 192.0.2.1 200",
        ),
    ],
)
def test_web_server_logs(head, line):
    same_arrivals(read(head + "\n".join(line.format(i=i, t=t) for i, t in enumerate(V.came))), V)


def test_a_heading_in_angle_brackets_is_no_web_page():
    check(CLEAN.replace("arrived", "<b>arrived</b>").encode())
    for page in "<!DOCTYPE html>\n1,2", "<table>\n<tr><td>1</td></tr>\n</table>":
        with pytest.raises(iu.InputError, match="web page"):
            read(page)


def test_parquet(monkeypatch):
    pytest.importorskip("pyarrow")
    content = FRAME.assign(kind="a", parts=[[1]] * len(V)).to_parquet()
    same(read_quietly(content))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(iu.InputError, match="pip install pyarrow"):
        read_quietly(content)


def daily(names):
    days = FRAME.assign(created_at=V.came.dt.time).groupby(V.came.dt.day)
    return dict(zip(names, (frame for _, frame in days), strict=True))


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (("Tue", "Wed", "Thu"), ("Tue", "Wed", "Thu")),
        (("13.05.2025", "14.05.2025", "15.05.2025"), ("2025-05-13", "2025-05-14", "2025-05-15")),
    ],
)
def test_a_sheet_or_a_file_for_each_day(names, labels):
    files = {f"{name}.csv": frame.to_csv(index=False) for name, frame in daily(names).items()}
    summary = pd.DataFrame({"day": ["all"], "arrivals": [36]})
    for content in workbook({"Summary": summary} | daily(names)), zipped(files):
        data = read_quietly(content)
        same(data)
        assert data.labels == labels


def test_daily_sheets_are_joined_by_their_headings():
    sheets = daily(["Tue", "Wed", "Thu"])
    sheets["Tue"] = sheets["Tue"].assign(remarks="rain")
    sheets["Wed"] = sheets["Wed"].iloc[:, ::-1].rename(columns=str.upper)
    same(read_quietly(workbook(sheets)))
    sheets["Thu"] = sheets["Thu"].rename(columns={"service_s": "service_min"})
    data = read_quietly(workbook(sheets))
    assert (data.total, "Read only 'Tue'" in data.warnings[0]) == (12, True)
    with pytest.raises(iu.InputError, match="'Tue' and 'Thu' have different columns"):
        read_quietly(workbook(sheets), sheet=list(sheets))


@pytest.mark.parametrize("form", ["{:.12e}", '"{:,.8f}"'])
def test_day_numbers_in_any_number_format(form):
    days = (V.came - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    same_arrivals(read("\n".join(["arrival_time", *map(form.format, days)])), V)


def test_sheets_that_may_be_sites_are_asked_about():
    content = workbook(daily(["North", "South", "East"]))
    data = read_quietly(content)
    assert data.total == 12
    assert "Read only 'North'" in data.warnings[0]
    same(read_quietly(content, sheet=next(iter(data.questions[0].choices))))
    assert read_quietly(content, sheet=["South", "East"]).total == 24


def test_a_fault_in_a_joined_sheet_is_placed():
    files = {"1.csv": "time\n9:00\n9:10", "2.csv": "time\n9:00\n9:77\n9:20"}
    with pytest.raises(iu.InputError, match=r"Row 3 of '2\.csv' has '9:77'"):
        read_quietly(zipped(files))
