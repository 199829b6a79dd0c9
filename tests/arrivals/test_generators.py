import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest
import simpy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import iuwidgets as iu

COEFFICIENTS = [9, 2, 0, 0, 0, 0, 0, 30, 4, 1, 6, 12]
RATES = {
    "closed and unequal": iu.PiecewiseRate([0, 1, 1.5, 7, 7.2, 20, 24], [0, 30, 0, 90, 1, 0]),
    "narrow spike": iu.FunctionRate(lambda t: 0.5 + 300 * np.exp(-(((t - 15.3) / 0.02) ** 2))),
    "jumps": iu.FunctionRate(lambda t: np.where(t % 7.3 < 2, t / 2, 0)),
    "ramps": iu.LinearRate([-3, 0, 0.5, 4, 9], [6, 0, 0, 20, 0]),
    "spline": iu.SplineRate(COEFFICIENTS, (8, 17), cycle=24),
    "cyclic spline": iu.SplineRate([*COEFFICIENTS, 9, 2, 0], (0, 12), cyclic=True),
}
WAYS = [{}, *({"majoriser": kind} for kind in ("constant", "step", "linear"))]
WAYS.append({"method": "inversion"})
SUMS = [{"method": "superposition"}, {"method": "superposition", "majoriser": "constant"}]
CASES = [
    pytest.param(rate, way, id=f"{name}-{'-'.join(way.values())}")
    for name, rate in RATES.items()
    for way in WAYS + SUMS * (rate.method != "function")
]
SPLINE = RATES["spline"]
each_rate = pytest.mark.parametrize("rate", RATES.values(), ids=RATES)


def total(rate):
    return rate.integral(rate.window[1])


def check_counts(data, rate):
    """Each bin's mean count is the rate's integral over it."""
    edges = np.linspace(*rate.window, 49)
    expected = np.diff(rate.integral(edges)) * data.n_periods
    observed, busy = data.counts(edges).sum(axis=0), expected > 1e-9
    assert not observed[~busy].any()
    lower = stats.poisson.cdf(observed[busy], expected[busy])
    upper = stats.poisson.sf(observed[busy] - 1, expected[busy])
    assert np.minimum(lower, upper).min() > 1e-6
    assert abs(data.total - expected.sum()) < 4 * np.sqrt(expected.sum())


@pytest.mark.parametrize(("rate", "way"), CASES)
def test_counts_and_rescaled_gaps_are_poisson(rate, way):
    data = iu.generate(rate, 400, rng=1, **way)
    check_counts(data, rate)
    assert (rate(np.concatenate(data.times)) > 0).all()
    levels = [rate.integral(times) + day * total(rate) for day, times in enumerate(data.times)]
    gaps = np.diff(np.concatenate(levels))
    assert gaps.min() >= 0
    assert stats.kstest(gaps, "expon").pvalue > 1e-4
    assert abs(data.totals.var(ddof=1) / total(rate) - 1) < 4 * np.sqrt(2 / 399)
    assert (data.window, data.cycle, data.unit) == (rate.window, rate.cycle, rate.unit)


@pytest.mark.parametrize("way", [*WAYS, *SUMS, {"variability": 3}, {"variability": 0}], ids=str)
@pytest.mark.parametrize("busyness_cv", [0, 0.3])
def test_more_periods_add_to_the_same_data(way, busyness_cv):
    few, many = (iu.generate(SPLINE, n, busyness_cv=busyness_cv, rng=2, **way) for n in (3, 40))
    assert all(map(np.array_equal, few.times, many.times))
    assert not np.array_equal(many.times[0], many.times[1])


@pytest.mark.parametrize("way", [*WAYS, *SUMS, {"variability": 2}], ids=str)
def test_a_zero_rate_gives_no_arrivals(way):
    for rate in (iu.PiecewiseRate([0, 24], [0]), iu.SplineRate([0] * 5)):
        assert iu.generate(rate, 3, **way).totals.tolist() == [0, 0, 0]


