"""Time the queue and the generators beside their peers, and check that the answers agree.

Run `python benchmarks/simulation.py` with the `bench` extra installed. Each figure is the least of
several timings, in CPU time on one core, except that two workers are timed by the clock.
"""

import math
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import ciw
import numpy as np
import pandas as pd
import simpy
from scipy import stats
from sim_tools.time_dependent import NSPPThinning

import iuwidgets as iu
from iuwidgets import scenarios
from iuwidgets.models._workers import available_cpus
from iuwidgets.models.queue import warm_up

CENTRE = scenarios.get("call_centre")
INPUTS = CENTRE.true_inputs
CALLS = INPUTS["arrivals"].integral(24)
DAYS = 120
BUSYNESS, PATIENCE = 0.15**2, 5 / 60


class Row(NamedTuple):
    work: str
    against: str
    ours: str
    theirs: str
    ratio: str
    target: str
    agreement: str


def best(*runs: Callable[[], Any], repeats: int = 5, clock=time.process_time) -> list[tuple]:
    """The least time and the result of each. They take turns, so a busy spell slows all alike."""
    found = [(math.inf, None)] * len(runs)
    for _ in range(repeats):
        for k, run in enumerate(runs):
            began = clock()
            result = run()
            found[k] = min(found[k][0], clock() - began), result
    return found


def shown(seconds: float) -> str:
    scale, unit = next(
        ((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if seconds >= s), (1e-9, "ns")
    )
    return f"{seconds / scale:.3g} {unit}"


def faster(work, against, ours, theirs, target, agreement) -> Row:
    ratio = theirs / ours
    goal = f"{target:g}×: {'met' if ratio >= target else 'MISSED'}" if target else ""
    text = f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.3g}×"
    return Row(work, against, shown(ours), shown(theirs), text, goal, agreement)


def agree(what: str, ours: float, theirs: float, error: float) -> str:
    text = f"{what} {ours:,.4g} and {theirs:,.4g} (s.e. {error:.2g})"
    if not abs(ours - theirs) <= 4 * error:
        raise AssertionError(f"The answers disagree: {text}")
    return text


def simpy_day(schedule: iu.Schedule, seed: int) -> float:
    """The mean wait, written for speed: no thinning, and the standard library's random numbers."""
    draw, env, waits = random.Random(seed), simpy.Environment(), []
    rate, (shape, scale) = INPUTS["arrivals"], INPUTS["service"].theta.tolist()
    desks = simpy.Resource(env, int(schedule.servers[0]))

    def call():
        arrived = env.now
        with desks.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(draw.gammavariate(shape, scale))

    def source():
        for end, calls in zip(rate.edges[1:].tolist(), rate.rates.tolist(), strict=True):
            while env.now + (gap := draw.expovariate(calls)) < end:
                yield env.timeout(gap)
                env.process(call())
            yield env.timeout(end - env.now)

    env.process(source())
    env.process(shifts(env, desks, schedule, 1))
    env.run()
    return sum(waits) / len(waits)


def simpy_days(schedule: iu.Schedule, days: int, seed: int) -> list[float]:
    """Each day's mean wait in an unbroken run, with busy days and callers who give up."""
    draw, env = random.Random(seed), simpy.Environment()
    rate, (shape, scale) = INPUTS["arrivals"], INPUTS["service"].theta.tolist()
    desks = simpy.Resource(env, int(schedule.servers[0]))
    waits: list[list[float]] = [[] for _ in range(days)]

    def call(own):
        arrived = env.now
        with desks.request() as turn:
            if not turn.triggered:
                yield turn | env.timeout(draw.expovariate(1 / PATIENCE))
            own.append(env.now - arrived)
            if turn.triggered:
                yield env.timeout(draw.gammavariate(shape, scale))

    def source():
        for day, own in enumerate(waits):
            factor = draw.gammavariate(1 / BUSYNESS, BUSYNESS)
            for end, calls in zip(rate.edges[1:].tolist(), rate.rates.tolist(), strict=True):
                while env.now + (gap := draw.expovariate(factor * calls)) < 24 * day + end:
                    yield env.timeout(gap)
                    env.process(call(own))
                yield env.timeout(24 * day + end - env.now)

    env.process(source())
    env.process(shifts(env, desks, schedule, days))
    env.run()
    return [sum(own) / len(own) for own in waits]


