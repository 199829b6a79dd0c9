"""How long people will wait, from a log of their waits and of who gave up."""

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from .._notes import Note, Option
from ..data.arrival_data import ArrivalData
from ..errors import InputError
from .distributions import Distribution, fit_distribution
from .families import FAMILIES

FEWEST_FOR_A_SHAPE = 30


def fit_patience(data: ArrivalData, family: str = "auto") -> Distribution:
    """Fit the time after which someone who is still waiting gives up.

    Those who were served would have waited longer, so their waits are censored. For the
    exponential, the mean is all the time spent waiting over the number who gave up.

    Parameters
    ----------
    data
        Arrivals with their `waits` and `abandoned`. People who gave up with no wait are left out,
        and a note counts them.
    family
        A parametric family. "auto" is the exponential, unless 30 or more gave up and the Weibull
        has the better BIC.

    Returns
    -------
    Distribution
        A `Queue` reads it as the input "patience".

    Examples
    --------
    >>> log = iu.ArrivalData.from_times(
    ...     [[1, 2, 3]], (0, 4), waits=[[0.1, 0.2, 0.3]], abandoned=[[False, True, False]]
    ... )
    >>> round(iu.fit_patience(log).mean, 2)
    0.6
    """
    _checks.instance(data, "data", ArrivalData, "an ArrivalData, such as read_arrivals returns")
    _checks.choice(family, "family", ("auto", *FAMILIES))
    waits, served = waits_and_served(data)
    if served.all():
        raise InputError(
            "Nobody gave up after waiting, so patience cannot be estimated. Leave it out, or "
            "assume a mean patience."
        )
    fit = fit_distribution(waits, "exponential" if family == "auto" else family, censored=served)
    left = fit.uncensored_size
    if (
        family == "auto"
        and left >= FEWEST_FOR_A_SHAPE
        and waits[~served].std() > 0.1 * waits.mean()
    ):
        weibull = fit_distribution(waits, "weibull", censored=served)
        if 2 * (weibull.log_likelihood - fit.log_likelihood) > np.log(left):
            fit = weibull
    assert data.abandoned is not None
    if ignored := int(data.abandoned.sum()) - left:
        fit.notes += (
            f"Of those who gave up, {ignored:,} have no wait or a wait of zero. They are left "
            "out of the fit, as never having joined the queue. A model with them among its "
            "arrivals serves most of them, and so overstates the load.",
        )
    if fit.mean > waits.max():
        fit.notes += (
            "The mean patience is beyond the longest wait seen, so it is an extrapolation. Trust "
            "the fit only for waits like those in the log.",
        )
    return fit


def waits_and_served(data: ArrivalData) -> tuple[Array, NDArray[np.bool_]]:
    """The waits of those who queued, and which of them ended in service."""
    if data.waits is None or data.abandoned is None:
        needs = "Patience needs each arrival's wait and whether it gave up. Use {wait} and {left}."
        raise InputError(Note("no waits", needs, wait=Option("wait"), left=Option("abandoned")))
    waits, step = data.waits, data.resolution or 0
    # On a coarse clock a wait of zero is a short wait, not a sign of never having queued.
    if step and (waits > 0).any() and step > waits[waits > 0].mean() / 10:
        waits = np.where((waits == 0) & data.abandoned, step / 4, waits)
    return waits[waits > 0], ~data.abandoned[waits > 0]
