"""The views that show why: the system, the chain, the pile, the curve and the tries."""

import math

import numpy as np
import pytest
from driving import run_script, screen

import iuwidgets as iu
from iuwidgets.charts.marks import Movers, Points
from iuwidgets.charts.still import image
from iuwidgets.charts.system import system_charts

CAR_PARK = {"scenario": "mm_infinity"}
BUSY_LINE = {"scenario": "call_centre", "staffing": "constant", "patience": 3}


def at_rest(chart, frame):
    """The x, y and colour of every mover that has appeared by this frame."""
    [mark] = [each for each in chart.marks if isinstance(each, Movers)]
    ends = np.flatnonzero(np.isnan(mark.x))
    reached = [
        first + np.flatnonzero(mark.frames[first:end] <= frame)
        for first, end in zip(np.r_[0, ends[:-1] + 1], ends, strict=False)
    ]
    last = [stops[-1] for stops in reached if len(stops)]
    return mark.x[last], mark.y[last], np.array(mark.roles)[last]


def labelled(chart, label):
    return next(mark for mark in chart.marks if mark.label == label)


@pytest.mark.parametrize("settings", [CAR_PARK, BUSY_LINE, {"scenario": "mt_m_infinity"}])
def test_the_picture_of_a_system_holds_those_whom_the_trace_holds(make, settings):
    explorer = make("UncertaintyExplorer", view="system", **settings)
    trace, (floor, output) = explorer.result, explorer.charts
    moments = np.unique(np.r_[trace.arrivals, trace.leaves].round(9))
    start, end = output.x.low, output.x.high
    times = np.r_[start, moments[(moments > start) & (moments < end)], end] + 1e-8
    assert len(floor.captions) == len(times)
    for frame, t in list(enumerate(times))[::7]:
        x, y, roles = at_rest(floor, frame)
        served = roles == "kept"
        assert len(set(zip(x[served], y[served], strict=True))) == trace.in_service(t)
        assert (roles == "waiting").sum() == trace.waiting(t)
        assert (roles == "wrong").sum() == (
            trace.gave_up & (trace.leaves > start) & (trace.leaves <= t)
        ).sum()
    assert trace.gave_up.any() == ("patience" in settings)
    assert len(explorer._view.scene) < 120_000


def test_the_car_parks_running_mean_ends_at_the_replications_output(make):
    explorer = make("UncertaintyExplorer", view="system", **CAR_PARK)
    assert labelled(explorer.charts[1], "Mean so far").y[-1] == pytest.approx(
        explorer.result.output
    )
    assert run_script(explorer.code)["result"].output == explorer.result.output


@pytest.mark.parametrize(
    ("servers", "rate", "measure"),
    [
        (1, 0, "mean_wait"),
        (1, 0.05, "late_fraction"),
        (1, 30, "mean_in_queue"),
        (iu.Schedule([0, 6, 12, 24], [0, 2, math.inf]), 4, "abandon_fraction"),
        (iu.Schedule([0, 12, 24], [3, 1]), 5, "mean_wait"),
    ],
)
@pytest.mark.filterwarnings("ignore:Over 1% of periods")
def test_odd_systems_are_drawn(servers, rate, measure):
    inputs = iu.Inputs(
        arrivals=iu.PiecewiseRate([0, 24], [rate]),
        service=iu.Distribution("exponential", [0.5]),
        patience=iu.Distribution("exponential", [0.3]),
    )
    for chart in system_charts(iu.trace_queue(iu.Queue(servers, measure), inputs, rng=1)):
        assert "nan" not in " ".join([chart.description, *chart.captions])
        assert image(chart, "svg")


def test_every_observation_is_a_dot_and_the_fit_comes_after(make):
    explorer = make("UncertaintyExplorer", view="data", size=60, **CAR_PARK)
    for chart in explorer.charts:
        [dots] = chart.marks
        assert len(set(zip(dots.x, dots.y, strict=True))) == 60
    stays = explorer.set(view="fit").charts[1]
    minutes = 60 * explorer.result["service"].samples.mean()
    assert any(mark.role == "fit" and mark.x[0] == pytest.approx(minutes) for mark in stays.marks)


def test_replications_close_in_on_the_fit_and_not_on_the_truth(make):
    explorer = make("UncertaintyExplorer", view="answer", replications=10_000, **CAR_PARK)
    chart, (rate, stay) = explorer.charts[0], explorer.result.inputs.theta
    error = math.sqrt(rate * stay / 10_000)
    assert labelled(chart, "Mean so far").y[-1] == pytest.approx(rate * stay, abs=4 * error)
    assert labelled(chart, "Truth").y[0] == 5
    assert "misses the truth" in screen(explorer)["sentence"]


def test_a_view_that_is_asked_for_holds_whatever_else_is_set(make):
    explorer = make("UncertaintyExplorer", view="data", replications=20, **CAR_PARK)
    assert explorer.settings["view"] == "data"
    assert explorer.set(scenario="call_centre").settings["view"] == "data"
    explorer.set(scenario="linear", view="fit", repeat=True, replications=10)
    assert isinstance(explorer.result, iu.scenarios.RepeatedStudy)
    with pytest.raises(iu.InputError, match="view must be one of"):
        explorer.set(view="system")


