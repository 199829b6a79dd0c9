"""The uncertainty, bias and budget explorers."""

import threading
import time

import numpy as np
import pytest
from driving import click, screen
from matplotlib.figure import Figure

import iuwidgets as iu
from iuwidgets.widgets.frame.script import Script


def one_input(size=50):
    return iu.Inputs(
        x=iu.fit_distribution(np.random.default_rng(1).exponential(2, size), "exponential")
    )


def square(inputs, rng):
    return inputs["x"].mean ** 2 + rng.normal(0, 0.01)


def test_only_data_reduce_input_uncertainty(make):
    explorer = make("UncertaintyExplorer", scenario="linear", size=100, replications=100)
    first, longer = explorer.result, explorer.set(replications=10_000).result
    assert longer.simulation_sd < first.simulation_sd / 5
    assert longer.sd == pytest.approx(first.sd, rel=1e-6)
    assert explorer.set(size=2500).result.sd < first.sd / 3


def test_repeating_the_study_shows_which_intervals_cover(make):
    explorer = make("UncertaintyExplorer")
    click(explorer, "Repeat the study 100 times")
    study = explorer.result
    assert study.repeats == 100
    assert study.usual_coverage < 0.5
    assert study.honest_coverage > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 100)
    click(explorer, "Back to one study")
    assert isinstance(explorer.result, iu.InputUncertainty)


def test_what_is_held_stays_and_the_rest_follows(make):
    explorer = make(
        "BiasExplorer", scenario="mm_infinity", hold="replications", replications=100, power=0.9
    )
    first, doubled = explorer.result, explorer.set(replications=200).result
    assert (first.power, doubled.power) == pytest.approx((0.9, 0.9), abs=1e-3)
    assert doubled.width / first.width == pytest.approx(2**-0.25)
    assert explorer.set(hold="width", width=first.width).result.replications in (100, 101)
    assert explorer.set(hold="both", replications=10).result.power < 0.3


def test_a_design_too_wide_for_the_parameters_is_held_back_with_a_note(make):
    explorer = make("BiasExplorer", size=5, width=3)
    assert explorer.result.points.min() > 0
    assert "The width stops at" in screen(explorer)["remarks"]["width"]


def test_the_call_centre_uses_common_random_numbers(make):
    explorer = make("BiasExplorer", scenario="call_centre", replications=4)
    assert explorer.result.common_random_numbers
    assert len(explorer.result.design) == 168
    assert "True bias" in dict(screen(explorer)["figures"])


def test_a_plain_function_of_one_parameter(make):
    inputs = one_input()
    test = make("BiasExplorer", square, inputs).result
    assert test.bias == pytest.approx(inputs.covariance[0, 0], abs=4 * test.standard_error)
    plan = make("BudgetExplorer", square, inputs, target=0.5).plan
    assert plan.together == {"x": 150}


@pytest.mark.slow
def test_a_real_systems_inputs_give_one_uncertainty_in_every_explorer(make, calls, study):
    halves = [iu.fit_distribution(each, "empirical") for each in np.split(calls.durations[:400], 2)]
    inputs = iu.Inputs(
        arrivals=study[1]["arrivals"],
        service=iu.ServiceByTime([0, 12, 24], halves),
        busyness=iu.fit_busyness(calls),
        patience=iu.fit_distribution(calls.durations[:200], "exponential"),
    )
    origin = Script.starting_from(
        model=iu.Queue(3, start="carry_over"), inputs=inputs, replications=30
    )
    explorer, bias = (
        make("UncertaintyExplorer", origin),
        make("BiasExplorer", origin, replications=4),
    )
    assert explorer.result.replications == 30
    assert bias.result.spread.sd == explorer.result.sd
    assert make("BudgetExplorer", origin).plan.sd == explorer.result.sd
    assert "not drawn here" in " ".join(screen(explorer.set(view="fit"))["notes"])
    assert explorer.set(view="system").result.gave_up.any()
    assert all(iu.plot(inputs, name, ax=Figure().add_subplot()).lines for name in inputs)


def test_the_bias_page_sets_the_honest_interval_against_the_truth(make):
    explorer = make("BiasExplorer")
    test, chart = explorer.result, explorer.charts[1]
    [honest] = [mark for mark in chart.marks if mark.role == "kept" and len(mark.x) == 2]
    assert tuple(honest.x) == test.honest_interval()
    assert honest.x[0] < explorer.scenario.true_bias() < honest.x[1]
    sentence = screen(explorer.set(scenario="linear"))["sentence"]
    assert "sampling error" in sentence.lower()
    assert "takes the model to be right" in sentence


def test_the_shares_and_the_plan_have_units(make):
    rows = [name for _, name in make("UncertaintyExplorer").charts[1].y.ticks()]
    assert rows[0].endswith("min")
    assert (
        "more days of arrivals"
        in screen(make("BudgetExplorer", scenario="mt_m_infinity"))["sentence"]
    )


def test_a_failing_model_is_reported_in_plain_words(make):
    def fussy(inputs, rng):
        if inputs["x"].sample_size < 50:
            raise ZeroDivisionError("too few")
        return square(inputs, rng)

    explorer = make("UncertaintyExplorer", fussy, one_input(), size=10)
    assert "too few" in screen(explorer)["message"]
    assert screen(explorer.set(size=50))["state"] == "settled"


def test_the_newest_value_wins_and_stale_work_is_dropped(make):
    sizes, free = [], threading.Event()

    def slow(inputs, rng):
        # The first few runs, which look for several outputs, are in the caller's thread.
        if threading.current_thread() is not threading.main_thread():
            free.wait()
            time.sleep(0.001)
            sizes.append(inputs["x"].sample_size)
        return square(inputs, rng)

    explorer = make("UncertaintyExplorer", slow, one_input(), replications=10_000)
    for size in range(49, 9, -1):
        explorer.set(size=size)
    assert explorer._view.status["state"] == "stale"
    explorer.set(replications=10)
    free.set()
    assert explorer.result.inputs["x"].sample_size == 10
    assert len(set(sizes)) <= 2
    assert len(sizes) < 10_000


def test_a_slow_study_gives_a_rough_answer_first(make):
    def slow(inputs, rng):
        time.sleep(0.001)
        return square(inputs, rng)

    explorer = make("UncertaintyExplorer", slow, one_input(), replications=10).wait()
    states = []
    explorer._view.observe(lambda change: states.append(change["new"]["state"]), "status")
    assert explorer.set(replications=200).result.replications == 200
    assert list(dict.fromkeys(states)) == ["stale", "rough", "settled"]
