"""An M(t)/G/s(t)+G queue in SimPy that shares no code with `Queue`, for tests and benchmarks."""

import numpy as np
import simpy


def line_exits(arrivals, services, patience, edges, servers):
    """When each customer leaves the line, and who gave up. The last shift stays to the end."""
    env, line = simpy.Environment(initial_time=edges[0]), []
    exits, gave_up = np.empty(len(arrivals)), np.zeros(len(arrivals), dtype=bool)
    state = {"busy": 0, "on duty": servers[0]}

    def dispatch():
        while line and state["busy"] < state["on duty"]:
            state["busy"] += 1
            env.process(serve(line.pop(0)))

    def serve(i):
        exits[i] = env.now
        yield env.timeout(services[i])
        state["busy"] -= 1
        dispatch()

    def lose_patience(i):
        yield env.timeout(patience[i])
        if i in line:
            line.remove(i)
            exits[i], gave_up[i] = env.now, True

    def source():
        for i, time in enumerate(arrivals):
            yield env.timeout(max(time - env.now, 0))
            line.append(i)
            dispatch()
            if line and patience[i] < np.inf:
                env.process(lose_patience(i))

    def shifts():
        for time, number in zip(edges[1:-1], servers[1:], strict=True):
            yield env.timeout(time - env.now)
            state["on duty"] = number
            dispatch()

    env.process(source())
    env.process(shifts())
    env.run()
    return exits, gave_up


def day_of_customers(inputs, rng):
    """Arrivals thinned from a constant rate, and their service times and patience."""
    rate, service = inputs["arrivals"], inputs["service"]
    start, end = rate.window
    factor = inputs["busyness"].sample(1, rng)[0] if "busyness" in inputs else 1
    peak = 1.01 * rate(np.linspace(start, end, 500)).max()
    times = np.sort(rng.uniform(start, end, rng.poisson(factor * peak * (end - start))))
    times = times[rng.uniform(0, peak, len(times)) < rate(times)]
    n = len(times)
    draws = [block.sample(n, rng) for block in getattr(service, "blocks", [service])]
    services = np.choose(np.digitize(times, getattr(service, "edges", [])[1:-1]), draws)
    patience = inputs["patience"].sample(n, rng) if "patience" in inputs else np.full(n, np.inf)
    return times, services.clip(min=0), patience


def measures(inputs, schedule, rng, threshold=0.0, days=1):
    """Each measure for each of an unbroken run of days, from an empty start."""
    (start, end), cycle = inputs["arrivals"].window, inputs["arrivals"].cycle
    drawn = [day_of_customers(inputs, rng) for _ in range(days)]
    day = np.repeat(np.arange(days), [len(each[0]) for each in drawn])
    times, services, patience = map(np.concatenate, zip(*drawn, strict=True))
    times = times + cycle * day
    openings = np.add.outer(cycle * np.arange(days), schedule.edges[:-1]).ravel()
    roster = [*openings, np.inf], np.tile(schedule.servers, days)
    exits, gave_up = line_exits(times, services, patience, *roster)

    def by_day(values):
        return np.bincount(day, values, days) / np.bincount(day, minlength=days).clip(min=1)

    def present(leaves):
        windows = cycle * np.arange(days)[:, None] + [start, end]
        return np.array([np.mean(leaves.clip(*w) - times.clip(*w)) for w in windows]) * (
            len(times) / (end - start)
        )

    return {
        "mean_wait": by_day(exits - times),
        "late_fraction": by_day(exits - times > threshold + 1e-9),
        "mean_in_system": present(exits + services * ~gave_up),
        "mean_in_queue": present(exits),
        "abandon_fraction": by_day(gave_up),
    }
