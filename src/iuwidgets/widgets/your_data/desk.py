"""The top of "Your data": the upload button, questions, the steps, and the first rows."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ...data.limits import MAX_BYTES, scaled
from ...data.questions import Origin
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


def upload_limit() -> int:
    """The reader's limit, or less where JupyterHub or Binder says that memory is short."""
    return scaled(MAX_BYTES)


class Desk(anywidget.AnyWidget):
    """A file arrives in pieces, because Jupyter drops a message of 10 MiB without a word."""

    _esm = static("dom.js", "desk.js")
    _css = static("explorer.css", "desk.css")
    limit = traitlets.Int().tag(sync=True)
    samples: Any = traitlets.List().tag(sync=True)
    steps: Any = traitlets.List().tag(sync=True)
    step = traitlets.Unicode().tag(sync=True)
    state = traitlets.Dict().tag(sync=True)
    preview = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        uploaded: Callable[[bytes, str, str], None],
        read: Callable[[File], None] | None = None,
        **traits: Any,
    ) -> None:
        super().__init__(limit=upload_limit(), **traits)
        self._uploaded, self._read = uploaded, read
        self._shown: tuple[File, Origin] | None = None
        self._received = bytearray()
        self.on_msg(self._receive)

    def tell(self, **state: Any) -> None:
        self.state = {**self.state, **state}

    def show(self, file: File | None, origin: Origin | None, *, pending: bool = False) -> None:
        """Show a file's first rows and its columns' roles. A `pending` one is not yet open."""
        self._shown = (file, origin) if file and origin and origin.first_rows else None
        if self._shown is None:
            self.preview = {}
            return
        file, origin = self._shown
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
        if message.get("type") == "role" and self._shown and self._read:
            (file, origin), index, role = (
                self._shown,
                message.get("column", -1),
                message.get("role"),
            )
            if index in range(len(origin.columns)) and role in dict(self.preview["choices"]):
                self._read(file.with_role(origin, origin.columns[int(index)], str(role)))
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
