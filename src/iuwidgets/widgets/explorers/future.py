"""The "Will it hold next month?" explorer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import _checks
from ...charts.answers import backtest_chart, backtest_output, totals_chart
from ...charts.output import percent
from ...core.forecasting import coming_mean, damped_forecast, independent_days
from ...studies import Backtest, ChosenModel
from ...studies._calendar import Calendar
from ..frame.controls import Choice, Part, Slider, evenly, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress

_METHODS = {"independent": "Takes days to be independent", "drift": "Allows for drift"}
_HORIZONS, _HISTORIES = (7, 14, 28, 56), (28, 56, 91, 182, 364)
_DAYS = 4 * 364


class FutureExplorer(Explorer):
    """Predict the coming days at earlier dates of a log, and see how often the intervals hold.

    Its `result` is the `Backtest`.

    Parameters
    ----------
    study
        A `Study` or `ChosenModel` of six or more weeks of dated days. Left out, it is a synthetic
        help desk with a season that you control.
    **settings
        Opening values of the controls: `history`, `ahead`, `method` ("independent" or "drift"),
        `season`, `seed`.

    Examples
    --------
    >>> explorer = iu.widgets.FutureExplorer(ahead=56, history=364, season=0.1)
    >>> len(explorer.result.starts)
    19
    >>> explorer.close()
    """

    question = "Will it hold next month?"

    def __init__(self, study: ChosenModel | None = None, **settings: Any) -> None:
        self._span, origin = _DAYS, Script()
        if study is not None:
            _checks.instance(study, "study", ChosenModel, "what study or choose_model returns")
            self._span, origin = Calendar(study.data).span, Script.starting_from(study=study)
        super().__init__(origin, settings)

    def _controls(self, s: Settings) -> Iterator[Part]:
        own = "study" in self._origin
        # A log that is too short for even the least of these gets the backtest's own message.
        horizons = [days for days in _HORIZONS if max(days, 28) + 2 * days <= self._span] or [7]
        yield Slider("ahead", "Days ahead (h)", min(horizons[-1], 28), horizons)
        histories = [m for m in _HISTORIES if s.ahead <= m <= self._span - 2 * s.ahead] or [28]
        yield Slider("history", "Days of history (m)", histories[-1 if own else 0], histories)
        yield Choice("method", "Interval", _METHODS, "drift" if own else None, steady=True)
        if not own:
            yield Slider("season", "Seasonal swing in demand", 0.0, evenly(0, 0.2, 0.01), percent)
        yield seed()
        yield new_data("Simulate again" if own else "Draw new data")

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        choices = _own_system(script) if "study" in script else _help_desk(script, s)
        options = {"ahead": s.ahead, "history": s.history, "rng": s.seed, "progress": progress}
        test = script.call("result", "iu.backtest", script["data"], **options, **choices)
        independent, output = s.method == "independent", backtest_output(test)
        held = test.independent_held if independent else test.held
        width = float(np.diff(test.independent_limits if independent else test.limits).mean())
        drawn = 'iu.plot(result, "independent")' if independent else "iu.plot(result)"
        yield Scene(
            result=test,
            charts=[backtest_chart(test, independent=independent), totals_chart(script["data"])],
            sentence=_sentence(test, held, independent),
            code=script.text("print(result)", drawn),
            figures=[
                ("Intervals that held", percent(held.mean())),
                ("Mean width", output.text(width)),
            ],
            quotes={"Trials": str(len(held))},
            notes=test.notes if "study" in script else [_SYSTEM],
            algorithm=[independent_days] if independent else [coming_mean, damped_forecast],
        )


_SYSTEM = (
    "The system is synthetic: four servers from 09:00 to 17:00, exponential service with a mean of "
    "6 minutes, and Poisson arrivals that average 28 an hour over the year."
)


def _help_desk(script: Script, s: Settings) -> dict[str, Any]:
    """Four years of counts, cut so that the trials are of the same days with any history."""
    levels = 1 + s.season * np.sin(2 * np.pi * np.arange(_DAYS) / 365)
    counts = np.random.default_rng(s.seed).poisson(np.outer(levels, [28] * 8))
    script.given("np", np, "import numpy as np")
    line = f"levels = 1 + {s.season!r} * np.sin(2 * np.pi * np.arange({_DAYS}) / 365)"
    script.given("levels", levels, line)
    line = f"counts = np.random.default_rng({s.seed}).poisson(np.outer(levels, [28] * 8))"
    script.given("counts", counts, line)
    script.call(
        "log", "iu.ArrivalData.from_counts", counts, range(9, 18), unit="h", dates="2021-01-04"
    )
    script.call("data", "log.select", range(_HISTORIES[-1] - s.history, _DAYS))
    return {"servers": 4, "service": 0.1}


def _own_system(script: Script) -> dict[str, Any]:
    """The study's queue, with the service and patience that its user gave."""
    study = script["study"]
    script.attribute("data", "study.data")
    choices = {name: getattr(study.model, name) for name in ("measure", "threshold", "start")}
    choices["servers"] = script.attribute("servers", "study.model.servers")
    for name in "service", "patience":
        if study.choices[name].given:
            choices[name] = script.call(name, "study.inputs.get", name) or False
    return choices


def _sentence(test: Backtest, held: Any, independent: bool) -> str:
    counted = f"{held.sum()} of {len(held)} intervals held the mean of the next {test.ahead} days."
    if not test.too_few(held):
        return f"{counted} That is in keeping with their 95%."
    cause = "the level of demand moves, and these intervals take it to stand still"
    return f"{counted} That is too few to be chance{f': {cause}' * independent}."
