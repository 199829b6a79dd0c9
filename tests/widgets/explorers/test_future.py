"""The explorer, and the answers that its page and lesson give."""

import numpy as np
import pytest
from logs import log
from scipy import stats

import iuwidgets as iu


@pytest.fixture
def explorer():
    opened = iu.widgets.FutureExplorer()
    yield opened
    opened.close()


def width(limits):
    return np.diff(limits).mean()


def test_a_year_of_data_narrows_next_months_interval_only_a_little(explorer):
    month, year = explorer.result, explorer.set(history=364).result
    assert month.starts == year.starts
    # S from 28 skewed days is a little low on average, and t with 27 degrees of freedom is high.
    ratio = width(year.independent_limits) / width(month.independent_limits)
    assert ratio == pytest.approx(np.sqrt((1 / 28 + 1 / 364) / (2 / 28)), abs=0.1)
    assert not year.too_few(year.independent_held)


def test_a_season_defeats_independent_days_and_not_the_drift(explorer):
    test = explorer.set(history=364, season=0.1).result
    assert 0.5 < test.independent_held.mean() < 0.7
    assert "too few to be chance" in explorer._settled().sentence
    assert test.coverage > 0.9
    assert width(test.limits) / width(test.independent_limits) == pytest.approx(1.5, abs=0.15)
    assert stats.pearsonr(test.estimates, test.followed).statistic > 0.7


def test_it_backtests_a_study_of_ones_own_within_the_logs_length():
    data = log(days=84, hours=(9, 17))
    own = iu.widgets.FutureExplorer(iu.choose_model(data, servers=4, service=0.12), ahead=14)
    same = iu.backtest(data, ahead=14, history=56, servers=4, service=0.12, rng=1)
    assert own.result.limits == pytest.approx(same.limits)
    assert own.set(ahead=28).settings["history"] == 28
    variables = {"study": own._origin["study"]}
    exec(own._settled().code.rpartition("print")[0], variables)
    assert variables["result"].limits == pytest.approx(own.result.limits)
    own.close()
