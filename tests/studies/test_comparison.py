import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import binom
from studies import DAY, HALF_HOUR, Formula, happens_at_rate

import iuwidgets as iu
from iuwidgets.studies.comparison import compare


def erlang_wait(servers, cost=0.0):
    """The exact M/M/s wait, given the arrival rate and the mean service time, plus a cost."""

    def wait(theta):
        load, blocked = min(theta[0] * theta[1], servers - 0.01), 1.0
        for s in range(1, servers + 1):
            blocked = load * blocked / (s + load * blocked)
        waits = blocked / (1 - load / servers * (1 - blocked))
        return waits * theta[1] / (servers - load) + cost * servers

    return Formula(wait)


def fitted(m, rng=None):
    """The true inputs, λ = 8 and a mean stay of 1, or with `rng` their estimates from m of each."""
    gap, stay = (1, 1) if rng is None else rng.gamma(m, 1 / m, 2)
    return iu.Inputs(
        arrivals=iu.Distribution("exponential", [8 / gap], parameter="rate", sample_size=m),
        service=iu.Distribution("exponential", [stay], sample_size=m),
    )


TWO = {"ten": erlang_wait(10), "eleven": erlang_wait(11)}


def test_shared_inputs_cancel_much_of_the_error_in_erlang_waits():
    found = compare(TWO, fitted(500), replications=2, rng=0)
    gap = found.difference("ten", "eleven")
    assert gap.estimate == pytest.approx(0.1229, abs=1e-4)
    assert (gap.sd, gap.independent_sd) == pytest.approx((0.0725, 0.1224), rel=0.02)
    assert (found.best, found.could_be_best, found.data_factor) == ("eleven", ["eleven"], 1)
    low, high = gap.interval()
    assert found.difference("eleven", "ten").interval() == pytest.approx((-high, -low))
    assert iu.plan_data(gap, gap.sd / 2).factor == pytest.approx(4)
    assert compare(TWO, fitted(500), best="highest", replications=2).could_be_best == ["ten"]


@pytest.mark.slow
def test_intervals_cover_the_exact_difference_and_the_set_holds_the_best():
    models = {str(s): erlang_wait(s, cost=0.07) for s in (10, 11, 12)}
    true = {name: model.f([8, 1]) for name, model in models.items()}
    rng = np.random.default_rng(0)
    found = [compare(models, fitted(500, rng), replications=2, rng=rng) for _ in range(200)]
    intervals = [each.difference("10", "11").interval() for each in found]
    assert happens_at_rate([a <= true["10"] - true["11"] <= b for a, b in intervals], 0.95)
    best, least = min(true, key=true.get), binom.ppf(0.001, 200, 0.95)
    assert sum(x.best == best for x in found) < least <= sum(best in x.could_be_best for x in found)


def test_simulated_queues_agree_with_erlang_and_share_their_customers():
    rate = iu.PiecewiseRate([0, 100], [8], covariance=[[64 / 5000]])
    inputs = iu.Inputs(arrivals=rate, service=fitted(5000)["service"])
    found = compare({str(s): iu.Queue(s, start="carry_over") for s in (10, 11)}, inputs, rng=0)
    gap = found.difference("10", "11")
    assert abs(gap.estimate - 0.1229) < 3.5 * gap.simulation_sd
    assert abs(gap.variance - 0.0725**2 / 10) < 3.5 * gap.variance_error
    assert np.corrcoef(*found.outputs.values())[0, 1] > 0.8


def test_the_data_that_would_separate_two_lines():
    # The difference is 1 with an input s.d. of 2, so (1.96 × 2)² times the data are needed.
    models = {"a": Formula(lambda x: 2 * x[0] + 1e6), "b": Formula(lambda x: 3 * x[0] + 1e6 - 1999)}

    def run(m):
        inputs = iu.Inputs(service=iu.Distribution("exponential", [2000], sample_size=m))
        return compare(models, inputs, rng=0)

    found = run(10**6)
    assert found.could_be_best == ["a", "b"]
    assert found.data_factor == pytest.approx((1.959964 * 2) ** 2, rel=0.01)
    assert found.difference("b", "a").data_factor == pytest.approx(found.data_factor)
    assert "About 15.4 times the data" in repr(found)
    enough = 10**6 + found.more_data["service"]
    assert [len(run(round(enough * x)).could_be_best) for x in (0.98, 1.02)] == [2, 1]


def test_given_inputs_leave_the_paired_t_interval_and_equal_models_tie():
    inputs = iu.Inputs(arrivals=DAY, service=HALF_HOUR)
    models = {"nine": iu.Queue(9), "same": iu.Queue(9), "eight": iu.Queue(8)}
    found = compare(models, inputs, replications=50, rng=0)
    gap = found.difference("eight", "nine")
    assert gap.interval() == pytest.approx(gap.usual_interval())
    assert (found.could_be_best, found.data_factor, found.more_data) == (
        ["nine", "same"],
        None,
        None,
    )
    assert "Every input is given" in repr(found)


def test_an_own_model_beside_a_queue_with_any_workers_and_with_progress():
    service = iu.fit_distribution(HALF_HOUR.sample(200, 0), "empirical")
    inputs, calls = iu.Inputs(arrivals=DAY, service=service), []
    models = {
        "queue": iu.Queue(math.inf, "mean_in_system"),
        "own": lambda i, rng: 20 * i["service"].mean,
    }
    options = {"replications": 40, "rng": 1}
    one = compare(models, inputs, progress=lambda *now: calls.append(now), **options)
    with ThreadPoolExecutor(2) as pool:
        two = compare(models, inputs, executor=pool, **options)
    assert repr(one) == repr(pickle.loads(pickle.dumps(two)))
    done, total = np.transpose(calls)
    assert (np.diff(done) >= 0).all()
    assert set(total) == {done[-1]}

    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(models, inputs, progress=stop, **options)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        (list(TWO.values()), {}, "dict of 2 to 30 named models"),
        ({"ten": TWO["ten"]}, {}, "dict of 2 to 30"),
        ({10: TWO["ten"], 11: TWO["eleven"]}, {}, "name must be text"),
        ({**TWO, "twelve": 12}, {}, "'twelve' must be a Queue"),
        ({"a": iu.Queue(9), "b": iu.Queue(9, "late_fraction")}, {}, "measure different things"),
        ({**TWO, "bad": lambda inputs, rng: 1 / 0}, {}, "In the model 'bad': .*ZeroDivisionError"),
        (TWO, {"best": "least"}, "one of 'lowest'"),
        (TWO, {"level": 95}, "between 0 and 1"),
    ],
)
def test_bad_arguments_say_what_to_change(models, options, message):
    with pytest.raises(iu.InputError, match=message):
        compare(models, fitted(500), **options)
