"""Files that are too large, or that only pretend to be small."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import hostile
import pandas as pd
import psutil
import pytest
from invented import CLEAN, check

import iuwidgets as iu
from iuwidgets.data import limits


@pytest.fixture
def small_host(monkeypatch):
    """A twentieth of each limit: 10 MB of text, 25 MB unpacked and a million cells."""
    monkeypatch.setenv("MEM_LIMIT", "200000000")


def test_limits(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(iu.InputError, match="200 MB"):
        iu.read_arrivals(tmp_path / "big.csv")
    with pytest.raises(iu.InputError, match="10,000,000 rows"):
        iu.read_arrivals(b"1\n" * 10_002_000)
    with pytest.raises(iu.InputError, match="5,000 columns"):
        iu.read_arrivals(b"1," * 6000)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (hostile.shared_string, "more memory or time"),
        (hostile.repeated_cell, "more memory or time"),
        (hostile.stray_cell, "stray cells"),
        (lambda: hostile.ods(1_000_000, 1_000, "1"), "stray cells"),
        (lambda: hostile.empty_cells(3000), "unpacks to over 25 MB"),
        (lambda: hostile.empty_cells(100), "no rows"),
    ],
)
def test_a_hostile_workbook_is_refused_and_leaves_no_process(small_host, make, words):
    before = set(psutil.Process().children())
    with pytest.raises(iu.InputError, match=words):
        iu.read_arrivals(make())
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lambda content: lzma.compress(content, preset=0),
        lambda content: hostile.zipped({"a.csv": content}),
        lambda content: hostile.zipped(
            {"a.csv": content[:6_000_000], "b.csv": content[:6_000_000]}
        ),
        lambda content: hostile.zipped({"a.csv.gz": gzip.compress(content)}),
    ],
)
def test_an_archive_is_held_to_the_limit_of_a_file(small_host, pack):
    with pytest.raises(iu.InputError, match="unpacks to over 10 MB"):
        iu.read_arrivals(pack(b"1" * 10_000_001))


def test_archives_nest_only_so_far():
    twice = hostile.zipped({"a.csv.gz": gzip.compress(CLEAN.encode())})
    check(twice)
    with pytest.raises(iu.InputError, match="packed over 2 times"):
        iu.read_arrivals(gzip.compress(twice))
    with pytest.raises(iu.InputError, match="1,000 files"):
        iu.read_arrivals(hostile.zipped({f"{i}.csv": "" for i in range(1001)}))


def test_a_method_that_cannot_be_unpacked_in_part_is_refused():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", CLEAN)
    with pytest.raises(iu.InputError, match="unusual method"):
        iu.read_arrivals(packed.getvalue())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[" * 100_000, "nested over 32"),
        ("[" + '{"a":' * 40 + "1" + "}" * 40 + "]", "nested over 32"),
        ("[" + "{}," * 300_000 + "{}]", "500,000 cells"),
        (json.dumps([{str(i): 1} for i in range(4000)]), "1,000,000 cells"),
        (",".join(f"c{i}x" for i in range(4000)) + "\n" + "1,2\n" * 2000, "1,000,000 cells"),
    ],
    ids=["open", "deep", "many", "sparse", "short rows"],
)
def test_a_table_may_not_outgrow_its_file(small_host, text, words):
    with pytest.raises(iu.InputError, match=words):
        iu.read_arrivals(text.encode())


def test_parquet_is_held_to_the_limits(small_host):
    pytest.importorskip("pyarrow")
    with pytest.raises(iu.InputError, match="1,000,000 cells"):
        iu.read_arrivals(pd.DataFrame({"a": [1] * 400_000, "b": 1, "c": 1}).to_parquet())
    with pytest.raises(iu.InputError, match="500,000 rows"):
        iu.read_arrivals(pd.DataFrame({"a": [1] * 500_001}).to_parquet())
    long = pd.Categorical.from_codes([0] * 100_000, ["x" * 1_000_000])
    with pytest.raises(iu.InputError, match="unpacks to over 25 MB"):
        iu.read_arrivals(pd.DataFrame({"n": 1, "a": long}).to_parquet())
