""" "Show the algorithm" lists only what ran."""

import inspect
import sys

import pytest

import iuwidgets as iu
from iuwidgets.widgets.frame.panel import computing_once

NONE = {"piecewise": False, "spline": False}
CASES = [
    ("Fit", {"spline": False}, "interval_rates"),
    ("Fit", {"spline": False, "placement": "equal"}, "interval_rates"),
    ("Fit", {"spline": False, "placement": "equal", "pieces": 5}, "interval_rates"),
    ("Fit", {"spline": False, "breakpoints": [6, 12]}, "interval_rates"),
    ("Fit", {"piecewise": False}, "AveragedSpline"),
    ("Fit", {"piecewise": False, "criterion": "ric"}, "maximise"),
    ("Fit", NONE | {"linear": True}, "maximise"),
    ("Fit", NONE | {"quadratic": True, "pieces": 6}, "quadratic_rate"),
    ("Fit", NONE | {"cumulative": True}, "pooled_cumulative"),
    ("Thinning", {}, "thin"),
    ("Thinning", {"method": "superposition"}, "superpose"),
    ("Thinning", {"method": "inversion"}, "inverse"),
    ("Thinning", {"method": "mistake"}, "_run"),
    ("Poisson", {}, "pearson"),
    ("Uncertainty", {}, "contributions"),
    ("Uncertainty", {"scenario": "mm_infinity", "method": "bootstrap"}, "random_effects"),
    ("Uncertainty", {"scenario": "mm_infinity", "method": "mean_variance"}, "effect_slopes"),
    ("Uncertainty", {"view": "system"}, "offered_waits"),
    ("Uncertainty", {"view": "fit"}, "interval_rates"),
    ("Uncertainty", {"view": "answer"}, "t_interval"),
    ("Bias", {}, "bias_weights"),
    ("Bias", {"view": "design"}, "bias_weights"),
    ("Bias", {"view": "curve"}, "bias"),
    ("Budget", {}, "error_budget"),
    ("Match", {"days": 5}, "gap_p_value"),
    ("Staffing", {"size": 3}, "approach"),
]


@pytest.mark.parametrize(("name", "settings", "main"), CASES)
def test_the_listed_functions_ran_and_the_main_one_is_first(name, settings, main):
    ran, tracing = set(), sys.gettrace()
    with computing_once():
        explorer = getattr(iu.widgets, f"{name}Explorer")(**settings)
        sys.settrace(lambda frame, *_: ran.add(frame.f_code))
        try:
            scene = explorer._final_scene(explorer._settings)
        finally:
            sys.settrace(tracing)
            explorer.close()
    assert scene.algorithm[0].__name__ == main
    for listed in scene.algorithm:
        assert (
            inspect.unwrap(listed.__init__ if inspect.isclass(listed) else listed).__code__ in ran
        )
