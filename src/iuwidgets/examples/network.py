"""Building a house: the activity network of Nelson and Pei (2021), §3.4. Times are in months."""

import numpy as np

import iuwidgets as iu


def project(inputs: iu.Inputs, rng: np.random.Generator) -> float:
    """One replication: the house is finished when the longest path of activities is."""
    time = {name: activity.sample(1, rng)[0] for name, activity in inputs.items()}
    return max(
        time["foundations"] + time["drains"],
        time["foundations"] + time["walls"] + time["roof"],
        time["tiles"] + time["roof"],
    )


month = iu.Distribution("exponential", 1.0)
truth = iu.Inputs(foundations=month, tiles=month, walls=month, drains=month, roof=month)

scenario = iu.scenarios.Scenario.from_truth(
    project,
    truth,
    title="Building a house",
    description="Five activities that each take a month on average, timed on earlier houses.",
    output_label="Months to finish",
    size=20,
)
