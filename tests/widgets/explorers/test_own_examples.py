"""Every picture of a user's own example, with discrete inputs and several outputs."""

import pytest
from driving import described, ends, run_script, screen

import iuwidgets as iu


def clinic(inputs, rng):
    count = int(inputs["patients"].sample(1, rng)[0])
    ill = inputs["ill"].sample(count, rng)
    urgent = inputs["kind"].sample(count, rng) == "urgent"
    times = inputs["visit"].sample(count, rng)
    return {"work": times.sum() + 3 * urgent.sum(), "ill squared": float(ill.sum()) ** 2}


TRUTH = iu.Inputs(
    kind=iu.Distribution("categorical", {"urgent": 0.3, "routine": 0.7}),
    patients=iu.Distribution("poisson", 4),
    visit=iu.Distribution("gamma", [2, 1]),
    ill=iu.Distribution("bernoulli", 0.25),
)


@pytest.fixture(scope="module")
def example():
    return iu.scenarios.Scenario.from_truth(clinic, TRUTH, title="A clinic", size=40, runs=1000)


@pytest.mark.parametrize(
    ("name", "views"),
    [
        ("UncertaintyExplorer", ["data", "fit", "answer", "intervals"]),
        ("BiasExplorer", ["curve", "design", "test"]),
        ("BudgetExplorer", ["budget"]),
    ],
)
def test_every_picture_is_of_the_chosen_output(make, example, name, views):
    explorer = make(name, example, output="ill squared", replications=10)
    assert set(views) <= set(ends(explorer.controls["view"]))
    assert [text for text, _ in described(explorer._view)["output"]["stops"]] == list(
        example.outputs
    )
    for view in views:
        result, shown = explorer.set(view=view).result, screen(explorer)
        assert shown["state"] == "settled"
        assert all(chart["marks"] for chart in shown["charts"])
        assert "unknown" not in str(shown["figures"])
        assert "scenario.for_output('ill squared')" in explorer.code
        assert repr(run_script(explorer.code, scenario=example)["result"]) == repr(result)


def test_the_menu_changes_the_output_of_a_model_and_its_inputs(make, example):
    inputs = example.fit(200, rng=1)
    explorer = make("UncertaintyExplorer", clinic, inputs, replications=400)
    patients, visit, urgent = inputs["patients"].mean, inputs["visit"].mean, inputs["kind"].samples
    work = patients * (visit + 3 * (urgent == "urgent").mean())
    assert explorer.result.estimate == pytest.approx(work, abs=4 * explorer.result.simulation_sd)
    # The ill are a Poisson count, whose mean square is λ + λ².
    ill = patients * inputs["ill"].mean
    result = explorer.set(output="ill squared").result
    assert result.estimate == pytest.approx(ill + ill**2, abs=4 * result.simulation_sd)
    assert run_script(explorer.code, model=clinic, inputs=inputs)["result"].sd == result.sd
    with pytest.raises(iu.InputError, match="output must be one of 'work', 'ill squared'"):
        explorer.set(output="cost")
