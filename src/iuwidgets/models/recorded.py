"""Replay the recorded periods through a queue (Nelson and Pei 2021, §6.2.5)."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array, Seed
from .._notes import Note, Option
from ..arrivals.base_process import check_size
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs.distributions import Distribution
from ..inputs.inputs import Inputs
from ..inputs.service import ServiceByTime
from ._carry_over import MOST_PERIODS
from ._demand import optional
from ._layout import Customers
from ._queue_job import read_only, warn
from .profiles import Profile, built_in, intervals, summarised
from .queue import Queue
from .schedule import Schedule, check_served, repeating, until_served
from .trace import tally


def replay(
    model: Queue,
    data: ArrivalData,
    *,
    inputs: Inputs | None = None,
    as_recorded: bool = False,
    wrap: bool = False,
    rng: Seed = 0,
) -> Array:
    """Run the recorded periods through a queue, with their own arrivals and service times.

    Only what the record lacks is drawn. Counts are scattered evenly over their intervals. A missing
    service time is one of the recorded ones, and an interval's mean is shared out as exponential
    times. Someone who gave up has their recorded wait as their patience, and someone who was served
    has a patience drawn from beyond their wait. Time that nobody watched has only those seen. For
    the measure hour by hour, use `replay_profile`.

    Parameters
    ----------
    model
        A `Queue`. With start="carry_over" the periods follow one another in their order, and so
        their outputs can be correlated.
    data
        The log, of at most 20 million arrivals.
    inputs
        Its `service` stands in if the data have no service times. Its `patience` replaces the
        exponential that is otherwise fitted to the recorded waits.
    as_recorded
        Simulate no queue, and take the measure from the recorded waits and outcomes.
    wrap
        Under carry-over, let the last periods come before the first, which otherwise starts empty.
    rng
        A seed or a generator, for what is drawn.

    Returns
    -------
    numpy.ndarray
        One output for each recorded period.

    Examples
    --------
    >>> data = iu.ArrivalData.from_times([[9, 9.5]], durations=[[1, 1]])
    >>> iu.replay(iu.Queue(1), data).tolist()  # The second waits half an hour.
    [0.25]
    """
    model, data = built_in(model, "A replay"), _checked(data)
    totals, sizes = _replayed(model, data, np.array(data.window), inputs, as_recorded, wrap, rng)
    if data.observed is not None:
        warn(["Some periods were not watched throughout. Each is replayed with only those seen."])
    return totals[:, 0] / np.where(sizes[:, 0], sizes[:, 0], 1)


def replay_profile(
    model: Queue,
    data: ArrivalData,
    edges: ArrayLike | None = None,
    *,
    inputs: Inputs | None = None,
    as_recorded: bool = False,
    wrap: bool = False,
    rng: Seed = 0,
) -> Profile:
    """Replay the recorded periods and give the measure hour by hour, to set beside `profile`.

    An interval is left out of any period in which it was not watched throughout.

    Parameters
    ----------
    model, data, inputs, as_recorded, wrap, rng
        As in `replay`.
    edges
        The intervals, as in `profile`.

    Returns
    -------
    Profile
        The measure in each interval, over the recorded periods.

    Examples
    --------
    >>> data = iu.ArrivalData.from_times([[9, 9.5, 15]], durations=[[1, 1, 1]])
    >>> iu.replay_profile(iu.Queue(1), data, [0, 12, 24]).values.tolist()
    [0.25, 0.0]
    """
    model, data = built_in(model, "A replay"), _checked(data)
    edges = intervals(edges, data.window, data.unit)
    totals, sizes = _replayed(model, data, edges, inputs, as_recorded, wrap, rng)
    watched = data.exposure(edges) >= np.diff(edges) * (1 - 1e-6)
    covers = "the chance in these recorded periods, taken as independent"
    found = summarised(
        model, edges, totals * watched, sizes * watched, unit=data.unit, band_covers=covers
    )
    if model.start == "carry_over" and not wrap:
        return replace(found, notes=("The first period starts empty.",))
    return found


def _checked(data: ArrivalData) -> ArrivalData:
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    check_size(data.total, "customers")
    return data


def _replayed(
    model: Queue,
    data: ArrivalData,
    edges: Array,
    inputs: Inputs | None,
    as_recorded: bool,
    wrap: bool,
    rng: Seed,
) -> tuple[Array, Array]:
    """The measure's totals and sizes, periods × intervals."""
    rng, n = _checks.generator(rng), data.n_periods
    times, carried = _arrivals(data, rng), model.start == "carry_over"
    services = np.zeros(len(times))
    if not as_recorded or model.measure == "mean_in_system":
        services = _services(data, times, optional(inputs, "service"), rng)
    longest = services.max(initial=0) / data.cycle
    check_size(longest, "periods for the longest service", MOST_PERIODS)
    earlier = min(math.ceil(longest) + 1, n) if carried and wrap else 0
    order = np.arange(-earlier, n) % n
    bounds, counts = np.append(0, np.cumsum(data.totals)), data.totals[order]
    who = np.concatenate([np.arange(bounds[k], bounds[k + 1]) for k in order])
    offsets = data.cycle * np.arange(len(order)) * carried
    arrivals, services = times[who] + np.repeat(offsets, counts), services[who]
    parts = [slice(end - count, end) for count, end in zip(counts, np.cumsum(counts), strict=True)]
    if as_recorded:
        waits, gave_up = (each[who] for each in _record(data, model.measure))
    else:
        patience = _patience(data, optional(inputs, "patience"), rng)[who]
        offered = _offered(
            model, data, [slice(None)] if carried else parts, arrivals, services, patience
        )
        waits, gave_up = np.minimum(offered, patience), offered > patience
    stays = np.nan_to_num(waits) + np.where(gave_up, 0, services)
    if carried and model.unit_kind == "count":
        timeline = np.pad((offsets[earlier:, None] + edges).ravel(), (0, 1), "edge")
        sums = np.reshape(tally(model, arrivals, waits, gave_up, stays, timeline), (2, n, -1))
        return sums[0, :, :-1], sums[1, :, :-1]
    # The slack keeps an arrival at 0:20 on the right of an edge computed as 1/3.
    edges = edges - 1e-12 * data.cycle * (edges < data.window[1])
    each = [
        tally(model, times[who[part]], waits[part], gave_up[part], stays[part], edges)
        for part in parts[earlier:]
    ]
    totals, sizes = np.swapaxes(each, 0, 1)
    return totals, sizes


