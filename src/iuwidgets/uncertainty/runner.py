"""Import these from `models.runner`. This stays until its users have moved."""

from typing import Any

from ..models import runner
from ..models.runner import require_inputs

__all__ = ["Runner", "require_inputs"]


class Runner(runner.Runner):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._options: dict[str, Any] = {"workers": self.workers, "executor": self.executor}
        self._options["progress"] = self._advance
        self._report = self._count.report

    def _advance(self, done: int, total: int) -> None:
        self.expect(total)
        self.tick(done)

    @property
    def _done(self) -> int:
        return self._count.done

    @_done.setter
    def _done(self, done: int) -> None:
        self._count.done = done
