"""A file's bytes, from a path or from memory."""

import os
import stat
from pathlib import Path
from typing import Any

from ..._checks import shown
from ...errors import InputError
from ..limits import MAX_BYTES, check_bytes
from ..questions import quoted


def load(source: Any, name: str | None = None) -> tuple[bytes, str]:
    """The contents of a path, bytes or an open file, and a name for them."""
    if isinstance(source, str | os.PathLike):
        name = name or Path(source).name
        content = _load_path(source)
    elif isinstance(source, bytes | bytearray | memoryview):
        check_bytes(memoryview(source).nbytes)
        content = bytes(source)
    elif hasattr(source, "read"):
        own = getattr(source, "name", None)
        name = name or (Path(own).name if isinstance(own, str) else None)
        try:
            read = source.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"The open file cannot be read ({error}). Pass its path.") from None
        content = read.encode(errors="replace") if isinstance(read, str) else read
    else:
        raise InputError(
            f"source must be a path, bytes, an open file or a DataFrame, not {shown(source)}."
        )
    check_bytes(len(content))
    if not content.strip():
        raise InputError(f"{quoted(name) if name else 'The file'} is empty. Choose another file.")
    return content, name or "the file"


def _load_path(source: "str | os.PathLike[str]") -> bytes:
    text = os.fspath(source)
    if "\n" in text or "://" in text:
        raise InputError(
            f"{quoted(text)} is not a path. Download a web address first, and pass a file's own "
            "text as bytes: text.encode()."
        )
    try:
        path = Path(text).expanduser()
        status = path.stat()
        if stat.S_ISREG(status.st_mode) and status.st_size <= MAX_BYTES:
            return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"There is no file {text!r}. Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{quoted(text)} cannot be opened: {reason}.") from None
    check_bytes(status.st_size)
    raise InputError(f"{text!r} is a folder or a device. Name a file.")
