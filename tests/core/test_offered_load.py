import numpy as np
import pytest
from scipy import stats

from iuwidgets.core.offered_load import offered_load, square_root_staffing


def test_the_load_lags_a_sinusoidal_rate():
    t, services = np.linspace(0, 7, 9), stats.expon.ppf((np.arange(20_000) + 0.5) / 20_000)
    found = offered_load(lambda t: 10 * t - 4 * np.cos(t), services, t)
    assert found == pytest.approx(10 + 4 * (np.sin(t) - np.cos(t)) / 2, abs=1e-3)


def test_the_margin_is_in_standard_deviations_of_the_number_present():
    present = stats.nbinom(25, 25 / (25 + 100))  # Poisson with a gamma mean of 100 and CV 0.2.
    assert square_root_staffing(np.array([100.0]), 2) == 120
    assert square_root_staffing(np.array([100.0]), 2, 0.04) == np.ceil(100 + 2 * present.std())
