"""Scenes → compressed text, which static/site-store.js unpacks."""

import base64
import hashlib
import json
import zlib
from collections.abc import Sequence
from typing import Any

# Below this many characters, a reference to a value would save nothing.
_SHORTEST_SHARED = 60


def packed(scenes: Sequence[Any]) -> tuple[str, str]:
    """A name that follows from the content, and the content in Base64.

    Neighbouring scenes have much in common, so each long value is written once, in a table, and
    stands elsewhere as {"@": its row}. A run of whole numbers is written as {"+": its steps}.
    """
    table: dict[str, int] = {}

    def shrunk(value: Any) -> Any:
        if isinstance(value, dict):
            value = {key: shrunk(each) for key, each in value.items()}
        elif isinstance(value, list):
            whole = len(value) > 8 and set(map(type, value)) <= {int, type(None)}
            value = {"+": _steps(value)} if whole else list(map(shrunk, value))
        elif not isinstance(value, str):
            return value
        text = json.dumps(value, separators=(",", ":"))
        return value if len(text) < _SHORTEST_SHARED else {"@": table.setdefault(text, len(table))}

    top = json.dumps([shrunk(scene) for scene in scenes])
    content = f"[{top},[{','.join(table)}]]".encode()
    name = hashlib.sha256(content).hexdigest()[:12]
    return name, base64.b64encode(zlib.compress(content)).decode()


def _steps(values: list[int | None]) -> list[int | None]:
    steps, last = [], 0
    for value in values:
        steps.append(None if value is None else value - last)
        last = last if value is None else value
    return steps
