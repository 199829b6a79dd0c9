import io
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import iuwidgets as iu
from iuwidgets.charts.catalogue import CHARTS, chart
from iuwidgets.charts.still import image


def two_outputs(inputs, rng):
    times = inputs["service"].sample(5, rng)
    return {"total": times.sum(), "longest": times.max()}


@pytest.fixture(scope="module")
def results():
    truth = iu.true_rate()
    data = iu.generate(truth, 6, rng=1)
    spline, piecewise = iu.fit_spline(data), iu.fit_piecewise(data, pieces=3)
    scenario = iu.scenarios.get("mt_m_infinity")
    model, inputs = scenario.model, scenario.fit(rng=1)
    spread = iu.input_uncertainty(model, inputs, method="mean_variance", replications=50, rng=1)
    test = iu.bias_test(model, inputs, width=1, replications=10, rng=1)
    log = iu.scenarios.real_system("help_line").log(4, rng=1)
    calls = iu.study(log, servers=9, replications=20, resamples=10, rng=1)
    plans = {"nine": iu.Queue(9), "ten": iu.Queue(10)}
    counts = np.random.default_rng(1).poisson(100, (98, 1))
    weeks = iu.ArrivalData.from_counts(counts, [9, 10], unit="h", dates="2027-01-04")
    return [
        data,
        spline,
        piecewise,
        iu.fit_bundle([spline, piecewise], truth),
        iu.score_held_out(data, folds=2),
        iu.check_poisson(data),
        inputs["service"],
        iu.staff_for(calls.inputs, target=0.3, replications=20, rng=1),
        iu.staffing(inputs),
        iu.trace_thinning(truth, rng=1),
        iu.trace_inversion(truth, rng=1),
        spread,
        iu.scenarios.repeat_study(scenario, repeats=3, replications=50, rng=1),
        test,
        iu.jackknife_bias(model, inputs, replications=2, groups=3, rng=1),
        test.design,
        iu.width_tradeoff(model, test, response=scenario.response),
        iu.error_budget(spread, test),
        iu.plan_data(spread, spread.sd / 2),
        iu.trace_queue(model, inputs, rng=1),
        iu.scenarios.response_curve(iu.scenarios.get("mm1c")),
        iu.ServiceByTime([0, 12, 24], [inputs["service"], iu.Distribution("gamma", [2, 1])]),
        iu.Busyness(0.04),
        iu.profile(calls.model, calls.inputs, replications=20, resamples=10, rng=1),
        calls,
        calls.what_if(demand=1.1),
        iu.backtest(weeks, ahead=14, history=56, servers=3, service=0.02, rng=1),
        calls.check,
        iu.input_uncertainty(two_outputs, inputs, replications=50, rng=1),
        iu.compare(plans, calls.inputs, replications=10, rng=1),
    ]


@pytest.mark.parametrize("index", range(len(CHARTS)), ids=[kind.__name__ for kind in CHARTS])
def test_every_chart_of_every_result_is_drawn(results, index):
    result, (kind, names) = results[index], list(CHARTS.items())[index]
    assert isinstance(result, kind)
    for name in names:
        ax = Figure().add_subplot()
        assert iu.plot(result, name, ax=ax) is ax
        assert ax.get_title("left") == chart(result, name).title
        assert ax.lines or ax.patches
        ax.figure.savefig(io.BytesIO(), format="svg")


def test_a_rate_is_drawn_with_its_jumps_and_its_area():
    ax = iu.plot(iu.PiecewiseRate([0, 7.013, 24], [2, 10]))
    x, y = ax.lines[0].get_data()
    plt.close(ax.figure)
    assert np.diff(x) @ (y[1:] + y[:-1]) / 2 == pytest.approx(2 * 7.013 + 10 * 16.987)
    assert ax.get_ylabel() == "Arrivals per hour"


def test_an_output_is_labelled_in_a_readable_unit():
    scenario = iu.scenarios.get("call_centre")
    spread = iu.input_uncertainty(scenario.model, scenario.fit(rng=1), replications=20, rng=1)
    drawn = chart(spread)
    assert drawn.x.label == "Mean wait (s)"
    assert drawn.x.low < 3600 * spread.estimate < drawn.x.high


def test_a_label_with_dollars_and_markup_stays_text(results):
    svg = image(chart(results[11], label=r"$\nonsense$ <script>"), "svg")
    assert b"<script>" not in svg


@pytest.mark.parametrize(
    ("result", "options", "cause"),
    [
        ("calls.csv", {}, "no chart of"),
        ([], {}, "no chart of"),
        (iu.PiecewiseRate([0, 1], [1]), {"kind": "power"}, "kind must be one of"),
        (iu.PiecewiseRate([0, 1], [1]), {"colour": "red"}, "no option 'colour'"),
        (iu.PiecewiseRate([0, 1], [1]), {"truth": 5}, "truth must be a rate"),
        (iu.PiecewiseRate([0, 1], [1]), {"ax": 5}, "ax must be"),
    ],
)
def test_what_cannot_be_drawn_is_named(result, options, cause):
    with pytest.raises(iu.InputError, match=cause):
        iu.plot(result, **options)


def test_the_core_loads_no_drawing_library():
    code = (
        "import sys, iuwidgets as iu; iu.fit_spline(iu.generate(iu.true_rate(), 2)); "
        "iu.bias_test; iu.plot;"
        "print([name for name in ('matplotlib', 'ipywidgets') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_share_over_100_percent_is_not_drawn():
    # What one half of the day gains, the other loses.
    data = iu.ArrivalData.from_counts([[10, 90], [90, 10], [20, 80], [80, 20]], [0, 12, 24])
    inputs = iu.Inputs(arrivals=iu.fit_piecewise(data, [0, 12, 24], covariance="robust"))
    spread = iu.input_uncertainty(lambda inputs, rng: inputs.theta @ [2, 1], inputs, rng=1)
    drawn = chart(spread, "contributions")
    assert "too far from linear" in drawn.description
    assert [type(mark).__name__ for mark in drawn.marks] == ["Text"]
