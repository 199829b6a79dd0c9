"""The first step of "Your data": what was understood, and the options that change it."""

from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from ...charts.rates import rate_chart, totals_chart
from ...data import ArrivalData
from ...export import arrivals_csv, rates_csv
from ..frame.controls import Choice, Control, Switch, Words, show
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress
from .holdings import Holdings


class FileStep(Explorer):
    """Each control is an option of `read_arrivals`. Moving one asks `reread` to apply it."""

    question = "What is in the file?"

    def __init__(self, holdings: Holdings, reread: Callable[[str, Any], None]) -> None:
        self._reread: Callable[[str, Any], None] | None = None
        main: dict[str, Control] = {
            "weekdays": Words("Weekdays", "all, or such as Mon-Fri"),
            "opens": Words("Opens at", "such as 07:30"),
            "closes": Words("Closes at", "such as 21:00"),
            "duration": Choice("Column of service times", {"": ""}),
        }
        more: dict[str, Control] = {
            "first_date": Words("First date", "such as 2025-03-10"),
            "last_date": Words("Last date", "such as 2025-03-21"),
            "period": Choice("The pattern repeats", {"": "Daily", "week": "Weekly"}),
            "missing_days": Choice("Days with no rows", {"": "Leave out", "zero": "Count as zero"}),
            "partial_days": Choice("Partly observed days", {"": "Keep", "omit": "Leave out"}),
            **{name: Choice(label, {"": ""}) for name, label in _FROM_THE_FILE.items()},
            "skip_unreadable": Switch("Skip cells that cannot be read"),
        }
        self._holdings = holdings
        super().__init__(main, more, [], {}, holdings.script())
        self._reread = reread
        self.hold(holdings)

    def hold(self, holdings: Holdings) -> None:
        """Show these holdings, with every control at the option that they were read with."""
        reread, self._reread = self._reread, None
        data, c = holdings.arrivals, self.controls
        origin = data.origin if isinstance(data, ArrivalData) and holdings.file else None
        options = holdings.file.options if holdings.file else {}
        with self._held():
            self._holdings, self._origin, self._asked = holdings, holdings.script(), None
            offered: dict[str, dict[Any, str]] = {}
            if origin is not None:
                columns: dict[Any, str] = {name: name for name in origin.columns}
                offered = {
                    "duration": {False: "None"}
                    | {k: k for k in columns if k in origin.duration_columns},
                    "date": {False: "None", **columns},
                    "time": columns,
                    "count": {False: "None: a row is one arrival", **columns},
                    "sheet": {name: name for name in origin.sheets},
                }
            for name, control in c.items():
                value = options.get(name, "")
                if name in ("duration", *_FROM_THE_FILE):
                    found = origin.used.get(name) if origin and name not in options else None
                    given = {} if value == "" else {value: str(value)}
                    control.offer(
                        {
                            "": f"As found: {found}" if found else "As found",
                            **given,
                            **offered.get(name, {}),
                        }
                    )
                elif isinstance(control, Choice) and value not in [
                    key for _, key in control.options
                ]:
                    value = ""
                control.value = (
                    bool(value)
                    if isinstance(control, Switch)
                    else str(value)
                    if isinstance(control, Words)
                    else value
                )
                show(control, origin is not None and (name != "sheet" or len(origin.sheets) > 1))
            show(self._fold, origin is not None)
        self._reread = reread

    def _adapt(self, changed: str | None) -> None:
        if changed and self._reread:
            value = self.controls[changed].value
            self._reread(changed, None if value == "" else value)

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        said = [
            sentence for sentences in self._holdings.warnings.values() for sentence in sentences
        ]
        if "data" not in script:
            rate = script["rate"]
            chart = rate_chart({"rate": rate})
            sentence = f"This is a table of {len(rate.rates)} given rates. {chart.description}"
            code = script.text("result = rate", "iu.plot(result)")
            yield Scene(
                rate,
                [chart],
                sentence,
                code,
                notes=[*rate.notes, *said],
                files={"rates.csv": partial(rates_csv, rate)},
            )
            return
        data = script["data"]
        warnings = [f"Warning: {sentence}" for sentence in data.warnings]
        others = [
            note
            for note in (*data.notes[1:], *said)
            if note not in (*data.warnings, *map(str, data.questions))
        ]
        yield Scene(
            result=data,
            charts=[rate_chart({}, data=data), totals_chart(data)],
            sentence=data.notes[0] if data.notes else repr(data),
            code=script.text("result = data", "print(result)", "iu.plot(result)"),
            figures=[
                ("Arrivals", f"{data.total:,}"),
                ("Periods" if data.cycle != 24 else "Days", f"{data.n_periods:,}"),
                (
                    "Service times",
                    f"{len(script['durations']):,}" if "durations" in script else "none",
                ),
            ],
            notes=[*warnings, *others],
            files={"arrivals.csv": partial(arrivals_csv, data)},
        )


_FROM_THE_FILE = {
    "date": "Column of dates",
    "time": "Column of times",
    "count": "Column of counts",
    "sheet": "Sheet",
}
