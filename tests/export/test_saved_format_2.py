"""The fixture holds an input of every kind, from synthetic data small enough to check by hand."""

import json
import math
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

import iuwidgets as iu
from iuwidgets.export import inputs_from_json, inputs_to_json

FIXTURE = Path(__file__).with_name("inputs_format_2.json")
NEW = "arrivals", "by_time", "busyness", "patience", "rounded", "guessed"


def test_format_2_opens_whole():
    inputs = iu.load_inputs(FIXTURE)
    areas = {"linear": 12, "quadratic": 6, "cumulative": 3, "spline": 8, "function": 20}
    assert {name: inputs[name].integral(12) for name in areas} == pytest.approx(areas)
    rate, service, busyness, patience, rounded, guessed = (inputs[name] for name in NEW)
    data = rate.data
    assert data.exposure([8, 10, 12]).tolist() == [[2, 2], [2, 1]]
    assert rate.refit(data).rates == pytest.approx([4 / 4, 3 / 3])
    assert_array_equal(data.arrival_durations, [0.25, np.nan, 0.5, 1, 0, 0.75, np.nan])
    assert service.data is data
    assert service.means == pytest.approx([1 / 3, 0.75])
    assert service.refit(data).means == pytest.approx(service.means)
    assert busyness.variance == pytest.approx(1.04 * (5 * 1.2**2 + 2 * 0.5**2) / 7 - 1)
    assert (busyness.covariance[0, 0], busyness.sample_size) == pytest.approx((1e-4, 3))
    assert patience.censored.tolist() == [False, True, True, False]
    assert patience.mean == iu.fit_patience(data).mean == 1.5 / 2
    assert (rounded.resolution, guessed.mean) == (1, 3)


def test_format_2_is_what_is_written():
    written = json.loads(inputs_to_json(iu.load_inputs(FIXTURE)))
    fixed = json.loads(FIXTURE.read_text())
    assert written["version"] == 2
    assert written["inputs"][-len(NEW) :] == fixed["inputs"][-len(NEW) :]


@pytest.mark.parametrize("name", NEW)
def test_anything_that_format_1_would_misread_is_marked_as_format_2(name):
    alone = inputs_to_json(iu.Inputs(x=iu.load_inputs(FIXTURE)[name]))
    assert json.loads(alone)["version"] == 2
    assert type(inputs_from_json(alone)["x"]) is type(iu.load_inputs(FIXTURE)[name])


def test_a_chosen_model_keeps_its_data_and_simulates_the_same():
    rng = np.random.default_rng(1)
    times = [rng.uniform(0, 24, n) for n in (300, 500, 400)]
    left = [rng.random(len(t)) < 0.1 for t in times]
    durations = [
        np.where(gone, np.nan, rng.exponential(0.1 + t / 50))
        for t, gone in zip(times, left, strict=True)
    ]
    waits = rng.exponential(0.1, 1200)
    data = iu.ArrivalData.from_times(times, durations=durations, waits=waits, abandoned=left)
    chosen = iu.choose_model(data, servers=8)
    back = inputs_from_json(inputs_to_json(chosen.inputs))
    assert list(back) == ["arrivals", "busyness", "service", "patience"]
    for each in fields(data):
        assert_equal(getattr(back["service"].data, each.name), getattr(data, each.name))
    assert chosen.model(back, 1) == chosen.model(chosen.inputs, 1)


def test_any_new_field_may_be_wrong_without_a_crash():
    file = json.loads(FIXTURE.read_text())
    file["inputs"] = file["inputs"][-len(NEW) :]
    holders = [x for r in file["inputs"] for x in (r, r.get("data"), *r.get("blocks", ())[:1])]
    refused = 0
    for holder in (each for each in holders if isinstance(each, dict)):
        for name, value in list(holder.items()):
            for wrong in None, "x", -1, 10**400, [], [[None]], [math.inf], {"a": 1}:
                holder[name] = wrong
                try:
                    inputs_from_json(json.dumps(file))
                except iu.InputError:
                    refused += 1
            holder[name] = value
    assert refused > 500
