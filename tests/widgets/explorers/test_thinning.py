import numpy as np
import pytest
from driving import screen

import iuwidgets as iu


def test_every_frame_is_sent_with_the_chart(make):
    explorer = make("ThinningExplorer")
    trace, chart = explorer.result, screen(explorer)["charts"][0]
    frames = {mark["label"]: mark["frames"] for mark in chart["marks"] if mark.get("frames")}
    assert frames["Kept"] == (2 * np.flatnonzero(trace.kept) + 2).tolist()
    verdicts = list(range(2, 2 * len(trace.times) + 1, 2))
    assert sorted(frames["Kept"] + frames["Thinned"]) == verdicts
    assert len(chart["captions"]) == 2 * len(trace.times) + 1
    assert f"Kept {trace.kept[:10].sum()} of 10" in chart["captions"][20]
    assert all(caption.endswith("Keep or thin?") for caption in chart["captions"][1::2])


@pytest.mark.parametrize("shape", ["night", "peak", "humps"])
def test_a_vote_opens_on_a_question_and_soon_has_both_answers(make, shape):
    explorer = make("ThinningExplorer", shape=shape, vote=True)
    for seed in range(4):
        chart = explorer.set(seed=seed).charts[0]
        assert chart.captions[chart.start].endswith("Keep or thin?")
        verdicts = chart.captions[chart.start + 1 :: 2][:4]
        assert {verdict.partition(":")[0] for verdict in verdicts} == {"Kept", "Thinned"}


def test_the_mistake_leaves_the_rate_that_thinning_follows(make):
    def worst_z(explorer):
        seen, rate = explorer.charts[1].marks[0], iu.true_rate("steps")
        return np.abs((seen.y - rate(seen.x)) / np.sqrt(rate(seen.x) / (400 * 0.5))).max()

    explorer = make("ThinningExplorer", shape="steps")
    assert worst_z(explorer) < 4
    assert worst_z(explorer.set(method="mistake")) > 8


@pytest.mark.parametrize(
    "rate",
    [iu.PiecewiseRate([0, 12, 24], [900, 3000]), iu.FunctionRate(lambda t: 100 * t, (0, 24))],
)
def test_a_busy_rate_is_scaled_down_and_says_so(make, rate):
    explorer = make("ThinningExplorer", rate)
    divisor = rate.integral(24) / explorer.result.expected_arrivals
    assert len(explorer.result.times) < 1500
    assert f"divided by {divisor:,.0f}." in " ".join(screen(explorer)["notes"])