def test_studies_drop_onto_the_pile_one_by_one_and_slowly_at_first(make):
    explorer = make("UncertaintyExplorer", view="pile", **CAR_PARK)
    study, pile = explorer.result, explorer.charts[0]
    counts = [len(at_rest(pile, frame)[0]) for frame in range(len(pile.captions))]
    assert (counts[0], counts[-1], max(np.diff(counts))) == (0, 100, 1)
    assert pile.seconds[1] > 10 * pile.seconds[-1]
    x, y, roles = at_rest(pile, len(counts))
    assert len(set(zip(x, y, strict=True))) == 100
    assert x == pytest.approx(study.estimates, abs=np.ptp(study.estimates) / 30)
    assert np.array_equal(roles == "fit", study.usual_covers)
    assert len(explorer._view.scene) < 120_000


def test_the_gap_closes_with_data_or_a_straight_response_and_the_axes_stay(make):
    explorer = make("BiasExplorer", view="curve", size=10)

    def gap():
        chart = explorer.charts[0]
        return labelled(chart, "Mean answer").y[0] - labelled(chart, "Truth").y[-1]

    first, axes = gap(), (explorer.charts[0].x, explorer.charts[0].y)
    assert first == pytest.approx(explorer.result.bias)
    explorer.set(size=100)
    assert gap() == pytest.approx(first / 10, rel=0.15)
    explorer.set(size=10, bend=0)
    assert gap() == 0
    assert (explorer.charts[0].x, explorer.charts[0].y) == axes


def test_the_width_moves_the_designs_points_along_the_curve(make):
    explorer = make("BiasExplorer", view="curve", size=20, replications=2000)
    curve, spans = explorer.result, []
    assert explorer.set(width=2).result is curve
    explorer.set(view="design")
    for width in (0.5, 1):
        points = labelled(explorer.set(width=width).charts[0], "Factorial")
        assert points.y == pytest.approx(curve(points.x), abs=4 * math.sqrt(0.05 / 2000))
        spans.append(np.ptp(points.x))
    assert spans[1] == pytest.approx(2 * spans[0])
    assert run_script(explorer.code)["result"].bias == explorer.result.bias


@pytest.mark.parametrize(
    ("settings", "name", "values"),
    [({"spline": False}, "pieces", [2, 9, 30]), ({"piecewise": False}, "penalty", [0.01, 1, 50])],
)
def test_tries_are_marked_before_the_curve_is_revealed(make, settings, name, values):
    explorer = make("FitExplorer", **settings, detail="tries")
    errors = [next(iter(explorer.set(**{name: k}).result.errors.values())).delta for k in values]
    tried = labelled(explorer.charts[1], "Your tries")
    assert (tried.x.tolist(), tried.y) == (values, pytest.approx(errors))
    assert all(isinstance(m, Points) or len(m.x) == 1 for m in explorer.charts[1].marks)
    assert list(run_script(explorer.code)["tries"].values()) == pytest.approx(errors)
    assert make("FitExplorer", **explorer.settings).result.tries.tried == tuple(values)
    tries = explorer.set(detail="tradeoff").result.tries
    assert min(tries.errors) < tries.best < max(tries.errors)


def test_few_pieces_are_said_to_err_by_bias_and_many_by_variance(make):
    explorer = make("FitExplorer", spline=False, placement="equal", draws=30)
    for pieces, fault in (2, "mostly by bias"), (16, "both"), (48, "mostly by variance"):
        assert fault in screen(explorer.set(pieces=pieces))["sentence"]


def test_the_width_is_written_in_full_and_its_cap_is_explained_beside_it(make):
    explorer = make("BiasExplorer", view="design", size=10, width=1.35)
    assert screen(explorer)["sentence"].startswith("At width 1.35 ")
    assert screen(explorer)["remarks"] == {}
    assert explorer.set(width=3).result.width < 3
    assert f"stops at {explorer.result.width:.4g}" in screen(explorer)["remarks"]["width"]
    assert ["Width", "1.35"] in screen(explorer.set(view="test", width=1.35))["figures"]


@pytest.mark.parametrize("scenario", ["mm_infinity", "mt_m_infinity"])
def test_equal_shares_are_called_equal(make, scenario):
    """The mean is rate × mean stay, and both have about the same relative error."""
    shown = screen(make("UncertaintyExplorer", scenario=scenario))
    assert "about equal" in shown["sentence"]
    assert "largest" not in shown["sentence"]
    assert shown["quotes"]["Largest source"] == "arrivals and service"
    assert "Start with" not in screen(make("BudgetExplorer"))["sentence"]


def test_a_piecewise_fit_shows_no_settings_of_the_spline(make):
    explorer = make("FitExplorer", spline=False)
    shown = {name for name, c in explorer.controls.items() if c.layout.display != "none"}
    assert not shown & {"penalty", "criterion", "n_basis", "cyclic"}
    assert "criterion" not in [key for _, key in explorer.controls["detail"].options]
    assert "spline" in explorer.set(detail="criterion").result
