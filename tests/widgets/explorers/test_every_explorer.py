"""What all the explorers promise."""

import gc
import math

import ipywidgets as w
import numpy as np
import pytest
from driving import click, ends, run_script, screen, tell

import iuwidgets as iu

NAMES = [
    f"{name}Explorer" for name in ("Fit", "Thinning", "Poisson", "Uncertainty", "Bias", "Budget")
]
STUDIES = NAMES[3:]


def assert_shows_an_answer(explorer):
    explorer.wait()
    shown = screen(explorer)
    assert shown["state"] == "settled"
    assert shown["sentence"].endswith(".")
    words = [shown["sentence"], *(value for _, value in shown["figures"])]
    assert not any(bad in text for text in words for bad in ("nan", "unknown ", "None"))
    for chart in shown["charts"]:
        assert chart["marks"]
        assert chart["description"]
        assert chart["x"]["ticks"] or not chart["x"]["label"]


def sweep(explorer, skip=()):
    """Move each control to its ends and back."""
    for name, control in explorer.controls.items():
        before = explorer.settings
        for value in [] if name in skip else ends(control):
            control.value = value
            assert_shows_an_answer(explorer)
        explorer.set(**before)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_every_control_goes_to_both_ends(make, name):
    explorer = make(name)
    assert_shows_an_answer(explorer)
    sweep(explorer, skip=["draws"])
    assert repr(explorer) == f"{name}()"


@pytest.mark.parametrize("name", NAMES)
def test_every_control_goes_to_both_ends_on_the_users_data(make, name, calls, study):
    explorer = make(name, *study) if name in STUDIES else make(name, calls)
    if name == "BiasExplorer":
        explorer.set(replications=5)
    if name == "UncertaintyExplorer":
        explorer.set(replications=20)
    sweep(explorer, skip=["repeat", "hold", *(["replications"] if name == "BiasExplorer" else [])])


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.parametrize(
    "scenario", [each for each in iu.scenarios.names() if each != "call_centre"]
)
def test_every_scenario_at_its_least_and_most_data(make, name, scenario):
    explorer = make(name, scenario=scenario)
    for size in ends(explorer.controls["size"]):
        assert_shows_an_answer(explorer.set(size=size))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["UncertaintyExplorer", "BiasExplorer"])
@pytest.mark.parametrize("scenario", iu.scenarios.names())
def test_every_picture_of_a_mechanism_at_the_least_and_most_data(make, name, scenario):
    first = "data" if name == "UncertaintyExplorer" else "curve"
    explorer = make(name, scenario=scenario, view=first, replications=10)
    views = ends(explorer.controls["view"])[:-1]
    for view in [each for each in views if (scenario, each) != ("call_centre", "pile")]:
        for size in ends(explorer.controls["size"]):
            assert_shows_an_answer(explorer.set(view=view, size=size))


@pytest.mark.parametrize("name", ["FitExplorer", "ThinningExplorer", "PoissonExplorer"])
@pytest.mark.parametrize(
    "data",
    [
        iu.ArrivalData.from_times([[], []]),
        iu.ArrivalData.from_times([[3.0]]),
        iu.ArrivalData.from_counts([[5, 0, 9], [4, 0, 12]], [0, 60, 90, 240], unit="min"),
        iu.generate(iu.PiecewiseRate([0, 100, 168], [2, 0.5]), 3, rng=1),
        iu.ArrivalData.from_times([[8.2, 8.5], [16.1]], observed=[[(8, 9)], [(16, 17)]]),
    ],
    ids=["no arrivals", "one arrival", "three counts", "weeks", "two hours watched"],
)
def test_thin_and_odd_data_are_drawn(make, name, data):
    explorer = make(name, data)
    sweep(explorer, skip=["held_out", "pieces", "n_basis", "seed"])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("FitExplorer", {"penalty": 20, "pieces": 5, "linear": True, "days": 7, "seed": 4}),
        ("FitExplorer", {"shape": "drawn", "breakpoints": [6, 15.25], "draws": 3}),
        ("ThinningExplorer", {"majoriser": "step", "pieces": 5}),
        ("ThinningExplorer", {"method": "superposition"}),
        ("ThinningExplorer", {"method": "mistake", "shape": "steps"}),
        ("PoissonExplorer", {"busyness": 0.2, "variability": 0.5}),
        ("UncertaintyExplorer", {"size": 3, "method": "mean_variance", "seed": 9}),
        ("UncertaintyExplorer", {"scenario": "mm_infinity", "repeat": True}),
        ("BiasExplorer", {"scenario": "cubic2", "hold": "width", "power": 0.9}),
        ("BiasExplorer", {"scenario": "call_centre", "staffing": "constant", "replications": 4}),
        ("BudgetExplorer", {"size": 37, "replications": 4000}),
    ],
)
def test_the_code_reproduces_the_result(make, name, settings):
    explorer = make(name, **settings)
    assert_same(run_script(explorer.code)["result"], explorer.result)


