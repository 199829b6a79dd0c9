"""One record of settings, which the controls, the scene and `explorer.controls` all follow."""

import json
import threading

import pytest
from browsing import until
from driving import described, screen, tell

import iuwidgets as iu
from iuwidgets.widgets.frame.controls import Action, Choice, Slider, Switch
from iuwidgets.widgets.frame.settings import Settings


def declare(s):
    yield Choice("unit", "Unit", {"h": "Hours", "min": "Minutes"}, sets={"wait": None})
    most = 2 if s.unit == "h" else 120
    yield Slider("wait", "Wait", most // 2, [0, most // 2, most], shown=lambda s: s.timed)
    yield Switch("timed", "Timed", True)
    yield Action("Usual", sets={"wait": None, "timed": True})


def test_a_control_follows_the_settings_above_it():
    minutes = Settings(declare).changed({"wait": 2}).changed({"unit": "min"})
    assert (dict(minutes), minutes.given) == (
        {"unit": "min", "wait": 60, "timed": True},
        {"unit": "min"},
    )
    assert minutes.changed({"wait": "90"}).controls["wait"].offered(90) == [0, 60, 90, 120]
    assert not minutes.changed({"timed": "0"}).shown("wait")


def test_a_value_that_is_named_beats_one_that_is_implied_in_any_order():
    for changes in {"unit": "min", "wait": 90}, {"wait": 90, "unit": "min"}:
        assert Settings(declare).changed(changes).wait == 90


def test_what_does_not_fit_is_refused_or_listed():
    with pytest.raises(iu.InputError, match="wait must lie between 0 and 2"):
        Settings(declare).changed({"wait": 90})
    kept = Settings(declare).keeping({"wait": 90, "timed": False, "colour": "red"})
    assert (kept.wait, kept.timed, list(kept.dropped)) == (1, False, ["wait", "colour"])


def test_a_button_is_a_change_of_settings():
    moved = Settings(declare).changed({"wait": 2, "timed": False})
    assert moved.pressed("Usual") == Settings(declare)


def test_a_typed_value_gives_the_scene_of_its_link_whatever_came_before(make):
    explorer = make("UncertaintyExplorer", scenario="mm_infinity")
    for stop in ("120", "150", "120"):
        tell(explorer._view, type="set", name="size", value=stop, id=stop)
    tell(explorer._view, type="typed", name="size", value="130", id="typed")
    shown, fresh = screen(explorer), make("UncertaintyExplorer", **explorer._settings.texts())
    assert (shown["heard"], shown["settings"]["size"]) == ("typed", 130)
    assert shown["figures"] == screen(fresh)["figures"]
    assert explorer.result.inputs["service"].sample_size == 130


def test_a_slider_takes_the_range_of_each_scenario(make):
    explorer = make("BudgetExplorer", scenario="mt_m_infinity")
    slider = explorer.controls["size"]
    for name in ("mm_infinity", "mt_m_infinity", "cubic1"):
        explorer.controls["scenario"].value = name
        size = iu.scenarios.get(name).size
        assert described(explorer._view)["size"]["stops"][-1][0] == str(size.maximum)
        assert (slider.options[-1][1], slider.value) == (size.maximum, size.default)


def test_the_ipywidgets_move_the_explorer_and_follow_it(make):
    explorer, seen = make("PoissonExplorer"), []
    days = explorer.controls["days"]
    days.observe(lambda change: seen.append(change.new), "value")
    days.value = 12
    assert len(explorer.result.counts) == 12
    tell(explorer._view, type="set", name="days", value="7", id="move")
    assert seen == [12, 7]
    assert explorer.set(variability=1.23).controls["variability"].value == 1.23


def test_an_old_scene_is_never_called_settled(make):
    gate = threading.Event()

    def model(inputs, rng):
        gate.wait()
        return inputs["job"].sample(1, rng)[0]

    gate.set()
    inputs = iu.Inputs(job=iu.fit_distribution(range(1, 21), "exponential"))
    explorer = make("UncertaintyExplorer", model, inputs).wait()
    gate.clear()
    tell(explorer._view, type="set", name="size", value="10", id="move")
    status, scene = explorer._view.status, json.loads(explorer._view.scene)
    gate.set()
    assert (status["state"], status["heard"], scene["settings"]["size"]) == ("stale", "move", 20)
    assert screen(explorer)["settings"] == explorer.settings


def test_the_next_step_of_a_slider_is_prepared_but_not_on_the_users_own_data(make, calls):
    def remembers(explorer, days):
        return days in [getattr(each, "n_periods", 0) for each in explorer._memory.values()]

    synthetic, own = make("PoissonExplorer"), make("PoissonExplorer", calls)
    for explorer in (own, synthetic):
        tell(explorer._view, type="set", name="days", value="5", id="move")
    until(lambda: not own._worker._running and not synthetic._worker._running)
    assert remembers(synthetic, 6)
    assert screen(synthetic)["settings"]["days"] == 5
    assert remembers(own, 5)
    assert not remembers(own, 6)
