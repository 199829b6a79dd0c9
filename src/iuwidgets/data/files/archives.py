"""The bytes inside compressed files and zip archives."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import filterfalse

from ...errors import InputError
from ..limits import MAX_BYTES, MAX_MEMBERS, MAX_UNPACKED_BYTES, check_count, check_unpacked, scaled


@contextmanager
def guarded(problem: str) -> Iterator[None]:
    """Whatever a library raises on a damaged file becomes an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        raise InputError(problem) from None


def decompressed(content: bytes) -> bytes | None:
    """What a gzip, bzip2 or xz file holds, or None if this is not one."""
    most = scaled(MAX_BYTES) + 1
    with guarded("The compressed file is damaged or cut short. Download or pack it again."):
        if content.startswith(b"\x1f\x8b"):
            inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most)
        elif re.match(rb"BZh\d1AY&SY", content):
            inner = bz2.BZ2File(io.BytesIO(content)).read(most)
        elif content.startswith(b"\xfd7zXZ"):
            stream = lzma.LZMADecompressor(memlimit=MAX_BYTES)
            inner = stream.decompress(content, most)
            if len(inner) < most and (not stream.eof or stream.unused_data.strip(b"\0")):
                raise EOFError
        else:
            return None
    check_unpacked(len(inner), MAX_BYTES)
    return inner


class Archive:
    """A zip file. Workbooks are zip files too."""

    _DAMAGED = "The workbook or archive is damaged, or protected by a password. Save it again."

    def __init__(self, content: bytes) -> None:
        # The directory is counted before it is parsed, with room for folders and hidden files.
        check_count(content.count(b"PK\x01\x02") // 20, MAX_MEMBERS, "files")
        with guarded(self._DAMAGED):
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        members = self._zip.infolist()
        self.size = sum(member.file_size for member in members)
        self.is_workbook = any(each.filename.startswith(("xl/", "content.xml")) for each in members)
        check_unpacked(self.size, MAX_UNPACKED_BYTES if self.is_workbook else MAX_BYTES)
        hidden = re.compile(r"(^|/)(\.|__MACOSX)|/$")
        self.names = tuple(dict.fromkeys(filterfalse(hidden.search, self._zip.namelist())))
        check_count(0 if self.is_workbook else len(self.names), MAX_MEMBERS, "files")

    def read(self, name: str) -> bytes:
        member = self._zip.getinfo(name)
        # Python unpacks the other methods without regard to the size asked for.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("The archive is packed by an unusual method. Unpack it first.")
        with guarded(self._DAMAGED), self._zip.open(member) as stream:
            return stream.read(member.file_size + 1)
