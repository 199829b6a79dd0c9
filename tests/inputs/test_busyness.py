import datetime
from dataclasses import replace

import numpy as np
import pytest

from iuwidgets import InputError
from iuwidgets.data import ArrivalData
from iuwidgets.inputs import Busyness, fit_busyness

U = (np.arange(20_000) + 0.5) / 20_000


def days(totals):
    monday = datetime.date(2024, 1, 1)
    labels = tuple(str(monday + datetime.timedelta(i)) for i in range(len(totals)))
    return replace(ArrivalData.from_counts(np.reshape(totals, (-1, 1)), [0, 24]), labels=labels)


def test_the_fit_is_the_moment_estimate_and_never_negative():
    fit = fit_busyness(days([80, 120, 100, 140, 60]))
    assert fit.theta == pytest.approx([0.09])
    assert (fit.quantile(U).mean(), fit.quantile(U).var()) == pytest.approx((1, 0.09), rel=2e-3)
    steady = fit_busyness(days([100, 101, 99]))
    assert list(steady.sample(3, 1)) == [1, 1, 1]


def test_weekdays_are_taken_out_of_the_parameter_but_stay_in_the_factor():
    rng = np.random.default_rng(1)
    levels = np.tile([1.2, 1.2, 1.2, 1.2, 1.2, 0.5, 0.5], 40)
    totals = rng.poisson(500 * levels * rng.gamma(100, 0.01, len(levels)))
    fit = fit_busyness(days(totals))
    assert fit.squared_cv == pytest.approx(0.01, abs=3 * fit.covariance[0, 0] ** 0.5)
    pooled = fit_busyness(days(totals), weekdays=False)
    assert fit.quantile(U).mean() == pytest.approx(1, abs=1e-3)
    assert fit.quantile(U).var() == pytest.approx(pooled.squared_cv, rel=0.01)
    assert len(fit.refit(days(totals[:21])).levels) == 7


def test_a_day_watched_in_part_is_not_taken_for_a_quiet_one():
    data = ArrivalData.from_counts(
        [[100, 100], [100, 0], [100, 100]], [0, 12, 24], observed=[[[0, 24]], [[0, 12]], [[0, 24]]]
    )
    assert fit_busyness(data).squared_cv == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit_busyness(days([5])), "at least two"),
        (lambda: fit_busyness(days([0, 0])), "some arrivals"),
        (lambda: fit_busyness(ArrivalData.from_times([[1], [2]]), weekdays=True), "no dates"),
        (lambda: Busyness(-0.1), "at least 0"),
        (lambda: Busyness(0.1, levels=[0, 0]), "not all zero"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