@pytest.mark.parametrize("variability", [0.05, 0.5, 4])
def test_a_renewal_base_has_the_mean_and_the_chosen_variability(variability):
    rate = SPLINE.at(20 * SPLINE.theta)
    data = iu.generate(rate, 500, variability=variability, rng=3)
    assert data.totals.var(ddof=1) / total(rate) == pytest.approx(variability, rel=4 * 0.064)
    gaps = np.concatenate([np.diff(rate.integral(times[:20])) for times in data.times])
    assert stats.kstest(gaps, "gamma", (1 / variability, 0, variability)).pvalue > 1e-4


@pytest.mark.parametrize("method", ["thinning", "inversion"])
@pytest.mark.parametrize("variability", [0, 0.3, 5])
def test_a_renewal_base_starts_in_equilibrium(method, variability):
    rate = iu.LinearRate([0, 1], [0.4, 1.2])
    data = iu.generate(rate, 4000, method=method, variability=variability, rng=4)
    assert abs(data.totals.mean() - 0.8) < 4 * stats.sem(data.totals)
    assert ("towards 1" in repr(data)) == (method == "thinning")


@pytest.mark.parametrize("way", [{}, {"method": "inversion"}, SUMS[0]], ids=str)
def test_busyness_is_shared_within_a_period(way):
    data = iu.generate(SPLINE, 3000, busyness_cv=0.4, rng=5, **way)
    means = np.diff(SPLINE.integral([8, 13, 17]))
    first, second = (data.counts([8, 13, 17]) - means).T
    for values, expected in [
        (first + second, 0),
        (first**2, means[0] + (0.4 * means[0]) ** 2),
        (first * second, 0.4**2 * means.prod()),
    ]:
        assert abs(values.mean() - expected) < 4 * stats.sem(values)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([0, 1e-6, 1, 2, 3, 500]), min_size=4, max_size=12),
    st.integers(1, 30),
    st.sampled_from([(0, 24), (-0.001, 0.002), (1e6, 1e6 + 7)]),
    st.booleans(),
)
def test_majorisers_touch_the_rate_and_never_fall_below_it(heights, pieces, window, curved):
    edges = np.linspace(*window, len(heights) + 1)
    rate = iu.SplineRate(heights, window) if curved else iu.PiecewiseRate(edges, heights)
    t = np.random.default_rng(0).uniform(*window, 20_000)
    constant, step, linear = (
        iu.majorise(rate, k, pieces=pieces) for k in iu.arrivals.majorisers.KINDS
    )
    for majoriser in (constant, step, linear):
        assert -1e-7 <= (majoriser(t) - rate(t)).min() / (max(heights) or 1) < 0.01
        iu.trace_thinning(rate, majoriser=majoriser)
    assert total(rate) * (1 - 1e-7) <= linear.area <= step.area <= constant.area * (1 + 1e-7)


@pytest.mark.parametrize(
    "own",
    [
        21,
        iu.Majoriser([0, 11, 30], [10, 21]),
        iu.Majoriser([8, 10, 17], [9, 20, 30]),
        iu.PiecewiseRate([8, 11, 17], [10, 21]),
        iu.LinearRate([8, 10, 17], [9, 20, 30]),
    ],
    ids=lambda own: type(own).__name__,
)
def test_a_users_majoriser_is_used(own):
    check_counts(iu.generate(SPLINE, 300, majoriser=own, rng=6), SPLINE)
    expected = own(9.0) if callable(own) else own
    assert iu.trace_thinning(SPLINE, majoriser=own).majoriser(9.0) == pytest.approx(expected)


