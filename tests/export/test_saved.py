import json
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets.export import inputs_from_json, inputs_to_json, load_inputs, save_inputs

FIXTURE = Path(__file__).with_name("inputs_format_1.json")
RNG = np.random.default_rng(5)
TIMES = iu.ArrivalData.from_times([24 * RNG.beta(3, 2, 40) for _ in range(4)])
COUNTS = iu.ArrivalData.from_counts(RNG.poisson(9, (5, 12)), np.arange(8, 21), unit="h")
T = np.linspace(0, 48, 193)


def reopened(each):
    return inputs_from_json(inputs_to_json(iu.Inputs(x=each)))["x"]


@pytest.mark.parametrize("data", [TIMES, COUNTS], ids=["times", "counts"])
@pytest.mark.parametrize(
    ("fit", "options"),
    [
        (iu.fit_piecewise, {}),
        (iu.fit_piecewise, {"pieces": 3, "covariance": "robust"}),
        (iu.fit_linear, {"pieces": 4, "cyclic": True}),
        (iu.fit_quadratic, {"pieces": 4}),
        (iu.fit_cumulative, {}),
        (iu.fit_spline, {"n_basis": 8, "cyclic": True}),
        (iu.fit_spline, {"n_basis": 8, "criterion": "ric"}),
    ],
)
def test_a_fitted_rate_opens_whole(data, fit, options):
    rate = fit(data, **options)
    back = reopened(rate)
    assert (type(back), repr(back), back.names) == (type(rate), repr(rate), rate.names)
    assert set(rate.arguments) <= set(json.loads(inputs_to_json(iu.Inputs(x=rate)))["inputs"][0])
    assert_array_equal(back.covariance, rate.covariance)
    assert_allclose(back(T), rate(T), rtol=1e-9)
    assert_allclose(back.band(T), rate.band(T), rtol=1e-9)
    again = back.refit(back.data.select([0, 0, 2]))
    assert_array_equal(again.theta, rate.refit(data.select([0, 0, 2])).theta)


@pytest.mark.parametrize(
    "family", ["exponential", "gamma", "lognormal", "weibull", "normal", "empirical"]
)
def test_a_distribution_opens_whole(family):
    fitted = iu.fit_distribution(np.random.default_rng(1).gamma(3, 2, 30), family)
    for each in fitted, fitted.at(fitted.theta * 1.1):
        back = reopened(each)
        assert repr(back) == repr(each)
        assert_array_equal(back.covariance, each.covariance)
        assert_array_equal(back.samples, each.samples)
        assert_array_equal(back.sample(5, 1), each.sample(5, 1))


def test_given_inputs():
    back = reopened(iu.FunctionRate(lambda t: 5 + np.sin(t) + 4 * (t > 7.3), (0, 24)))
    assert_allclose(back(T[:97]), 5 + np.sin(T[:97]) + 4 * (T[:97] > 7.3), rtol=1e-6)
    back = reopened(iu.Distribution("exponential", [2], parameter="rate", sample_size=100))
    assert (back.mean, back.covariance[0, 0]) == pytest.approx((0.5, 4 / 100))


def test_data_from_a_file_keep_their_days_and_durations():
    data = iu.read_arrivals(
        b"at,talk_s\n2024-04-01 9:10,36\n2024-04-02 9:20,72", opens=9, closes=10
    )
    back = reopened(iu.fit_piecewise(data)).data
    assert (back.labels, back.notes, back.cycle) == (data.labels, data.notes, 24)
    assert_allclose(back.select([1], own_durations=True).durations, [0.02])


def test_format_1_still_opens():
    inputs = load_inputs(FIXTURE)
    rate = inputs["piecewise"]
    assert_allclose(rate([9, 11, 13, 33]), [1, 2, 0, 1])
    assert_allclose(rate.covariance, np.diag([0.25, 0.5]))
    assert_allclose(rate.refit(rate.data).rates, [1, 2])
    areas = {"linear": 12, "quadratic": 6, "cumulative": 3, "spline": 8, "function": 20}
    assert {name: inputs[name].integral(12) for name in areas} == pytest.approx(areas)
    service = inputs["service"]
    assert (service.mean, service.covariance[0, 0]) == pytest.approx((0.2, 0.02))


def test_format_1_is_written_if_it_holds_everything():
    written = json.loads(inputs_to_json(load_inputs(FIXTURE)))
    fixed = json.loads(FIXTURE.read_text())
    for file in written, fixed:
        for record in file["inputs"]:
            if record["kind"] == "function":
                record["breaks"] = record["powers"] = None
    assert written == fixed


def test_a_failed_save_loses_nothing(tmp_path, monkeypatch):
    path = save_inputs(load_inputs(FIXTURE), tmp_path / "inputs.json")
    before = path.read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(iu.InputError, match="No space left"):
        save_inputs(iu.Inputs(a=iu.PiecewiseRate([0, 1], [1])), path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]
    with pytest.raises(iu.InputError, match="folder"):
        save_inputs(load_inputs(path), tmp_path / "absent" / "inputs.json")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 4', "Upgrade iuwidgets"),
        ('"version": 1', '"version": true', "damaged"),
        ("iuwidgets inputs", "something else", "not written by save_inputs"),
        ("\n]}", "", "not valid JSON"),
        ('"kind": "linear"', '"kind": "os.system"', "kind must be one of"),
        (
            '"rates": [1.0, 2.0]',
            '"rates": [NaN, 2.0]',
            "'piecewise' is damaged. rates must be finite",
        ),
        ('"covariance": [0.25, 0.5]', '"covariance": [-1, 0.5]', "semi-definite"),
        ('"covariance": [0.25, 0.5]', f'"covariance": {[1] * 6000}', "over 5,000 parameters"),
        ('"covariance": "poisson"', '"rng": 1', "setting"),
        ('"name": "linear"', '"name": "piecewise"', "name is taken"),
        ('"inputs": [', '"inputs": ' + "[" * 100_000, "not valid JSON"),
    ],
    ids=range(11),
)
def test_damaged_files(old, new, words):
    text = FIXTURE.read_text()
    assert old in text
    with pytest.raises(iu.InputError, match=words):
        inputs_from_json(text.replace(old, new, 1))


def test_any_field_may_be_wrong_without_a_crash():
    file = json.loads(FIXTURE.read_text())
    refused = 0
    for record in file["inputs"]:
        for holder in filter(None, [record, record.get("data")]):
            for field, value in list(holder.items()):
                for wrong in None, "x", -1, 10**400, [], [[None]], {"a": 1}:
                    holder[field] = wrong
                    try:
                        repr(inputs_from_json(json.dumps({**file, "inputs": [record]})))
                    except iu.InputError:
                        refused += 1
                holder[field] = value
    assert refused > 500
