"""Tables of mean gaps, and the days behind a table of rates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import iuwidgets as iu


def table(heading, values):
    rows = [f"{8 + i}:00-{9 + i}:00,{value}" for i, value in enumerate(values)]
    return "\n".join([f"period,{heading}", *rows]).encode()


@pytest.mark.parametrize(
    ("heading", "values", "options"),
    [
        ("mean interarrival (min)", (12, 6, 4), {}),
        ("Avg. time between arrivals [s]", (720, 360, 240), {}),
        ("meanIAT", (12, 6, 4), {"gap_unit": "min"}),
        ("Inter-arrival time", ("0:12:00", "0:06:00", "0:04:00"), {}),
        ("headway", ("12 min", "6 min", "4 min"), {}),
    ],
)
def test_mean_gaps_become_rates(heading, values, options):
    content = table(heading, values)
    assert_allclose(iu.read_rates(content, **options).rates, [5, 10, 15])
    with pytest.raises(iu.InputError, match=r"holds mean gaps.*read_rates"):
        iu.read_arrivals(content)


def test_gaps_are_never_guessed():
    for heading, option in ("mean gap", "gap_unit"), ("interarrival rate", "gaps"):
        with pytest.raises(iu.AmbiguityError, match=option):
            iu.read_rates(table(heading, (12, 6)))
    assert_allclose(iu.read_rates(table("x", (12, 6)), gaps=True, gap_unit="min").rates, [5, 10])
    with pytest.raises(iu.InputError, match="Row 3 has '0'"):
        iu.read_rates(table("gap (min)", (12, 0)))


@pytest.mark.parametrize("unit", ["min", None])
def test_gaps_in_the_unit_of_numbered_times(unit):
    rate = iu.read_rates(b"t,mean_iat\n0,12\n60,6\n120,4\n180,30", time_unit=unit)
    assert rate.integral(rate.window[1]) == pytest.approx(32)


def test_days_give_the_covariance_of_a_fit_to_that_many_days():
    text = b"period,calls per hour\n8:00-8:30,10\n8:30-10:30,4"
    fitted = iu.fit_piecewise(
        iu.ArrivalData.from_counts([[5, 8]] * 20, [8, 8.5, 10.5]),
        [8, 8.5, 10.5],
        covariance="poisson",
    )
    assert_allclose(iu.read_rates(text, days=20).covariance, fitted.covariance)
    exact = iu.read_rates(text)
    assert not np.any(exact.covariance)
    assert "treated as exact" in repr(exact)
    with pytest.raises(iu.InputError, match="days must be above 0"):
        iu.read_rates(text, days=0)


def test_days_reach_the_input_uncertainty():
    """With unlimited servers the mean number in the system is in proportion to the rate."""
    rate = iu.read_rates(b"period,rate\n0:00-12:00,20\n12:00-24:00,20", days=5, per="h")
    inputs = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.1]))
    result = iu.input_uncertainty(
        iu.Queue(np.inf, "mean_in_system"), inputs, replications=400, rng=1
    )
    assert result.sd == pytest.approx(2 / np.sqrt(20 * 24 * 5), rel=0.15)


@pytest.mark.parametrize("heading", ["minutes per customer", "one every (min)", "Mean (min)"])
def test_a_length_of_time_is_not_taken_for_a_rate(heading):
    content = table(heading, (12, 6, 4))
    with pytest.raises(iu.AmbiguityError, match="gaps=True"):
        iu.read_rates(content)
    assert_allclose(iu.read_rates(content, gaps=True).rates, [5, 10, 15])
    with pytest.raises(iu.InputError, match="holds mean gaps"):
        iu.read_arrivals(content)


@pytest.mark.parametrize("heading", ["cars/hr", "cars per hour", "rate (h)", "cars an hour"])
def test_a_rates_unit_is_no_length_of_time(heading):
    assert_allclose(iu.read_rates(table(heading, (12, 6, 4))).rates, [12, 6, 4])
