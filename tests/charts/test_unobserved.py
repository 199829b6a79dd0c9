"""Time that nobody watched is drawn as unknown, never as a rate of zero."""

import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets.charts.catalogue import chart
from iuwidgets.charts.marks import Area

# Two arrivals a minute in each hour watched. Only the first day was watched in the afternoon.
HOUR = (np.arange(120) + 0.5) / 120
DATA = iu.ArrivalData.from_times(
    [np.r_[8 + HOUR, 16 + HOUR], 8 + HOUR], observed=[[(8, 9), (16, 17)], [(8, 9)]]
)


def drawn(mark):
    return mark.x[~np.isnan(mark.x + mark.y)], mark.y[~np.isnan(mark.x + mark.y)]


def watched(t):
    return (np.abs(t - 8.5) < 0.5001) | (np.abs(t - 16.5) < 0.5001)


@pytest.mark.parametrize("fit", [iu.fit_piecewise, iu.fit_spline, iu.fit_linear])
def test_data_fit_and_band_are_drawn_only_where_someone_watched(fit):
    shade, band, dots, guess, line = chart(fit(DATA)).marks
    assert shade.label.startswith("Not observed")
    assert np.unique(drawn(shade)[0]).tolist() == [0, 8, 9, 16, 17, 24]
    assert drawn(dots)[1] == pytest.approx(120)
    assert isinstance(band, Area)
    for mark in (band, dots, line):
        assert len(drawn(mark)[0])
        assert watched(drawn(mark)[0]).all()
    assert guess.dashed


def test_the_words_and_the_other_charts_say_so_too():
    assert "For 92% of the time nobody observed" in chart(DATA).description
    assert chart(iu.fit_piecewise(DATA), "error").marks[0].label.startswith("Not observed")
    assert [mark.label for mark in chart(DATA, "totals").marks] == ["", "Observed for less time"]
