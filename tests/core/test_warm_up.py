import numpy as np
import pytest

from iuwidgets.core.warm_up import memory

STEPS = np.full(100, 0.01)


@pytest.mark.parametrize("day_variance", [0, 0.04])
def test_a_steady_queue_remembers_as_brownian_motion_does(day_variance):
    # The drift −μt meets zσ√t at t = (zσ/μ)².
    expected = 3**2 * (180 + day_variance * 90**2) / 10**2
    found = memory(90 * STEPS, 180 * STEPS, 100 * STEPS, day_variance, 3)
    assert found == pytest.approx(expected, abs=0.02 + 25 * day_variance)


def test_an_evening_rush_is_remembered_until_the_quiet_before_it_makes_up():
    work = np.where(np.arange(100) < 80, 0.0, 2.0)
    assert memory(work, 1e-9 * work, np.ones(100), 0, 3) == pytest.approx(0.4, abs=0.011)


def test_an_overloaded_queue_never_forgets():
    assert memory(STEPS, STEPS, STEPS, 0, 3) == np.inf
