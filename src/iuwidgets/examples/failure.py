"""A machine with one spare part: the time to failure of Nelson and Pei (2021), §1.1, in days."""

import numpy as np

import iuwidgets as iu

REPAIR = 2.5
# If no lifetime that was observed is shorter than a repair, the fitted system never fails.
HORIZON = 365


def time_to_failure(inputs: iu.Inputs, rng: np.random.Generator) -> float:
    """One replication: the system fails when a part breaks while the other is being repaired."""
    clock = inputs["lifetime"].sample(1, rng)[0]
    while clock < HORIZON:
        lifetime = inputs["lifetime"].sample(1, rng)[0]
        clock += lifetime
        if lifetime < REPAIR:
            break
    return min(clock, HORIZON)


die = iu.Distribution("categorical", dict.fromkeys([1, 2, 3, 4, 5, 6], 1 / 6))

scenario = iu.scenarios.Scenario.from_truth(
    time_to_failure,
    iu.Inputs(lifetime=die),
    title="A machine with one spare",
    description="A part lasts 1 to 6 days, a repair takes 2.5, and two broken parts stop the work.",
    output_label="Days to failure",
    nouns={"lifetime": "lifetime"},
    size=iu.scenarios.SizeControl("Lifetimes observed", 10, 30, 1000),
)