def shifts(env: simpy.Environment, desks: simpy.Resource, schedule: iu.Schedule, days: int):
    for day in range(days):
        for start, servers in zip(schedule.edges.tolist(), schedule.servers, strict=False):
            yield env.timeout(24 * day + start - env.now)
            # A Resource has no public way to change its capacity.
            desks._capacity = int(servers)
            while desks.queue and desks.count < servers:
                desks._trigger_put(None)


def ciw_day(schedule: iu.Schedule, seed: int) -> float:
    ciw.seed(seed)
    rate = INPUTS["arrivals"]
    arrivals = ciw.dists.PoissonIntervals(rate.rates.tolist(), rate.edges[1:].tolist(), 24)
    simulation = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[arrivals],
            service_distributions=[ciw.dists.Gamma(*INPUTS["service"].theta.tolist())],
            number_of_servers=[int(schedule.servers[0])],
        )
    )
    simulation.simulate_until_max_time(30)
    return float(np.mean([record.waiting_time for record in simulation.get_all_records()]))


def call_centre_day() -> Iterator[Row]:
    # Ciw replaces every server at a shift change, which is another model, so it gets none.
    constant = iu.Schedule(
        [0, 24], [scenarios.get("call_centre", staffing="constant").model.servers]
    )
    for staffing, schedule, name, day, target in [
        ("proportional", CENTRE.model.servers, "SimPy", simpy_day, 500),
        ("constant", constant, "SimPy", simpy_day, 500),
        ("constant", constant, "Ciw", ciw_day, 0),
    ]:
        ours = partial(iu.simulate, iu.Queue(schedule), INPUTS, 4000, rng=1, workers=1)
        waits: list[float] = []

        def ten_days(day=day, schedule=schedule, waits=waits):
            waits += [day(schedule, len(waits) + k) for k in range(10)]

        (our_time, outputs), (their_time, _) = best(ours, ten_days, repeats=10)
        error = outputs.std() * math.sqrt(1 / len(waits) + 1 / len(outputs))
        same = agree("mean wait in s", *3600 * np.array([outputs.mean(), np.mean(waits), error]))
        work = f"Call-centre day, {staffing} staffing"
        yield faster(work, name, our_time / 4000, their_time / 10, target, same)


def everything_on() -> Iterator[Row]:
    """Each of our days has its own warm-up, which is timed too. SimPy's run in a row."""
    patience = iu.Distribution("exponential", [PATIENCE])
    inputs = iu.Inputs(**INPUTS, busyness=iu.Busyness(BUSYNESS), patience=patience)
    queue, waits = iu.Queue(CENTRE.model.servers, start="carry_over"), []
    (ours, outputs), (theirs, _) = best(
        partial(iu.simulate, queue, inputs, 4000, rng=1, workers=1),
        lambda: waits.append(simpy_days(queue.servers, 21, len(waits))[1:]),
    )
    error = outputs.std() * math.sqrt(1 / np.size(waits) + 1 / len(outputs))
    same = agree("mean wait in s", *3600 * np.array([outputs.mean(), np.mean(waits), error]))
    work = "Call-centre day, with carry-over, busy days and abandonment"
    yield faster(work, "SimPy", ours / 4000, theirs / 21, 300, same)


