"""Files of synthetic data that earlier releases wrote open whole.

`as_written.json` holds what the first release computed from each input just before saving it.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import iuwidgets as iu

HERE = Path(__file__).parent
WRITTEN = json.loads((HERE / "as_written.json").read_text())
T = [8.25, 11.5, 15.75]


@pytest.fixture(scope="module")
def opened():
    return iu.load_inputs(HERE / "every_kind_format_1.json")


@pytest.mark.parametrize("name", WRITTEN)
def test_a_format_1_input_opens_whole(opened, name):
    each, written = opened[name], WRITTEN[name]
    assert (type(each).__name__, each.sample_size) == (written["type"], written["sample_size"])
    assert_allclose(each.theta, written["theta"])
    assert_allclose(np.diag(each.covariance), written["variances"])
    assert_allclose(each(T) if isinstance(each, iu.Rate) else each.cdf(T), written["values"])
    if "refitted" in written:
        assert_allclose(each.refit(each.data.select([0, 0, 2]))(T), written["refitted"], rtol=1e-3)


@pytest.mark.filterwarnings("ignore::iuwidgets.DataWarning")
def test_the_csv_tables_still_read(opened):
    times, counts = opened["piecewise times"], opened["piecewise counts"]
    assert_allclose(iu.read_rates(HERE / "rates.csv")(T), times(T))
    back = iu.read_arrivals(HERE / "times.csv")
    assert back.window == times.data.window
    assert_allclose(np.concatenate(back.times), np.concatenate(times.data.times), atol=1e-6)
    back = iu.read_arrivals(HERE / "counts.csv")
    assert back.recorded_counts.tolist() == counts.data.recorded_counts.tolist()


@pytest.mark.filterwarnings("ignore::iuwidgets.DataWarning")
def test_the_second_releases_csv_tables_still_read():
    roster = iu.read_roster(HERE / "roster.csv")
    assert (roster.edges.tolist(), roster.servers.tolist()) == ([0, 9, 12.5, 17, 24], [0, 3, 5, 0])
    data = iu.read_arrivals(HERE / "served_times.csv")
    assert data.exposure([8, 10, 12]).tolist() == [[2, 2], [2, 1]]
    assert_allclose(data.arrival_durations, [0.25, np.nan, 0.5, 1, 0, 0.75, np.nan])
    assert_allclose(iu.read_rates(HERE / "watched_rates.csv")([9, 11]), [1, 1])
