"""The parametric families of service times, as a table of their formulas."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ..core import distribution_fits as fits

Formula = Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Family:
    """Every formula but `estimate` takes the parameters last, one by one."""

    names: tuple[str, ...]
    lower: tuple[float, ...] = (0.0, 0.0)
    estimate: Formula
    moments: Formula  # the mean and the variance
    cdf: Formula
    quantile: Formula
    score: Formula
    information: Formula
    bias: Formula  # of the estimate from n observations


EXPONENTIAL = Family(
    names=("mean",),
    lower=(0.0,),
    estimate=lambda x: [x.mean()],
    moments=lambda mean: (mean, mean**2),
    cdf=lambda x, mean: -np.expm1(-x.clip(0) / mean),
    quantile=lambda p, mean: -mean * np.log1p(-p),
    score=lambda x, mean: [(x - mean) / mean**2],
    information=lambda mean: [[mean**-2]],
    bias=lambda n, mean: [0.0],
)
EXPONENTIAL_RATE = replace(
    EXPONENTIAL,
    names=("rate",),
    estimate=lambda x: [1 / x.mean()],
    moments=lambda rate: (1 / rate, rate**-2),
    cdf=lambda x, rate: EXPONENTIAL.cdf(x, 1 / rate),
    quantile=lambda p, rate: EXPONENTIAL.quantile(p, 1 / rate),
    score=lambda x, rate: [1 / rate - x],
    bias=lambda n, rate: [rate / max(n - 1, 1)],  # Exact, since 1/mean is inverse gamma.
)
GAMMA = Family(
    names=("shape", "scale"),
    estimate=fits.fit_gamma,
    moments=lambda shape, scale: (shape * scale, shape * scale**2),
    cdf=lambda x, shape, scale: special.gammainc(shape, x.clip(0) / scale),
    quantile=lambda p, shape, scale: scale * special.gammaincinv(shape, p),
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
    score=lambda x, *theta: NORMAL.score(np.log(x), *theta),
)
FAMILIES = {
    "exponential": EXPONENTIAL,
    "gamma": GAMMA,
    "lognormal": LOGNORMAL,
    "weibull": WEIBULL,
    "normal": NORMAL,
}
