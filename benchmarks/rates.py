"""Compare the rate estimators with pyGAM and hourly bins, as in Morgan (2018) §5.5.1 and §5.5.3.

Run `python benchmarks/rates.py [--data-sets N] [--part PART]`. All the data are synthetic.
"""

import argparse
import contextlib
import io
import itertools
import warnings
from functools import partial

import numpy as np
from pygam import PoissonGAM, s
from scipy.special import expit

import iuwidgets as iu

SEED = 2018
GRID = (np.arange(960) + 0.5) / 40
PEAK_DAYS, SHAPE_DAYS = (15, 30, 100), (3, 15, 100)
PEAKS = list(itertools.product(PEAK_DAYS, (1, 3, 5), (1, 5, 10)))
DISPERSIONS = {"poisson": 1.0, "underdispersed": 0.5, "overdispersed": 1.5}
PARTS = (*DISPERSIONS, "shapes", "unseen", "closed")


def bump(t, centre, sd):
    return np.exp(-0.5 * ((t - centre) / sd) ** 2)


def peaked(t, height, duration):
    return 3 + 2 * np.sin(2 * np.pi * (t - 8) / 24) + height * bump(t, 15, duration / 4)


# The default spline was designed on the peaked rates, these shapes and others like them.
SHAPES = {
    "two humps": lambda t: 1.5 + 5 * bump(t, 8.5, 1.1) + 6 * bump(t, 17, 1.8),
    "near-zero nights": lambda t: 0.05 + 9 * np.sin(np.pi * (t - 5) / 18) ** 2 * (abs(t - 14) < 9),
    "steps": lambda t: np.select([t < 6, t < 10.5, t < 16, t < 21], [1.5, 7, 4, 5.5], 2),
    "flat": lambda t: np.full(np.shape(t), 3.0),
    "ramp": lambda t: 7 - t / 4,
    "three waves": lambda t: 4 + 2 * np.cos(2 * np.pi * t / 8),
    "sharp dip": lambda t: 5 + np.sin(t / 4) - 4 * np.exp(-abs(t - 12.5) / 0.7),
    "exponential fall": lambda t: 12 * np.exp(-t / 6),
}
# It was fixed before any of these was tried. Whoever tunes it on them must write new ones.
UNSEEN = {
    "lone bump": lambda t: 1 + 6 * bump(t, 10, 2),
    "broad bump": lambda t: 2 + 5 * bump(t, 14, 4),
    "three meals": lambda t: (
        0.8 + 3 * bump(t, 8, 1) + 6 * bump(t, 13, 1.2) + 5 * bump(t, 19.5, 1.5)
    ),
    "skewed rush": lambda t: 0.7 + 3.2 * np.maximum(t - 5, 0) ** 2 * np.exp(-(t - 5) / 2),
    "office": lambda t: 1 + 6 * expit((t - 8) / 0.7) * expit(17.5 - t) - 2.5 * bump(t, 12.7, 0.8),
    "evening rise": lambda t: 1 + 7 * expit((t - 17) / 1.5),
    "two spikes": lambda t: 3 + 6 * bump(t, 9, 0.35) + 5 * bump(t, 17.5, 0.5),
    "triangle": lambda t: np.interp(t, [0, 4, 15, 24], [2, 1, 8, 2]),
    "gentle tilt": lambda t: 4 + t / 20,
    "slowing growth": lambda t: 1 + 1.4 * np.sqrt(t),
    "two shifts": lambda t: np.select([t < 7.25, t < 15.5], [2, 6], 3.5),
    "quickening waves": lambda t: 4 + 2 * np.sin(t**2 / 40),
}
CLOSED = {
    "08:00 to 18:00, level": lambda t: 10.0 * (abs(t - 13) < 5),
    "08:00 to 18:00, noon peak": lambda t: (6 + 8 * bump(t, 12.5, 1.5)) * (abs(t - 13) < 5),
    "10:30 to 22:00, rising": lambda t: t / 2 * (abs(t - 16.25) < 5.75),
    "07:00 to 11:00 and 16:00 to 20:30": lambda t: (
        9.0 * (abs(t - 9) < 2) + 6 * (abs(t - 18.25) < 2.25)
    ),
}


