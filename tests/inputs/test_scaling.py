"""Inputs that are multiplied by a factor, or moved with `at`."""

import numpy as np
import pytest

import iuwidgets as iu

DATA = iu.generate(iu.PiecewiseRate([0, 4, 8], [10, 30]), 12, rng=1)
TIMES = np.random.default_rng(1).gamma(3, 0.1, 80)
T = np.linspace(0, 8, 9)


@pytest.mark.parametrize(
    "fit", [iu.fit_piecewise, iu.fit_linear, iu.fit_quadratic, iu.fit_cumulative, iu.fit_spline]
)
def test_a_scaled_rate_stays_scaled(fit):
    rate = fit(DATA)
    scaled = np.float64(1.3) * rate
    assert scaled(T) == pytest.approx(1.3 * rate(T))
    assert np.array(scaled.band(T)) == pytest.approx(1.3 * np.array(rate.band(T)))
    assert scaled.at(scaled.theta).refit(DATA)(T) == pytest.approx(scaled(T), rel=1e-6)
    assert scaled.select([0, 0, 5])(T) == pytest.approx(1.3 * rate.select([0, 0, 5])(T))
    assert (scaled * 2).origin is rate
    assert (scaled * 2).factor == 2.6


def test_a_function_scales_and_a_rate_that_is_not_proportional_refuses():
    assert (2 * iu.FunctionRate(lambda t: 1 + t)).integral(2) == pytest.approx(8)

    class Squared(iu.PiecewiseRate):
        polynomial = property(lambda self: iu.PiecewiseRate(self.edges, self.theta**2).polynomial)

    with pytest.raises(iu.InputError, match="not in proportion"):
        2 * Squared([0, 1], [3])


@pytest.mark.parametrize(
    ("family", "options"),
    [
        *((each, {}) for each in ["gamma", "weibull", "lognormal", "normal", "empirical"]),
        ("exponential", {"parameter": "rate"}),
        ("weibull", {"censored": TIMES > 0.5}),
    ],
)
def test_a_scaled_fit_is_the_fit_to_scaled_samples(family, options):
    scaled = 60 * iu.fit_distribution(TIMES, family, **options)
    peer = iu.fit_distribution(60 * TIMES, family, **options)
    half = np.arange(40)
    for ours, theirs in [
        (scaled, peer),
        (scaled.parametrised(), peer.parametrised()),
        (scaled.select(half), peer.select(half)),
        (scaled.refit(TIMES, options.get("censored")), peer),
    ]:
        assert (ours.mean, ours.variance) == pytest.approx((theirs.mean, theirs.variance))
        assert ours.covariance == pytest.approx(theirs.covariance, rel=1e-3)


def test_a_moved_input_is_resampled_about_its_new_value():
    rate = iu.fit_piecewise(DATA, [0, 4, 8])
    moved, some = rate.at(rate.theta * [1.3, 0.5]), [0, 0, 5]
    assert moved.select(some).theta == pytest.approx(rate.select(some).theta * [1.3, 0.5])
    flags = iu.fit_distribution(np.arange(100) < 50, "bernoulli").at([0.9])
    assert flags.select([0, 1, 2, 99]).theta == pytest.approx([27 / 28])  # Odds of 3 × 9.
    for family in ("lognormal", "empirical"):
        fit = (2 * iu.fit_distribution(TIMES, family)).parametrised()
        moved = fit.at(1.1 * fit.theta)
        assert moved.select(np.arange(80)).mean == pytest.approx(moved.mean)
        assert "scaled by 2, moved" in repr(moved)
