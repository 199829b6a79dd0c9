"""`staff_for` against hour-by-hour Erlang C, and how often its assurance holds.

Run `python benchmarks/staffing.py [DATA_SETS]` with the `bench` extra installed. Every system is
synthetic. A roster is judged at the true inputs, on random numbers that its search did not use.
"""

import math
import sys
import time
from collections.abc import Iterator

import numpy as np
from pyworkforce.queuing import ErlangC

import iuwidgets as iu
from iuwidgets.models.queue import warm_up

HOURS = np.arange(25)
TARGET = 0.2


def day(calls: float, swing: float = 2 / 3) -> iu.Rate:
    return iu.FunctionRate(lambda t: calls / 24 * (1 + swing * np.sin(np.pi * (t - 8) / 12)))


def exponential(minutes: float) -> iu.Distribution:
    return iu.Distribution("exponential", [minutes / 60])


def late(schedule: iu.Schedule, inputs: iu.Inputs, threshold: float, days: int) -> iu.Profile:
    queue = iu.Queue(schedule, "late_fraction", threshold=threshold, start="carry_over")
    return iu.profile(queue, inputs, replications=days, rng=1000, workers=1)


def erlang_c(inputs: iu.Inputs, threshold: float) -> iu.Schedule:
    minutes = {"aht": 60 * inputs["service"].mean, "asa": 60 * threshold, "interval": 60}
    hours = [ErlangC(calls, **minutes) for calls in np.diff(inputs["arrivals"].integral(HOURS))]
    return iu.Schedule(HOURS, [hour.required_positions(1 - TARGET)["positions"] for hour in hours])


def against_erlang_c() -> Iterator[str]:
    yield "| System | Roster | Hours that miss | Worst hour, late | Server-hours | CPU time |"
    yield "|---" * 6 + "|"
    calls = iu.Inputs(arrivals=day(2000), service=exponential(3))
    for name, inputs, threshold in [
        ("Short calls", calls, 20 / 3600),
        ("Long stays", iu.Inputs(arrivals=day(330), service=exponential(180)), 0.25),
        ("Busy days", iu.Inputs(**calls, busyness=iu.Busyness(0.2**2)), 20 / 3600),
    ]:
        options = {"threshold": threshold, "start": "carry_over", "rng": 1, "workers": 1}
        for method in ("staff_for", "pyworkforce"):
            began = time.process_time()
            if method == "staff_for":
                roster: iu.Schedule = iu.staff_for(inputs, target=TARGET, **options)
            else:
                roster = erlang_c(inputs, threshold)
            seconds = time.process_time() - began
            values = late(roster, inputs, threshold, 10_000).values
            yield (
                f"| {name} | {method} | {np.sum(values > TARGET)} | {values.max():.1%} "
                f"| {roster.server_hours:,.0f} | {seconds:.2g} s |"
            )


def one_shift(seed: int) -> tuple[iu.Roster, list[bool]]:
    """100 calls an hour of 9 minutes, known from 60 service times. Erlang C is the judge."""
    service = iu.fit_distribution(exponential(9).sample(60, seed), "exponential")
    inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 24], [100]), service=service)
    roster = assured(inputs, seed, edges=[0, 24], replications=200)
    truth = ErlangC(100, aht=9, asa=1 / 3, interval=60)
    agents = [int(each.servers[0]) for each in (roster.plain, roster)]
    return roster, [n > 15 and truth.service_level(n) >= 1 - TARGET for n in agents]


def hourly(seed: int, busyness_cv: float) -> tuple[iu.Roster, list[bool]]:
    """2,000 calls a day in hourly steps, known from 10 days and 300 gamma service times."""
    rate = iu.PiecewiseRate(HOURS, np.diff(day(2000).integral(HOURS)))
    truth = {"arrivals": rate, "service": iu.Distribution("gamma", [2, 0.05])}
    data = iu.generate(rate, 10, busyness_cv=busyness_cv, rng=seed)
    fitted = {
        "arrivals": iu.fit_piecewise(
            data, HOURS, covariance="robust" if busyness_cv else "poisson"
        ),
        "service": iu.fit_distribution(truth["service"].sample(300, seed), "gamma"),
    }
    if busyness_cv:
        truth["busyness"], fitted["busyness"] = iu.Busyness(busyness_cv**2), iu.fit_busyness(data)
    roster = assured(iu.Inputs(**fitted), seed)
    judged = [late(each, iu.Inputs(**truth), 20 / 3600, 3000) for each in (roster.plain, roster)]
    return roster, [bool((each.values <= TARGET).all()) for each in judged]


def assured(inputs: iu.Inputs, seed: int, **more: object) -> iu.Roster:
    options = {"threshold": 20 / 3600, "start": "carry_over", "rng": seed, "workers": 1, **more}
    return iu.staff_for(inputs, target=TARGET, assurance=0.9, **options)


def assurance(n: int) -> Iterator[str]:
    yield "| System | Data sets | Plain meets | Assured meets | Server-hours | CPU time |"
    yield "|---" * 6 + "|"
    for name, trial, count in [
        ("One shift, 60 service times", one_shift, 2 * n),
        ("Hourly shifts, 10 days", lambda seed: hourly(seed, 0), n),
        ("The same, with busy days", lambda seed: hourly(seed, 0.1), n),
    ]:
        began = time.process_time()
        rosters, met = zip(*map(trial, range(count)), strict=True)
        plain, sure = np.mean(met, axis=0)
        hours = np.mean([[each.plain.server_hours, each.server_hours] for each in rosters], axis=0)
        error, seconds = math.sqrt(sure * (1 - sure) / count), time.process_time() - began
        yield (
            f"| {name} | {count} | {plain:.0%} | {sure:.0%} ± {error:.0%} "
            f"| {hours[0]:.0f}, then {hours[1]:.0f} | {seconds / count:.2g} s |"
        )


def main(data_sets: int = 0) -> None:
    warm_up()
    for line in against_erlang_c():
        print(line, flush=True)
    for line in assurance(data_sets) if data_sets else ():
        print(line if "System" not in line else f"\n{line}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
