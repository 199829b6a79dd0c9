"""The families that have a name. To add one, define it here and list it in `NAMED`."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from numpy.linalg import inv
from scipy import special
from scipy.optimize import brentq

from .._checks import Array
from ..core import distribution_fits as fits
from ..errors import InputError
from .family import Family

FEW = 5  # Up to this many cases of an outcome, its standard error is a poor guide.


def named(name: str, parameter: str = "mean") -> Family:
    if parameter == "mean":
        return NAMED[name]
    if name != EXPONENTIAL_RATE.name:
        raise InputError(f'parameter="rate" is for the exponential family, not for {name}.')
    return EXPONENTIAL_RATE


def _family(name: str, *names: str, **formulas: Any) -> Family:
    return Family(name=name, names=names, recipe=(named, name), **formulas)


def _in_order(*values: float) -> None:
    if (np.diff(values) < 0).any() or values[0] == values[-1]:
        raise InputError(
            "The parameters run from the least value to the greatest. They must be in that order "
            f"and not all equal, not {', '.join(f'{x:g}' for x in values)}."
        )


def _all_scaled(factor: float, *theta: float) -> Array:
    return factor * np.array(theta)


def rare(counts: dict[str, float], n: int) -> str:
    """A caution if any of these outcomes came only a few times in n observations."""
    few = {name: round(k) for name, k in counts.items() if round(k) <= min(FEW, max(n / 10, 1))}
    if not few or (least := min(few.values())) >= n:
        return ""
    times = {0: "never seen", 1: "seen once"}
    listed = [f"{name} was {times.get(k, f'seen {k} times')}" for name, k in few.items()]
    effect = "unreliable" if least else "zero, which leaves that error out"
    return (
        f"In {n:,} observations, {', '.join(listed[:4])}{', …' * (len(listed) > 4)}. The standard "
        f"error of so rare an outcome is {effect}: a share seen as {least / n:.2%} could be as "
        f"high as {special.betaincinv(least + 1, n - least, 0.975):.2%}."
    )


EXPONENTIAL = _family(
    "exponential",
    "mean",
    moments=lambda mean: (mean, mean**2),
    cdf=lambda x, mean: -np.expm1(-x.clip(0) / mean),
    quantile=lambda p, mean: -mean * np.log1p(-p),
    from_moments=lambda mean, sd: [mean],
    scaled=_all_scaled,
    estimate=fits.fit_exponential,
    estimate_censored=lambda x, exact: [x.sum() / exact.sum()],
    log_density=lambda x, mean: -x / mean - np.log(mean),
    log_survival=lambda x, mean: -x.clip(0) / mean,
    score=lambda x, mean: [(x - mean) / mean**2],
    covariance=lambda mean: [[mean**2]],
)
EXPONENTIAL_RATE = replace(
    EXPONENTIAL,
    names=("rate",),
    moments=lambda rate: (1 / rate, rate**-2),
    cdf=lambda x, rate: EXPONENTIAL.cdf(x, 1 / rate),
    quantile=lambda p, rate: EXPONENTIAL.quantile(p, 1 / rate),
    scaled=lambda factor, rate: [rate / factor],
    estimate=lambda x: [1 / fits.fit_exponential(x)[0]],
    estimate_censored=lambda x, exact: [exact.sum() / x.sum()],
    log_density=lambda x, rate: np.log(rate) - rate * x,
    log_survival=lambda x, rate: -rate * x.clip(0),
    score=lambda x, rate: [1 / rate - x],
    bias=lambda n, rate: [rate / max(n - 1, 1)],  # Exact, since 1/mean is inverse gamma.
    recipe=(named, "exponential", "rate"),
)
GAMMA = _family(
    "gamma",
    "shape",
    "scale",
    open_support=True,
    moments=lambda shape, scale: (shape * scale, shape * scale**2),
    cdf=lambda x, shape, scale: special.gammainc(shape, x.clip(0) / scale),
    quantile=lambda p, shape, scale: scale * special.gammaincinv(shape, p),
    draw=lambda rng, n, shape, scale: rng.gamma(shape, scale, n),
    from_moments=lambda mean, sd: [(mean / sd) ** 2, sd**2 / mean],
    scaled=lambda factor, shape, scale: [shape, factor * scale],
    estimate=fits.fit_gamma,
    log_density=lambda x, k, s: (k - 1) * np.log(x / s) - x / s - np.log(s) - special.gammaln(k),
    log_survival=lambda x, shape, scale: np.log(special.gammaincc(shape, x.clip(0) / scale)),
    score=fits.gamma_score,
    covariance=lambda *theta: inv(fits.gamma_information(*theta)),
    bias=lambda n, *theta: fits.gamma_bias(*theta) / n,
)


def _weibull_with_moments(mean: float, sd: float) -> list[float]:
    """For t = 1 / shape, 1 + CV² is Γ(1 + 2t) / Γ(1 + t)²."""
    wanted = np.log1p((sd / mean) ** 2)
    t = brentq(lambda t: special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) - wanted, 0, 100)
    return [1 / t, mean / special.gamma(1 + t)]


WEIBULL = _family(
    "weibull",
    "shape",
    "scale",
    open_support=True,
    moments=lambda shape, scale: (
        scale * special.gamma(1 + 1 / shape),
        scale**2 * (special.gamma(1 + 2 / shape) - special.gamma(1 + 1 / shape) ** 2),
    ),
    cdf=lambda x, shape, scale: -np.expm1(-((x.clip(0) / scale) ** shape)),
    quantile=lambda p, shape, scale: scale * (-np.log1p(-p)) ** (1 / shape),
    from_moments=_weibull_with_moments,
    scaled=GAMMA.scaled,
    estimate=fits.fit_weibull,
    estimate_censored=lambda x, exact: fits.fit_weibull(x[x > 0], exact[x > 0]),
    log_density=lambda x, k, s: (k - 1) * np.log(x / s) - (x / s) ** k + np.log(k / s),
    log_survival=lambda x, shape, scale: -((x.clip(0) / scale) ** shape),
    score=fits.weibull_score,
    covariance=lambda *theta: inv(fits.weibull_information(*theta)),
    bias=lambda n, *theta: fits.weibull_bias(*theta) / n,
)
NORMAL = _family(
    "normal",
    "mean",
    "sd",
    lower=(-inf, 0.0),
    support=(-inf, inf),
    moments=lambda mean, sd: (mean, sd**2),
    cdf=lambda x, mean, sd: special.ndtr((x - mean) / sd),
    quantile=lambda p, mean, sd: mean + sd * special.ndtri(p),
    from_moments=lambda mean, sd: [mean, sd],
    scaled=_all_scaled,
    estimate=lambda x: [x.mean(), x.std()],
    log_density=lambda x, mean, sd: -(((x - mean) / sd) ** 2 + np.log(2 * np.pi * sd**2)) / 2,
    log_survival=lambda x, mean, sd: special.log_ndtr((mean - x) / sd),
    score=fits.normal_score,
    covariance=lambda mean, sd: [[sd**2, 0], [0, sd**2 / 2]],
    bias=lambda n, mean, sd: [0.0, -0.75 * sd / n],
)
LOGNORMAL = _family(
    "lognormal",
    "mu",
    "sigma",
    lower=(-inf, 0.0),
    open_support=True,
    moments=lambda mu, sigma: (m := np.exp(mu + sigma**2 / 2), m**2 * np.expm1(sigma**2)),
    cdf=lambda x, *theta: NORMAL.cdf(np.log(x.clip(0)), *theta),
    quantile=lambda p, *theta: np.exp(NORMAL.quantile(p, *theta)),
    from_moments=lambda mean, sd: [np.log(mean) - (v := np.log1p((sd / mean) ** 2)) / 2, v**0.5],
    scaled=lambda factor, mu, sigma: [mu + np.log(factor), sigma],
    estimate=lambda x: NORMAL.estimate(np.log(x)),
    log_density=lambda x, *theta: NORMAL.log_density(np.log(x), *theta) - np.log(x),
    log_survival=lambda x, *theta: NORMAL.log_survival(np.log(x.clip(0)), *theta),
    score=lambda x, *theta: NORMAL.score(np.log(x), *theta),
    covariance=NORMAL.covariance,
    bias=NORMAL.bias,
)
BETA = _family(
    "beta",
    "a",
    "b",
    support=(0, 1),
    open_support=True,
    moments=lambda a, b: (a / (a + b), a * b / (a + b) ** 2 / (a + b + 1)),
    cdf=lambda x, a, b: special.betainc(a, b, x.clip(0, 1)),
    # Small shapes give values that round to an end, where no fit or score exists.
    quantile=lambda p, a, b: np.clip(special.betaincinv(a, b, p), 1e-300, 1 - 2**-53),
    from_moments=fits.beta_with_moments,
    estimate=fits.fit_beta,
    log_density=lambda x, a, b: (a - 1) * np.log(x) + (b - 1) * np.log1p(-x) - special.betaln(a, b),
    score=fits.beta_score,
    covariance=lambda *theta: inv(fits.beta_information(*theta)),
    bias=lambda n, *theta: fits.beta_bias(*theta) / n,
)
BERNOULLI = _family(
    "bernoulli",
    "p",
    upper=1.0,
    on_limits=True,
    support=(0, 1),
    whole=True,
    masses=lambda p: (np.arange(2), np.array([1 - p, p])),
    moments=lambda p: (p, p * (1 - p)),
    from_moments=lambda mean, sd: [mean],
    estimate=lambda x: [x.mean()],
    log_density=lambda x, p: np.log(np.where(x, p, 1 - p)),
    score=lambda x, p: [(x - p) / (p * (1 - p) or 1)],
    covariance=lambda p: [[p * (1 - p)]],
    caution=lambda n, p: rare({"a 1": n * p, "a 0": n * (1 - p)}, n),
)


def _poisson_masses(mean: float) -> tuple[Any, Array]:
    """The values left out have a probability below 1e-20."""
    if mean > 1e10:
        raise InputError(f"A Poisson mean of {mean:g} is too large. Use the normal family.")
    values = np.arange(max(int(mean - 10 * mean**0.5), 0), int(mean + 10 * mean**0.5) + 25)
    return values, np.exp(POISSON.log_density(values, mean))


POISSON = _family(
    "poisson",
    "mean",
    on_limits=True,
    whole=True,
    masses=_poisson_masses,
    moments=lambda mean: (mean, mean),
    from_moments=lambda mean, sd: [mean],
    estimate=lambda x: [x.mean()],
    log_density=lambda x, mean: special.xlogy(x, mean) - mean - special.gammaln(x + 1),
    score=lambda x, mean: [(x - mean) / (mean or 1)],
    covariance=lambda mean: [[mean]],
    caution=lambda n, mean: rare({"an event": n * mean}, n),
)
CONSTANT = _family(
    "constant",
    "value",
    lower=-inf,
    masses=lambda value: (np.array([value]), np.ones(1)),
    from_moments=lambda mean, sd: [mean],
    scaled=_all_scaled,
)
UNIFORM = _family(
    "uniform",
    "least",
    "greatest",
    lower=-inf,
    check=_in_order,
    moments=lambda a, b: ((a + b) / 2, (b - a) ** 2 / 12),
    cdf=lambda x, a, b: (x.clip(a, b) - a) / (b - a),
    quantile=lambda p, a, b: a + p * (b - a),
    from_moments=lambda mean, sd: mean + 3**0.5 * sd * np.array([-1, 1]),
    scaled=_all_scaled,
)


def _triangular_cdf(x: Array, a: float, m: float, b: float) -> Array:
    rising = (x.clip(a, m) - a) ** 2 / ((m - a) or 1)
    falling = b - m - (b - x.clip(m, b)) ** 2 / ((b - m) or 1)
    return (rising + falling) / (b - a)


TRIANGULAR = _family(
    "triangular",
    "least",
    "likeliest",
    "greatest",
    on_limits=True,
    check=_in_order,
    moments=lambda a, m, b: ((a + m + b) / 3, ((b - a) ** 2 - (m - a) * (b - m)) / 18),
    cdf=_triangular_cdf,
    quantile=lambda p, a, m, b: np.where(
        p * (b - a) < m - a,
        a + np.sqrt(p * (b - a) * (m - a)),
        b - np.sqrt((1 - p) * (b - a) * (b - m)),
    )[()],
    from_moments=lambda mean, sd: mean + 6**0.5 * sd * np.array([-1, 0, 1]),
    scaled=_all_scaled,
)

# The families that are tried for service times and patience.
FAMILIES = {each.name: each for each in (EXPONENTIAL, GAMMA, LOGNORMAL, WEIBULL, NORMAL)}
_OTHERS = BETA, BERNOULLI, POISSON, CONSTANT, UNIFORM, TRIANGULAR
NAMED = FAMILIES | {each.name: each for each in _OTHERS}
