"""Time the default spline beside pyGAM's grid search, and on more arrivals, in CPU time.

Run `OMP_NUM_THREADS=1 python benchmarks/spline_speed.py`. All the data are synthetic.
"""

import time
import tracemalloc
from functools import partial

import numpy as np
from rates import GRID, fit_pygam, peaked, print_table

import iuwidgets as iu

DAYS, REPEATS = 30, 9


def arrivals(expected):
    shape = partial(peaked, height=5, duration=5)
    scale = expected / DAYS / iu.FunctionRate(shape).integral(24)
    return iu.generate(iu.FunctionRate(lambda t: scale * shape(t)), DAYS, rng=1)


def milliseconds(jobs):
    """Each job's median time. They take turns, so that a busy machine slows them alike."""
    times = np.empty((REPEATS + 1, len(jobs)))
    for repeat, column in np.ndindex(times.shape):
        start = time.process_time()
        jobs[column]()
        times[repeat, column] = time.process_time() - start
    return 1000 * np.median(times[1:], axis=0)


def megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    samples = {size: arrivals(size) for size in (3_000, 30_000, 300_000, 3_000_000)}
    small = samples[3_000]
    ours, theirs = iu.fit_spline(small)(GRID), fit_pygam(small)(GRID)
    gap = np.abs(ours - theirs).sum() / theirs.sum()
    if gap > 0.1:
        raise SystemExit(f"The spline and pyGAM differ by {gap:.0%} of the area.")

    fits = {
        "pyGAM grid search": fit_pygam,
        "Default spline": iu.fit_spline,
        "RIC spline": partial(iu.fit_spline, criterion="ric"),
        "Default spline, 200 B-splines": partial(iu.fit_spline, n_basis=200),
    }
    times = milliseconds([partial(fit, small) for fit in fits.values()])
    print_table(
        f"3,000 arrivals (target 15×; the default and pyGAM differ by {gap:.1%} of the area)",
        ["Fit", "ms", "Speed against pyGAM"],
        [[name, f"{t:.1f}", f"{times[0] / t:.1f}×"] for name, t in zip(fits, times, strict=True)],
    )

    jobs = [partial(iu.fit_spline, data) for data in samples.values()]
    costs = np.array([milliseconds(jobs), [megabytes(job) for job in jobs]]).T
    growth = [["", ""], *([f"{each:.1f}×" for each in row] for row in costs[1:] / costs[:-1])]
    print_table(
        "Ten times the arrivals (target at most 10×)",
        ["Arrivals", "ms", "Peak MB", "Time against the row above", "Memory against it"],
        [
            [f"{size:,}", *(f"{each:.1f}" for each in cost), *ratios]
            for size, cost, ratios in zip(samples, costs, growth, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
