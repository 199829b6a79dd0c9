"""Judge study and check_model on synthetic systems, with a simulator that is not the product's.

python benchmarks/real_systems.py [PART ...] [--effort 0.1]
"""

import multiprocessing
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from _markdown import run_parts, scaled, table
from _real_world import KINDS, UNSEEN, System, draw_system, observe, truth
from scipy import stats

import iuwidgets as iu

# The study's settings were chosen on systems from the seeds below 100. After changing one in the
# light of these tables, move on to a new seed.
SEED = 100
DAYS, HOURS = 30, np.arange(25)
MEASURES = ("mean_wait", "mean_wait", "mean_wait", "late_fraction")


def recorded(system: System, days: int, rng: np.random.Generator) -> iu.ArrivalData:
    log = observe(system, days, rng)
    if np.isinf(system.patience):
        del log["waits"], log["abandoned"]
    return iu.ArrivalData.from_times(**log)  # type: ignore[arg-type]


def trials(system: System, logs: int, blocks: int, rng: np.random.Generator) -> np.ndarray:
    """For each log: covered, error and width in units of a replay's, check failed, CPU seconds."""
    mean, sd = truth(system, DAYS, blocks, rng)
    options = {"servers": iu.Schedule(HOURS, system.servers), "measure": system.measure}
    rows = []
    for _ in range(logs):
        data, start = recorded(system, DAYS, rng), time.process_time()
        result = iu.study(data, rng=rng, workers=1, **options)
        seconds, (low, high) = time.process_time() - start, result.interval()
        error, width = (result.estimate - mean) / sd, (high - low) / (2 * 1.96 * sd)
        rows.append([low <= mean <= high, error, width, not result.check.agrees, seconds])
    return np.array(rows)


def summary(name: str, rows: np.ndarray) -> list[str]:
    covered, errors, widths, failed, seconds = rows.T
    unbounded = f", {np.isinf(widths).sum()} unbounded" if np.isinf(widths).any() else ""
    return [
        name,
        f"{covered.mean():.1%} of {len(rows):,}",
        f"{np.sqrt(np.mean(errors**2)):.2f}",
        f"{np.median(widths):.2f}",
        f"{widths[np.isfinite(widths)].mean():.2f}{unbounded}",
        f"{failed.mean():.1%}",
        f"{seconds.mean():.1f}",
    ]


def coverage(kinds: dict[str, str], first: int, effort: float) -> None:
    def rows() -> Iterator[list[str]]:
        everything = []
        for k, (name, kind) in enumerate(kinds.items(), first):
            found = []
            for j, measure in enumerate(MEASURES):
                rng = np.random.default_rng([SEED, k, j])
                system = replace(draw_system(kind, rng), measure=measure)
                blocks = 10 * scaled(30 if "volume" in kind else 100, effort)
                found.append(trials(system, scaled(30, effort), blocks, rng))
            everything += found
            yield summary(name, np.concatenate(found))
        yield summary("All", np.concatenate(everything))

    header = ["System", "Covers", "Error", "Median width", "Mean width", "Check fails", "CPU s"]
    table(f"Studies of {DAYS} days", header, rows())


def alarms(kind: str, rng: np.random.Generator) -> tuple[bool, bool, str]:
    """Whether each test rejects the papers' model on 60 days of a new system, and the cause."""
    system = draw_system(f"opening {kind}", rng)
    system = replace(system, rate=system.rate.reshape(24, 60).mean(axis=1).repeat(60))
    data, model = recorded(system, 60, rng), iu.Queue(iu.Schedule(HOURS, system.servers))
    service = iu.fit_distribution(data.durations, "gamma")
    inputs = iu.Inputs(arrivals=iu.fit_piecewise(data, HOURS), service=service)
    check = iu.check_model(model, inputs, data, rng=rng, workers=1)
    plain = stats.ttest_1samp(check.recorded, check.model_mean).pvalue < 0.05
    return not check.agrees, plain, (*check.cause_keys, "")[0]


def check(effort: float) -> None:
    def row(k: int, name: str, kind: str, cause: str) -> list[str]:
        found = [alarms(kind, np.random.default_rng([SEED, 50 + k, j])) for j in range(repeats)]
        ours, plain, causes = zip(*found, strict=True)
        named = str(causes.count(cause)) if cause else ""
        return [name, str(sum(ours)), str(sum(plain)), named]

    repeats = scaled(60, effort)
    cases = [("None", "", ""), ("Busy days", "busy", "busyness"), ("Family", "skewed", "service")]
    header = ["The model's fault", "`check_model`", "Plain t test", "Right cause first"]
    table(f"Alarms in {repeats} systems", header, (row(k, *case) for k, case in enumerate(cases)))


def peaks(rows: int) -> list[float]:
    """This process's peak megabytes after a study, and then after staffing with assurance."""
    import resource  # Unix only.

    rng, found = np.random.default_rng(SEED), []
    times = [rng.uniform(8, 20, n) for n in rng.poisson(rng.gamma(100, 30, rows // 3000))]
    durations = [rng.lognormal(-3, 0.8, len(day)) for day in times]
    result = iu.study(iu.ArrivalData.from_times(times, durations=durations), rng=rng)
    found.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
    iu.staff_for(result.inputs, target=0.2, threshold=1 / 120, assurance=0.9, rng=rng)
    return [*found, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000]


def memory(effort: float) -> None:
    def row(rows: int) -> list[str]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            study, staffed = fresh.submit(peaks, rows).result()
        return [f"{rows:,}", f"{study:,.0f}", f"{staffed:,.0f}", f"{staffed / study:.2f}"]

    sizes = [rows for rows in (60_000, 600_000, 6_000_000) if rows <= 6_000_000 * effort]
    table("Peak memory, MB", ["Rows", "`study`", "Then `staff_for`", "Ratio"], map(row, sizes))


def main(arguments: Sequence[str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", iu.DataWarning)
        parts = {"coverage": partial(coverage, KINDS, 0), "unseen": partial(coverage, UNSEEN, 20)}
        run_parts(__doc__, {**parts, "check": check, "memory": memory}, arguments)


if __name__ == "__main__":
    main()
