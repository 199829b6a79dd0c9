"""What `input_uncertainty` returns."""

import math
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._checks import Array
from ..._notes import Note, Option
from ...core.intervals import satterthwaite, skewed_interval
from ...errors import InputError
from ...inputs.base import Input
from ...inputs.rate import Rate
from ..bootstrap import Bootstrap
from ..caveats import is_exact
from ..result import Result, t_interval

METHODS = {"taylor": "Taylor", "mean_variance": "mean-variance", "bootstrap": "bootstrap"}
UNDIVIDED = Note(
    "no_shares",
    "The bootstrap does not divide its total among the inputs. Use {option}.",
    option=Option("method", "taylor", "mean_variance"),
)
WIDELY = 2.0  # the ratio of standard deviations at which two methods disagree


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InputUncertainty(Result):
    """How much a simulation's answer would vary if its input data were collected again.

    `input_uncertainty` returns it.

    Attributes
    ----------
    inputs, method
        What was studied, and how.
    log_scale
        Whether `interval` works on the log of the output, as it does for a `Queue` where
        customers may wait. Congestion grows faster than load, so a symmetric interval falls
        short of the truth too often.
    allowance
        A further variance in `interval`, for overdispersion too mild for covariance="auto" to
        have detected, and for busy days that come in spells.
    limits
        The least and greatest value that the output can take. No interval passes them.
    far_from_linear
        Whether the response bends so much across the inputs' error that `variance` is rough and
        `shares` should not be shown. The first note then says why.
    outputs
        The replications at the fitted inputs in which the output had a value.
    variance
        The input variance, Var η(θ̂).
    variance_error
        The standard error that simulation noise and resampling leave in `variance`.
    contributions
        For each input, variances that add up to `variance`: one for each parameter of a rate, and
        one for a distribution. An interval that offsets those it is correlated with has a negative
        one. Empty for the bootstrap, which does not divide its total.
    gradient
        ∂η/∂θ in the order of `names`, from the Taylor method; otherwise None.
    gradient_methods
        How `gradient` was found: by a `Queue`'s "regression" on its own estimates of θ, from the
        "scores" of one experiment, by central "differences", or by both of the last two.
    bootstrap_outputs
        Bootstrap samples × replications, from the other methods; otherwise None.

    Examples
    --------
    >>> service = iu.Distribution("exponential", [0.5], sample_size=100)
    >>> inputs = iu.Inputs(arrivals=iu.PiecewiseRate([0, 100], [8]), service=service)
    >>> found = iu.input_uncertainty(iu.Queue(float("inf"), "mean_in_system"), inputs, rng=1)
    >>> round(found.estimate), round(found.sd, 1)
    (4, 0.4)
    >>> [round(x, 1) for x in (*found.usual_interval(), *found.interval())]
    [4.0, 4.0, 3.2, 4.8]
    """

    method: str
    outputs: Array
    variance: float
    variance_error: float
    contributions: dict[str, Array] = field(default_factory=dict)
    gradient: Array | None = None
    gradient_methods: tuple[str, ...] = ()
    bootstrap_outputs: Array | None = None
    log_scale: bool = False
    allowance: float = 0.0
    limits: tuple[float, float] = (-math.inf, math.inf)
    far_from_linear: bool = False
    _bootstrap: Bootstrap | None = None

    @property
    def replications(self) -> int:
        """The number of `outputs`."""
        return len(self.outputs)

    @property
    def estimate(self) -> float:
        """The mean of `outputs`."""
        return float(self.outputs.mean())

    @property
    def output_variance(self) -> float:
        """S², the variance of one replication."""
        return float(self.outputs.var(ddof=1))

    @property
    def simulation_variance(self) -> float:
        """S²/n, the variance of `estimate` that more replications remove."""
        if self._bootstrap:  # Its periods may have been run in a row, and so be correlated.
            return self._bootstrap.simulation_error**2
        return self.output_variance / self.replications

    @property
    def total_variance(self) -> float:
        """The input variance plus the simulation variance."""
        return self.variance + self.simulation_variance

    @property
    def sd(self) -> float:
        """The standard deviation from the inputs: the square root of `variance`."""
        return math.sqrt(self.variance)

    @property
    def simulation_sd(self) -> float:
        """The standard error of `estimate` from simulation noise."""
        return math.sqrt(self.simulation_variance)

    @property
    def total_sd(self) -> float:
        """The square root of `total_variance`."""
        return math.sqrt(self.total_variance)

    @property
    def input_variances(self) -> dict[str, float]:
        """Each input's contributions, added up."""
        return {name: float(parts.sum()) for name, parts in self.contributions.items()}

    @property
    def shares(self) -> dict[str, Array]:
        """The contributions as fractions of `variance`."""
        return {name: parts / (self.variance or 1) for name, parts in self.contributions.items()}

    @property
    def contribution_names(self) -> dict[str, tuple[str, ...]]:
        """A label for each entry of `contributions`."""
        return {name: _labels(name, self.inputs[name]) for name in self.contributions}

    @property
    def degrees_of_freedom(self) -> float:
        """Satterthwaite's degrees of freedom for `total_variance`.

        S² has n − 1, a robust covariance from m periods m − 1, and b bootstrap samples b − 1.
        """
        parts = [(self.simulation_variance, self.replications - 1)]
        for name, each in self.inputs.items():
            if isinstance(each, Rate) and each.covariance_kind == "robust" and each.sample_size > 1:
                parts.append((self.input_variances.get(name, self.variance), each.sample_size - 1))
        if self.method == "bootstrap" and self.bootstrap_outputs is not None:
            parts.append((self.variance, len(self.bootstrap_outputs) - 1))
        return satterthwaite(self.total_variance, *np.transpose(parts))

    def interval(self, level: float = 0.95, *, plain: bool = False) -> tuple[float, float]:
        """Return the honest confidence interval, from simulation noise and input uncertainty.

        With `plain` it is estimate ± t × `total_sd`. Otherwise `allowance` and `log_scale` apply,
        which bring its coverage nearer to `level`; and the bootstrap gives the interval of `study`,
        which also allows for the bias. It is never inside `usual_interval`, which leaves out the
        inputs' error.
        """
        if self._bootstrap and not plain:
            return self._bootstrap.interval(level)
        sd = self.total_sd if plain else math.sqrt(self.total_variance + self.allowance)
        low, high = t_interval(self.estimate, sd, self.degrees_of_freedom, level)
        least, most = self.limits
        if self.log_scale and not plain and 0 < self.estimate < most:
            low, high = skewed_interval(self.estimate, high - self.estimate, most)
        usual = self.usual_interval(level)
        return max(min(low, usual[0]), least), min(max(high, usual[1]), most)

    def usual_interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return the usual t interval, which unlike `interval` takes the inputs to be exact."""
        low, high = t_interval(self.estimate, self.simulation_sd, self.replications - 1, level)
        return max(low, self.limits[0]), min(high, self.limits[1])

    def beside(self, *others: "InputUncertainty") -> "InputUncertainty":
        """This result, marked `far_from_linear` if other methods' results disagree widely."""
        for other in others:
            _checks.instance(other, "Each other", InputUncertainty, "a result of input_uncertainty")
        for a, b in permutations([self, *others], 2):
            if exceeds(a.variance, a.variance_error, b.variance, b.variance_error):
                sds = f"from {b.sd:.3g} to {a.sd:.3g}"
                return self._doubted(f"the methods disagree, with input s.d.s {sds}")
        return self

    def _doubted(self, reason: str) -> "InputUncertainty":
        if not reason or self.far_from_linear:
            return self
        note = (
            f"The response is too far from linear for a variance and its shares: {reason}. Look "
            "for an odd period, or a queue near its capacity, and trust the bootstrap most."
        )
        return replace(self, far_from_linear=True, notes=(note, *self.notes))

    def contribution_curve(self, t: ArrayLike, name: str = "arrivals") -> Any:
        """A rate's contribution for each unit of time, at times in its window.

        Each parameter's contribution is spread over the times that it affects, in proportion to
        ``|∂λ(t)/∂θᵢ|``, so the area under the curve is the rate's whole contribution.
        """
        rate = self.inputs[name]
        if not isinstance(rate, Rate):
            raise InputError(f"{name!r} is not a rate, so it has no curve. Name one that is.")
        if not self.contributions:
            raise InputError(UNDIVIDED)
        times = _checks.array(t, "t", ndim=None)
        knots = np.linspace(*rate.window, len(rate.theta) + 1)
        knots = np.union1d(knots, rate.polynomial.x.clip(*rate.window))
        nodes, weights = np.polynomial.legendre.leggauss(4)
        half = np.diff(knots)[:, None] / 2
        grid = knots[:-1, None] + half * (nodes + 1)
        areas = (half * weights).ravel() @ np.abs(rate.basis(grid.ravel()))
        heights = self.contributions[name] / np.where(areas > 0, areas, 1)
        curve = (np.abs(rate.basis(times.ravel().clip(*rate.window))) @ heights).reshape(
            times.shape
        )
        return (curve * (times == times.clip(*rate.window)))[()]

    def _row(self) -> dict[str, Any]:
        row = dict(zip(("estimate", "low", "high"), (self.estimate, *self.interval()), strict=True))
        row |= {"input s.d.": self.sd, "simulation s.d.": self.simulation_sd}
        for name, variance in self._fitted_variances.items():
            row[f"{name} share"] = math.nan if self._no_shares else variance / self.variance
        return row

    @property
    def _fitted_variances(self) -> dict[str, float]:
        return {x: v for x, v in self.input_variances.items() if not is_exact(self.inputs[x])}

    @property
    def _no_shares(self) -> str:
        """Why the shares would mislead in a table or a chart of many outputs, or ""."""
        if self.far_from_linear:
            return "too far from linear"
        return "too small to measure" if self._is_faint else ""

    @property
    def _is_faint(self) -> bool:
        return self.variance <= 2 * self.variance_error

    def _lines(self) -> list[str]:
        lines = [
            f"Estimate {self.estimate:.4g} from {self.replications:,} replications",
            f"simulation noise   s.d. {self.simulation_sd:.3g}",
            f"input uncertainty  s.d. {self.sd:.3g} ({METHODS[self.method]} method)",
            "usual 95% interval   {:.4g} to {:.4g}".format(*self.usual_interval()),
            "honest 95% interval  {:.4g} to {:.4g}".format(*self.interval()),
        ]
        if self.contributions and self.variance and not self.far_from_linear:
            shares = (f"{name} {parts.sum():.0%}" for name, parts in self.shares.items())
            lines.append(f"shares of the input variance: {', '.join(shares)}")
        return lines


def exceeds(variance: float, error: float, other: float, other_error: float) -> bool:
    """Whether one variance is far above another, and by more than their standard errors."""
    return variance > WIDELY**2 * other and variance - other > 2 * math.hypot(error, other_error)


def _labels(name: str, fitted: Input) -> tuple[str, ...]:
    if not isinstance(fitted, Rate):
        return (name,)
    spans = fitted.unit and all("–" in label and ":" not in label for label in fitted.names)
    return tuple(f"{label} {fitted.unit}" for label in fitted.names) if spans else fitted.names
