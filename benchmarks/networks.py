"""One experiment on networks of queues, beside differences and a long bootstrap. Synthetic data.

python benchmarks/networks.py [PART ...] [--effort 0.1]
"""

import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from _markdown import run_parts, scaled, table

import iuwidgets as iu
from iuwidgets.models.runner import Runner
from iuwidgets.uncertainty.resampling import Resampler

GUIDE = Path(__file__).parents[1] / "docs" / "guides" / "networks.md"
FAMILIES = "exponential", "gamma", "lognormal", "weibull", "empirical"


class Network:
    """Single servers in a row, drawn at random. After the first, each is skipped by some."""

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.stations, edges = int(rng.integers(3, 6)), np.linspace(0, 100, rng.integers(2, 6))
        rate = iu.PiecewiseRate(edges, rng.uniform(0.6, 1.4, len(edges) - 1))
        days = iu.generate(rate, int(rng.integers(3, 10)), rng=rng)
        fitted = {"arrivals": iu.fit_piecewise(days, edges, covariance="poisson")}
        for k in range(self.stations):
            visits, size = rng.uniform(0.15, 0.8) if k else 1, int(rng.integers(80, 400))
            mean, shape = rng.uniform(0.5, 0.9) / visits, rng.uniform(1, 4)
            times = rng.gamma(shape, mean / shape, size)
            fitted[f"time {k}"] = iu.fit_distribution(times, str(rng.choice(FAMILIES)))
            if k:
                fitted[f"visit {k}"] = iu.fit_distribution(rng.random(size) < visits, "bernoulli")
        self.inputs = iu.Inputs(**fitted)

    def __call__(self, inputs: iu.Inputs, rng: np.random.Generator) -> dict[str, float]:
        arrivals = iu.generate(inputs["arrivals"], method="inversion", rng=rng).times[0]
        ready, outputs = arrivals.copy(), {}
        for k in range(self.stations):
            who = np.argsort(ready)
            who = who[inputs[f"visit {k}"].sample(len(who), rng) == 1] if k else who
            times = inputs[f"time {k}"].sample(len(who), rng)
            work = np.cumsum(times)
            done = work + np.maximum.accumulate(ready[who] - work + times)
            outputs[f"wait {k}"] = np.mean(done - times - ready[who]) if len(who) else np.nan
            ready[who] = done
        return {**outputs, "stay": np.mean(ready - arrivals)}


class Counted:
    def __init__(self, model: iu.Model) -> None:
        self.model, self.runs = model, 0

    def __call__(self, inputs: iu.Inputs, rng: np.random.Generator) -> object:
        self.runs += 1
        return self.model(inputs, rng)


def long_bootstrap(model: iu.Model, inputs: iu.Inputs, samples: int) -> dict[str, tuple]:
    """Each output's input s.d., that s.d.'s relative standard error, and the inputs' shares.

    Two independent runs at one resample have the input variance as their covariance. An input's
    part is the covariance of what its own refitted parameters explain of each.
    """
    rng, resampler = np.random.default_rng(0), Resampler(inputs)
    points = [resampler.draw(None, rng) for _ in range(samples)]
    runner, found = Runner(model, rng), {}
    tables = runner.tables(points, 2)
    thetas = [np.array([point[name].parametrised().theta for point in points]) for name in inputs]
    ends = np.cumsum([theta.shape[1] for theta in thetas])[:-1]
    for name in runner.names:
        kept = ~np.isnan(tables[name]).any(axis=1)
        x, y = np.hstack(thetas)[kept], tables[name][kept]
        x, y = x - x.mean(axis=0), y - y.mean(axis=0)
        slopes = np.linalg.lstsq(x / x.std(axis=0), y, rcond=1e-8)[0] / x.std(axis=0)[:, None]
        pairs = zip(np.split(x, ends, axis=1), np.split(slopes, ends), strict=True)
        parts = np.array([(own @ b).prod(axis=1).mean() for own, b in pairs]).clip(min=0)
        products = y.prod(axis=1)
        error = products.std() / np.sqrt(len(y)) / products.mean() / 2
        found[name] = np.sqrt(products.mean()), error, parts / parts.sum()
    return found


def errors(model: iu.Model, inputs: iu.Inputs, truth: dict, **options: int) -> np.ndarray:
    """For each output: the runs, the s.d.'s relative error, and the largest error in a share."""
    found, rows = iu.input_uncertainty(counted := Counted(model), inputs, **options), []
    for name, (sd, _, shares) in truth.items():
        ours = np.array([each.sum() for each in found[name].shares.values()])
        rows.append([counted.runs, found[name].sd / sd - 1, np.abs(ours - shares).max()])
    return np.array(rows)


def rms(values: Sequence[float]) -> str:
    return f"{np.sqrt(np.mean(np.square(values))):.1%}"


def cell(found: np.ndarray) -> str:
    return f"{rms(found[:, 1])} from {found[:, 0].mean():,.0f}"


def random_networks(effort: float) -> None:
    def rows() -> Iterator[list]:
        every = []
        for seed in range(1, scaled(3, effort) + 1):
            network = Network(seed)
            inputs, k = network.inputs, len(network.inputs.parametrised().theta)
            truth = long_bootstrap(network, inputs, scaled(10_000, min(effort, 1)))
            scores = np.vstack([errors(network, inputs, truth, rng=i) for i in range(3)])
            found = [scores] + [
                errors(network, inputs, truth, gradient_replications=n, rng=0)
                for n in (1000 // k - 10, scaled(1000, min(effort, 1)))
            ]
            every.append([*found, np.array([error for _, error, _ in truth.values()])])
            yield [seed, k, len(truth), *map(cell, found), rms(every[-1][-1])]
        *found, noise = (np.concatenate(column) for column in zip(*every, strict=True))
        yield ["All", "", "", *map(cell, found), rms(noise)]

    heads = ["One experiment", "Differences, as many runs", "Differences, 1,000 a side"]
    title = "Root mean square error in the input s.d., and the runs taken"
    table(title, ["Network", "Parameters", "Outputs", *heads, "The truth's own error"], rows())


def guide(effort: float) -> None:
    """The guide's two models, from its own code."""
    made: dict = {}
    for code in re.findall(r"(?ms)^```python\n(.*?)^```", GUIDE.read_text(encoding="utf-8")):
        if "input_uncertainty" not in code:
            exec(code, made)
    warnings.simplefilter("ignore", RuntimeWarning)  # treat-sim averages classes that never came.
    for model, name, samples in ("department", "emergency", 3000), ("clinic", "outpatients", 8000):
        inputs = made[name]
        truth = long_bootstrap(made[model], inputs, scaled(samples, effort))
        found, rows = iu.input_uncertainty(made[model], inputs, rng=1), []
        for output, (sd, error, shares) in truth.items():
            ours = np.array([each.sum() for each in found[output].shares.values()])
            top = shares.argmax()
            sds = f"{found[output].sd:.3g} / {sd:.3g} ± {error:.0%}"
            leader = f"{list(inputs)[top]} {ours[top]:.0%} / {shares[top]:.0%}"
            rows.append([f"`{output}`", sds, leader, f"{100 * np.abs(ours - shares).max():.0f}"])
        heads = ["Output", "Input s.d.", "Largest share", "Worst gap in a share (points)"]
        table(f"{model}: one experiment / a long bootstrap", heads, rows)


def main(arguments: Sequence[str] | None = ()) -> None:
    run_parts(__doc__, {"random": random_networks, "guide": guide}, arguments)


if __name__ == "__main__":
    main(None)