@pytest.mark.parametrize("name", NAMES)
def test_the_code_goes_on_from_the_users_objects(make, name, calls, study):
    if name in STUDIES:
        explorer = make(name, *study, size=8, replications=10)
    else:
        explorer = make(name, calls, **({} if name == "ThinningExplorer" else {"days": 8}))
    again = run_script(explorer.code, data=calls, model=study[0], inputs=study[1])
    assert_same(again["result"], explorer.result)


def assert_same(again, shown):
    if hasattr(shown, "errors"):
        assert list(again) == list(shown)
        assert all(np.array_equal(again[name].theta, shown[name].theta) for name in shown)
        return
    samples = next(
        a for a in ("outputs", "times", "counts", "estimates", "mse") if hasattr(shown, a)
    )
    assert np.array_equal(getattr(again, samples), getattr(shown, samples))


@pytest.mark.parametrize("name", NAMES)
def test_downloads_are_files_of_their_kind(make, name):
    explorer = make(name)
    starts = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF", "py": b"import", "json": b"{"}
    for file in screen(explorer)["files"]:
        [(reply, [content])] = tell(explorer._view, type="download", name=file)
        assert reply == {"type": "file", "name": file}
        assert content.startswith(starts.get(file.split(".")[-1], b""))
        assert len(content) > 50


@pytest.mark.parametrize("name", NAMES)
def test_a_new_draw_changes_the_picture(make, name):
    explorer = make(name)
    before = screen(explorer)["charts"]
    assert click(explorer, "Draw new data") or click(explorer, "Draw a new day")
    assert screen(explorer)["charts"] != before


@pytest.mark.parametrize("name", [*NAMES, "DataExplorer", "App"])
def test_closing_frees_every_widget(name):
    def count():
        gc.collect()
        return len(w.widgets.widget._instances)

    before = count()
    explorer = getattr(iu.widgets, name)()
    if name == "App":
        explorer.go("fit").go("data").explorer.go("uncertainty")
    else:
        explorer.wait()
    explorer.close()
    assert count() == before


@pytest.mark.parametrize(
    ("name", "arguments", "settings", "cause"),
    [
        ("FitExplorer", ["calls.csv"], {}, "data must be an ArrivalData"),
        ("FitExplorer", [], {"truth": math.sin}, "truth must be a rate"),
        ("FitExplorer", [], {"days": 0}, "days must lie between 1 and 100"),
        ("FitExplorer", [], {"days": 2.5}, "whole number"),
        ("FitExplorer", [], {"colour": "red"}, "setting must be one of"),
        ("FitExplorer", [], {"breakpoints": "6, noon"}, "real numbers"),
        ("ThinningExplorer", [5], {}, "rate must be a rate"),
        ("UncertaintyExplorer", [iu.Queue(1)], {}, "both a model and its inputs"),
        ("BiasExplorer", [], {"width": "nan"}, "finite"),
        ("BiasExplorer", [], {"scenario": "bank"}, "scenario must be one of"),
    ],
)
def test_bad_arguments_are_named(make, name, arguments, settings, cause):
    with pytest.raises(iu.InputError, match=cause):
        make(name, *arguments, **settings)


def test_a_refused_setting_changes_nothing(make):
    explorer = make("BiasExplorer", size=37, width=0.62)
    before = explorer.settings
    with pytest.raises(iu.InputError, match="replications"):
        explorer.set(scenario="call_centre", replications=-1)
    assert explorer.settings == before
