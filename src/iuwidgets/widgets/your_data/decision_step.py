"""The last stage of "Your data": what to do, what may come, and the report of it all."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ..._notes import kind_of
from ...charts.catalogue import chart
from ...charts.output import percent
from ...errors import InputError
from ...export import roster_csv
from ...export.findings import results_csv
from ...export.report import figures, headline, report_html, unsound
from ...studies import Roster
from ...studies._calendar import WEEKDAYS
from ..explorers.staffing import goal_controls
from ..frame.controls import Action, Choice, Part, Slider, Words, counts, evenly, seed
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress, Update
from .answer_step import ASSUMPTIONS
from .record import DEFAULTS, GOAL, Record, key
from .service_step import ROSTER_EXAMPLE
from .stage import Stage
from .wording import on_the_page

_QUESTIONS = {
    "servers": "How many servers?",
    "what_if": "What if things change?",
    "day": "A weekday or a date?",
    "ahead": "The coming days?",
}
# The methods of the record that answer each question.
_ANSWERS = {
    "servers": ["roster"],
    "what_if": ["what_if"],
    "day": ["day", "day_roster"],
    "ahead": ["ahead", "backtest"],
}
_FACTORS = {"demand": "Demand, against today's", "service": "Service time, against today's"}
_REPORTS: dict[str, Any] = {
    "report.html": partial(report_html, worded=on_the_page),
    "results.csv": results_csv,
}


class DecisionStep(Stage):
    """`result` is the `Study`. The report is worked out when it is asked for."""

    question = "What should you do?"
    _wanted: str | None = None

    def rest(self) -> None:
        self._wanted = None
        super().rest()

    def _controls(self, s: Settings) -> Iterator[Part]:
        def of(question: str) -> dict[str, Any]:
            return {"shown": s.question == question, "sets": {"question": question}}

        yield Choice("question", "Question", _QUESTIONS, sets=self._first_try)
        for name, label in _FACTORS.items():
            yield Slider(name, label, 1.0, evenly(0.25, 3, 0.05), percent, **of("what_if"))
        yield Words("other_roster", "Other servers", example=ROSTER_EXAMPLE, **of("what_if"))
        yield Words("day", "Weekday or date", example="such as Mon, or 2027-01-11", **of("day"))
        days = sorted({*counts(1, 365), 14, 28, 56, 91})
        yield Slider("ahead", "Days ahead", DEFAULTS["report.ahead"], days, **of("ahead"))
        # If there is no model to set a target for, the picture says why.
        with suppress(InputError):
            chosen = self._record.choose(self._record.script())
            for part in goal_controls(s, chosen.inputs, chosen.model):
                staffed = s.question in ("servers", "day")
                yield replace(part, folded=False, shown=staffed and part.shown)
        yield seed()
        yield Action("Download the report", partial(self._download, "report.html"))
        yield Action("Download the results table", partial(self._download, "results.csv"))

    def _first_try(self, s: Settings) -> dict[str, Any]:
        """A question opens on an example, unless it has been asked before."""
        if s.question == "what_if" and not s.given.keys() & {*_FACTORS, "other_roster"}:
            return {"demand": 1.1}
        dates = self._record.data and self._record.data.dates
        weekday = WEEKDAYS[min(date.weekday() for date in dates) if dates else 0]
        return {"day": weekday} if s.question == "day" and not s.day else {}

    def _download(self, name: str) -> None:
        if name not in _REPORTS:
            return super()._download(name)
        self._wanted = name
        self._recompute()

    def _deliver(self, update: Update) -> None:
        super()._deliver(update)
        if update.finished and self._wanted:
            name, self._wanted = self._wanted, None
            if update.error is None:
                super()._download(name)

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        # The target's default follows its measure, so the record is told what the screen shows.
        record = self._record_of(s).changed({key("report", name): s.get(name) for name in GOAL})
        if self._wanted:
            record.findings(progress)
        study = record.study(script := record.script(), progress)
        shown, refusals = {"result": study} if s.question == "servers" else {}, []
        try:
            for name in _ANSWERS[s.question]:
                if shown:
                    yield replace(self._scene(record, script, shown, []), rough=True)
                shown[name] = getattr(record, name)(script, progress)
        except InputError as error:
            refusals.append(error)
        yield self._scene(record, script, shown, refusals)

    def _scene(
        self, record: Record, script: Script, shown: dict[str, Any], refusals: list[InputError]
    ) -> Scene:
        study = script["result"]
        notes = [note for each in shown.values() if each is not study for note in each.notes]
        files = {name: partial(_written, record, name) for name in _REPORTS}
        charts, named = [], dict[str, str]()
        for each in shown.values():
            staffed = {"inputs": shown.get("day", study).inputs} if isinstance(each, Roster) else {}
            charts.append(chart(each, **staffed))
            named |= figures(each, brief=True)
            if staffed:
                charts[-1] = replace(charts[-1], title="The roster that meets the target")
                files["roster.csv"] = partial(roster_csv, each)
        assumed = [warning for warning in study.warnings if kind_of(warning) in ASSUMPTIONS]
        said = dict.fromkeys([*unsound(study), *map(headline, shown.values()), *refusals, *assumed])
        return Scene(
            result=study,
            also=script,
            charts=charts or [chart(study)],
            sentence=" ".join(map(self._worded, said)),
            code=script.text(*(f"print({name})" for name in shown)),
            figures=list(named.items()),
            notes=[note for note in dict.fromkeys([*study.warnings, *notes]) if note not in said],
            files=files,
            lead=False,
        )


def _written(record: Record, name: str) -> str:
    return _REPORTS[name](record.findings(lambda done, total: None))
