from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from rate_samples import DAY, HOURS, counted, draw, peaked, shop
from scipy.interpolate import BSpline
from scipy.optimize import minimize

import iuwidgets as iu

DATA = draw(peaked(), 15, 1)
CRITERIA = ["adaptive", "ric"]


class Published:
    """Morgan (2018) (5.3.4), written directly from SciPy's B-splines."""

    def __init__(self, data, n_basis):
        self.splines = BSpline(np.arange(-3, n_basis + 1) * 24 / (n_basis - 3), np.eye(n_basis), 3)
        self.areas = self.splines.integrate(0, 24)
        bends = self.splines((np.arange(48_000) + 0.5) / 2000, 2)
        self.roughness = bends.T @ bends / 2000
        if data.times is None:
            bins = np.diff(self.splines.antiderivative()(data.edges), axis=0)
            self.days = [np.repeat(bins, counts, axis=0) for counts in data.recorded_counts]
        else:
            self.days = [self.splines(t) for t in data.times]
        self.rows = np.vstack(self.days)

    def likelihood(self, c):
        return np.log(self.rows @ c).sum() - len(self.days) * self.areas @ c

    def scores(self, c, penalty):
        shared = self.areas + penalty * self.roughness @ c / len(self.days)
        return np.array([day.T @ (1 / (day @ c)) - shared for day in self.days])

    def information(self, c):
        scaled = self.rows / (self.rows @ c)[:, None]
        return scaled.T @ scaled

    def bread(self, c, penalty):
        """A coefficient held at zero is not estimated."""
        free = np.outer(c > 0, c > 0)
        return np.linalg.pinv((self.information(c) + penalty * self.roughness) * free)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("data", [DATA, counted(DATA), DATA.select([0]), draw(shop, 5, 2)])
def test_the_optimum_is_that_of_a_general_optimiser(data, cyclic):
    model, penalty = Published(data, 16), 2.0
    ends = np.array([model.splines(0, order) - model.splines(24, order) for order in range(3)])
    best = minimize(
        lambda c: penalty / 2 * c @ model.roughness @ c - model.likelihood(c),
        np.full(16, 3.0),
        jac=lambda c: -model.scores(c, penalty).sum(axis=0),
        bounds=[(1e-10, None)] * 16,
        constraints=[{"type": "eq", "fun": lambda c: ends @ c}] * cyclic,
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 500},
    )
    rate = iu.fit_spline(data, n_basis=16, penalty=penalty, criterion="ric", cyclic=cyclic)
    assert_allclose(rate.coefficients, best.x, atol=1e-3)
    assert_allclose(rate(DAY), model.splines(DAY) @ rate.coefficients, atol=1e-12)


def test_the_covariances_are_the_sandwiches():
    model = Published(DATA, 16)
    for kind in "poisson", "robust":
        rate = iu.fit_spline(DATA, n_basis=16, penalty=20, criterion="ric", covariance=kind)
        bread, information = model.bread(rate.theta, 20), model.information(rate.theta)
        scores = model.scores(rate.theta, 20)
        filling = information if kind == "poisson" else scores.T @ scores * 15 / 14
        assert_allclose(rate.covariance, bread @ filling @ bread, rtol=1e-4, atol=1e-6)
        assert rate.effective_df == pytest.approx(np.trace(bread @ information), rel=1e-5)


def test_the_penalty_minimises_the_published_ric():
    model = Published(DATA, 46)

    def ric(penalty):
        c = iu.fit_spline(DATA, penalty=penalty, criterion="ric").theta
        scores = model.scores(c, penalty)
        return -2 * model.likelihood(c) + 2 * np.trace(scores.T @ scores @ model.bread(c, penalty))

    rate = iu.fit_spline(DATA, criterion="ric")
    penalties, curve = (each[6:48:3] for each in rate.criterion_curve)
    above = np.array([ric(each) for each in penalties]) - ric(rate.penalty)
    assert above.min() > -0.01
    assert_allclose(curve, above, atol=0.2)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("data", [DATA, counted(DATA), draw(peaked(5, 1), 100, 3)])
