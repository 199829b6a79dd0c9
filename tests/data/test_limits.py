"""Files that are too large, or that only pretend to be small."""

import io
import zipfile

import pytest

import iuwidgets as iu
from iuwidgets.data import limits
from iuwidgets.data.table import workbook


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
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
