"""What the stages of "Your data" share: their settings are a view of the one record."""

from typing import TYPE_CHECKING, Any

from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from .record import Record, key

if TYPE_CHECKING:
    from .steps import DataExplorer


class Stage(Explorer):
    """An explorer that keeps no settings of its own, and computes only while it is awake.

    `set` writes to its owner's record, and `wake` brings the controls and picture up to date.
    """

    def __init__(self, owner: "DataExplorer", step: str) -> None:
        self._owner, self._step, self._awake = owner, step, False
        self._basis = self._rests_on()
        super().__init__(Script(), {})

    @property
    def settings(self) -> dict[str, Any]:
        """The value of every control, by name."""
        self._owner._reader.wait()
        self.wake()
        return super().settings

    def set(self, /, **settings: Any) -> "Explorer":
        """Move controls by name. If any value is refused, none is changed."""
        self._owner._reader.wait()
        self.wake()
        before = self._settings
        after = before.changed(settings)
        # A hidden control comes into use when it is set, even to the value that it has.
        for name in settings.keys() - after.differing(before):
            if not after.shown(name):
                implied = after.sets(after.controls[name])
                after = after.changed({k: v for k, v in implied.items() if v and k not in settings})
        self._change_to(after)
        return self

    def _change_to(self, settings: Settings) -> None:
        if settings.given != self._settings.given:
            self._owner._keep(self._step, self._settings, settings)
        self.wake()

    def wake(self) -> None:
        """Show the record as it stands."""
        basis = self._rests_on()
        if self.comm is not None and not (self._awake and basis == self._basis):
            self._basis, self._awake, self._asked = basis, True, None
            given = basis.given_to(self._step) if isinstance(basis, Record) else {}
            self._settings = Settings(self._controls, given)
            self._owner._drop(self._step, self._settings)
            # Labels and menus may have changed although no value has.
            self._follow(None)

    def rest(self) -> None:
        """Stop computing. What was finished is remembered by the record."""
        if self._awake:
            self._awake = False
            self._worker.submit(lambda progress: iter(()))

    def release(self) -> None:
        super().release()
        self._basis = None

    @property
    def _record(self) -> Record:
        return self._basis

    def _record_of(self, s: Settings) -> Record:
        """The record with these settings, which `to_html` varies without setting them."""
        return self._record.changed({key(self._step, name): s[name] for name in s.given})

    def _rests_on(self) -> Any:
        """The stage is worked out again whenever this changes."""
        return self._owner._record

    def _refresh(self) -> None:
        if self._awake:
            super()._refresh()

    def _settled(self, timeout: float | None = None) -> Scene:
        self._owner._reader.wait(timeout)
        self.wake()
        return super()._settled(timeout)

    def _worded(self, message: object) -> str:
        return self._owner._worded(message, self._step)