def _offered(model: Queue, data: ArrivalData, runs: list[slice], *customers: Array) -> Array:
    """The offered waits, with each run starting empty."""
    from ._kernel import offered_waits

    if model.start == "carry_over":
        shifts = repeating(model.servers, data.window, data.cycle)
    else:
        if isinstance(model.servers, Schedule):
            check_served(model.servers, data.window, partial(_arrived_by, customers[0], data))
        shifts = until_served(model.servers)
    shifts = shifts._replace(capacity=float(model.capacity))
    everyone = np.arange(len(customers[0]), dtype=np.uint32)
    waits = [offered_waits(Customers(*customers, everyone[run]), read_only(shifts)) for run in runs]  # type: ignore[call-arg]
    return np.concatenate(waits)


def _arrived_by(times: Array, data: ArrivalData, t: Array) -> Array:
    return np.count_nonzero(times[:, None] <= t, axis=0) / data.n_periods


def _arrivals(data: ArrivalData, rng: np.random.Generator) -> Array:
    """Every period's arrivals, one period after another."""
    if data.times is not None:
        return np.concatenate(data.times)
    assert data.edges is not None
    assert data.recorded_counts is not None
    starts, widths = data.edges[:-1], np.diff(data.edges)
    return np.concatenate(
        [
            np.sort(starts.repeat(counts) + widths.repeat(counts) * rng.random(counts.sum()))
            for counts in data.recorded_counts
        ]
    )


def _services(data: ArrivalData, times: Array, service: Any, rng: np.random.Generator) -> Array:
    known = data.arrival_durations if data.mean_durations is None else _shared_out(data, rng)
    services = np.full(len(times), np.nan) if known is None else known.copy()
    missing = np.flatnonzero(np.isnan(services))
    if data.durations is not None and len(data.durations):
        services[missing] = rng.choice(data.durations, len(missing))
    elif isinstance(service, ServiceByTime):
        blocks = service.block_of(times[missing])
        for b, block in enumerate(service.blocks):
            services[missing[blocks == b]] = block.sample(int((blocks == b).sum()), rng)
    elif service is not None:
        services[missing] = service.sample(len(missing), rng)
    elif len(missing):
        raise InputError(
            Note(
                "no service times",
                "The data hold no service times. Read them from the file with {duration}, or "
                "have them drawn from the service in {inputs}.",
                duration=Option("duration"),
                inputs=Option("inputs"),
            )
        )
    return services.clip(min=0)


def _shared_out(data: ArrivalData, rng: np.random.Generator) -> Array:
    """Exponential service times, scaled so that each interval has its recorded mean."""
    assert data.mean_durations is not None
    assert data.recorded_counts is not None
    counts, means = data.recorded_counts.ravel(), data.mean_durations.ravel()
    known = np.isfinite(means)
    means = np.where(known, means, counts[known] @ means[known] / max(counts[known].sum(), 1))
    cells, draws = np.arange(len(counts)).repeat(counts), rng.exponential(size=counts.sum())
    return draws * (counts * means)[cells] / np.bincount(cells, draws)[cells]


def _patience(data: ArrivalData, given: Distribution | None, rng: np.random.Generator) -> Array:
    waits = np.full(data.total, np.nan) if data.waits is None else data.waits
    left = np.zeros(data.total, dtype=bool) if data.abandoned is None else data.abandoned
    exact, waited = left & ~np.isnan(waits), np.nan_to_num(waits)
    if given is None and not (exact.any() and waited.any()):
        if left.any():
            warn(["Some gave up, but no waits are recorded. They are replayed with no patience."])
        return np.where(left, 0.0, np.inf)
    given = given or Distribution("exponential", [waited.sum() / exact.sum()])
    # The served would have waited longer, so theirs comes from the tail beyond their wait.
    u = rng.uniform(np.where(waited > 0, given.cdf(waited), 0), 1).clip(max=1 - 1e-15)
    return np.where(exact, waited, np.maximum(given.quantile(u), waited))


def _record(data: ArrivalData, measure: str) -> tuple[Array, Any]:
    if measure == "blocked_fraction":
        raise InputError("A log does not say who was turned away, so there is none as recorded.")
    needed, option = ("abandoned",) * 2 if measure == "abandon_fraction" else ("waits", "wait")
    if getattr(data, needed) is None:
        raise InputError(
            f"as_recorded needs the data's {needed!r}, and there are none. Name the column with "
            f"read_arrivals(file, {option}=...), or leave out as_recorded."
        )
    waits = np.zeros(data.total) if data.waits is None else data.waits
    return waits, np.zeros(data.total, dtype=bool) if data.abandoned is None else data.abandoned
