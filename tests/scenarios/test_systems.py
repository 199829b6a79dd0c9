import numpy as np
import pytest

import iuwidgets as iu


@pytest.mark.parametrize("name", ["hospital", "help_line"])
def test_a_log_has_the_systems_arrivals_and_service_and_grows_with_the_days(name):
    system = iu.scenarios.real_system(name)
    log, rate = system.log(60, rng=1), system.inputs["arrivals"]
    error = log.totals.std(ddof=1) / 60**0.5
    assert log.totals.mean() == pytest.approx(rate.integral(rate.window[1]), abs=4 * error)
    assert np.array_equal(np.isnan(log.arrival_durations), log.abandoned)
    assert log.abandoned.any() == ("patience" in system.inputs)
    assert np.array_equal(system.log(2, rng=1).times[1], log.times[1])
