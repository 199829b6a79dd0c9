"""Sources and encodings."""

import io

import pytest
from invented import CLEAN, check, log

import iuwidgets as iu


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


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert check(CLEAN.encode(encoding)).origin.columns == ("arrived", "café", "talk_s")


def test_a_cyrillic_code_page():
    text = CLEAN.replace("café", "Название напитка").replace("thé", "Чёрный чай с лимоном")
    assert check(text.encode("cp1251")).origin.columns[1] == "Название напитка"


def test_sources(tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text(CLEAN, encoding="utf-8")
    with path.open(encoding="utf-8") as text, path.open("rb") as binary:
        for source in path, str(path), text, binary:
            assert check(source).origin.name == "calls.csv"
    check(io.StringIO(CLEAN))
    assert "'upload.csv'" in check(memoryview(CLEAN.encode()), name="upload.csv").notes[0]
