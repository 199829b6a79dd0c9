"""A fit's error against its number of pieces or its penalty, and the values already tried."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...charts.axis import Axis, number
from ...charts.marks import Chart, Line, Mark, Points, Text
from ...charts.output import counted
from ...errors import InputError
from ...inputs import fit_error
from ..frame.controls import by_ratio
from ..frame.script import Script
from ..frame.worker import Progress

PENALTIES = by_ratio(1e-4, 1e4, (1, 2, 5))
MOST_PIECES = 48


@dataclass(frozen=True, eq=False)
class Tries:
    """The error δ of one estimator on the same data, as its `setting` changes.

    Attributes
    ----------
    errors
        δ by the number of pieces, or by the penalty as a multiple of the one that the data choose.
    tried, current
        The values that the user has tried, and the one on show.
    complete
        Whether `errors` has the setting's whole range.
    """

    estimator: str
    errors: Mapping[float, float]
    tried: tuple[float, ...]
    current: float
    complete: bool

    @property
    def setting(self) -> str:
        return setting_of(self.estimator)

    @property
    def best(self) -> float:
        return min(self.errors, key=self.errors.__getitem__)

    def words(self, value: float) -> str:
        if self.setting == "pieces":
            return counted(int(value), "piece")
        return "the automatic penalty" if value == 1 else f"the penalty {multiple(value)}"


def sweep(
    name: str,
    options: Mapping[str, Any],
    values: Iterable[float],
    script: Script,
    progress: Progress,
) -> dict[float, float]:
    """An estimator's error δ at each of these values of its slider."""
    data, fit = "first" if "first" in script else "data", f"iu.fit_{name}"
    known = script.kept((script.key(data), name, repr(options)), dict)
    setting, unit, written = setting_of(name), 1, "k"
    if setting == "penalty":
        unit = script.call("chosen", fit, script[data], **options).penalty
        written = "k * chosen.penalty"
    wanted = sorted(set(values))
    for done, k in enumerate(wanted):
        progress(done, len(wanted))
        if k not in known:
            with contextlib.suppress(InputError):  # Counts cannot be cut into any number.
                rate = script[fit](script[data], **options, **{setting: k * unit})
                known[k] = fit_error(rate, script["truth"]).delta
    errors = {k: known[k] for k in wanted if k in known}
    written += "".join(f", {key}={value!r}" for key, value in options.items())
    entry = f"k: iu.fit_error({fit}({data}, {setting}={written}), truth).delta"
    line = f"tries = {{\n    {entry}\n    for k in {list(errors)}\n}}"
    return script.given("tries", errors, line)


def setting_of(estimator: str) -> str:
    return "penalty" if estimator == "spline" else "pieces"


def every_value(estimator: str) -> Iterable[float]:
    return PENALTIES if setting_of(estimator) == "penalty" else range(1, MOST_PIECES + 1)


def allowed(estimator: str, values: Iterable[float]) -> list[Any]:
    """Those of the values that the estimator's slider could take."""
    if setting_of(estimator) == "penalty":
        return [value for value in values if PENALTIES[0] <= value <= PENALTIES[-1]]
    return [int(value) for value in values if value in range(1, MOST_PIECES + 1)]


def multiple(factor: float) -> str:
    """A penalty beside the one that the data choose."""
    if factor == 1:
        return "auto"
    return f"×{number(factor)}" if factor > 1 else f"÷{number(1 / factor)}"


def tries_chart(tries: Tries, period: str) -> Chart:
    errors, role = tries.errors, tries.estimator
    x = Axis("Pieces", 0, max(MOST_PIECES, *errors) + 1)
    if tries.setting == "penalty":
        named = tuple((10.0**power, multiple(10.0**power)) for power in range(-4, 5, 2))
        x = Axis(
            "← rough      Penalty      smooth →", PENALTIES[0] / 2, PENALTIES[-1] * 2, "log", named
        )
    marks: list[Mark] = []
    if tries.complete:
        at = sorted(errors)
        marks += [
            Line(at, [errors[value] for value in at], role, width=1.8, opacity=0.7, ghost=True),
            Points(tries.best, errors[tries.best], "kept", "Best", shape="diamond", size=7),
        ]
    now = tries.current, errors[tries.current]
    marks += [
        Points(tries.tried, [errors[value] for value in tries.tried], role, "Your tries", size=4),
        Points(*now, "truth", "On show", shape="ring", size=8),
        Text(*now, "truth", texts=(f"    {now[1]:.1f}",), align="left"),
    ]
    # A few very bad fits would flatten the valley.
    heights = [min(error, 4 * errors[tries.best]) for error in errors.values()]
    seen = [1.1 * errors[value] for value in (*tries.tried, tries.current)]
    y = Axis.around(f"Error δ (arrivals a {period}, log scale)", heights, seen, log=True)
    y = replace(y, low=1.3 * y.low, high=y.high / 1.3)
    return Chart("The error of each try", x, y, tuple(marks), tries_sentence(tries))


def tries_sentence(tries: Tries) -> str:
    best, now = tries.errors[tries.best], tries.errors[tries.current]
    said = f"With {tries.words(tries.current)} the error δ is {now:.1f}"
    if len(tries.errors) == 1:
        return f"{said}. Move the {tries.setting} slider, and try to beat it."
    if now == best:
        return f"{said}, the least {'for these data' if tries.complete else 'of your tries'}."
    whose = "The best for these data" if tries.complete else "Your best try"
    return f"{said}. {whose} is {best:.1f}, with {tries.words(tries.best)}."