def fit_pygam(data):
    """pyGAM's Poisson spline on 96 bins with its own grid search, as a function of time."""
    edges = np.linspace(0, 24, 97)
    middles, counts = (edges[:-1, None] + edges[1:, None]) / 2, data.counts(edges).sum(axis=0)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        gam = PoissonGAM(s(0, n_splines=46)).gridsearch(middles, counts, progress=False)
    return lambda t: gam.predict(t[:, None]) / (data.n_periods / 4)


ESTIMATORS = {
    "adaptive": iu.fit_spline,
    "RIC": partial(iu.fit_spline, criterion="ric"),
    "pyGAM": fit_pygam,
    "quadratic": iu.fit_quadratic,
    "linear": iu.fit_linear,
    "change points": iu.fit_piecewise,
    "hourly": partial(iu.fit_piecewise, edges=np.arange(25)),
}
ADAPTIVE, RIC, PYGAM = 0, 1, 2


def measure(truth, days, data_sets, seed, variability=1.0):
    """δ, ζ, the band's coverage and width, and the estimated over the actual variance of the curve.

    Each is a table of estimators × data sets. Every estimator gets the same arrivals.
    """
    rate, heights, rng = iu.FunctionRate(truth), truth(GRID), np.random.default_rng([SEED, *seed])
    results = np.zeros((5, len(ESTIMATORS), data_sets))
    curves = np.empty((len(ESTIMATORS), data_sets, len(GRID)))
    for column in range(data_sets):
        data = iu.generate(rate, days, variability=variability, rng=rng)
        for row, estimator in enumerate(ESTIMATORS.values()):
            fit = estimator(data)
            curves[row, column] = fit(GRID)
            gaps = np.abs(curves[row, column] - heights)
            results[:2, row, column] = 24 * gaps.mean(), gaps.max()
            if row in (ADAPTIVE, RIC):
                lower, upper = fit.band(GRID)
                results[2, row, column] = np.mean((lower <= heights) & (heights <= upper))
                results[4, row, column] = np.mean(upper - lower)
                basis = fit.basis(GRID)
                results[3, row, column] = np.sum(basis @ fit.covariance * basis)
    results[3] /= curves.var(axis=1, ddof=1).sum(axis=1, keepdims=True)
    results[4] /= needed_width(curves - heights)[:, None]
    return results


def needed_width(errors):
    """The mean width of a 95% normal band that knew each time's root mean squared error."""
    return 2 * 1.96 * np.sqrt(np.mean(errors**2, axis=-2)).mean(axis=-1)


def ratio_to_pygam(errors, row):
    """The geometric mean over cases of a ratio of mean errors, and its standard error."""
    means = errors.mean(axis=2, keepdims=True)
    ratio = np.exp(np.log(means[:, row] / means[:, PYGAM]).mean())
    influence = errors[:, row] / means[:, row] - errors[:, PYGAM] / means[:, PYGAM]
    variance = influence.var(axis=1, ddof=1).sum() / errors.shape[2]
    return f"{ratio:.3f} ± {ratio * np.sqrt(variance) / len(errors):.3f}"


def print_table(title, head, rows):
    print(f"\n### {title}\n")
    for cells in [head, ["---"] * len(head), *rows]:
        print("|", " | ".join(cells), "|", flush=True)


def print_shapes(title, heading, labels, sizes, results):
    """The default spline on each shape. `results` is shapes × numbers of days × `measure`'s."""
    rows = []
    for label, cases in zip(labels, results, strict=True):
        delta, coverage = cases[:, 0], cases[:, 2, ADAPTIVE].mean(axis=1)
        ratios = delta[:, ADAPTIVE].mean(axis=1) / delta[:, PYGAM].mean(axis=1)
        bands = ", ".join(f"{each:.0%}" for each in coverage)
        rows.append([label, ratio_to_pygam(delta, ADAPTIVE), *(f"{x:.2f}" for x in ratios), bands])
    head = [heading, "δ / pyGAM's", *(f"m = {m}" for m in sizes), "Band covers, by m"]
    print_table(title, head, rows)


