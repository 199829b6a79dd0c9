"""The arrival rate on a coming date."""

import datetime

import numpy as np

from .. import _checks
from .._checks import Array
from .._notes import Note
from ..arrivals._rates import is_stepped
from ..core.forecasting import damped_forecast, monthly_cycle, weekday_means
from ..core.piecewise import ratio
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from ..inputs import PiecewiseRate, Rate, clock
from ..inputs.busyness import expected_totals, recorded_days
from ._calendar import WEEKDAYS, Calendar, weekday_or_date
from ._cautions import unseen_season
from .choices import choose_model

_NEAR, _MONTHLY_SPAN = 28, 90  # days


def forecast(
    data: ArrivalData, date: str | datetime.date, *, like: str | None = None
) -> PiecewiseRate:
    """Predict the arrival rate on a date after the log's last.

    It is that weekday's level and smoothed shape, with any monthly cycle that 90 or more days show,
    moved by how the latest days differed from their own weekdays. How far to follow them is chosen
    by the errors at earlier dates of the log, which also give the covariance. For the queue's
    output on that date, use `Study.on`; for the mean over many coming days, `Study.ahead`.

    Parameters
    ----------
    data
        Three or more weeks of dated days.
    date
        Such as "2027-01-11". It may be as far ahead as the log is long, up to a year.
    like
        A weekday, such as "Mon", that the date will resemble in place of its own. The day after
        a holiday is often like the first of the week.

    Returns
    -------
    PiecewiseRate
        Its covariance is that of the prediction: how far the day's true rate may be from it, busy
        days and surges included. So it needs no day factor beside it, and the assurance of
        `staff_for` covers the forecast's error.

    Examples
    --------
    >>> week = [[120], [100], [100], [100], [100], [50], [50]]
    >>> data = iu.ArrivalData.from_counts(week * 4, [9, 17], unit="h", dates="2027-01-04")
    >>> round(float(iu.forecast(data, "2027-02-01").integral(17)))  # A Monday.
    120
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    day, weekday = weekday_or_date(date), None if like is None else weekday_or_date(like)
    if isinstance(day, int) or isinstance(weekday, datetime.date):
        raise InputError('date must be a date, such as "2027-01-11", and like a weekday.')
    chosen = choose_model(data, servers=np.inf, service=1.0, patience=False, busyness=False)
    return rate_on(Calendar(chosen.data), chosen.inputs["arrivals"], day, weekday)


def rate_on(
    calendar: Calendar, mean: Rate, date: datetime.date, weekday: int | None = None
) -> PiecewiseRate:
    """The forecast, as a multiple of the log's `mean` rate."""
    data, weekday = calendar.data, date.weekday() if weekday is None else weekday
    if (days := (date - calendar.last).days) < 1:
        template = "{date} is not a coming date: the log runs to {last}. Choose a later one."
        raise InputError(Note("past_date", template, date=date, last=calendar.last))
    calendar.need_weekday(weekday)
    calendar.need_weeks()
    lead = len(calendar.coming(days)) + (not calendar.open[date.weekday()])
    shapes = recorded_days(data)[0]
    factors, covariance = _factors(calendar, shapes.expected, weekday, date.day, lead)
    edges = mean.polynomial.x if is_stepped(mean) else clock.grid(data, 96)
    edges = np.unique(np.append(edges, shapes.edges).round(9))
    widths, cells = np.diff(edges), np.searchsorted(shapes.edges[1:-1], edges[1:] - 1e-8)
    usual = np.diff(mean.integral(edges)).clip(min=0) / widths
    rates = usual * factors[cells]
    covariance = np.outer(usual, usual) * covariance[np.ix_(cells, cells)]
    covariance += np.diag(rates * factors[cells] / (data.n_periods * widths))  # The mean's own.
    notes = [f"A forecast for {WEEKDAYS[date.weekday()]} {date}, from the log to {calendar.last}."]
    if days > _NEAR:
        notes.append(
            f"That is {days} days ahead, so it is little more than the usual {WEEKDAYS[weekday]}. "
            "It knows of no holiday, and follows no trend."
        )
    notes += unseen_season(data)
    details = {"unit": data.unit, "cycle": data.cycle, "notes": notes}
    return PiecewiseRate(edges, rates, covariance=covariance, **details)


def _factors(
    calendar: Calendar, curves: Array, weekday: int, day_of_month: int, lead: int
) -> tuple[Array, Array]:
    """The day's rate over the mean rate in each interval, `lead` open days on, and its covariance.

    The level and the shape are forecast apart, since a busy spell outlasts an odd shape.
    """
    m, expected, weekdays = len(curves), expected_totals(calendar.data), calendar.weekdays
    levels = ratio(calendar.data.totals.astype(float), expected, 1)
    shapes = ratio(curves, np.outer(curves.sum(axis=1), curves.sum(axis=0)) / curves.sum(), 1)
    level, shape = weekday_means(levels, weekdays), weekday_means(shapes, weekdays)
    tried, fitted = min(lead, m // 4), len(np.unique(weekdays))

    def ahead(values: Array, usual: Array) -> tuple[Array, Array]:
        residuals = ratio(values, usual[weekdays], 1) - 1
        offset, errors = damped_forecast(residuals, residuals[tried:], most=float(tried == lead))
        return usual[weekday] * (1 + offset), errors * np.sqrt((m + fitted) / (m - fitted))

    month, days = np.ones(31), np.array([date.day for date in calendar.data.dates or ()])
    if calendar.span >= _MONTHLY_SPAN:
        month += monthly_cycle(ratio(levels, level[weekdays], 1) - 1, days).clip(min=-0.9)
        levels, fitted = levels / month[days - 1], fitted + 4
    (busy, misses), (curve, bends) = ahead(levels, level), ahead(shapes, shape)
    # The totals' errors hold Poisson noise, which is no part of the rate.
    variance, noise = np.mean(misses**2), ratio(1, expected * level[weekdays]).mean()
    real = max(variance - noise, max(variance, noise) * fitted / m)
    errors = bends + misses[:, None] * np.sqrt(real / (variance or 1))
    factors = (busy * month[day_of_month - 1] * curve).clip(min=0)
    return factors, np.outer(factors, factors) * (errors.T @ errors) / len(errors)