def limited_room() -> Iterator[Row]:
    """The cost of a capacity, with one so large that the answers must be the same."""
    plain, roomy = CENTRE.model, iu.Queue(CENTRE.model.servers, capacity=100)
    run = partial(iu.simulate, inputs=INPUTS, replications=2000, rng=1, workers=1)
    (ours, limited), (theirs, free) = best(partial(run, roomy), partial(run, plain))
    same = agree("mean wait in s", 3600 * limited.mean(), 3600 * free.mean(), 0)
    work = "Call-centre day, with room for 100"
    yield faster(work, "No limit", ours / 2000, theirs / 2000, 0, same)


def crowded() -> Iterator[Row]:
    """M/M/300 at 97%, which keeps the loop on its slowest path. Erlang C is the check."""
    mean, hours = INPUTS["service"].mean, 100
    service = iu.Distribution("exponential", [mean])
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, hours], [291 / mean]), service=service)
    run = partial(iu.simulate, iu.Queue(300, "late_fraction"), inputs, 20, rng=1, workers=1)
    small = partial(iu.simulate, CENTRE.model, INPUTS, 4000, rng=1, workers=1)
    (ours, outputs), (base, _) = best(run, small)
    blocked = stats.poisson.pmf(300, 291) / stats.poisson.cdf(300, 291)
    exact = blocked / (1 - 0.97 * (1 - blocked))
    same = agree("share who wait, and Erlang C's,", outputs.mean(), exact, stats.sem(outputs))
    work = "A call, with 300 servers 97% busy"
    yield costs(work, ours / 20 / (291 / mean * hours), base / 4000 / CALLS, same)


def costs(work: str, ours: float, base: float, agreement: str) -> Row:
    goal = f"at most 2×: {'met' if ours <= 2 * base else 'MISSED'}"
    cost = f"{ours / base:.2f}× the cost"
    return Row(work, "a call-centre call", shown(ours), shown(base), cost, goal, agreement)


def two_workers() -> Iterator[Row]:
    runs = [partial(iu.simulate, CENTRE.model, INPUTS, 20_000, rng=1, workers=w) for w in (2, 1)]
    (two, outputs), (one, expected) = best(*runs, clock=time.perf_counter)
    np.testing.assert_array_equal(outputs, expected)
    target = 1.7 if available_cpus() > 1 else 0
    yield faster("20,000 days on two workers", "one worker", two, one, target, "identical")


def large_day() -> Iterator[Row]:
    large = INPUTS.at(np.append(INPUTS["arrivals"].theta * 32_000 / CALLS, INPUTS["service"].theta))
    small = partial(iu.simulate, CENTRE.model, INPUTS, 4000, rng=1, workers=1)
    # The evening peak overloads 300 constant servers.
    for name, servers in [
        ("300 servers on average", iu.staffing(large, 0.592)),
        ("300 servers all day", 300),
    ]:
        run = partial(iu.simulate, iu.Queue(servers), large, 250, rng=1, workers=1)
        (ours, _), (base, _) = best(run, small)
        ours, base = ours / 250 / 32_000, base / 4000 / CALLS
        in_system, in_queue = (
            iu.simulate(iu.Queue(servers, measure), large, 250, rng=1)
            for measure in ("mean_in_system", "mean_in_queue")
        )
        busy, ideal = (
            in_system - in_queue,
            iu.Queue(math.inf, "mean_in_system").batch(large, 250, 2),
        )
        same = agree("busy servers", busy.mean(), ideal.mean(), math.sqrt(2) * stats.sem(busy))
        yield costs(f"A call, at 32,000 a day and {name}", ours, base, same)


def tick_arrivals(rate: iu.Rate) -> np.ndarray:
    from tick.base import TimeFunction
    from tick.hawkes import SimuInhomogeneousPoisson

    t = np.linspace(0, 24 * DAYS, 96 * DAYS + 1)
    stepped = isinstance(rate, iu.PiecewiseRate)
    mode = TimeFunction.InterConstRight if stepped else TimeFunction.InterLinear
    function = TimeFunction((t, rate(t + 1e-9)), inter_mode=mode)
    process = SimuInhomogeneousPoisson([function], end_time=t[-1], seed=1, verbose=False)
    process.simulate()
    return process.timestamps[0]


