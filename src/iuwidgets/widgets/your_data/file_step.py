"""The first stage of "Your data": what was understood, and the options that change it."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Any

from ...charts.catalogue import chart
from ...charts.output import Output
from ...charts.rates import rate_chart, totals_chart
from ...data import ArrivalData
from ...data.options import ABOUT, OF_ARRIVALS, ROLES, Options
from ...errors import InputError
from ...export import arrivals_csv, rates_csv
from ...inputs import fit_distribution
from ..frame.controls import Action, Choice, Part, Words
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .holdings import File, options_of
from .stage import Stage
from .wording import as_typed, options_in

_MAIN = "weekdays", "opens", "closes", "leave_out", "duration", "days"
_FILTERS = "first_date", "last_date", "where", "period", "missing_days", "partial_days", "silences"
_FROM_THE_FILE = {*ROLES, "sheet"} - {"abandoned"}
_TIMES_ONLY = {*OF_ARRIVALS, "abandoned", "wait_unit", "zero_durations", "filler", "whole_stays"}
_TIMES_ONLY = (_TIMES_ONLY | {"gaps", "partial_days"}) - {"duration"}


class FileStep(Stage):
    """Each control is an option for reading the arrivals. `result` is what was read."""

    question = "What is in the file?"
    slot = "arrivals"

    def set(self, /, **settings: Any) -> Explorer:
        """Read the file again with these options. If it cannot be, the present data stay."""
        self._settings = after = self._settings.changed(settings)
        options = {name: option_from(name, after[name]) for name in settings}
        self._owner._reread(self.slot, lambda file: file.with_options(options))
        return self

    def _rests_on(self) -> Any:
        return self._owner._holdings

    def _controls(self, s: Settings) -> Iterator[Part]:
        holdings = self._basis
        file = holdings.latest(self.slot) or File(None, "", "given")
        # A control that a message points to is never hidden or folded away.
        named = set().union(*map(options_in, [holdings.refusal, *file.warnings]))
        main = {*_MAIN, *named, *file.options, *["duration_unit"] * (self.slot == "service")}
        relevant = _relevant(file, {*file.options, *named}.union(*map(options_in, file.notes)))
        for name in dict.fromkeys([*_MAIN, *_FILTERS, *ABOUT]):
            yield option_control(name, file, shown=name in relevant, folded=name not in main)

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        file = vars(self._basis)[self.slot]
        if file is None:
            raise InputError("No data are open. Open a file, or answer the question about it.")
        found, asked = file.found, map(str, getattr(file.found, "questions", ()))
        told = {*file.warnings, *asked}
        notes = [f"Warning: {self._worded(warning)}" for warning in file.warnings]
        notes += [note for note in dict.fromkeys(file.notes) if note not in told]
        script.given("result", found, file.line("result"))
        yield self._scene(file, script, notes)

    def _scene(self, file: File, script: Script, notes: list[str]) -> Scene:
        found, code = file.found, script.text("print(result)", "iu.plot(result)")
        if not isinstance(found, ArrivalData):
            picture = rate_chart({"rate": found})
            basis = "with their sampling error" if found.covariance.any() else "treated as exact"
            sentence = (
                f"This is a table of {len(found.rates)} rates, {basis}. {picture.description}"
            )
            files = {"rates.csv": partial(rates_csv, found)}
            return Scene(found, [picture], sentence, code, notes=notes, files=files)
        service = self._basis.service
        durations = found.durations if service is None else service.found
        means = "none" if found.mean_durations is None else "means only"
        sentence = found.notes[0] if found.notes else repr(found)
        return Scene(
            result=found,
            charts=[rate_chart({}, data=found), totals_chart(found)],
            sentence=self._worded(sentence),
            code=code,
            figures=[
                ("Arrivals", f"{found.total:,}"),
                ("Periods" if found.cycle != 24 else "Days", f"{found.n_periods:,}"),
                ("Service times", means if durations is None else f"{len(durations):,}"),
            ],
            notes=[note for note in notes if note != sentence],
            files={"arrivals.csv": partial(arrivals_csv, found)},
        )


class ServiceFileStep(FileStep):
    """The same for a file of service times. `result` is those times, in hours."""

    question = "What is in the file of service times?"
    slot = "service"

    def _controls(self, s: Settings) -> Iterator[Part]:
        yield from super()._controls(s)
        yield Action("Close this file", self._owner._close_service)

    def _scene(self, file: File, script: Script, notes: list[str]) -> Scene:
        times = file.found
        output = Output.readable("", "h", times.mean())
        picture = chart(fit_distribution(times * output.scale, "empirical"), unit=output.unit)
        return Scene(
            result=times,
            charts=[picture],
            sentence=f"The study takes its service times from {file.name}.",
            code=script.text("print(result.mean())"),
            figures=[("Service times", f"{len(times):,}"), ("Mean", output.text(times.mean()))],
            notes=notes,
        )


def option_control(name: str, file: File, **how: Any) -> Part:
    """The control of an option for reading, at the value that the file is read with."""
    about, value = ABOUT[name], file.options.get(name)
    if name == "skip_unreadable":
        return Choice(name, about["label"], about["choices"], bool(value), **how)
    value = "" if value is None or value == getattr(Options, name) else value
    if not about["choices"] and name not in _FROM_THE_FILE:
        return Words(name, about["label"], as_typed(value), about["hint"], **how)
    value = tuple(value) if isinstance(value, list) else value
    return Choice(name, about["label"], _offered(name, file, value), value, **how)


def option_from(name: str, value: Any) -> Any:
    """The option for a control's value, or None to leave it out."""
    if name == "days":
        with contextlib.suppress(ValueError):
            return float(value)
    if name == "abandoned" and value.lower() in ("false", "none", "nobody"):
        return False
    return None if value == "" else value


def _offered(name: str, file: File, value: Any) -> dict[Any, str]:
    """An option's choices, with "" for leaving it out."""
    choices, origin = dict(ABOUT[name]["choices"] or {}), file.origin
    offered: dict[Any, str] = {"": choices.pop(getattr(Options, name), "As found"), **choices}
    if origin is not None and name == "sheet":
        offered |= {each: each for each in origin.sheets} | {origin.sheets: "All, joined"}
    elif origin is not None and name in _FROM_THE_FILE:
        if value == "" and name in origin.used:
            offered[""] += f": {origin.used[name]}"
        if name not in ("time", "rate"):
            offered[False] = "None: a row is one arrival" if name in ("count", "id") else "None"
        offered |= {column: column for column in origin.columns}
    offered.setdefault(value, as_typed(value))
    return offered


def _relevant(file: File, named: set[str]) -> set[str]:
    """The options that could change how this file is read."""
    unused = set() if file.origin and len(file.origin.sheets) > 1 else {"sheet"}
    if isinstance(file.found, ArrivalData):
        unused |= {"missing_counts"} if file.found.times is not None else _TIMES_ONLY
    return set(options_of(file.kind)) - (unused - named)