@each_rate
@pytest.mark.parametrize("kind", ["constant", "step", "linear"])
def test_a_thinning_trace_is_the_first_period_generated(rate, kind):
    trace = iu.trace_thinning(rate, majoriser=kind, rng=7)
    assert np.array_equal(trace.arrivals, iu.generate(rate, 2, majoriser=kind, rng=7).times[0])
    assert np.array_equal(trace.kept, trace.heights < rate(trace.times))
    assert stats.kstest(trace.heights / trace.majoriser(trace.times), "uniform").pvalue > 1e-4
    assert trace.running_efficiency[-1] == trace.efficiency == trace.kept.mean()
    x, y = trace.majoriser.outline
    area = np.diff(x) @ (y[1:] + y[:-1]) / 2
    assert trace.expected_efficiency == pytest.approx(total(rate) / area)
    assert f"of {len(trace.times):,} candidates" in repr(pickle.loads(pickle.dumps(trace)))


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([0, 1, 2, 3, 500]), min_size=4, max_size=12),
    st.sampled_from([0, 5, 4000]),
    st.sampled_from([None, "constant", "step", "linear"]),
    st.integers(0, 999),
)
def test_the_squeeze_keeps_those_that_the_core_does(heights, floor, majoriser, seed):
    rate = iu.SplineRate(np.add(heights, floor), (0, 24))
    plain = iu.trace_thinning(rate, majoriser=majoriser, rng=seed).arrivals
    assert np.array_equal(iu.generate(rate, majoriser=majoriser, rng=seed).times[0], plain)


@each_rate
def test_inversion_reaches_each_level(rate):
    trace = iu.trace_inversion(rate, variability=0.5, rng=8)
    assert rate.integral(trace.times) == pytest.approx(trace.levels, abs=1e-10)
    assert np.array_equal(trace.times, iu.generate(rate, variability=0.5, rng=8).times[0])


def test_traces_of_an_empty_period_have_no_nan():
    rate = iu.SplineRate([0] * 5)
    for trace in (iu.trace_thinning, iu.trace_superposition, iu.trace_wrong_thinning):
        assert "kept 0 of 0 candidates (100%; the areas give 100%)" in repr(trace(rate))
    assert "0 arrivals" in repr(iu.trace_inversion(rate))


@pytest.mark.parametrize("cyclic", [False, True])
def test_superposition_majorises_each_b_spline_closely(cyclic):
    rate = iu.SplineRate([50, 20, 30, 10, 40, 20, 60, 50, 20, 30], (0, 7), cyclic=cyclic)
    trace = iu.trace_superposition(rate, rng=9)
    assert np.array_equal(trace.arrivals, iu.generate(rate, method="superposition", rng=9).times[0])
    t = np.linspace(0.0001, 6.9999, 3000)
    assert sum(part(t) for part in trace.components) == pytest.approx(rate(t))
    assert sum(each(t) for each in trace.majorisers) == pytest.approx(trace.majoriser(t))
    for k, (part, majoriser) in enumerate(zip(trace.components, trace.majorisers, strict=True)):
        assert (majoriser(t) >= part(t) - 1e-10).all()
        assert majoriser.area <= 1.14 * total(part)
        own = trace.component == k
        assert np.array_equal(trace.kept[own], trace.heights[own] < part(trace.times[own]))
    constant = iu.trace_superposition(rate, majoriser="constant", rng=9).majorisers[4]
    assert constant.area / rate.theta[4] == pytest.approx(8 / 3)


def test_the_classic_mistake_draws_each_gap_at_the_last_arrivals_rate():
    rate = iu.PiecewiseRate([0, 10, 11, 24], [0.2, 30, 0.2])
    counts = iu.generate_wrongly(rate, 1500, rng=10).counts([10, 11])
    # The busy hour is found only if a gap drawn at the quiet rate happens to end in it.
    assert stats.binomtest(int((counts > 0).sum()), 1500, 1 - np.exp(-0.2)).pvalue > 1e-4
    wrong, right = iu.trace_wrong_thinning(SPLINE, rng=10), iu.trace_thinning(SPLINE, rng=10)
    assert np.array_equal(wrong.heights, right.heights)
    assert np.array_equal(wrong.misjudged, wrong.kept != right.kept)
    assert wrong.misjudged.any()
    assert np.array_equal(wrong.arrivals, iu.generate_wrongly(SPLINE, 2, rng=10).times[0])
    assert iu.generate_wrongly(RATES["closed and unequal"], 5, rng=10).total == 0


@each_rate
@pytest.mark.parametrize("start", [None, 100.5, -40.25])
def test_the_endless_stream_is_poisson_over_many_cycles(rate, start):
    origin = rate.window[0] if start is None else start
    gaps = list(itertools.islice(iu.interarrival_times(rate, start=start, rng=11), 5000))
    times = origin + np.cumsum(gaps)
    assert (rate(times) > 0).all()
    assert stats.kstest(np.diff(rate.integral([origin, *times])), "expon").pvalue > 1e-4


