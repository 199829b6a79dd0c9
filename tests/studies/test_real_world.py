"""A small version of benchmarks/real_systems.py, and a check on its independent simulator."""

import importlib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import iuwidgets as iu


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module("real_systems")


def test_the_independent_simulator_gives_erlang_c(benchmark):
    system = benchmark.System(np.full(1440, 200.0), np.full(24, 14), "gamma", 0.05, 1)
    waits = benchmark.observe(system, 100, np.random.default_rng(1))["waits"]
    prompt = [np.mean(day <= 20 / 3600) for day in waits]
    assert np.mean(prompt) == pytest.approx(0.888, abs=4 * stats.sem(prompt))


def test_replay_gives_the_independent_simulators_waits(benchmark):
    rng = np.random.default_rng(2)
    system = benchmark.draw_system("busy skewed opening", rng)
    log = benchmark.observe(system, 5, rng)
    data = iu.ArrivalData.from_times(log["times"], durations=log["durations"])
    replayed = iu.replay(iu.Queue(iu.Schedule(benchmark.HOURS, system.servers)), data)
    assert replayed == pytest.approx([day.mean() for day in log["waits"]])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::iuwidgets.DataWarning")
def test_the_interval_covers_a_system_with_everything_at_once(benchmark):
    rng = np.random.default_rng(3)
    system = benchmark.draw_system("busy skewed opening evenings", rng)
    covered, errors, widths, failed, _ = benchmark.trials(system, 20, 200, rng).T
    assert covered.sum() >= stats.binom.ppf(0.01, 20, 0.9)
    assert failed.sum() <= stats.binom.ppf(0.99, 20, 0.1)
    assert np.sum(errors**2) < stats.chi2.ppf(0.99, 20)
    assert np.median(widths) < 1.25
