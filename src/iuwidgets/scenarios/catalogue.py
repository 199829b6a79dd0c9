"""The ready-made scenarios. All their data are synthetic."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .. import _checks
from ..errors import InputError
from ..inputs import Distribution, Inputs, PiecewiseRate
from ..models import Queue, Schedule
from ..models import staffing as proportional_staffing
from ..models.queue import MEASURES
from ..models.responses import FiniteQueue, InfiniteServers, KnownResponse, Polynomial
from .formulas import occupancy, occupancy_moments, surface_moments
from .scenario import Scenario, SizeControl
from .sources import NormalMean

TITLES = {
    "mm_infinity": "M/M/∞ queue",
    "mt_m_infinity": "M(t)/M/∞ queue",
    "mm1c": "M/M/1/C queue",
    "linear": "Linear surface",
    "quadratic": "Quadratic surface",
    "cubic1": "Gentle cubic surface",
    "cubic2": "Strong cubic surface",
    "thesis_quadratic": "Quadratic surface, normal inputs",
    "call_centre": "Call centre (synthetic)",
}
STAFFINGS = {
    "proportional": "Follows the demand",
    "constant": "Constant, for the mean demand",
    "constant_high": "Constant, for 1.5 times the mean demand",
}
_IN_SYSTEM = "Mean number in system"


def titles() -> dict[str, str]:
    """Return the title of each ready-made scenario, by its name.

    Examples
    --------
    >>> iu.scenarios.titles()["mm1c"]
    'M/M/1/C queue'
    """
    return dict(TITLES)


def names() -> tuple[str, ...]:
    """Return the names that `scenarios.get` takes.

    Examples
    --------
    >>> iu.scenarios.names()[:3]
    ('mm_infinity', 'mt_m_infinity', 'mm1c')
    """
    return tuple(TITLES)


def get(name: str, **options: Any) -> Scenario:
    """Return a ready-made scenario. For one of your own, use `Scenario.from_truth`.

    Their data are synthetic. Their truths are exact, except that the call centre's are simulated
    at 10 days and scaled as 1/m. `noise` is the variance of one replication.

    "mm_infinity"
        One steady-state count in an M/M/∞ queue (Nelson and Pei 2021, §7.2). Options:
        ``arrival_rate=5``, ``mean_service=1``.
    "mt_m_infinity"
        An M(t)/M/∞ queue over four hours (Morgan et al. 2016, §4.1). ``speed="quick"`` or "slow".
    "mm1c"
        The mean number in an M/M/1/C queue, plus noise (Morgan 2018, §4.4.2). ``traffic=0.5``,
        ``capacity=10``, ``noise=0.05``.
    "linear", "quadratic", "cubic1", "cubic2"
        Polynomials in two exponential means (Morgan et al. 2019, §4.1). ``noise=25``.
    "thesis_quadratic"
        A quadratic in two normal means (Morgan 2018, §4.4.1). ``noise=0.01``.
    "call_centre"
        An M(t)/G/s(t) queue in hours, standing in for that of Morgan et al. (2016), §4.2.
        ``staffing="proportional"``, "constant" or "constant_high"; ``measure="mean_wait"``, as
        for `Queue`; ``patience=0``, its known mean in minutes, or 0 if nobody gives up.

    Parameters
    ----------
    name
        One of those above.
    **options
        That scenario's options.

    Examples
    --------
    >>> park = iu.scenarios.get("mm_infinity", arrival_rate=5)
    >>> park.true_value, round(park.true_bias(101), 3)
    (5.0, 0.05)
    """
    builder = _BUILDERS[_checks.choice(name, "name", TITLES)]
    parameters = dict(inspect.signature(partial(builder, "title")).parameters)
    for option, value in options.items():
        _checks.choice(option, f"An option of {name}", parameters)
        if not isinstance(value, str):
            _checks.number(value, option)
    return _build(name, **{key: options.get(key, p.default) for key, p in parameters.items()})


@lru_cache(maxsize=64)
def _build(name: str, **options: Any) -> Scenario:
    return replace(_BUILDERS[name](TITLES[name], **options), name=name, options=options)


def _surface(model: KnownResponse, true: Inputs, size: int, **words: Any) -> Scenario:
    control = SizeControl("Observations of each input", 5, size, 5000)
    exact: dict[str, Any] = {"response": model.response, "moments": partial(surface_moments, model)}
    return Scenario.from_truth(model, true, size=control, **exact, **words)


def _exponential(value: float, name: str, parameter: str = "mean") -> Distribution:
    return Distribution("exponential", [_checks.number(value, name, above=0)], parameter=parameter)


def _noise(noise: float) -> float:
    return _checks.number(noise, "noise", at_least=0)


def _mm_infinity(title: str, arrival_rate: float = 5, mean_service: float = 1) -> Scenario:
    """Nelson and Pei (2021), §7.2."""
    true = Inputs(
        arrivals=_exponential(arrival_rate, "arrival_rate", "rate"),
        service=_exponential(mean_service, "mean_service"),
    )
    if arrival_rate * mean_service > 1e6:
        raise InputError("arrival_rate × mean_service must be at most 1,000,000.")
    description = "Every arrival is served at once, so the mean number present is rate × mean stay."
    words = {"title": title, "description": description, "output_label": _IN_SYSTEM}
    nouns = {"arrivals": "arrival gap", "service": "stay"}
    scenario = _surface(InfiniteServers(), true, 100, nouns=nouns, **words)
    return replace(scenario, customers="cars", time_unit="h", _system=_car_park)


def _car_park(fitted: Inputs) -> tuple[Queue, Inputs]:
    """A day of the queue whose steady state `InfiniteServers` draws from."""
    day = Inputs(arrivals=PiecewiseRate([0, 24], fitted.theta[:1]), service=fitted["service"])
    return Queue(math.inf, "mean_in_system", start="carry_over"), day


def _mm1c(title: str, traffic: float = 0.5, capacity: int = 10, noise: float = 0.05) -> Scenario:
    """Morgan (2018), §4.4.2."""
    model = FiniteQueue(_checks.whole(capacity, "capacity", at_most=100), _noise(noise))
    true = Inputs(
        arrivals=_exponential(traffic, "traffic", "rate"), service=_exponential(1, "rate", "rate")
    )
    description = f"One server with room for {model.capacity}: congestion curves up with the load."
    words = {"title": title, "description": description, "output_label": _IN_SYSTEM}
    return replace(_surface(model, true, 40, **words), design_replications=20)


def _polynomial(terms: tuple, description: str, title: str, noise: float = 25) -> Scenario:
    """Morgan et al. (2019), (12) to (15)."""
    true = Inputs(first=_exponential(3, "mean"), second=_exponential(2, "mean"))
    words = {"title": title, "description": description, "output_label": "Response"}
    return _surface(Polynomial(terms, _noise(noise)), true, 20, **words)


def _thesis_quadratic(title: str, noise: float = 0.01) -> Scenario:
    """Morgan (2018), §4.4.1, with 2 and 1.5 read as standard deviations."""
    terms = (2, 0, 0), (3, 1, 0), (1, 0, 1), (4, 1, 1), (1, 2, 0), (2, 0, 2)
    true = Inputs(first=NormalMean(5, 2), second=NormalMean(2, 1.5))
    description = "A bowl over two normal means, where the bias formula is exact."
    words = {"title": title, "description": description, "output_label": "Response"}
    return _surface(Polynomial(terms, _noise(noise)), true, 40, **words)


def _mt_m_infinity(title: str, speed: str = "quick") -> Scenario:
    """Morgan et al. (2016), §4.1, in minutes."""
    slowing = 1 if _checks.choice(speed, "speed", ("quick", "slow")) == "quick" else 4
    edges = np.linspace(0, 240, 5)
    rate = PiecewiseRate(edges, np.array([20, 30, 25, 20]) / (60 * slowing), unit="min", cycle=1440)
    return Scenario.from_truth(
        Queue(math.inf, "mean_in_system"),
        Inputs(arrivals=rate, service=_exponential(5 * slowing, "mean")),
        title=title,
        description="Four hours, each with its own arrival rate, and a server for everyone.",
        size=SizeControl("Days observed", 1, 10, 400),
        response=occupancy,
        moments=occupancy_moments,
    )


def _call_centre(
    title: str, staffing: str = "proportional", measure: str = "mean_wait", patience: float = 0
) -> Scenario:
    """A stand-in for the NHS 111 centre of Morgan et al. (2016), §4.2, in hours.

    The daily total, the service times and the peak's load are the published ones. The edges and
    the other rates are invented.
    """
    rate = PiecewiseRate(
        [0, 1.5, 7, 8.5, 17, 18, 20.5, 22.25, 24], [48, 24, 62, 100.5, 122, 160, 124, 78]
    )
    true = Inputs(arrivals=rate, service=Distribution("gamma", [3.408, 2.347 / 60]))
    if _checks.number(patience, "patience", at_least=0):
        true = Inputs(**true, patience=_exponential(patience / 60, "patience"))
    servers: Schedule | int = proportional_staffing(true, 0.6, edges=rate.edges, lag=False)
    if _checks.choice(staffing, "staffing", STAFFINGS) != "proportional":
        load = rate.integral(24) / 24 * true["service"].mean
        servers = round(load * (1 if staffing == "constant" else 1.5) / 0.6)
    late = _checks.choice(measure, "measure", MEASURES) == "late_fraction"
    scenario = Scenario.from_truth(
        Queue(servers, measure, threshold=late / 60),
        true,
        title=title,
        description="A synthetic health line with about 2,027 calls a day and an evening peak.",
        size=SizeControl("Days observed", 2, 10, 100),
        known=["patience"] if patience else [],
        output_label="Fraction who wait over a minute" if late else None,
        runs=12_000,
    )
    return replace(scenario, customers="callers")


_LINEAR = (3, 0, 0), (-10, 1, 0), (4, 0, 1)
_QUADRATIC = *_LINEAR, (8, 1, 1), (2.5, 2, 0), (-2.5, 0, 2)
_BUILDERS: dict[str, Callable[..., Scenario]] = {
    "mm_infinity": _mm_infinity,
    "mt_m_infinity": _mt_m_infinity,
    "mm1c": _mm1c,
    "linear": partial(
        _polynomial, _LINEAR, "A plane: errors in the inputs average out to no bias."
    ),
    "quadratic": partial(
        _polynomial, _QUADRATIC, "A saddle, where the design's quadratic fits at any width."
    ),
    "cubic1": partial(
        _polynomial,
        (*_QUADRATIC, (0.4, 3, 0), (-0.8, 0, 3)),
        "A mild cubic, which a quadratic follows well near the estimates.",
    ),
    "cubic2": partial(
        _polynomial,
        (*_QUADRATIC, (0.8, 3, 0), (-3, 0, 3)),
        "A strong cubic, whose curvature depends on where the estimates fall.",
    ),
    "thesis_quadratic": _thesis_quadratic,
    "call_centre": _call_centre,
}
