"""Rules of thumb for staffing, which need no simulation."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..arrivals._rates import breakpoints, is_stepped
from ..core.offered_load import offered_load, square_root_staffing
from ..errors import InputError
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from ._demand import Demand
from .queue import STARTS
from .schedule import MOST_SERVERS, Schedule, check_covers

_MOST_SHIFTS = 168


def staffing(
    inputs: Inputs,
    utilisation: float = 0.65,
    *,
    edges: ArrayLike | None = None,
    lag: bool | None = None,
) -> Schedule:
    """Staff each shift in proportion to its load: ⌈mean load / utilisation⌉, and at least 1.

    Parameters
    ----------
    inputs
        With the inputs `arrivals` and `service`.
    utilisation
        The share of its time that a server should be busy. Above 1 it understaffs.
    edges
        The shifts. The default is hours if the window is 6 to 168 whole hours, and otherwise 24
        equal shifts. Without `lag`, a piecewise constant rate has one shift for each piece.
    lag
        False takes the load as λ(t) E[S], as if each service were done on arrival. True takes
        the offered load E[Λ(t) − Λ(t − S)] (Eick, Massey and Whitt 1993): the mean number in
        service if nobody waited, from an empty start as in `Queue`. The default is True when the
        mean service time is over a quarter of an equal shift, or 15 minutes in a day.

    Returns
    -------
    Schedule
        The simplest rule, and the papers'. `staff_to_load` allows for large shifts needing less
        slack, and `staff_for` simulates until a target is met.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 4, 8], [40, 90]), service=iu.Distribution("constant", 0.1)
    ... )
    >>> iu.staffing(inputs, 0.5, lag=False).servers.tolist()
    [8, 18]
    """
    demand = Demand.of(inputs)
    rate = demand.rate
    utilisation = _checks.number(utilisation, "utilisation", above=0)
    if utilisation > 5:
        raise InputError(f"utilisation is a share, such as 0.65 for 65%, not {utilisation:g}.")
    shifts = _equal_shifts(rate.window, rate.unit)
    samples = [_sample(block, 1000) for block in demand.blocks]
    means = np.where([each[0] > 0 for each in samples], demand.means, np.mean(samples, axis=1))
    if lag is None:
        lag = bool(means.max() > (shifts[1] - shifts[0]) / 4)
    _checks.instance(lag, "lag", bool, "True, False or None")
    if edges is not None:
        shifts = shift_edges(edges, rate)
    elif not lag and is_stepped(rate) and len(rate.polynomial.x) <= _MOST_SHIFTS + 1:
        shifts = breakpoints(rate)
    with np.errstate(over="ignore", invalid="ignore"):
        work = _work_done(demand, samples, shifts) if lag else means @ demand.arrivals(shifts)
        return _schedule(shifts, np.ceil((work / np.diff(shifts) / utilisation).round(9)))


def staff_to_load(
    inputs: Inputs, *, grade: float = 1.0, edges: ArrayLike | None = None, start: str = "empty"
) -> Schedule:
    """Staff each shift for the most customers that would be present if nobody waited.

    This is square-root staffing: the shift's peak offered load m, plus `grade` times the standard
    deviation of the number present, which is √m, or more with a `busyness`. A shift has at least 1.

    Parameters
    ----------
    inputs
        With the inputs `arrivals` and `service`, and perhaps `busyness`.
    grade
        With 1, roughly a fifth of customers have to wait; with 2, about one in forty.
    edges
        The shifts. The default is the clock's hours for a window of 6 to 168 hours, and otherwise
        24 equal shifts. Less than half an hour at either end joins the hour beside it.
    start
        As in `Queue`. With "carry_over", those still there from earlier periods count.

    Returns
    -------
    Schedule
        A quick roster that needs no simulation. For a fixed utilisation use `staffing`, and to
        meet a target for waits use `staff_for`.

    Examples
    --------
    >>> inputs = iu.Inputs(
    ...     arrivals=iu.PiecewiseRate([0, 4, 8], [40, 90]), service=iu.Distribution("constant", 0.1)
    ... )
    >>> iu.staff_to_load(inputs, grade=0.9, edges=[0, 4, 8]).servers.tolist()
    [6, 12]
    """
    demand = Demand.of(inputs)
    grade, shifts = _checks.number(grade, "grade"), shift_edges(edges, demand.rate)
    loads = load_present(demand, shifts, _checks.choice(start, "start", STARTS)).max(axis=1)
    return _schedule(shifts, square_root_staffing(loads, grade, demand.day_factor[1]))


def load_present(demand: Demand, shifts: Array, start: str) -> Array:
    """The offered load at five times in each shift, shifts × times."""
    rate, times = demand.rate, np.linspace(shifts[:-1], shifts[1:], 5).T
    bounds = np.append(-np.inf, demand.block_ends).clip(*rate.window)

    def arrived(block: int, t: Array) -> Array:
        cycles = np.floor((t - rate.window[0]) / rate.cycle) * (start == "carry_over")
        first, last = bounds[block : block + 2]
        whole = rate.integral(last) - rate.integral(first)
        return cycles * whole + rate.integral((t - cycles * rate.cycle).clip(first, last))

    load = np.zeros(times.size)
    for b, block in enumerate(demand.blocks):
        services = _sample(block, 200)
        if services[0] > 0:  # A sample cuts off the tail, so it is stretched to the true mean.
            services *= demand.means[b] / services.mean()
        load += offered_load(partial(arrived, b), services, times.ravel())
    return demand.day_factor[0] * load.clip(min=0).reshape(times.shape)


def hours(window: tuple[float, float], unit: str) -> Array:
    """The clock's hours, for a window of 6 to 168 hours; or else the edges of 24 equal parts.

    Less than half an hour at either end joins the hour beside it.
    """
    start, end = window
    if unit != "h" or not 6 <= end - start <= _MOST_SHIFTS:
        return np.linspace(start, end, 25)
    return np.array([start, *np.arange(np.ceil(start + 0.499), np.floor(end - 0.499) + 1), end])


def _equal_shifts(window: tuple[float, float], unit: str) -> Array:
    """The edges of each hour, for a window of 6 to 168 whole hours; or else of 24 equal parts."""
    length = window[1] - window[0]
    in_hours = unit == "h" and length % 1 == 0 and 6 <= length <= _MOST_SHIFTS
    return np.linspace(*window, (round(length) if in_hours else 24) + 1)


def shift_edges(edges: ArrayLike | None, rate: Rate) -> Array:
    if edges is None:
        return hours(rate.window, rate.unit)
    check_covers(shifts := _checks.edges(edges), rate.window)
    return np.unique(shifts.clip(*rate.window))


def _sample(service: Distribution, n: int) -> Array:
    with np.errstate(over="ignore"):
        return service.quantile((np.arange(n) + 0.5) / n).clip(0, 1e200)


def _work_done(demand: Demand, samples: list[Array], times: Array) -> Array:
    """The offered load's integral between the times, from that of Λ over the last S time units."""
    rate, done = demand.rate, np.zeros(len(times))
    twice = rate.polynomial.antiderivative(2)
    bounds = np.append(-np.inf, demand.block_ends).clip(*rate.window)
    for first, last, services in zip(bounds, bounds[1:], samples, strict=False):
        before, after = rate.integral([first, last])
        for j, now in enumerate(times):
            t = (now - np.append(0, services)).clip(min=first)
            inside = t.clip(max=last)
            areas = twice(inside) + after * (t - inside) - before * t
            done[j] += areas[0] - areas[1:].mean()
    return demand.day_factor[0] * np.diff(done)


def _schedule(shifts: Array, needed: Array) -> Schedule:
    if not (needed <= MOST_SERVERS).all():
        raise InputError(
            f"That load needs over {MOST_SERVERS:,} servers. Check the utilisation or grade, and "
            "that the rate and the service times share one time unit."
        )
    return Schedule(shifts, needed.clip(min=1))
