"""The textbook's models in the shipped course, against formulas and an event simulation."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import simpy
from scipy.integrate import quad
from studies import averages

import iuwidgets as iu


def example(name):
    return runpy.run_path(str(Path(iu.__file__).with_name("examples") / f"{name}.py"))


def finished_by(t):
    """Burt and Garman's formula, (3.12) in Nelson and Pei (2021)."""
    terms = [1, -(t**2) / 2 - 3 * t + 3, t**2 / 2 - 3 * t - 3, -1]
    return sum(term * np.exp(-k * t) for k, term in enumerate(terms))


def test_the_network_has_the_published_distribution():
    scenario = example("network")["scenario"]
    times = iu.simulate(scenario.model, scenario.true_inputs, 10_000, rng=1)
    for t in 1, 3, 5, 8:
        assert averages(1.0 * (times <= t), finished_by(t))
    assert averages(times, quad(lambda t: 1 - finished_by(t), 0, 50)[0])


def test_the_time_to_failure_and_its_bias_are_those_of_walds_identity():
    """After the first part, each fails the system with the chance p of a life under 2.5 days."""
    scenario = example("failure")["scenario"]
    shares = np.random.default_rng(1).multinomial(120, [1 / 6] * 6, 400_000) / 120
    answers = shares @ np.arange(1, 7) * (1 + 1 / shares[:, :2].sum(axis=1))
    errors = scenario.truth_errors(120)
    assert scenario.true_value == pytest.approx(3.5 * (1 + 3), abs=4 * errors["value"])
    assert scenario.true_bias(120) == pytest.approx(answers.mean() - 14, abs=4 * errors["bias"])
    assert scenario.true_variance(120) == pytest.approx(answers.var(), abs=4 * errors["variance"])


@pytest.mark.parametrize("staff", [(15, 9), (6, 8)])
def test_a_stage_of_the_fax_centre_agrees_with_simpy(staff):
    fax, rng = example("fax"), np.random.default_rng(1)
    came = iu.generate(fax["truth"]["arrivals"], rng=rng).times[0]
    needs, finishes = rng.gamma(6, 0.4, len(came)), np.zeros(len(came))
    env = simpy.Environment()
    line = simpy.Store(env)

    def source():
        for i, time in enumerate(came):
            yield env.timeout(time - env.now)
            line.put(i)

    def agent(start, end):
        yield env.timeout(start)
        while env.now < end:
            with line.get() as request:
                yield request | env.timeout(end - env.now)
            if request.triggered:
                yield env.timeout(needs[request.value])
                finishes[request.value] = env.now

    env.process(source())
    for count, shift in zip(staff, [(0, 240), (240, 5000)], strict=True):
        for _ in range(count):
            env.process(agent(*shift))
    env.run()
    assert fax["finishing_times"](came, needs, staff) == pytest.approx(finishes)


def test_each_output_of_the_fax_centre_has_its_own_cause():
    scenario = example("fax")["scenario"]
    found = iu.input_uncertainty(
        scenario.model, scenario.expected_inputs(), replications=1000, rng=1
    )
    assert found["Minutes for a simple fax"].shares["special"] < 0.05
    assert found["Minutes waiting for a specialist"].shares["special"] > 0.7
