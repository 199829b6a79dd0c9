"""A limited waiting room, against M/M/s/C, Erlang B and the core's plain queue."""

import math
from dataclasses import replace

import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets.models.queue import ALL_MEASURES


def steady(rate, service, **more):
    return iu.Inputs(arrivals=iu.PiecewiseRate([0, 200], [rate]), service=service, **more)


def birth_death(rate, servers, capacity):
    """The steady state of M/M/s/C with a mean service time of 1."""
    p = np.cumprod([1, *(rate / min(n, servers) for n in range(1, capacity + 1))])
    return p / p.sum()


def close(profile, expected):
    return abs(profile.values[0] - expected) < 4 * profile.standard_errors[0]


def pooled(model, inputs):
    """Totals over customers of all periods, which is what steady-state formulas describe."""
    return iu.profile(model, inputs, edges=[0, 200], replications=600, resamples=0, rng=1)


@pytest.mark.parametrize(("rate", "servers", "capacity"), [(0.9, 1, 4), (5, 3, 9), (38, 40, 46)])
def test_every_measure_is_that_of_the_birth_and_death_chain(rate, servers, capacity):
    p, n = birth_death(rate, servers, capacity), np.arange(capacity + 1)
    in_queue = p @ (n - servers).clip(min=0)
    theory = {
        "blocked_fraction": p[-1],
        "mean_in_system": p @ n,
        "mean_in_queue": in_queue,
        "mean_wait": in_queue / (rate * (1 - p[-1])),
        "late_fraction": p[servers:-1].sum() / (1 - p[-1]),
    }
    inputs = steady(rate, iu.Distribution("exponential", 1))
    for measure, expected in theory.items():
        model = iu.Queue(servers, measure, capacity=capacity, start="carry_over")
        assert close(pooled(model, inputs), expected), measure


@pytest.mark.parametrize(
    "service",
    [
        iu.Distribution("constant", 1),
        iu.Distribution("uniform", [0, 2]),
        iu.Distribution("poisson", 1),
        iu.Distribution("categorical", {5.5: 0.1, 0.5: 0.9}),
        iu.fit_distribution([0.2, 0.3, 0.8, 3], "empirical").parametrised().at([1, 1]),
        4 * iu.Distribution("beta", [1, 3]),
    ],
)
@pytest.mark.parametrize("servers", [5, math.inf])
def test_erlang_b_holds_for_every_family_of_service_times(service, servers):
    model = iu.Queue(servers, "blocked_fraction", capacity=5, start="carry_over")
    assert close(pooled(model, steady(4, service)), birth_death(4, 5, 5)[-1])


@pytest.mark.parametrize("measure", ALL_MEASURES)
@pytest.mark.parametrize("start", ["empty", "carry_over"])
def test_the_compiled_queue_and_its_trace_agree(measure, start):
    inputs = steady(
        4, iu.Distribution("gamma", [2, 0.5]), patience=iu.Distribution("uniform", [0, 3])
    )
    roster = iu.Schedule([0, 50, 60, 120, 200], [4, 0, 8, 2])
    model = iu.Queue(roster, measure, capacity=6, start=start)
    trace = iu.trace_queue(model, inputs, rng=2)
    assert trace.output == pytest.approx(iu.simulate(model, inputs, 1, rng=2)[0])
    assert (trace.waiting(trace.blocked) + trace.in_service(trace.blocked) == 6).all()
    assert (trace.waiting(trace.arrivals) + trace.in_service(trace.arrivals)).max() == 6


def test_a_replay_turns_away_those_who_find_it_full():
    data = iu.ArrivalData.from_times([[0, 1, 2, 3, 5]], (0, 10), durations=[[3, 3, 3, 3, 1]])
    # The third and the last find two people there. The others wait 0, 2 and 3.
    expected = {"blocked_fraction": 2 / 5, "mean_wait": 5 / 3, "mean_in_system": 1.4}
    for measure, value in expected.items():
        assert iu.replay(iu.Queue(1, measure, capacity=2), data) == pytest.approx([value])
    with pytest.raises(iu.InputError, match="who was turned away"):
        iu.replay(iu.Queue(1, "blocked_fraction", capacity=2), data, as_recorded=True)


def test_a_limit_that_is_never_reached_changes_nothing():
    inputs, model = steady(2, iu.Distribution("exponential", 1)), iu.Queue(3)
    roomy = replace(model, capacity=100)
    assert (iu.simulate(roomy, inputs, 20, rng=1) == iu.simulate(model, inputs, 20, rng=1)).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"capacity": 0}, "at least 1"), ({"capacity": 2.5}, "whole"), ({}, "capacity=")],
)
def test_a_bad_or_missing_capacity_is_named(options, cause):
    with pytest.raises(iu.InputError, match=cause):
        iu.Queue(2, "blocked_fraction", **options)
