"""Puts a site's files in a folder, replacing and removing only what an earlier build wrote."""

import contextlib
import hashlib
import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ... import _checks
from ...errors import InputError
from ...widgets.offline.documents import FILES

_RECORD = f"{FILES}/written.json"
_FORMAT = "iuwidgets site"
_OWN_NAME = re.compile(rf"[\w-]+\.html|{FILES}/[\w-]+\.(js|css)")


def check(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder that cannot be written, or where one of these is somebody else's file."""
    with _explained(folder):
        written = _written(folder)
        foreign = [name for name in names if not _is_free(folder / name, written.get(name, []))]
        if foreign:
            more = f" and {len(foreign) - 1} more" if len(foreign) > 1 else ""
            raise InputError(
                f"The site would overwrite {folder / foreign[0]}{more}, which it did not write, or "
                "which has been changed since. Move that, or name another folder. "
                "Nothing was written."
            )
        nearest = next(path for path in (folder / FILES, folder, *folder.parents) if path.exists())
        _checks.writable(nearest)


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    """In the order given, so that a page can go in after all that it loads."""
    check(folder, files)
    with _explained(folder):
        old, new = _written(folder), {name: [_digest(content)] for name, content in files.items()}
        (folder / FILES).mkdir(parents=True, exist_ok=True)
        # If this is interrupted, the next build must know the files of both as its own.
        _record(folder, {name: old.get(name, []) + new.get(name, []) for name in old | new})
        for name, content in files.items():
            _put(folder / name, content)
        for name in old.keys() - new.keys():
            if _is_free(folder / name, old[name]):
                (folder / name).unlink(missing_ok=True)
        _record(folder, new)


@contextlib.contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = "it is a file" if os.path.isfile(folder) else error.strerror
        raise InputError(f"The site cannot go in {folder}: {reason}.") from None


def _written(folder: Path) -> dict[str, list[str]]:
    """For each file of an earlier build, the digests of what it may hold."""
    path = folder / _RECORD
    if not os.path.lexists(path):
        return {}
    with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError):
        record = json.loads(path.read_bytes())
        if record["format"] == _FORMAT:
            return {
                name: list(x) for name, x in record["files"].items() if _OWN_NAME.fullmatch(name)
            }
    raise InputError(f"{path} is not a site's list of its files. Move it, or name another folder.")


def _record(folder: Path, files: Mapping[str, list[str]]) -> None:
    _put(folder / _RECORD, json.dumps({"format": _FORMAT, "files": files}, indent=0).encode())


def _is_free(path: Path, digests: list[str]) -> bool:
    if not os.path.lexists(path):
        return True
    return path.is_file() and not path.is_symlink() and _digest(path.read_bytes()) in digests


def _digest(content: bytes) -> str:
    # Git on Windows changes line endings when it checks a site out.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _put(path: Path, content: bytes) -> None:
    """Whole or not at all."""
    part = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        part.write_bytes(content)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)
