"""A rate given as a Python function."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from ..errors import InputError
from .rate import Rate

_CELLS, _PROBES, _HALVINGS, _MAX_PIECES, _TOLERANCE = 96, 512, 28, 200_000, 1e-8

# Row k holds the Bernstein polynomial C(3, k) uᵏ (1 − u)³⁻ᵏ, in powers of u from the third down.
_BERNSTEIN = np.array([[-1.0, 3, -3, 1], [3, -6, 3, 0], [-3, 3, 0, 0], [1, 0, 0, 0]])


class FunctionRate(Rate):
    """A known rate f(t), with no parameters.

    The function is tabulated once, as cubic pieces that are never negative and agree with it to
    about eight digits, so it is quick to evaluate and pickles even if f does not. Jumps and
    spikes are found if they last at least 1/50,000 of the window (two seconds of a day).

    Parameters
    ----------
    f
        Takes a time, or an array of times, and returns the rate.
    window
        The start and end of the period.
    **details
        `unit` and the other keywords of `Rate`.

    Examples
    --------
    >>> rate = iu.FunctionRate(lambda t: 2 * t, (0, 10))
    >>> round(float(rate.integral(10)), 3)
    100.0
    """

    method = "function"
    _shape = "f", "window"

    def __init__(
        self, f: Callable[[Any], Any], window: tuple[float, float] = (0, 24), **details: Any
    ) -> None:
        if not callable(f):
            raise InputError(f"f must be a function of time, not {_checks.shown(f)}.")
        super().__init__(window, np.empty(0), **details)
        self.names = ()
        self._table = _tabulate(f, self.window)

    @property
    def polynomial(self) -> PPoly:
        return self._table

    @property
    def f(self) -> PPoly:
        """The function as it was tabulated."""
        return self._table

    def _scale(self, factor: float) -> None:
        self._table = PPoly(factor * self._table.c, self._table.x)

    def _title(self) -> str:
        return "Rate given by a function"


def _tabulate(f: Callable[[Any], Any], window: tuple[float, float]) -> PPoly:
    """Halve each cell until a cubic with non-negative Bernstein coefficients matches f in it."""
    starts, width = np.linspace(*window, _CELLS, endpoint=False, retstep=True)
    kept_starts, kept_cubics = [], []
    for halving in range(_HALVINGS + 1):
        probes = max(_PROBES >> halving, 8)
        # Stopping just short of a cell's ends leaves a jump there to the neighbour.
        u = np.linspace(0, 1, probes + 1).clip(1e-10, 1 - 1e-10)
        values = _evaluate(f, (starts[:, None] + width * u).ravel()).reshape(len(starts), -1)
        if halving == 0:
            typical = values.mean()
        basis = np.vander(u, 4) @ _BERNSTEIN.T
        nodes = [0, probes // 4, 3 * probes // 4, probes]
        level = values[:, :1]
        control = np.maximum(
            level + np.linalg.solve(basis[nodes], (values[:, nodes] - level).T).T, 0
        )
        error = np.abs(control @ basis.T - values).max(axis=1)
        done = error <= _TOLERANCE * (typical + values.max(axis=1))
        if halving == _HALVINGS or width < 1e3 * np.spacing(np.abs(window).max()):
            control[~done], done[:] = values[~done, -1:], True
        cubics = (control - control[:, :1]) @ _BERNSTEIN / width ** np.arange(3, -1, -1)
        cubics[:, -1] = control[:, 0]
        kept_starts.append(starts[done])
        kept_cubics.append(cubics[done])
        width /= 2
        starts = np.concatenate([starts[~done], starts[~done] + width])
        if len(starts) == 0:
            break
        if len(starts) > _MAX_PIECES:
            raise InputError(
                "f changes too fast to tabulate. It must return the same rate whenever it is "
                "given the same time. For a table of rates use PiecewiseRate."
            )
    starts = np.concatenate(kept_starts)
    order = np.argsort(starts)
    return PPoly(np.concatenate(kept_cubics)[order].T, np.append(starts[order], window[1]))


def _evaluate(f: Callable[[Any], Any], times: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(f(times.copy()))
        except Exception:  # f takes one time at once, or will fail again below and say where
            values = np.empty(0)
        if values.shape != times.shape or values.dtype.kind not in "fiub":
            values = np.array([_evaluate_one(f, t) for t in times.tolist()])
    values = values.astype(float)
    rounding = 1e-12 * values[np.isfinite(values)].max(initial=0)
    wrong = ~np.isfinite(values) | (values < -rounding)
    if wrong.any():
        raise InputError(
            f"A rate must be finite and not negative, but f({round(times[wrong][0], 9):g}) is "
            f"{values[wrong][0]:g}."
        )
    return np.maximum(values, 0)


def _evaluate_one(f: Callable[[Any], Any], t: float) -> float:
    try:
        return float(f(t))
    except Exception as error:
        raise InputError(
            f"f must return one number for each time, but f({round(t, 9):g}) failed: {error}"
        ) from error
