"""A study's answer, a model beside the recorded days, and plans beside each other."""

import numpy as np

from .._checks import Array
from ..studies import Comparison, ModelCheck, Study
from .marks import Chart, Mark, Points, Text, bars, rule, segments, shadow
from .output import Output, rows

_MOST_DOTS = 150


def answer_chart(study: Study, output: Output) -> Chart:
    """The error in the mean, apart from the spread of single days."""
    lines = {
        "The mean (95%)": (study.estimate, study.interval(), "fit"),
        "8 days in 10": (study.estimate, study.spread(), "data"),
    }
    if study.check is not None and len(study.check.recorded) > 1:
        check = study.check
        lines["Replayed (95%)"] = check.recorded_mean, check.recorded_interval(), "truth"
    return _intervals("The answer, and how far it may be out", output, lines, study.headline)


def comparison_chart(comparison: Comparison) -> Chart:
    best = comparison.best
    gaps = {name: comparison.difference(name, best) for name in comparison.outputs if name != best}
    lines = {
        str(name): (
            gap.estimate,
            gap.interval(comparison.level),
            "fit" if name in comparison.could_be_best else "data",
        )
        for name, gap in gaps.items()
    }
    typical = max(abs(gap.estimate) for gap in gaps.values())
    output = Output.readable(
        f"{comparison.output_label} less that of {best}", comparison.unit, typical
    )
    return _intervals(f"Each against {best}", output, lines, comparison.verdict, rule("truth", x=0))


def check_chart(check: ModelCheck) -> Chart:
    output = Output.readable(check.output_label, check.unit, check.recorded_mean)
    return days_chart(check.recorded, check.simulated, output, check.verdict)


def days_chart(recorded: Array, simulated: Array, output: Output, about: str) -> Chart:
    """A dot for each day, recorded above and simulated below."""
    marks: list[Mark] = []
    for row, (days, role) in enumerate([(recorded, "data"), (simulated, "fit")]):
        shown, mean = output.scale * days[:_MOST_DOTS], output.scale * days.mean()
        # Multiples of the golden ratio spread the dots evenly, and the same way every time.
        heights = 0.5 * (np.arange(len(shown)) * 0.618 % 1) - 0.25 - row
        low, high = output.scale * np.quantile(days, [0.1, 0.9])
        marks += [
            bars(low, high, -0.3 - row, 0.3 - row, role, "8 days in 10" * (not row), opacity=0.2),
            Points(shown, heights, role, size=2.8, opacity=0.6),
            segments(mean, -0.3 - row, mean, 0.3 - row, "truth", "Mean"),
            Text(mean, 0.25 - row, "truth", texts=(output.text(days.mean()),)),
        ]
    marks.append(shadow([low, high], -1.35))
    x = output.axis(recorded[:_MOST_DOTS], simulated[:_MOST_DOTS])
    return Chart("A dot for each day", x, rows("Recorded", "Simulated"), tuple(marks), about)


def _intervals(
    title: str,
    output: Output,
    lines: dict[str, tuple[float, tuple[float, float], str]],
    about: str,
    *more: Mark,
) -> Chart:
    marks = list(more)
    for row, (value, (low, high), role) in enumerate(lines.values()):
        at, words = output.scale * value, output.span((low, high))
        marks += [
            segments(output.scale * low, -row, output.scale * high, -row, role, width=5),
            Points(at, -row, "truth", size=4.5),
            Text(at, -row, "truth", texts=(words,)),
        ]
    x = output.axis(*((value, *limits) for value, limits, _ in lines.values()), zero=bool(more))
    return Chart(title, x, rows(*lines), tuple(marks), about)
