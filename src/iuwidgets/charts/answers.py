"""A study's answer, a model beside the recorded days, and plans beside each other."""

import datetime
from collections.abc import Sequence

import numpy as np

from .._checks import Array
from ..data.arrival_data import ArrivalData
from ..studies import Backtest, Comparison, ModelCheck, Outlook, Study
from .axis import Axis
from .marks import Chart, Line, Mark, Points, Text, bars, rule, segments, shadow
from .output import Output, counted, rows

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


def outlook_chart(outlook: Outlook) -> Chart:
    """The answer for other days, under that for the recorded ones."""
    lines = {
        "As recorded": (outlook.today.estimate, outlook.today.interval(), "data"),
        "As asked": (outlook.estimate, outlook.interval(), "fit"),
    }
    if outlook.change is not None:
        lines["The change"] = outlook.change.estimate, outlook.change.interval(), "bias"
    output = Output.readable(outlook.output_label, outlook.unit, outlook.estimate)
    zero = [] if outlook.change is None else [rule("truth", x=0)]
    title = f"{outlook.question}, with 95% intervals"
    return _intervals(title, output, lines, outlook.headline, *zero)


def backtest_chart(test: Backtest, *, independent: bool = False) -> Chart:
    """Each interval as a bar over the days that it predicts, with a dot for what followed."""
    output, starts = backtest_output(test), np.array([day.toordinal() for day in test.starts])
    limits = test.independent_limits if independent else test.limits
    held = test.independent_held if independent else test.held
    marks = trial_marks(starts, test.ahead, output.scale * limits, output.scale * test.followed)
    y = output.axis(limits, test.followed, zero=True)
    title = f"{held.sum():,} of {len(held):,} intervals held the next {counted(test.ahead, 'day')}"
    return Chart(title, _dates(starts[0], starts[-1] + test.ahead), y, tuple(marks), test.headline)


def independent_chart(test: Backtest) -> Chart:
    """The backtest of intervals that take days to be independent."""
    return backtest_chart(test, independent=True)


def backtest_output(test: Backtest) -> Output:
    return Output.readable(test.output_label, test.unit, float(test.followed.mean()))


def trial_marks(starts: Array, days: int, limits: Array, followed: Array) -> Sequence[Mark]:
    held = (limits[:, 0] <= followed) & (followed <= limits[:, 1])
    left, right = starts + 0.12 * days, starts + 0.88 * days
    size = 3 if len(held) < _MOST_DOTS else 1.5
    return [
        *(
            bars(left[own], right[own], limits[own, 0], limits[own, 1], role, label, opacity=0.45)
            for own, role, label in [(held, "fit", "Held"), (~held, "wrong", "Missed")]
            if own.any()
        ),
        Points(starts + days / 2, followed, "truth", "What followed", size=size),
    ]


def totals_chart(data: ArrivalData) -> Chart:
    """Each dated day's arrivals, and their moving average over four weeks of data."""
    days, window = np.array([day.toordinal() for day in data.dates or ()]), np.ones(28) / 28
    x, means = (np.convolve(each, window, "valid") for each in (days, data.totals))
    marks = Points(days, data.totals, "data", size=1.3), Line(x, means, "fit", "Moving average")
    about = f"Days have from {data.totals.min():,} to {data.totals.max():,} arrivals."
    y = Axis.around("Arrivals a day", data.totals)
    return Chart("The log", _dates(days[0], days[-1]), y, marks, about)


def _dates(first: int, last: int) -> Axis:
    """An axis of day numbers, with ticks on the first of a few months, or else on Mondays."""
    days = [datetime.date.fromordinal(day) for day in range(first, last + 1)]
    months = next((k for k in (1, 2, 3, 6, 12) if len(days) < 153 * k), 12)
    ticks = [day for day in days if day.day == 1 and (day.month - 1) % months == 0]
    form = "%Y" if months == 12 else "%b %Y"
    if len(ticks) < 2:
        ticks, form = [day for day in days if not day.weekday()][::2], "%d %b"
    named = tuple((day.toordinal(), f"{day:{form}}") for day in ticks[:: len(ticks) // 7 + 1])
    return Axis("Date", first - len(days) / 100, last + len(days) / 100, named=named)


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
