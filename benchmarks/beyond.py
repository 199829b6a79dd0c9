"""Check the methods that go beyond the papers against repeated synthetic data sets.

python benchmarks/beyond.py [PART ...] [--effort 0.1]
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from _markdown import run_parts, scaled, table

import iuwidgets as iu
from iuwidgets import scenarios
from iuwidgets.models.runner import Runner
from iuwidgets.scenarios.rates import true_rate
from iuwidgets.studies.comparison import compare
from iuwidgets.uncertainty.bias import Experiment

SERVICE = iu.Distribution("exponential", [0.5])
ESTIMATORS = {
    "Spline, adaptive": iu.fit_spline,
    "Spline, RIC": partial(iu.fit_spline, criterion="ric"),
    "Piecewise quadratic": iu.fit_quadratic,
    "Piecewise linear": iu.fit_linear,
    "Change points": iu.fit_piecewise,
    "Hourly steps": partial(iu.fit_piecewise, edges=np.arange(25)),
}


def served(rate: iu.Rate) -> iu.Inputs:
    return iu.Inputs(arrivals=rate, service=SERVICE)


def response_errors(
    model: iu.Queue, true: iu.Rate, fits: list[iu.Rate]
) -> tuple[np.ndarray, float]:
    """η(fit) − η(truth) for each fit, from common random numbers, and η(truth)."""
    outputs = Runner(model, 0).run([*map(served, [true, *fits])], 3000, common=True)
    means = outputs.mean(axis=1)
    return means[1:] - means[0], means[0]


def mean_and_error(values: Sequence[float], form: str) -> str:
    error = np.std(values, ddof=1) / math.sqrt(len(values))
    return f"{np.mean(values):{form}} ± {error:{form.lstrip('+')}}"


def splines(effort: float) -> None:
    sets, studies = scaled(300, effort), scaled(20, effort)
    model = iu.Queue(4, "mean_in_queue")

    def rows() -> Iterator[list]:
        for shape, m in ("peak", 15), ("peak", 60), ("spike", 15), ("humps", 30):
            true, rng = true_rate(shape), np.random.default_rng(m)
            fits = [iu.fit_spline(iu.generate(true, m, rng=rng)) for _ in range(sets)]
            sd = response_errors(model, true, fits)[0].std(ddof=1)
            row = [shape, m, f"{sd:.4f}"]
            for options in {"replications": 4000}, {"method": "bootstrap", "bootstraps": 40}:
                ratios = [
                    iu.input_uncertainty(model, served(fit), rng=rng, **options).sd / sd
                    for fit in fits[:studies]
                ]
                row.append(mean_and_error(ratios, ".2f"))
            yield row

    title = f"Spline input s.d. over the true one ({sets} data sets; {studies} for each method)"
    table(title, ["Rate", "Days", "True s.d.", "Taylor", "Bootstrap"], rows())


def estimators(effort: float) -> None:
    sets, model = scaled(100, effort), iu.Queue(4, "mean_in_queue")

    def rows() -> Iterator[list]:
        for shape, m in ("wave", 15), ("peak", 15), ("peak", 100), ("spike", 15), ("steps", 15):
            true, rng = true_rate(shape), np.random.default_rng(m)
            data = [iu.generate(true, m, rng=rng) for _ in range(sets)]
            row = [shape, m]
            for estimator in ESTIMATORS.values():
                errors, value = response_errors(model, true, [estimator(each) for each in data])
                errors *= 100 / value
                row.append(f"{np.sqrt(np.mean(errors**2)):.1f} ({errors.mean():+.1f})")
            yield row

    title = f"Error passed to the output: root MSE (bias), per cent of the truth, {sets} data sets"
    table(title, ["Rate", "Days", *ESTIMATORS], rows())


def coverage(model: iu.Queue, busyness_cv: float, m: int, repeats: int) -> np.ndarray:
    """How often each kind of interval covers the response at the true mean rate."""
    true = iu.Inputs(
        arrivals=iu.PiecewiseRate([0, 7, 12, 18, 24], [4, 18, 14, 9]),
        service=iu.Distribution("gamma", [2, 0.25]),
    )
    rng = np.random.default_rng([m, round(100 * busyness_cv)])
    truth, covered = iu.simulate(model, true, 100_000, rng=rng).mean(), []
    for _ in range(repeats):
        data = iu.generate(true["arrivals"], m, busyness_cv=busyness_cv, rng=rng)
        service = iu.fit_distribution(true["service"].sample(data.total, rng), "gamma")
        rate = iu.fit_piecewise(data, true["arrivals"].edges)
        spread = iu.input_uncertainty(model, iu.Inputs(arrivals=rate, service=service), rng=rng)
        poisson = iu.fit_piecewise(data, rate.edges, covariance="poisson")
        slopes = spread.gradient[: len(rate.theta)]
        variance = spread.total_variance + slopes @ (poisson.covariance - rate.covariance) @ slopes
        textbook = spread.estimate + np.array([-1.96, 1.96]) * math.sqrt(max(variance, 0))
        intervals = spread.usual_interval(), textbook, spread.interval()
        covered.append([low <= truth <= high for low, high in intervals])
    return np.mean(covered, axis=0)


def overdispersion(effort: float) -> None:
    repeats = scaled(2000, effort)
    models = iu.Queue(math.inf, "mean_in_system"), iu.Queue(12, "mean_wait")

    def rows() -> Iterator[list]:
        for model in models:
            for cv, m in (
                (0, 30),
                (0.05, 10),
                (0.05, 30),
                (0.1, 10),
                (0.1, 30),
                (0.2, 10),
                (0.2, 30),
            ):
                yield [model.label, cv, m, *(f"{x:.1%}" for x in coverage(model, cv, m, repeats))]

    title = f"Coverage of 95% intervals when days share a busyness factor, {repeats:,} data sets"
    table(title, ["Output", "Factor's s.d.", "Days", "Usual", "Poisson", "Default"], rows())


def common_numbers(effort: float) -> None:
    repeats = scaled(400, effort)
    linear, congested = scenarios.get("mm_infinity"), iu.Queue(3, "mean_in_queue")
    rate = iu.PiecewiseRate([0, 8, 16, 24], [3, 5, 2], covariance=np.diag([3, 5, 2]) / 80)
    queue = iu.Inputs(arrivals=rate, service=iu.Distribution("exponential", [0.5], sample_size=800))
    long_run = iu.bias_test(
        congested, queue, width=0.6, replications=200_000, common_random_numbers=True, rng=0
    )
    # With the service time given, the number in an infinite-server queue is linear in the rates.
    cases = [
        ("M/M/∞, no curvature", linear.model, linear.expected_inputs(100), 0.0, 0.1),
        ("M(t)/M/∞, no curvature", iu.Queue(math.inf, "mean_in_system"), served(rate), 0.0, 0.02),
        ("M(t)/M/3, queue length", congested, queue, long_run.bias, long_run.bias),
    ]

    def rows() -> Iterator[list]:
        for label, model, inputs, truth, relevant in cases:
            for given in {"width": 0.6}, {"replications": 200}:
                run = partial(iu.bias_test, relevant_bias=relevant, common_random_numbers=True)
                tests = [run(model, inputs, rng=seed, **given) for seed in range(repeats)]
                found = np.array(
                    [
                        (
                            t.significant,
                            t.power,
                            t.lack_of_fit,
                            abs(t.bias - truth) <= high - t.bias,
                        )
                        for t in tests
                        for high in [t.interval()[1]]
                    ]
                )
                rejects, power, misfit, covers = (f"{x:.3f}" for x in found.mean(axis=0))
                setting = " ".join(f"{key} {value}" for key, value in given.items())
                yield [label, setting, rejects, power if truth else "0.050", covers, misfit]

    title = f"The bias test with common random numbers, {repeats} runs"
    table(title, ["Model", "Given", "Rejects", "Claimed", "Interval covers", "Lack of fit"], rows())

    def gains() -> Iterator[list]:
        for staffing in "proportional", "constant":
            centre = scenarios.get("call_centre", staffing=staffing)
            for width in 0.6, 2:
                run = partial(iu.bias_test, centre.model, centre.expected_inputs(10), rng=0)
                run = partial(run, width=width, replications=scaled(600, effort), relevant_bias=1)
                apart, common = run(), run(common_random_numbers=True)
                yield [
                    staffing,
                    width,
                    f"{(apart.standard_error / common.standard_error) ** 2:.1f}",
                ]

    title = "Call-centre bias estimate: independent variance over that with common random numbers"
    table(title, ["Staffing", "Width", "Ratio"], gains())


def comparison(effort: float) -> None:
    repeats, scenario = scaled(400, effort), scenarios.get("mm_infinity")

    def rows() -> Iterator[list]:
        for m in 20, 100:
            inputs, row = scenario.fit(m, rng=m), [m]
            row.append(f"{scenario.response(inputs) / (m - 1):.4f}")
            run = {"model": scenario.model, "inputs": inputs}
            each = 28_000 // (2 * m + 1)
            for common in False, True:
                run["common_random_numbers"] = common
                found = [
                    (
                        iu.bias_test(
                            **run, width=1, replications=1000, relevant_bias=1, rng=seed
                        ).total_bias,
                        iu.jackknife_bias(**run, replications=each, rng=seed).bias,
                        iu.bootstrap_bias(**run, replications=140, rng=seed).bias,
                    )
                    for seed in range(repeats)
                ]
                cells = (f"{np.mean(x):.4f} ({np.std(x, ddof=1):.3f})" for x in np.transpose(found))
                yield [*row, "common" if common else "independent", *cells]

    title = f"M/M/∞ total bias from 28,000 runs: mean (s.d.) over {repeats} seeds"
    table(title, ["m", "λ̂τ̂/(m − 1)", "Random numbers", "Test", "Jackknife", "Bootstrap"], rows())


def bias_coverage(scenario: scenarios.Scenario, m: int, repeats: int) -> list[str]:
    """With the width, replications and random numbers that the bias page opens on."""
    rng, truth, found = np.random.default_rng(m), scenario.true_bias(m), []
    r = {"mm1c": 20, "call_centre": 100}.get(scenario.name, 200)
    options = {"replications": r, "relevant_bias": 1, "common_random_numbers": not scenario.exact}
    for _ in range(repeats):
        inputs = scenario.fit(m, rng=rng)
        width = min(0.6, Experiment(inputs).max_width)
        test = iu.bias_test(scenario.model, inputs, width=width, rng=rng, **options)
        found.append([test.total_interval(), test.honest_interval()])
    low, high = np.transpose(found)
    covers = ((low <= truth) & (truth <= high)).mean(axis=1)
    ratio = np.median((high - low)[1] / (high - low)[0])
    return [f"{truth:.3g}", *(f"{x:.0%}" for x in covers), f"{ratio:.1f}"]


def honest_bias(effort: float) -> None:
    def rows() -> Iterator[list]:
        for name in scenarios.names()[:-1]:
            scenario, repeats = scenarios.get(name), scaled(200, effort)
            for m in scenario.size.minimum, scenario.size.default, 10 * scenario.size.default:
                yield [name, m, repeats, *bias_coverage(scenario, m, repeats)]
        for staffing, m in ("proportional", 10), ("constant", 10), ("constant_high", 2):
            scenario, repeats = scenarios.get("call_centre", staffing=staffing), scaled(40, effort)
            yield [f"call_centre, {staffing}", m, repeats, *bias_coverage(scenario, m, repeats)]

    heads = ["Scenario", "Size", "Data sets", "True bias", "Noise only", "Honest", "Width ratio"]
    table("Coverage of the true bias by 95% intervals", heads, rows())


class Erlang:
    """The exact M/M/s wait plus a cost for each server. A load is held just under capacity."""

    def __init__(self, servers: int, cost: float) -> None:
        self.servers, self.cost = servers, cost

    def __call__(self, inputs: iu.Inputs, rng: object = None) -> float:
        (rate, stay), s, blocked = inputs.theta, self.servers, 1.0
        load = min(rate * stay, s - 0.01)
        for busy in range(1, s + 1):
            blocked = load * blocked / (busy + load * blocked)
        return blocked / (1 - load / s * (1 - blocked)) * stay / (s - load) + self.cost * s


def erlang_inputs(rate: float, stay: float, m: int) -> iu.Inputs:
    arrivals = iu.PiecewiseRate([0, 100], [rate], covariance=[[rate**2 / m]])
    return iu.Inputs(
        arrivals=arrivals, service=iu.Distribution("exponential", [stay], sample_size=m)
    )


def choices(effort: float) -> None:
    def row(label: str, models: dict, cost: float, m: int, repeats: int, n: int) -> list:
        true = {s: Erlang(int(s), cost)(erlang_inputs(8, 1, m)) for s in models}
        rng, gap, best, found = (
            np.random.default_rng(m),
            true["10"] - true["11"],
            min(true, key=true.get),
            [],
        )
        for slow, stay in rng.gamma(m, 1 / m, (repeats, 2)):
            x = compare(models, erlang_inputs(8 / slow, stay, m), replications=n, rng=rng)
            intervals = (x.difference("10", "11").interval(plain=plain) for plain in (True, False))
            covers = [low <= gap <= high for low, high in intervals]
            found.append([*covers, x.best == best, best in x.could_be_best, len(x.could_be_best)])
        *rates, size = np.mean(found, axis=0)
        return [label, m, repeats, *(f"{x:.1%}" for x in rates), f"{size:.1f}"]

    def rows() -> Iterator[list]:
        exact = {str(s): Erlang(s, 0.07) for s in range(10, 14)}
        for m in 100, 500, 5000:
            yield row("Formula, 10 to 13 servers", exact, 0.07, m, scaled(600, effort), 2)
        queues = {str(s): iu.Queue(s, start="carry_over") for s in (10, 11)}
        yield row("Simulated, 10 and 11", queues, 0, 2000, scaled(300, effort), 50)

    heads = ["Models", "m", "Data sets", "Symmetric", "`interval()`", "`best` is right"]
    table("compare on M/M/s queues", [*heads, "In `could_be_best`", "Its size"], rows())


def main(arguments: Sequence[str] | None = ()) -> None:
    parts = splines, estimators, overdispersion, common_numbers, comparison, honest_bias, choices
    run_parts(__doc__, {part.__name__: part for part in parts}, arguments)


if __name__ == "__main__":
    main(None)