def test_the_endless_stream_drives_simpy_and_pickles():
    env, times = simpy.Environment(initial_time=8), []
    gaps = iu.interarrival_times(SPLINE, variability=0, rng=12)

    def source():
        for gap in gaps:
            yield env.timeout(gap)
            times.append(env.now)

    env.process(source())
    env.run(until=24 * 30)
    assert abs(len(times) - 30 * total(SPLINE)) < 1
    assert np.diff(SPLINE.integral(times)) == pytest.approx(1)
    assert next(pickle.loads(pickle.dumps(gaps))) == next(gaps)


def test_the_endless_stream_has_busy_days():
    gaps = iu.interarrival_times(SPLINE, busyness_cv=0.5, rng=13)
    days = (8 + np.cumsum(list(itertools.islice(gaps, 100_000)))) // 24
    errors = np.bincount(days.astype(int))[:-1] - total(SPLINE)
    assert abs(errors.mean()) < 4 * stats.sem(errors)
    variance = total(SPLINE) + (0.5 * total(SPLINE)) ** 2
    assert abs(np.mean(errors**2) - variance) < 4 * stats.sem(errors**2)


HUGE = iu.PiecewiseRate([0, 24], [1e9])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: iu.generate(np.sin), "FunctionRate"),
        (lambda: iu.generate(SPLINE, 0), "at least 1"),
        (lambda: iu.generate(SPLINE, method="magic"), "inversion"),
        (lambda: iu.generate(SPLINE, majoriser=20), r"above the majoriser between 14 and 15"),
        (lambda: iu.generate(RATES["narrow spike"], majoriser=300.4), "between 15.3|and 15.3"),
        (lambda: iu.generate(SPLINE, majoriser=iu.Majoriser([9, 17], [99])), "whole window"),
        (lambda: iu.generate(SPLINE, majoriser=iu.Majoriser([7, 8, 17], [1e12, 20])), "above the"),
        (lambda: iu.generate(SPLINE, majoriser=SPLINE), "piecewise"),
        (lambda: iu.generate(SPLINE, majoriser=np.exp), "a Majoriser"),
        (lambda: iu.generate(SPLINE, majoriser=np.nan), "finite"),
        (lambda: iu.generate(SPLINE, majoriser=1e12), "limit"),
        (lambda: iu.generate(SPLINE, majoriser="step", method="inversion"), "no majoriser"),
        (lambda: iu.generate(SPLINE, variability=-1), "at least 0"),
        (lambda: iu.generate(SPLINE, busyness_cv=40), "at most 10"),
        (lambda: iu.generate(SPLINE, variability=2, method="superposition"), "inversion"),
        (lambda: iu.trace_superposition(RATES["jumps"]), "fit_spline"),
        (lambda: iu.Majoriser([0, 1, 2], [1]), "needs 2 heights"),
        (lambda: iu.interarrival_times(iu.PiecewiseRate([0, 1], [0])), "never come"),
        (lambda: iu.generate(HUGE), "time unit"),
        (lambda: iu.generate(HUGE, method="inversion"), "time unit"),
        (lambda: iu.generate(HUGE, method="superposition"), "time unit"),
        (lambda: iu.generate_wrongly(HUGE), "time unit"),
        (lambda: iu.trace_thinning(HUGE), "time unit"),
        (lambda: iu.trace_inversion(HUGE), "time unit"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(iu.InputError, match=message):
        attempt()


def test_generating_does_not_load_numba():
    script = """import sys, iuwidgets as iu
iu.generate(iu.PiecewiseRate([0, 1], [5])), iu.Queue(1)
assert "numba" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_maximum_is_found_at_any_scale(scale):
    rate = iu.SplineRate(np.array([0, 1, 1, 0]) * scale)
    assert iu.majorise(rate, "constant").starts / scale == pytest.approx(23 / 24)


def test_arrivals_that_all_but_coincide_stay_in_order():
    for times in iu.generate(SPLINE.at(100 * SPLINE.theta), 20, variability=50, rng=14).times:
        assert (np.diff(times) >= 0).all()