def test_the_chosen_penalty_is_at_the_foot_of_the_curve(data, criterion):
    rate = iu.fit_spline(data, criterion=criterion)
    penalties, values = rate.criterion_curve
    assert abs(np.log10(penalties[values.argmin()] / rate.penalty)) <= 1 / 6
    fixed = iu.fit_spline(data, criterion=criterion, penalty=rate.penalty)
    assert_allclose(fixed(DAY), rate(DAY), rtol=1e-5)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_penalty_runs_from_no_smoothing_to_a_line(criterion):
    # The adaptive fit takes times as counts in four cells a knot span.
    data = DATA if criterion == "ric" else counted(DATA, np.linspace(0, 24, 69))
    fits = [
        iu.fit_spline(data, n_basis=20, penalty=penalty, criterion=criterion)
        for penalty in (0, 1, 1e2, 1e4, 1e12, 1e300)
    ]
    freedom = [rate.effective_df for rate in fits]
    assert freedom[0] == pytest.approx((fits[0].theta > 0).sum(), abs=1e-3)
    assert (np.diff(freedom[:-1]) < 0).all()
    for rate in fits[-2:]:
        assert rate.effective_df == pytest.approx(2, abs=0.02)
        assert_allclose(rate(DAY), iu.fit_linear(data, [0, 24])(DAY), rtol=1e-3)
    level = iu.fit_spline(DATA, penalty=1e12, criterion=criterion, cyclic=True)
    assert_allclose(level(DAY), DATA.total / 15 / 24, rtol=1e-3)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_cyclic_ends_meet_smoothly(criterion):
    curve = iu.fit_spline(DATA, cyclic=True, criterion=criterion).polynomial
    for order in range(3):
        assert curve(0, order) == pytest.approx(curve(24, order))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_more_b_splines_or_fine_counts_give_the_same_fit(criterion):
    rate = iu.fit_spline(DATA, criterion=criterion)
    noise = iu.fit_error(rate, peaked()).delta
    fine = counted(DATA, np.linspace(0, 24, 289))
    assert iu.fit_error(iu.fit_spline(fine, criterion=criterion), rate).delta < noise / 10
    many = iu.fit_spline(DATA, n_basis=200, criterion=criterion)
    assert iu.fit_error(many, rate).delta < noise / 3


def test_a_week_needs_more_b_splines_and_the_fit_says_so():
    def truth(t):
        return peaked()(t % 24) * np.where(t < 120, 1, 0.6)

    data = draw(truth, 40, 4, window=(0, 168))
    coarse, fine = iu.fit_spline(data), iu.fit_spline(data, n_basis=171, cyclic=True)
    assert "n_basis=171" in repr(coarse)
    assert not fine.notes
    hourly = iu.fit_piecewise(data, np.arange(169))
    assert iu.fit_error(fine, truth).delta < iu.fit_error(hourly, truth).delta


def test_very_many_arrivals_are_grouped_without_changing_the_fit():
    many = DATA.select(np.tile(np.arange(15), 200))
    assert many.total > 200_000
    options = {"criterion": "ric", "covariance": "poisson"}
    exact = iu.fit_spline(DATA, penalty=5, **options)
    assert_allclose(iu.fit_spline(many, penalty=5 * 200, **options).theta, exact.theta, rtol=1e-5)


def test_components_add_up_to_the_rate():
    rate, t = iu.fit_spline(DATA, cyclic=True), np.append(HOURS, 30.5)
    assert rate.components(t).shape == (26, 46)
    assert_allclose(rate.components(t).sum(axis=1), rate(t))
    assert rate.components(rate.knots[12])[0, 10] == pytest.approx(rate.coefficients[10] * 2 / 3)


def test_refit_chooses_the_penalty_again_unless_it_was_given():
    other = draw(peaked(), 60, 5)
    assert iu.fit_spline(DATA).refit(other).penalty == iu.fit_spline(other).penalty
    assert iu.fit_spline(DATA, penalty=3).refit(other).penalty == 3


@pytest.mark.parametrize(
    ("days", "height", "duration", "delta"), [(15, 5, 1, 7.7), (100, 1, 10, 2.1)]
)
def test_ric_has_the_reference_error(days, height, duration, delta):
    truth = iu.FunctionRate(peaked(height, duration))
    fits = [iu.fit_spline(draw(truth, days, seed), criterion="ric") for seed in range(25)]
    deltas = iu.fit_bundle(fits, truth).deltas
    # The reference is itself a mean of 25.
    assert deltas.mean() == pytest.approx(delta, abs=3 * deltas.std(ddof=1) * (2 / 25) ** 0.5)