def print_summary(title, results):
    delta, zeta, coverage, variance, width = results.swapaxes(0, 1)
    winners, rows = delta.mean(axis=2).argmin(axis=1), []
    for row, name in enumerate(ESTIMATORS):
        by_case = coverage[:, row].mean(axis=1)
        band = f"{by_case.mean():.1%} ({by_case.min():.0%} to {by_case.max():.0%})"
        ratios = [f"{each[:, row].mean():.2f}" for each in (width, variance)]
        rows.append(
            [
                name,
                *(f"{np.exp(np.log(e[:, row].mean(axis=1)).mean()):.2f}" for e in (delta, zeta)),
                ratio_to_pygam(delta, row) if row != PYGAM else "1",
                str(np.sum(winners == row)),
                *([band, *ratios] if row in (ADAPTIVE, RIC) else [""] * 3),
            ]
        )
    head = ["Estimator", "δ", "ζ", "δ / pyGAM's", "Cases won", "95% band covers"]
    print_table(title, [*head, "Width", "Variance ratio"], rows)


def compare_peaks(part, data_sets):
    stream = list(DISPERSIONS).index(part)
    results = np.array(
        [
            measure(
                partial(peaked, height=height, duration=duration),
                days,
                data_sets,
                (stream, case),
                DISPERSIONS[part],
            )
            for case, (days, height, duration) in enumerate(PEAKS)
        ]
    )
    print_summary(f"{part.capitalize()} arrivals, {data_sets} data sets a case", results)
    if part == "poisson":
        labels = [f"{height}, {duration}" for _, height, duration in PEAKS[:9]]
        by_shape = results.reshape(3, 9, *results.shape[1:]).swapaxes(0, 1)
        print_shapes("Each peak", "κ, ξ", labels, PEAK_DAYS, by_shape)


def compare_shapes(title, shapes, stream, data_sets):
    cases = list(itertools.product(shapes, SHAPE_DAYS))
    results = np.array(
        [
            measure(shapes[name], days, data_sets, (stream, i))
            for i, (name, days) in enumerate(cases)
        ]
    )
    print_summary(f"{title} shapes, {data_sets} data sets a case", results)
    by_shape = results.reshape(len(shapes), 3, *results.shape[1:])
    print_shapes(f"Each {title.lower()} shape", "Shape", shapes, SHAPE_DAYS, by_shape)


def cover_closed_hours(data_sets):
    """The default band alone, as pyGAM's search can fail on hours with no arrivals."""
    rows = []
    for case, (name, days) in enumerate(itertools.product(CLOSED, (5, 30, 200))):
        rate, heights = iu.FunctionRate(CLOSED[name]), CLOSED[name](GRID)
        rng, is_open = np.random.default_rng([SEED, 5, case]), heights > 0
        fits = [iu.fit_spline(iu.generate(rate, days, rng=rng)) for _ in range(data_sets)]
        lower, upper = np.swapaxes([fit.band(GRID) for fit in fits], 0, 1)
        covered = (lower <= heights) & (heights <= upper)
        errors = np.array([fit(GRID) for fit in fits]) - heights
        width = (upper - lower)[:, is_open].mean() / needed_width(errors[:, is_open])
        rows.append([f"{name}, {days}", covered.mean(), covered[:, is_open].mean(), width])
    rows.append(["Mean", *np.mean([row[1:] for row in rows], axis=0)])
    print_table(
        f"Closed hours, {data_sets} data sets a case",
        ["Open, m", "Covers, all day", "Covers, while open", "Width, while open"],
        [
            [label, f"{day:.1%}", f"{opened:.1%}", f"{width:.2f}"]
            for label, day, opened, width in rows
        ],
    )


def main(data_sets=25, parts=PARTS):
    for part in parts:
        if part == "shapes":
            compare_shapes("Other", SHAPES, 3, data_sets)
        elif part == "unseen":
            compare_shapes("Unseen", UNSEEN, 4, data_sets)
        elif part == "closed":
            cover_closed_hours(data_sets)
        else:
            compare_peaks(part, data_sets)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=25, help="a case; at least 2")
    parser.add_argument("--part", choices=PARTS, action="append")
    arguments = parser.parse_args()
    main(max(arguments.data_sets, 2), arguments.part or PARTS)
