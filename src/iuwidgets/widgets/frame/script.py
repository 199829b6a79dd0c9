"""Run calls to the core and write them down, so that "Show the code" is what really ran."""

import math
import textwrap
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import reduce
from typing import Any

import iuwidgets

from .worker import Progress

Memory = OrderedDict[Hashable, Any]
_REMEMBERED = 40
_WIDTH = 88


class Script:
    """Named values, and the line of Python that made each.

    A call that `memory` has seen with the same arguments is not run again, so moving one slider
    recomputes only what depends on it.
    """

    def __init__(self, memory: Memory | None = None) -> None:
        self._memory: Memory = OrderedDict() if memory is None else memory
        self._values: dict[str, Any] = {"iu": iuwidgets, "dict": dict}
        self._keys: dict[str, Hashable] = {name: name for name in self._values}
        self._lines: dict[str, str] = {}

    @classmethod
    def starting_from(cls, **values: Any) -> "Script":
        """A script that goes on from objects which the user made."""
        script = cls()
        for name, value in values.items():
            script.given(name, value, f"# {name} = what you gave the explorer")
        return script

    def branch(self, memory: Memory | None = None) -> "Script":
        other = Script(memory)
        other._values, other._keys = dict(self._values), dict(self._keys)
        other._lines = dict(self._lines)
        return other

    def __getitem__(self, path: str) -> Any:
        first, *rest = path.split(".")
        return reduce(getattr, rest, self._values[first])

    def __contains__(self, name: str) -> bool:
        return name in self._values

    @property
    def empty(self) -> bool:
        return not self._lines

    def get(self, name: str) -> Any:
        return self._values.get(name)

    def given(self, name: str, value: Any, line: str) -> Any:
        """Record a value that `line` would make."""
        # A name that is made again goes last, after whatever it now depends on.
        self._lines.pop(name, None)
        self._values[name], self._keys[name], self._lines[name] = value, object(), line
        return value

    def pin(self, *names: str) -> None:
        """Keep these names' present lines in the script, even when the names are made again."""
        self._lines = {f"{k} before" if k in names else k: v for k, v in self._lines.items()}

    def attribute(self, name: str, path: str) -> Any:
        self.given(name, self[path], f"{name} = {path}")
        self._keys[name] = path, self._keys[path.partition(".")[0]]
        return self[name]

    def call(
        self,
        name: str,
        function: str,
        /,
        *args: Any,
        progress: Progress | None = None,
        **options: Any,
    ) -> Any:
        """`name = function(*args, **options)`, leaving out the options that are None."""
        options = {key: value for key, value in options.items() if value is not None}
        line, key = self._identified(name, function, args, options)
        watched = {"progress": progress} if progress else {}
        value = self.kept(key, lambda: self[function](*args, **options, **watched))
        self.given(name, value, line)
        self._keys[name] = key
        return value

    def knows(self, name: str, function: str, /, *args: Any, **options: Any) -> bool:
        """Whether this call is remembered, and so would be instant. Asking keeps it remembered."""
        _, key = self._identified(name, function, args, options)
        return key in self._memory and self.kept(key, dict) is not None

    def kept(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """What the memory holds under a key, made if need be. The longest unused is forgotten."""
        if key not in self._memory:
            self._memory[key] = make()
        self._memory.move_to_end(key)
        while len(self._memory) > _REMEMBERED:
            self._memory.popitem(last=False)
        return self._memory[key]

    def _identified(
        self, name: str, function: str, args: Any, options: dict[str, Any]
    ) -> tuple[str, Hashable]:
        """A call's line, and a key that also covers how its named arguments were made."""
        line = self.line(name, function, *args, **options)
        used = [function.partition(".")[0], *map(self._name_of, (*args, *options.values()))]
        return line, (line, *(self._keys[each] for each in used if each))

    def key(self, name: str) -> Hashable:
        """Equal for two values that were made in the same way."""
        return self._keys[name]

    def line(self, name: str, function: str, /, *args: Any, **options: Any) -> str:
        parts = [
            *map(self._written, args),
            *(f"{k}={self._written(v)}" for k, v in options.items()),
        ]
        line = f"{name} = {function}({', '.join(parts)})"
        if len(line) <= _WIDTH:
            return line
        body = textwrap.indent(",\n".join(parts), "    ")
        return f"{name} = {function}(\n{body},\n)"

    def text(self, *ending: str) -> str:
        return "\n".join(
            ["import iuwidgets as iu", "", *filter(None, self._lines.values()), *ending, ""]
        )

    def _name_of(self, value: Any) -> str:
        if isinstance(value, int | float | str | None):
            return ""
        return next((name for name, each in self._values.items() if each is value), "")

    def _written(self, value: Any) -> str:
        # repr keeps a file or column name a string, whatever characters it holds.
        if isinstance(value, float):
            return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
        return self._name_of(value) or repr(value)
