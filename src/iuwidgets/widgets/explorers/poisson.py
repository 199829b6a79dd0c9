"""The "Poisson or not?" explorer."""

from collections.abc import Iterator
from typing import Any

from ...charts.axis import number
from ...charts.checks import dispersion_chart, variance_ratio_chart
from ...charts.output import percent
from ...core.dispersion import dispersion_tails, pearson
from ...data import ArrivalData
from ...inputs import PoissonCheck
from ..frame.controls import Part, Slider, by_ratio, evenly, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene, p_value
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from .arrivals import observe, origin_of, source_controls


class PoissonExplorer(Explorer):
    """Check whether counts vary from day to day as Poisson counts would.

    Its `result` is the `PoissonCheck` that `check_poisson` gives.

    Parameters
    ----------
    data
        Your arrivals. Left out, they are drawn from a process that you can make more or less
        variable than Poisson.
    **settings
        Opening values of the controls. `days` is how many periods are drawn, or how many of your
        first ones are used. Synthetic data also have `shape`, the name of a `true_rate`;
        `variability`, that of the gaps, where 1 is Poisson; `busyness`, the standard deviation of
        a factor on each day's rate; and `seed`.

    Examples
    --------
    >>> explorer = iu.widgets.PoissonExplorer(busyness=0.3)
    >>> bool(explorer.result.overdispersed)
    True
    >>> explorer.close()
    """

    question = "Poisson or not?"

    def __init__(self, data: ArrivalData | None = None, **settings: Any) -> None:
        super().__init__(origin_of(data), settings)

    def _controls(self, s: Settings) -> Iterator[Part]:
        yield from source_controls(self._origin, days=30)
        if "data" not in self._origin:
            yield Slider("variability", "Variability of gaps (1 = Poisson)", 1.0, by_ratio(0.2, 5))
            yield Slider(
                "busyness", "Day-to-day busyness (s.d.)", 0.0, evenly(0, 0.5, 0.01), percent
            )
            yield seed()
            yield new_data()

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        process = {}
        if "variability" in s:
            process = {
                "method": "inversion",
                "variability": s.variability,
                "busyness_cv": s.busyness,
            }
        data, _ = observe(script, s, **process)
        check = script.call("result", "iu.check_poisson", data)
        figures = [
            ("Variance ÷ mean, intervals", number(check.overall_dispersion)),
            ("Variance ÷ mean, totals", number(check.total_dispersion)),
            ("p-value", p_value(check.p_value)),
        ]
        yield Scene(
            result=check,
            charts=[dispersion_chart(check), variance_ratio_chart(check)],
            sentence=f"{check.verdict} {_consequence(check)}".rstrip(),
            code=script.text("iu.plot(result)", 'iu.plot(result, "variance_ratio")'),
            figures=figures if check.testable else [],
            notes=check.notes,
            algorithm=[pearson, dispersion_tails],
        )


def _consequence(check: PoissonCheck) -> str:
    if not check.rejected:
        return ""
    effect = "understate" if check.overdispersed else "overstate"
    return (
        f"Poisson formulas would {effect} the input uncertainty, so the fits use the robust "
        "covariance."
    )
