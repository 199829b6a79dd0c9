"""Judge what_if, ahead, forecast and the interval for linked days, on synthetic and real logs.

python benchmarks/coming_days.py [PART ...] [--effort 0.1]

The real logs are not part of iuwidgets. Set WALES, BANK and COFFEE to their files, which
docs/background/coming-days.md describes. A part whose file is not named is passed over.
"""

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from _markdown import run_parts, scaled, table
from _real_world import draw_system, truth
from real_systems import DAYS, HOURS, recorded
from scipy.signal import lfilter

import iuwidgets as iu

SEED = 200
# The forecast was designed on Wales's days before this one, and on the bank's first 100.
UNSEEN_FROM = 900
SYSTEMS = "", "busy", "skewed", "long", "opening", "small busy", "busy skewed evenings impatient"
DESK = {"servers": 4, "service": 0.1}


def share(held: Sequence[bool]) -> str:
    return f"{np.mean(held):.0%} ({np.sum(held):,} of {len(held):,})"


def within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def changes(effort: float) -> None:
    """The truths come from the independent simulator, with 6,000 days for each."""
    held: dict[str, list[bool]] = {}
    for k, kind in enumerate(SYSTEMS * 2):
        rng = np.random.default_rng([SEED, k])
        measure = "mean_wait" if k < len(SYSTEMS) or k % 2 else "late_fraction"
        system = replace(draw_system(kind, rng), measure=measure)
        more = iu.Schedule(HOURS, system.servers + 1)
        plans = {
            "Demand up 5%": ({"demand": 1.05}, replace(system, rate=1.05 * system.rate)),
            "Service 10% quicker": ({"service": 0.9}, replace(system, mean=0.9 * system.mean)),
            "One more server": ({"servers": more}, replace(system, servers=more.servers)),
        }
        today = truth(system, DAYS, 200, np.random.default_rng(k))[0]
        exact = {
            name: truth(other, DAYS, 200, np.random.default_rng(k))[0] - today
            for name, (_, other) in plans.items()
        }
        options = {"servers": iu.Schedule(HOURS, system.servers), "measure": measure}
        for _ in range(scaled(20, effort)):
            result = iu.study(recorded(system, DAYS, rng), rng=rng, **options)
            for name, (change, _) in plans.items():
                try:
                    found = within(exact[name], result.what_if(**change).change.interval())
                except iu.InputError:  # The fitted system is overloaded: count it as a miss.
                    found = False
                held.setdefault(name, []).append(found)
    table("Changes", ["Change", "Covers"], ([name, share(each)] for name, each in held.items()))


def wandering(correlation: float, sd: float, days: int, rng: np.random.Generator) -> np.ndarray:
    noise = rng.normal(0, sd * np.sqrt(1 - correlation**2), days + 2000)
    return lfilter([1], [1, -correlation], noise)[2000:]


def desk(levels: np.ndarray, rng: np.random.Generator) -> iu.ArrivalData:
    """A help desk with busy Mondays, whose days also differ by 5% at random."""
    levels = np.exp(levels + rng.normal(0, 0.05, len(levels)))
    levels[::7] *= 1.1
    counts = rng.poisson(np.outer(levels, [22, 30, 32, 26, 24, 28, 26, 20]))
    return iu.ArrivalData.from_counts(counts, range(9, 18), unit="h", dates="2021-01-04")


def linked(effort: float) -> None:
    def row(correlation: float, days: int) -> list[object]:
        rng, held = np.random.default_rng([SEED, days]), []
        shuffled = rng.normal(0, 0.06, 14_000)
        service = iu.Inputs(service=iu.Distribution("exponential", [0.1]))
        mean = iu.replay(iu.Queue(4), desk(shuffled, rng), inputs=service).mean()
        for _ in range(scaled(200, effort)):
            data = desk(wandering(correlation, 0.06, days, rng), rng)
            held.append(within(mean, iu.study(data, replications=2000, rng=rng, **DESK).interval()))
        return [correlation, days, share(held)]

    rows = (row(correlation, days) for correlation in (0.5, 0.9) for days in (28, 182))
    table("The study's interval", ["Correlation", "Days", "Covers"], rows)


def summary(tests: Sequence[iu.Backtest]) -> list[str]:
    """Coverage, that of independent days, and the width over what the plain mean would need."""
    misses = np.concatenate([abs(t.followed - t.independent_limits.mean(axis=1)) for t in tests])
    width = np.concatenate([np.diff(t.limits).ravel() for t in tests]).mean()
    return [
        share(np.concatenate([t.held for t in tests])),
        f"{np.concatenate([t.independent_held for t in tests]).mean():.0%}",
        *(f"{width / 2 / np.quantile(misses, level):.2f}" for level in (0.95, 0.9)),
    ]


COLUMNS = ["History", "Holds", "If independent", "Width, for 95%", "Width, for 90%"]


