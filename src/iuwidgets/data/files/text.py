"""The encoding of a text file."""

import codecs
import re

from ..._checks import shown
from ...errors import InputError
from ..questions import bad_option

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def encoding_of(content: bytes, given: str | None) -> str:
    """The encoding of a text file: as given, as marked, UTF-8, or else the likeliest code page."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"The file is {what}. Save the table as CSV or as a workbook.")
    encoding = given or _detect(content)
    try:
        text = content.decode(encoding)
    except (LookupError, TypeError):
        raise bad_option("encoding", f"must be like cp1252, not {shown(given)}.") from None
    except UnicodeError:
        raise InputError(f"The file is not valid {encoding} text. Save it as UTF-8.") from None
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:20_000].rstrip("\0"))) > len(text[:20_000]) / 40:
        raise InputError("The file is not text or a workbook. Save the table as CSV or xlsx.")
    return encoding


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > len(head) / 4 > 10 * head[1 - start :: 2].count(0):
            return encoding
    try:
        content.decode()
    except UnicodeError:
        return "latin-1" if b"\0" in head else _code_page(content)
    return "utf-8-sig"


def _code_page(content: bytes) -> str:
    """Only names and labels depend on the choice: digits are the same in all of these."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
    # Western text has lone accented letters; other scripts have runs of high bytes.
    runs = b"\x80" * 3 in sample.translate(bytes(min(byte, 0x80) for byte in range(256)))
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=pages)] if runs else []
    for page in [*likely, "cp1252"]:
        try:
            content.decode(page)
        except UnicodeError:
            continue
        return page
    return "latin-1"
