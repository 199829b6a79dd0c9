"""The top of "Your data": the upload button, questions about the file, and the steps."""

import os
from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ...data.limits import MAX_BYTES
from ..frame.assets import static

# Reading takes up to about ten times a file's size, and the kernel needs room of its own.
_MEMORY_SHARE = 20


def upload_limit() -> int:
    """The reader's limit, or less where JupyterHub or Binder says that memory is short."""
    memory = os.environ.get("MEM_LIMIT", "")
    return (
        min(MAX_BYTES, int(memory) // _MEMORY_SHARE or MAX_BYTES)
        if memory.isdecimal()
        else MAX_BYTES
    )


class Desk(anywidget.AnyWidget):
    """A file arrives in pieces, because Jupyter drops a message of 10 MiB without a word."""

    _esm = static("dom.js", "desk.js")
    _css = static("explorer.css", "desk.css")
    limit = traitlets.Int().tag(sync=True)
    samples: Any = traitlets.List().tag(sync=True)
    steps: Any = traitlets.List().tag(sync=True)
    step = traitlets.Unicode().tag(sync=True)
    state = traitlets.Dict().tag(sync=True)

    def __init__(self, uploaded: Callable[[bytes, str, str], None], **traits: Any) -> None:
        super().__init__(limit=upload_limit(), **traits)
        self._uploaded = uploaded
        self._received = bytearray()
        self.on_msg(self._receive)

    def tell(self, **state: Any) -> None:
        self.state = {**self.state, **state}

    def _receive(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message.get("type") == "ready":
            self.send_state("state")
        if message.get("type") != "piece":
            return
        piece = buffers[0] if buffers else b""
        if message["offset"] == 0:
            self._received = bytearray()
        end = message["offset"] + len(piece)
        if message["offset"] != len(self._received) or max(end, message["size"]) > self.limit:
            self._received = bytearray()
            self.tell(message="The upload was too large or was cut off, so the data are unchanged.")
            self.send({"type": "stop"})
            return
        self._received += piece
        self.send({"type": "received", "upload": message.get("upload"), "offset": end})
        if end >= message["size"]:
            content, self._received = bytes(self._received), bytearray()
            self._uploaded(content, str(message["name"]), str(message["kind"]))
