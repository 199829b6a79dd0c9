import pytest
from driving import described, tell


def enter(explorer, name, text):
    tell(explorer._view, type="typed", name=name, value=text, id="typing")
    assert explorer._view.status["heard"] == "typing"
    _, refusal = explorer._view.status.get("refusal", (name, ""))
    return {"text": described(explorer._view)[name]["reads"], "refusal": refusal}


@pytest.mark.parametrize(
    ("kind", "name", "typed", "value", "shown"),
    [
        ("Uncertainty", "replications", "10000", 10_000, "10,000"),
        ("Uncertainty", "replications", " 1,234 ", 1234, "1,234"),
        ("Uncertainty", "replications", "2e3", 2000, "2,000"),
        ("Poisson", "variability", "1.0005", 1.0005, "1.0005"),
        ("Poisson", "busyness", "15", 0.15, "15%"),
        ("Poisson", "busyness", "0.15", 0.15, "15%"),
        ("Poisson", "busyness", "15.5 %", 0.155, "15.5%"),
        ("Poisson", "busyness", "0.5%", 0.005, "0.5%"),
        ("Poisson", "days", "17", 17, "17"),
        ("Poisson", "seed", "12,345", 12345, "12345"),
        ("Fit", "penalty", "×3", 3, "×3"),
        ("Fit", "penalty", "/4", 0.25, "÷4"),
        ("Fit", "penalty", "Auto", 1, "auto"),
    ],
)
def test_a_typed_number_takes_effect(make, kind, name, typed, value, shown):
    explorer = make(f"{kind}Explorer")
    answer = enter(explorer, name, typed)
    assert (explorer.settings[name], answer["text"], answer["refusal"]) == (value, shown, "")


@pytest.mark.parametrize(
    ("name", "typed", "cause"),
    [
        ("days", "101", "between 1 and 100"),
        ("days", "2.5", "whole number"),
        ("days", "12 weeks", "takes a number"),
        ("seed", "−1", "between 0 and"),
        ("busyness", "80", "between 0% and 50%, not 80"),
        ("variability", "", "takes a number"),
        ("variability", "0,500", "takes a number"),
        ("variability", "nan", "takes a number"),
        ("variability", "/0", "between 0.2 and 5"),
    ],
)
def test_any_other_is_refused_and_changes_nothing(make, name, typed, cause):
    explorer = make("PoissonExplorer")
    before, shown = explorer.settings, described(explorer._view)[name]["reads"]
    answer = enter(explorer, name, typed)
    assert cause in answer["refusal"]
    assert (explorer.settings, answer["text"]) == (before, shown)
