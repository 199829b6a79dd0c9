"""The top of "Your data": the upload button, questions, the stages, and the first rows."""

from collections.abc import Callable
from functools import partial
from typing import Any

import anywidget
import traitlets

from ...data.limits import MAX_BYTES, scaled
from ..frame.assets import static
from .holdings import File, options_of

_ROLES = {
    "date": "Date",
    "time": "Arrival time",
    "count": "Count",
    "duration": "Service time",
    "start": "Service starts",
    "end": "Service ends",
    "wait": "Wait",
    "abandoned": "Gave up",
    "id": "Case",
    "session": "Session",
    "rate": "Rate",
}


class Desk(anywidget.AnyWidget):
    """A file arrives in pieces, because Jupyter drops a message of 10 MiB without a word."""

    _esm = static("dom.js", "desk.js")
    _css = static("explorer.css", "desk.css")
    limit = traitlets.Int().tag(sync=True)
    samples: Any = traitlets.List().tag(sync=True)
    steps: Any = traitlets.List().tag(sync=True)
    # The stage that each step belongs to. A step that is not a stage is a closer look.
    stages = traitlets.Dict().tag(sync=True)
    step = traitlets.Unicode().tag(sync=True)
    state = traitlets.Dict().tag(sync=True)
    preview = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        uploaded: Callable[[bytes, str, str], None],
        reread: Callable[[str, Callable[[File], File]], None],
        **traits: Any,
    ) -> None:
        super().__init__(limit=scaled(MAX_BYTES), **traits)
        self._uploaded, self._reread = uploaded, reread
        self._shown: File | None = None
        self._received = bytearray()
        self.on_msg(self._receive)

    def tell(self, **state: Any) -> None:
        self.state = {**self.state, **state}

    def show(self, file: File | None, *, pending: bool = False) -> None:
        """Show a file's first rows and its columns' roles. A `pending` one is not yet open."""
        self._shown, origin = file, file and file.origin
        if not (file and origin and origin.first_rows):
            self.preview = {}
            return
        columns = origin.columns[: len(origin.first_rows[0])]
        roles = {role: text for role, text in _ROLES.items() if role in options_of(file.kind)}
        if file.kind == "rates" or "count" in origin.used:
            roles["time"] = "Interval"
        # In a grid the headings themselves say when each count was made.
        grid = "count" not in origin.used
        self.preview = {
            "name": file.name,
            "pending": pending,
            "columns": [column[:60] for column in columns],
            "more": len(origin.columns) - len(columns),
            "rows": [list(row) for row in origin.first_rows],
            "roles": [origin.roles.get(column, "") for column in columns],
            "fixed": [grid and origin.roles.get(column) == "count" for column in columns],
            "choices": [["", "Not chosen" if pending else "Not used"], *map(list, roles.items())],
        }

    def _receive(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message.get("type") == "ready":
            self.send_state(["state", "preview"])
        if message.get("type") == "role" and self.preview and self._shown and self._shown.origin:
            columns, index = self._shown.origin.columns, message.get("column", -1)
            if index in range(len(columns)) and message["role"] in dict(self.preview["choices"]):
                change = partial(File.with_role, column=columns[index], role=message["role"])
                self._reread(self._shown.slot, change)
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
