"""The figures that lesson 11 quotes."""

import re

import pytest
from scipy import stats

from iuwidgets.exercises import lesson11


def held(**options):
    return int(re.match(r"\d+", lesson11._months(lesson11.backtest, **options)[1])[0])


def test_the_students_intervals_hold_until_a_season_comes():
    assert held(season=0.4) < 25 < stats.binom.ppf(0.05, 39, 0.95) <= held()


def test_the_solutions_figures():
    assert pytest.approx(1.05, abs=0.005) == 1.96 * 2 * (2 / 28) ** 0.5
    assert 2 * stats.norm.cdf(1.96 / 3**0.5) - 1 == pytest.approx(0.74, abs=0.005)
    assert stats.binom.sf(1, 6, 0.05) == pytest.approx(0.03, abs=0.005)
