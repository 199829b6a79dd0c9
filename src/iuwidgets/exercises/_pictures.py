"""Draw an exercise's picture with the student's own function."""

import contextlib
import inspect
import io
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, get_type_hints

from .. import _checks
from ..charts import still
from ..charts.marks import Chart
from ..errors import InputError
from ._functions import Task
from ._guard import Guarded
from ._verdict import Mistake

Picture = tuple[Sequence[Chart], str]
# A picture's options carry their limits.
Days = Annotated[int, 2, 365]


def draw(task: Task, function: Any, options: Mapping[str, Any]) -> None:
    import matplotlib.pyplot as plt

    options = {key: _checked(task, key, value) for key, value in options.items()}
    name = f"{task.solution.__name__}()"
    with contextlib.redirect_stdout(io.StringIO()):
        verdict = task.mark(function)
        try:
            # A function that has passed may take its time over the picture's larger data.
            guarded = Guarded(function, task.solution, task.returns, timed=not verdict.correct)
            charts, caption = task.picture(guarded, **options)
            if not verdict.correct:
                caption = "Your function does not pass its check yet, so this may show its mistake."
        except (Mistake, ValueError, TypeError, IndexError) as error:
            # Those other than `Mistake` come of a result with the wrong shape.
            charts, _ = task.picture(None, **options)
            reason = f"On these larger data: {error}" if verdict.correct else verdict.message
            caption = f"Your function's part is missing from this picture.\n{reason}"
    if not verdict.attempted:
        caption = f"Write {name} above and run this again, and it will complete the picture."
    print(caption)
    figure = plt.figure(figsize=(7.2 if len(charts) == 1 else 9.6, 4.2), layout="constrained")
    for chart, ax in zip(charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True):
        still.draw(chart, ax)


def _checked(task: Task, name: str, value: Any) -> float:
    takes = list(inspect.signature(task.picture).parameters)[1:]
    if name not in takes:
        listed = ", ".join(takes) or "none"
        raise InputError(f"This picture has no option {name!r}. It takes: {listed}.")
    kind = get_type_hints(task.picture, include_extras=True)[name]
    least, most = kind.__metadata__
    read = _checks.whole if kind.__origin__ is int else _checks.number
    if (number := read(value, name, at_least=least)) > most:
        raise InputError(f"{name} must be at most {most:,}.")
    return number