def drifts(effort: float) -> None:
    day, rng = np.arange(364 + 28 * 20), np.random.default_rng(SEED)
    kinds = {
        "None": lambda: 0.0 * day,
        "A season of 8%": lambda: 0.08 * np.sin(day / 58 + rng.uniform(0, 7)),
        "Spells of a fortnight": lambda: wandering(0.93, 0.06, len(day), rng),
        "Growth of 10% a year": lambda: 0.1 * (day / 365 - 1.5),
        "A shift of 12%": lambda: 0.12 * (day > rng.uniform(200, 900)) - 0.06,
    }

    def rows() -> Iterator[list[object]]:
        for name, levels in kinds.items():
            logs = [desk(levels(), rng) for _ in range(scaled(30, effort))]
            for history in 364, 56:
                tests = [iu.backtest(data, history=history, rng=rng, **DESK) for data in logs]
                yield [name, history, *summary(tests)]

    table("The next 28 days, synthetic", ["Drift", *COLUMNS], rows())


@cache
def real(name: str) -> iu.ArrivalData | None:
    return iu.read_arrivals(os.environ[name]) if name in os.environ else None


def days_of(data: iu.ArrivalData, first: int, last: int) -> iu.ArrivalData:
    return data.select(range(first, min(last, data.n_periods)))


def stretches(effort: float) -> None:
    if (wales := real("WALES")) is None:
        return
    whole = iu.choose_model(wales, service=0.25)
    mean = iu.replay(whole.model, wales, inputs=whole.inputs).mean()

    def row(days: int) -> list[object]:
        options = {"servers": whole.model.servers, "service": 0.25, "rng": 1}
        starts = range(0, wales.n_periods - days + 1, days)
        studies = (iu.study(days_of(wales, first, first + days), **options) for first in starts)
        return [days, share([within(mean, each.interval()) for each in studies])]

    table("Wales: studies that hold the mean of all", ["Days", "Holds"], map(row, (28, 91, 364)))


def logs(effort: float) -> None:
    cases = [
        ("WALES", 364, 28, {"service": 0.25}),
        ("WALES", 364, 28, {"service": 3, "servers": 60}),
        ("WALES", 91, 28, {"service": 0.25}),
        ("WALES", 28, 28, {"service": 0.25}),
        ("WALES", 364, 1, {"service": 0.25}),
        ("COFFEE", 182, 28, {"service": 0.05, "servers": 1}),
        ("COFFEE", 56, 14, {"service": 0.05, "servers": 1}),
        ("BANK", 91, 14, {"service": 4 / 60}),
        ("BANK", 28, 7, {"service": 4 / 60}),
    ]

    def rows() -> Iterator[list[object]]:
        for name, history, ahead, options in cases:
            if (data := real(name)) is not None:
                data = days_of(data, (UNSEEN_FROM - history) * (name == "WALES"), 10**6)
                test = iu.backtest(data, ahead=ahead, history=history, rng=1, **options)
                yield [name.title(), options, ahead, history, *summary([test])]

    table("The coming days, real", ["Log", "Options", "Ahead", *COLUMNS], rows())


def dates(effort: float) -> None:
    if (bank := real("BANK")) is not None:
        errors: dict[str, list[float]] = {}
        for day in range(100, bank.n_periods):
            past, date = days_of(bank, day - 100, day), bank.dates[day]
            like = "Mon" if (date - past.dates[-1]).days > 1 else None
            rates = {
                "The pooled rate": iu.fit_piecewise(past, bank.edges),
                "`forecast`": iu.forecast(past, date),
                '`forecast`, with `like="Mon"` after a closure': iu.forecast(past, date, like=like),
            }
            for name, rate in rates.items():
                misses = np.diff(rate.integral(bank.edges)) - bank.recorded_counts[day]
                errors.setdefault(name, []).append(np.sqrt(np.mean(misses**2)))
        rows = ([name, f"{np.mean(each):.2f}"] for name, each in errors.items())
        table("The bank's last 64 days", ["From", "Mean RMSE, calls"], rows)
    if (wales := real("WALES")) is not None:
        whole, held = iu.choose_model(days_of(wales, 0, UNSEEN_FROM), service=0.25), []
        waits = iu.replay(whole.model, wales, inputs=whole.inputs)
        options = {"servers": whole.model.servers, "service": 0.25, "replications": 1200, "rng": 1}
        for day in range(UNSEEN_FROM, wales.n_periods, 11):
            outlook = iu.study(days_of(wales, day - 364, day), **options).on(wales.dates[day])
            held.append(within(waits[day], outlook.interval()))
        table("Wales: the next day's wait, by `on`", ["Holds"], [[share(held)]])


def main(arguments: Sequence[str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", iu.DataWarning)
        parts = [changes, linked, drifts, stretches, logs, dates]
        run_parts(__doc__, {part.__name__: part for part in parts}, arguments)


if __name__ == "__main__":
    main()
