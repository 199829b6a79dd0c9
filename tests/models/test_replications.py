import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import types
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from user_models import INPUTS, SHOP, Batched, crashing, failing, run_points, shop, simpy_day

import iuwidgets as iu
from iuwidgets import _progress
from iuwidgets.models import _workers

QUEUE = iu.Queue(3)
POINTS = [INPUTS, INPUTS.at(INPUTS.theta * 1.1), INPUTS.at(INPUTS.theta * 0.9)]


def noise(inputs, rng):
    return inputs.theta[0] + rng.normal()


@pytest.mark.parametrize("common", [False, True])
@pytest.mark.parametrize(("model", "n"), [(QUEUE, 30_000), (noise, 300), (Batched(), 2500)])
def test_a_seed_fixes_the_outputs_and_a_longer_run_extends_them(model, n, common):
    def run(replications, rng=1, **options):
        return run_points(model, POINTS, replications, common=common, rng=rng, **options)

    expected = run(n, workers=1)
    assert np.array_equal(run(n, workers=3), expected)
    assert np.array_equal(run(n // 2 + 1), expected[:, : n // 2 + 1])
    with ThreadPoolExecutor(2) as executor:
        assert np.array_equal(run(n, executor=executor), expected)
    assert np.array_equal(run(9, np.random.default_rng(1)), expected[:, :9])
    assert not np.array_equal(run(9, 2), expected[:, :9])


@pytest.mark.parametrize("model", [noise, Batched()])
def test_common_numbers_cancel_additive_noise_and_independent_ones_do_not(model):
    common = run_points(model, POINTS, 1500, common=True, rng=1)
    assert common[1] - common[0] == pytest.approx(np.full(1500, 0.1 * INPUTS.theta[0]))
    apart = run_points(model, POINTS, 1500, rng=1)
    assert len(np.unique(apart)) == apart.size
    assert stats.kstest(apart[1] - apart[0], "norm", (0.1 * INPUTS.theta[0], 2**0.5)).pvalue > 0.001


def test_a_plain_model_runs_in_the_calling_thread():
    here = threading.get_ident()
    assert iu.simulate(
        lambda inputs, rng: rng.random() * (threading.get_ident() == here), INPUTS, 50
    ).all()


def test_a_subclass_with_its_own_call_is_called():
    class InMinutes(iu.Queue):
        def __call__(self, inputs, rng):
            return 60 * super().__call__(inputs, rng)

    plain = iu.simulate(lambda inputs, rng: QUEUE(inputs, rng), INPUTS, 5, rng=1)
    assert np.array_equal(iu.simulate(InMinutes(3), INPUTS, 5, rng=1), 60 * plain)


@pytest.mark.parametrize("workers", [1, 3])
def test_an_exception_says_where(workers):
    draws = run_points(lambda inputs, rng: rng.random(), POINTS[::2], 200, rng=1)[1]
    first = np.argmax(draws < 0.05) + 1
    message = f"raised ZeroDivisionError in replication {first} at the low point .*service mean"
    with pytest.raises(iu.InputError, match=message) as caught:
        run_points(
            failing, POINTS[::2], 200, rng=1, workers=workers, labels=["centre", "the low point"]
        )
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("output", "remedy"),
    [(bad, "finite number") for bad in (math.nan, -math.inf, 10**400, np.float32("inf"))]
    + [(bad, "one number") for bad in (None, "3", [1, 2], np.ones(2), 1j, np.timedelta64(1, "s"))],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_output_says_where(output, remedy):
    with pytest.raises(iu.InputError, match=f"returned .* in replication 1 at point 1 .*{remedy}"):
        run_points(lambda inputs, rng: output, POINTS, 3)


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (lambda inputs, n, rng: np.where(np.arange(n) == 6, np.nan, 0), "nan in replication 7"),
        (lambda inputs, n, rng: np.zeros((n, 2)), r"shape \(10, 2\)"),
        (lambda inputs, n, rng: 1 / 0, "ZeroDivisionError in replications 1 to 10"),
    ],
)
def test_a_bad_batch_says_where(batch, message):
    model = Batched()
    model.batch = batch
    with pytest.raises(iu.InputError, match=message):
        iu.simulate(model, INPUTS, 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": iu.Queue}, "model must be"),
        ({"model": lambda inputs: 1}, r"model\(inputs, rng\)"),
        ({"inputs": INPUTS["arrivals"]}, "Inputs"),
        ({"replications": 0}, "at least 1"),
        ({"workers": 0}, "at least 1"),
        ({"executor": 4}, "get_executor"),
        ({"progress": "yes"}, "progress must be"),
        ({"rng": -1}, "rng must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(iu.InputError, match=message):
        iu.simulate(**{"model": noise, "inputs": INPUTS, "replications": 2, **options})


@pytest.mark.parametrize("model", [QUEUE, noise, Batched()])
def test_progress_rises_to_the_total(model):
    calls = []
    run_points(model, POINTS, 1200, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert (calls[0], calls[-1]) == ((0, 3600), (3600, 3600))


def test_progress_true_shows_a_bar(capsys):
    iu.simulate(noise, INPUTS, 3, progress=True)
    assert "replications" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("terminal", "seconds", "progress", "shown"),
    [
        (True, 0, None, True),
        (True, 99, None, False),
        (False, 0, None, False),
        (True, 0, False, False),
    ],
)
def test_long_work_shows_its_time_left_unasked_in_a_terminal(
    capsys, monkeypatch, terminal, seconds, progress, shown
):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(_progress, "QUIET_SECONDS", seconds)
    iu.simulate(noise, INPUTS, 3, progress=progress)
    assert ("0/3 [00:00<" in capsys.readouterr().err) == shown


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("model", [QUEUE, noise])
def test_an_exception_from_progress_stops_the_run_unwrapped(model, workers):
    def stop(done, total):
        if done:
            raise TimeoutError(done / total)

    with pytest.raises(TimeoutError) as caught:
        iu.simulate(model, INPUTS, 20_000_000, workers=workers, progress=stop)
    assert caught.value.args[0] < 0.05


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_stops_the_run_and_its_threads(workers):
    calls = []

    def model(inputs, rng):
        calls.append(None)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)
        time.sleep(0.01)
        return 0

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            iu.simulate(model, INPUTS, 10_000, workers=workers)
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in threading.enumerate():
        if thread.name.startswith("iuwidgets_"):
            thread.join(20)
            assert not thread.is_alive()
    assert len(calls) < 500


def test_only_a_few_tasks_are_ever_pending():
    class Counting(ThreadPoolExecutor):
        futures, most = (), 0

        def submit(self, *task):
            self.futures = [f for f in self.futures if not f.done()] + [super().submit(*task)]
            self.most = max(self.most, len(self.futures))
            return self.futures[-1]

    with Counting(1) as executor:
        iu.simulate(Batched(), INPUTS, 200_000, executor=executor, workers=1)
    assert executor.most <= 3


def test_processes_give_the_same_outputs_and_explain_failures(monkeypatch):
    notebook = types.ModuleType("only_in_this_process")
    exec("def model(inputs, rng): return rng.random()", vars(notebook))
    monkeypatch.setitem(sys.modules, notebook.__name__, notebook)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        with pytest.raises(iu.InputError, match="could not import the model") as caught:
            iu.simulate(notebook.model, INPUTS, 3, executor=executor)
        assert "memory" not in str(caught.value)
        check_executor(executor)
        with pytest.raises(iu.InputError, match="top level of a module"):
            iu.simulate(lambda inputs, rng: 1, INPUTS, 3, executor=executor)
        with pytest.raises(iu.InputError, match=r"replication 1 .*BrokenProcessPool.*worker died"):
            iu.simulate(crashing, INPUTS, 3, executor=executor)
        with pytest.raises(iu.InputError, match="new executor"):
            iu.simulate(simpy_day, INPUTS, 3, executor=executor)


@pytest.mark.slow
def test_dask_gives_the_same_outputs_even_if_a_worker_dies(tmp_path):
    distributed = pytest.importorskip("distributed")
    import dask

    marker = tmp_path / "died"

    def dies_once(inputs, rng):
        if not marker.exists():
            marker.touch()
            os._exit(1)
        return simpy_day(inputs, rng)

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
            silence_logs=100,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor = client.get_executor()
        check_executor(executor)
        outputs = iu.simulate(dies_once, INPUTS, 20, rng=1, executor=executor)
        assert marker.exists()
        assert np.array_equal(outputs, iu.simulate(simpy_day, INPUTS, 20, rng=1))
        with pytest.raises(iu.InputError, match=r"replication 1 .*KilledWorker.*worker died"):
            iu.simulate(crashing, INPUTS, 1, executor=executor)


def test_threads_run_a_simpy_model():
    with ThreadPoolExecutor(2) as executor:
        check_executor(executor)


def check_executor(executor):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        iu.simulate(simpy_day, INPUTS, 100_000, executor=executor, progress=stop)
    for model in (simpy_day, QUEUE):
        outputs = run_points(model, POINTS, 8, common=True, rng=1, executor=executor)
        assert np.array_equal(outputs, run_points(model, POINTS, 8, common=True, rng=1))
    here, there = (
        iu.input_uncertainty(shop, SHOP, replications=50, rng=1, executor=x)
        for x in (None, executor)
    )
    assert here.table().equals(there.table())
    assert here.notes == there.notes
    with pytest.raises(iu.InputError, match="raised ZeroDivisionError in replication"):
        iu.simulate(failing, POINTS[2], 200, rng=1, executor=executor)


@pytest.mark.parametrize(
    ("files", "quota"),
    [
        ({}, math.inf),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu.max": "150000 100000\n"}, 1.5),
        ({"a/cpu.max": "50000 100000", "a/b/cpu.max": "400000 100000"}, 0.5),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
        ({"cpu/a/b/cpu.cfs_quota_us": "300000\n", "cpu/a/b/cpu.cfs_period_us": "100000\n"}, 3),
    ],
)
def test_a_containers_quota_is_read(tmp_path, files, quota):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": "0::/a/b\n", **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _workers.cpu_quota(tmp_path) == quota


@pytest.mark.parametrize(("cores", "quota", "workers"), [(8, 2.5, 3), (2, 6, 2), (8, 0.1, 1)])
def test_default_workers_respect_affinity_and_quota(monkeypatch, cores, quota, workers):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(cores), raising=False)
    monkeypatch.setattr(_workers, "cpu_quota", lambda: quota)
    assert _workers.available_cpus() == workers