def quarter_hours(rate: iu.Rate) -> tuple[np.ndarray, np.ndarray]:
    edges = np.linspace(0, 24, 97)
    return edges, 4 * np.diff(rate.integral(edges))


def ciw_arrivals(rate: iu.Rate) -> list[float]:
    ciw.seed(1)
    edges, rates = quarter_hours(rate)
    return ciw.dists.PoissonIntervals(rates.tolist(), edges[1:].tolist(), 24 * DAYS).dates[1:]


def sim_tools_arrivals(rate: iu.Rate) -> list[float]:
    edges, rates = quarter_hours(rate)
    table = pd.DataFrame({"t": edges[:-1], "mean_iat": 1 / rates})
    source, now, times = NSPPThinning(table, random_seed1=1, random_seed2=2), 0.0, []
    while (now := now + source.sample(now)) < 24 * DAYS:
        times.append(now)
    return times


def arrivals() -> Iterator[Row]:
    peers = {"tick": tick_arrivals, "Ciw": ciw_arrivals, "sim-tools": sim_tools_arrivals}
    wave = iu.FunctionRate(lambda t: 2000 / 72 * (3 + 2 * np.sin(np.pi * (t - 8) / 12)))
    steps = INPUTS["arrivals"].at(INPUTS["arrivals"].theta * 2000 / CALLS)
    for shape, rate in [("smooth", wave), ("stepped", steps)]:
        work = f"240,000 arrivals, {shape} rate"
        for name, peer in peers.items():
            try:
                (ours, data), (theirs, times) = best(
                    partial(iu.generate, rate, DAYS, rng=1),
                    partial(peer, rate),
                    repeats=2 if name == "sim-tools" else 7,
                )
            except ImportError as error:
                yield Row(work, name, "", "", "", "", f"not run: {error}")
                continue
            hourly = [
                data.counts(range(25)).sum(axis=0),
                np.histogram(np.mod(times, 24), range(25))[0],
            ]
            p = stats.chi2.sf((np.subtract(*hourly) ** 2 / np.add(*hourly)).sum(), 24)
            if p < 1e-4:
                raise AssertionError(f"The hourly counts disagree with {name}'s: p = {p:.2g}")
            target = 8 if (shape, name) == ("smooth", "tick") else 3
            yield faster(work, name, ours, theirs, target, f"hourly counts, χ² p = {p:.2f}")


def bias() -> Iterator[Row]:
    """Variance falls as 1 / time, so the time to a standard error is time × (achieved / it)²."""
    for staffing, target in [("proportional", 5), ("constant", 0)]:
        scenario = scenarios.get("call_centre", staffing=staffing)
        options = {"relevant_bias": 1e-4, "replications": 400, "width": 0.6, "rng": 1, "workers": 1}
        run = partial(iu.bias_test, scenario.model, scenario.fit(10, rng=1), **options)
        (ours, common), (theirs, apart) = best(
            partial(run, common_random_numbers=True), run, repeats=2
        )
        ours *= (common.standard_error / apart.standard_error) ** 2
        error = math.hypot(common.standard_error, apart.standard_error)
        same = agree("bias in s", *3600 * np.array([common.bias, apart.bias, error]))
        work = f"Call-centre bias to one s.e. at width 0.6, {staffing} staffing"
        yield faster(work, "independent replications", ours, theirs, target, same)


PARTS = (
    call_centre_day,
    everything_on,
    limited_room,
    two_workers,
    large_day,
    crowded,
    arrivals,
    bias,
)


def main() -> None:
    warm_up()
    print("| Work | Against | Ours | Theirs | Ratio | Target | Agreement |\n" + "|---" * 7 + "|")
    for part in PARTS:
        for row in part():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