@pytest.mark.parametrize("shape", [peaked(5, 1), peaked(3, 5), shop])
def test_adapting_beats_the_published_penalty(shape):
    truth, gains = iu.FunctionRate(shape), []
    for seed in range(15):
        data = draw(shape, 30, seed)
        errors = [iu.fit_error(iu.fit_spline(data, criterion=c), truth).delta for c in CRITERIA]
        gains.append(errors[1] - errors[0])
    assert np.mean(gains) > 2 * np.std(gains, ddof=1) / 15**0.5


def coverage_and_width(truth, days, seeds, t=DAY):
    """Each data set's share of times covered, and its band's width over that of hourly bins."""
    results = []
    for seed in seeds:
        lower, upper = iu.fit_spline(draw(truth, days, seed)).band(t)
        hourly = 2 * 1.96 * np.sqrt(truth(t) / days)
        inside = (lower <= truth(t)) & (truth(t) <= upper)
        results.append([inside.mean(), np.median((upper - lower) / hourly)])
    return np.transpose(results)


def test_the_band_covers_as_often_as_it_says_over_a_family_of_rates():
    cases = product((10, 60), (1, 3, 5), (1, 5, 10))
    covered, widths = np.hstack(
        [
            coverage_and_width(peaked(*peak), days, range(4 * i, 4 * i + 4))
            for i, (days, *peak) in enumerate(cases)
        ]
    )
    assert covered.mean() == pytest.approx(0.95, abs=3 * covered.std(ddof=1) / len(covered) ** 0.5)
    assert widths.mean() < 1


@pytest.mark.parametrize("days", [30, 300])
def test_the_band_covers_the_open_hours_of_a_shop(days):
    covered, widths = coverage_and_width(shop, days, range(12), DAY[shop(DAY) > 0])
    assert covered.mean() > 0.95 - 3 * covered.std(ddof=1) / 12**0.5
    assert widths.mean() < 2


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("volume", [1e4, 1e7, 1e12])
def test_closed_hours_beside_huge_counts(volume, cyclic):
    edges = np.arange(97) / 4
    table = np.random.default_rng(8).poisson(volume / 4 * shop(edges[1:] - 0.1), (2, 96))
    rate = iu.fit_spline(iu.ArrivalData.from_counts(table, edges), cyclic=cyclic)
    assert_allclose(rate([3, 14]) / volume, [0, 6], atol=0.1)


def test_overdispersion_is_not_taken_for_shape():
    rng = np.random.default_rng(6)
    groups = rng.negative_binomial(5, 0.1, (15, 10, 24)), rng.poisson(45, (15, 10, 24))
    noisy, poisson = (
        [iu.fit_spline(iu.ArrivalData.from_counts(table, HOURS)).effective_df for table in tables]
        for tables in groups
    )
    # Taken for shape, a tenfold variance would use nearly all 24 degrees of freedom.
    assert np.median(noisy) <= np.median(poisson) + 0.5 < 5


def test_slow_differences_between_days_do_not_blur_the_shape():
    rng, tilt = np.random.default_rng(7), (HOURS[1:] - 12.5) / 12
    means = 500 + 20 * np.sin(np.pi * HOURS[1:] / 3)
    table = rng.poisson(means * (1 + np.outer(np.tile([-0.4, 0.4], 10), tilt)))
    rate = iu.fit_spline(iu.ArrivalData.from_counts(table, HOURS))
    # The pooled hourly means have a standard error of 5, and a straight line would miss by 14.
    assert np.sqrt(np.mean((np.diff(rate.integral(HOURS)) - means) ** 2)) < 7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: iu.fit_spline(DATA, n_basis=3), "at least 4"),
        (lambda: iu.fit_spline(DATA, n_basis=10**6), "at most 400"),
        (lambda: iu.fit_spline(DATA, penalty=-1), "at least 0"),
        (lambda: iu.fit_spline(DATA, penalty=np.inf), "finite"),
        (lambda: iu.fit_spline(DATA, criterion="aic"), "'adaptive', 'ric'"),
        (lambda: iu.SplineRate([1, 2, 3]), "at least 4"),
        (lambda: iu.SplineRate([1, 2, 3, 4], cyclic=True), "last three"),
        (lambda: iu.SplineRate([1, 2, 3, 4]).criterion_curve, "given, not fitted"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(iu.InputError, match=message):
        call()
