"""The parametric families of service times, as a table of their formulas."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ..core import distribution_fits as fits
from ..errors import InputError

Formula = Callable[..., Any]


def _undefined(*_: Any) -> Any:
    raise InputError(
        'A triangular distribution is assumed, not fitted: Distribution("triangular", [least, '
        "likeliest, greatest]). It takes no samples or sample_size. With data, see rank_families."
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Family:
    """Every formula but `estimate` takes the parameters last, one by one."""

    names: tuple[str, ...]
    lower: tuple[float, ...] = (0.0, 0.0)
    moments: Formula  # the mean and the variance
    cdf: Formula
    quantile: Formula
    estimate: Formula = _undefined
    log_density: Formula = _undefined
    log_survival: Formula = _undefined
    score: Formula = _undefined
    information: Formula = _undefined
    bias: Formula = _undefined  # of the estimate from n observations


EXPONENTIAL = Family(
    names=("mean",),
    lower=(0.0,),
    estimate=fits.fit_exponential,
    moments=lambda mean: (mean, mean**2),
    cdf=lambda x, mean: -np.expm1(-x.clip(0) / mean),
    quantile=lambda p, mean: -mean * np.log1p(-p),
    log_density=lambda x, mean: -x / mean - np.log(mean),
    log_survival=lambda x, mean: -x.clip(0) / mean,
    score=lambda x, mean: [(x - mean) / mean**2],
    information=lambda mean: [[mean**-2]],
    bias=lambda n, mean: [0.0],
)
EXPONENTIAL_RATE = replace(
    EXPONENTIAL,
    names=("rate",),
    estimate=lambda x: [1 / fits.fit_exponential(x)[0]],
    moments=lambda rate: (1 / rate, rate**-2),
    cdf=lambda x, rate: EXPONENTIAL.cdf(x, 1 / rate),
    quantile=lambda p, rate: EXPONENTIAL.quantile(p, 1 / rate),
    log_density=lambda x, rate: np.log(rate) - rate * x,
    log_survival=lambda x, rate: -rate * x.clip(0),
    score=lambda x, rate: [1 / rate - x],
    bias=lambda n, rate: [rate / max(n - 1, 1)],  # Exact, since 1/mean is inverse gamma.
)
GAMMA = Family(
    names=("shape", "scale"),
    estimate=fits.fit_gamma,
    moments=lambda shape, scale: (shape * scale, shape * scale**2),
    cdf=lambda x, shape, scale: special.gammainc(shape, x.clip(0) / scale),
    quantile=lambda p, shape, scale: scale * special.gammaincinv(shape, p),
    log_density=lambda x, k, s: (k - 1) * np.log(x / s) - x / s - np.log(s) - special.gammaln(k),
    log_survival=lambda x, shape, scale: np.log(special.gammaincc(shape, x.clip(0) / scale)),
    score=fits.gamma_score,
    information=fits.gamma_information,
    bias=lambda n, *theta: fits.gamma_bias(*theta) / n,
)
WEIBULL = Family(
    names=("shape", "scale"),
    estimate=fits.fit_weibull,
    moments=lambda shape, scale: (
        scale * special.gamma(1 + 1 / shape),
        scale**2 * (special.gamma(1 + 2 / shape) - special.gamma(1 + 1 / shape) ** 2),
    ),
    cdf=lambda x, shape, scale: -np.expm1(-((x.clip(0) / scale) ** shape)),
    quantile=lambda p, shape, scale: scale * (-np.log1p(-p)) ** (1 / shape),
    log_density=lambda x, k, s: (k - 1) * np.log(x / s) - (x / s) ** k + np.log(k / s),
    log_survival=lambda x, shape, scale: -((x.clip(0) / scale) ** shape),
    score=fits.weibull_score,
    information=fits.weibull_information,
    bias=lambda n, *theta: fits.weibull_bias(*theta) / n,
)
NORMAL = Family(
    names=("mean", "sd"),
    lower=(-np.inf, 0.0),
    estimate=lambda x: [x.mean(), x.std()],
    moments=lambda mean, sd: (mean, sd**2),
    cdf=lambda x, mean, sd: special.ndtr((x - mean) / sd),
    quantile=lambda p, mean, sd: mean + sd * special.ndtri(p),
    log_density=lambda x, mean, sd: -(((x - mean) / sd) ** 2 + np.log(2 * np.pi * sd**2)) / 2,
    log_survival=lambda x, mean, sd: special.log_ndtr((mean - x) / sd),
    score=fits.normal_score,
    information=lambda mean, sd: [[sd**-2, 0], [0, 2 * sd**-2]],
    bias=lambda n, mean, sd: [0.0, -0.75 * sd / n],
)
LOGNORMAL = replace(
    NORMAL,
    names=("mu", "sigma"),
    estimate=lambda x: NORMAL.estimate(np.log(x)),
    moments=lambda mu, sigma: (m := np.exp(mu + sigma**2 / 2), m**2 * np.expm1(sigma**2)),
    cdf=lambda x, *theta: NORMAL.cdf(np.log(x.clip(0)), *theta),
    quantile=lambda p, *theta: np.exp(NORMAL.quantile(p, *theta)),
    log_density=lambda x, *theta: NORMAL.log_density(np.log(x), *theta) - np.log(x),
    log_survival=lambda x, *theta: NORMAL.log_survival(np.log(x.clip(0)), *theta),
    score=lambda x, *theta: NORMAL.score(np.log(x), *theta),
)
TRIANGULAR = Family(
    names=("least", "likeliest", "greatest"),
    lower=(0.0, 0.0, 0.0),
    moments=lambda a, m, b: ((a + m + b) / 3, ((b - a) ** 2 - (m - a) * (b - m)) / 18),
    cdf=lambda x, a, m, b: (
        (
            (x.clip(a, m) - a) ** 2 / ((m - a) or 1)
            + b
            - m
            - (b - x.clip(m, b)) ** 2 / ((b - m) or 1)
        )
        / (b - a)
    ),
    quantile=lambda p, a, m, b: np.where(
        p * (b - a) < m - a,
        a + np.sqrt(p * (b - a) * (m - a)),
        b - np.sqrt((1 - p) * (b - a) * (b - m)),
    )[()],
)
# The families that can be fitted.
FAMILIES = {
    "exponential": EXPONENTIAL,
    "gamma": GAMMA,
    "lognormal": LOGNORMAL,
    "weibull": WEIBULL,
    "normal": NORMAL,
}
