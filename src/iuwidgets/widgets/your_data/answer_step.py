"""The third stage of "Your data": the answer, beside the assumptions that decide it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..._notes import kind_of
from ...charts.catalogue import chart
from ...core.intervals import bootstrap_interval
from ...export.report import figures, unsound
from ..frame.controls import Part, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress, Update
from .file_step import option_control, option_from
from .service_step import model_controls
from .stage import Stage

# For each kind of warning that a control here removes: that control, and a word under it.
ASSUMPTIONS = {
    "invented_roster": ("roster", "The servers are invented until you give your own."),
    "assumed_service": ("mean", "Assumed, not measured. Set it, or open service times."),
    "exact_rate": ("days", "Until this is given, the rates count as exact."),
    "spread assumed": ("family", "The log has only means. Open service times, or assume a spread."),
    "whole stays": ("family", "The log's durations include the waits."),
}


class AnswerStep(Stage):
    """`result` is the `Study`. It has the model's controls, and the seed."""

    question = "What is the answer?"

    def set(self, /, **settings: Any) -> Explorer:
        """Move controls by name. If any value is refused, none is changed."""
        super().set(**{name: value for name, value in settings.items() if name != "days"})
        if "days" in settings:
            days = {"days": option_from("days", self._settings.changed(settings).days)}
            self._owner._reread("arrivals", lambda file: file.with_options(days))
        return self

    @property
    def grave(self) -> list[str]:
        """What puts the present answer in doubt, such as a failed check, once that is known."""
        if not (self._awake and self._shown and self._shown.also is self._record):
            return []
        return unsound(self._shown.result)

    def _controls(self, s: Settings) -> Iterator[Part]:
        record = self._record
        doubted = record.service_source == "means" or (record.data and record.data.whole_stays)
        for part in model_controls(s, record):
            name = getattr(part, "name", "")
            folded = part.folded or name == "rate" or (name == "family" and not doubted)
            yield replace(part, folded=folded)
        if not record.data:
            yield option_control("days", record.arrivals)
        yield seed()
        yield new_data("Simulate again")

    def _deliver(self, update: Update) -> None:
        super()._deliver(update)
        if update.answer is not None:
            self._owner._show_notice()

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        basis, record = self._record, self._record_of(s)
        study = record.study(script := record.script(), progress)
        grave = unsound(study)
        assumed = [warning for warning in study.warnings if kind_of(warning) in ASSUMPTIONS]
        others = [warning for warning in study.warnings if warning not in grave + assumed]
        said = dict.fromkeys([*grave, study.headline, *assumed, *others[:1]])
        notes = [*study.warnings, *record.doubts, *study.notes]
        scene = Scene(
            result=study,
            also=basis,
            charts=[chart(study), None],
            sentence=" ".join(map(self._worded, said)),
            code=script.text("print(result)", "iu.plot(result)"),
            figures=list(figures(study).items()),
            notes=[note for note in dict.fromkeys(notes) if note not in said],
            remarks=dict(ASSUMPTIONS[kind_of(warning)] for warning in assumed),
            lead=False,
            algorithm=[bootstrap_interval],
        )
        yield replace(scene, rough=True)
        charts = [chart(study), chart(record.hourly(script, progress))]
        code = script.text("print(result)", "iu.plot(result)", "iu.plot(hourly)")
        yield replace(scene, charts=charts, code=code)
