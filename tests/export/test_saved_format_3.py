import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import iuwidgets as iu
from iuwidgets.inputs.busyness import DayShapes

FIXTURE = Path(__file__).with_name("inputs_format_3.json")
TIMES = [0.1, 0.4, 0.2, 0.9, 0.3]
REPORT = iu.ArrivalData.from_counts([[3, 0], [5, 2]], [0, 1, 2], mean_durations=[[1, 0], [2, 3]])


def examples():
    data = replace(REPORT, whole_stays=True, doubts=("A guess.",))
    blocks = [2 * iu.fit_distribution(TIMES, "empirical"), iu.fit_distribution(TIMES, "beta")]
    return iu.Inputs(
        flag=iu.fit_distribution([True, False, False], "bernoulli"),
        ward=iu.fit_distribution(["a", "é", "a"], "categorical", categories=["é", "a", "z"]),
        batch=iu.fit_distribution([2, 2, 5], "categorical").at([1, 3]),
        count=iu.Distribution("poisson", 3, sample_size=9),
        share=3 * iu.fit_distribution(TIMES, "beta"),
        repair=iu.Distribution("constant", 2.5),
        guess=iu.Distribution("uniform", [1, 2]),
        tail=2 * iu.Distribution(stats.lomax(3, scale=np.float64(2))),
        tries=stats.geom(0.2),
        tilted=(2 * iu.fit_distribution(TIMES, "empirical")).parametrised().at([0.8, 0.3]),
        arrivals=1.3 * iu.fit_piecewise(data, [0, 1, 2], covariance="poisson"),
        service=0.5 * iu.ServiceByTime([0, 1, 2], blocks),
        busyness=iu.Busyness(0.01, shapes=DayShapes([0, 1, 2], [[1, 2], [2, 2]], [1, 1], True)),
    )


@pytest.mark.parametrize("name", examples())
def test_each_newer_input_needs_format_3_and_opens_whole(name):
    each = examples()[name]
    text = iu.inputs_to_json(iu.Inputs(x=each))
    assert json.loads(text)["version"] == 3
    for back in iu.inputs_from_json(text)["x"], iu.load_inputs(FIXTURE)[name]:
        assert (repr(back), back.factor) == (repr(each), each.factor)
        assert back.covariance == pytest.approx(each.covariance)
        if hasattr(each, "sample"):
            assert back.sample(20, 1).tolist() == pytest.approx(each.sample(20, 1).tolist())


def test_data_shapes_and_scales_are_kept():
    inputs = iu.load_inputs(FIXTURE)
    rate, shapes = inputs["arrivals"], inputs["busyness"].shapes
    assert_array_equal(rate.data.mean_durations, [[1, np.nan], [2, 3]])
    assert (rate.data.whole_stays, rate.data.doubts) == (True, ("A guess.",))
    assert rate.select([0, 0]).theta == pytest.approx([3.9, 0])
    assert (shapes.drawn.tolist(), shapes.anchored) == ([1, 1], True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("scipy.stats.lomax", "scipy.stats.describe", "no distribution called"),
        ('"arguments": [3]', '"arguments": [[3, 4]]', "one valid value"),
        ('"factor": 1.3', '"factor": -1', "above 0"),
        ('"drawn": [1, 1]', '"drawn": [7]', "row numbers"),
    ],
)
def test_damaged_files(old, new, words):
    text = FIXTURE.read_text()
    assert old in text
    with pytest.raises(iu.InputError, match=words):
        iu.inputs_from_json(text.replace(old, new))


def test_a_given_categorical_with_weights_is_saved_as_probabilities():
    weighted = iu.Inputs(x=iu.Distribution("categorical", [0.5, 0.5]).at([1, 3]))
    assert iu.inputs_from_json(iu.inputs_to_json(weighted)).theta.tolist() == [0.25, 0.75]


def test_a_scipy_distribution_of_ones_own_is_refused():
    with pytest.raises(iu.InputError, match="Only those SciPy"):
        iu.inputs_to_json(iu.Inputs(x=stats.rv_histogram(np.histogram(TIMES), density=False)))
