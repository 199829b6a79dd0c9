"""Right and wrong answers to the write-it exercises, as students might write them.

They are invented. Each is the body of the exercise's function, or just the value that it returns.
"""

import inspect
import textwrap

from iuwidgets import exercises

IMPORTS = """
import bisect, collections, itertools, math, random, statistics
import numpy as np, pandas as pd
from scipy import stats
"""


def written(name, body):
    """The function with that body."""
    solution, names = exercises._TASKS[name].solution, {}
    body = textwrap.dedent(body) if "return" in body else f"return {body}"
    arguments = ", ".join(inspect.signature(solution).parameters)
    exec(f"{IMPORTS}\ndef function({arguments}):\n{textwrap.indent(body, '    ')}", names)
    return names["function"]


def around(half_width, centre="y.mean()"):
    return f"""
        y, v, n = outputs, input_variance, len(outputs)
        return {centre} - {half_width}, {centre} + {half_width}"""


def thinning(
    *, first=None, gap="rng.exponential(1 / highest)", test="rate(t) / highest", keep="t", give=""
):
    return f"""
        kept, before, t = [], 0, {first or gap}
        while t < end:
            if rng.random() < {test}:
                kept.append({keep})
            before, t = t, t + {gap}
        return {give or "kept"}"""


def thinned(candidates):
    return f"[t for t in {candidates} if t < end and rng.random() < rate(t) / highest]"


def resampling(draw="rng.choice(x, m)", each="answer({})", times="resamples"):
    return f"""
        x, m = observations, len(observations)
        return [{each.format(draw)} for _ in range({times})]"""


def scoring(fit="counts * np.log(rates) - hours * rates", bends="np.diff(rates, 2) ** 2"):
    return f"np.sum({fit}) - penalty / 2 * np.sum({bends})"


def composite(corners="itertools.product([-1, 1], repeat=k)", axial="reach * np.eye(k)", n=1):
    return f"np.vstack([list({corners}), {axial}, -({axial}), np.zeros(({n}, k))])"


def counting(test):
    return f"""
        a, s = arrivals, stays
        return [np.sum({test}) for t in times]"""


def staffing(rule="np.ceil(q + np.sqrt(q))", load="np.quantile(loads, assurance, axis=0)"):
    return f"q = {load}\nreturn {rule}"


def trials(
    starts="range(m, len(waits) - h + 1, h)",
    past="waits[t - m : t]",
    half="1.96 * p.std(ddof=1) * np.sqrt(1 / h + 1 / m)",
    followed="waits[t : t + h].mean()",
    centre="p.mean()",
):
    return f"""
        rows = []
        for t in {starts}:
            p = {past}
            rows.append(({centre} - {half}, {centre} + {half}, {followed}))
        return rows"""


HONEST = "1.96 * np.sqrt(y.var(ddof=1) / n + v)"
COUNTS = "np.histogram(times, edges)[0]"
WATCHED = "(days * np.diff(edges))"

RIGHT = {
    "1.A": [
        around(HONEST),
        around("stats.norm.ppf(0.975) * math.hypot(stats.sem(y), v**0.5)", "sum(y) / n"),
        "outputs.mean() + np.array([-1.96, 1.96])"
        " * (pd.Series(outputs).var() / outputs.size + input_variance) ** 0.5",
        """
        sd = math.sqrt(statistics.variance(outputs) / len(outputs) + input_variance)
        return list(stats.norm.interval(0.95, statistics.mean(outputs), sd))""",
    ],
    "2.A": [
        f"{COUNTS} / days / (edges[1:] - edges[:-1])",
        "[sum(a <= t < b for t in times) / (days * (b - a)) for a, b in zip(edges, edges[1:])]",
        f"times.sort()\nreturn np.diff(np.searchsorted(times, edges)) / {WATCHED}",
        f"pd.cut(times, edges).value_counts() / {WATCHED}",
    ],
    "3.A": [
        scoring(),
        "counts @ np.log(rates) - hours * rates.sum()"
        " - 0.5 * penalty * np.linalg.norm(np.diff(np.diff(rates))) ** 2",
        scoring("np.log(rates**counts) - hours * rates", "np.correlate(rates, [1, -2, 1]) ** 2"),
        """
        total = 0
        for j, rate in enumerate(rates):
            total += counts[j] * math.log(rate) - hours * rate
            if 0 < j < len(rates) - 1:
                total -= penalty * (rates[j + 1] - 2 * rate + rates[j - 1]) ** 2 / 2
        return total""",
    ],
    "4.A": [
        thinning(),
        """
        t, kept = 0, np.array([])
        while True:
            t -= math.log(1 - rng.uniform()) / highest
            if t > end:
                return kept
            if rng.uniform(0, highest) <= rate(t):
                kept = np.append(kept, t)""",
        """
        t = rng.uniform(0, end, rng.poisson(highest * end))
        return sorted(t[rng.binomial(1, rate(t) / highest) == 1])""",
        """
        def candidates(t=0):
            while (t := t + rng.standard_exponential() / highest) <= end:
                yield t
        return tuple(filter(lambda t: rng.random() > 1 - rate(t) / highest, candidates()))""",
    ],
    "5.A": [
        "np.dot(slopes, np.dot(covariance, slopes))",
        "np.sum(np.outer(slopes, slopes) * covariance)",
        "np.einsum('i,ij,j', slopes, covariance, slopes)",
        "sum(a * covariance[i][j] * b for i, a in enumerate(slopes) for j, b in enumerate(slopes))",
    ],
    "5.B": [
        resampling(),
        resampling("[x[int(m * u)] for u in rng.random(m)]"),
        resampling("np.repeat(x, rng.multinomial(m, np.full(m, 1 / m)))"),
        """
        unused = answer(observations)
        rows = rng.integers(len(observations), size=(resamples, len(observations)))
        return np.apply_along_axis(answer, 1, observations[rows])""",
    ],
    "6.A": [
        "0.5 * (covariance * hessian).sum()",
        "np.diag(hessian.dot(covariance)).sum() / 2",
        "np.einsum('ij,ji', covariance, hessian) / 2",
        "sum(a * b for x, y in zip(covariance, hessian) for a, b in zip(x, y)) / 2",
    ],
    "6.B": [
        composite(),
        composite("np.array(np.meshgrid(*[[1, -1]] * k)).reshape(k, -1).T", "np.diag([reach] * k)"),
        "[np.array(p) * (reach if np.abs(p).sum() == 1 else 1)"
        " for p in itertools.product([0, 1, -1], repeat=k) if np.abs(p).sum() <= 1]"
        " + [[1 - 2 * (i >> j & 1) for j in range(k)] for i in range(2**k)]",
        """
        points = [[]]
        for _ in range(k):
            points = [p + [side] for p in points for side in (-1, 1)]
        for i in range(k):
            for side in (reach, -reach):
                points.append([side if j == i else 0 for j in range(k)])
        return [[0] * k] + points""",
    ],
    "7.A": [
        "(noise**2 / runs + spread**2 / data + bias**2 / data**2) ** 0.5",
        "math.hypot(noise / runs**0.5, spread / data**0.5, bias / data)",
        "np.linalg.norm(np.array([noise, spread, bias]) / np.sqrt([runs, data, data * data]))",
        "math.sqrt(sum([noise * noise / runs, (spread * spread + bias * bias / data) / data]))",
    ],
    "8.A": [
        "np.std(counts, 0, ddof=1) ** 2 / np.mean(counts, 0)",
        "[statistics.variance(x) / statistics.mean(x) for x in counts.T.tolist()]",
        "pd.DataFrame(counts).var() / pd.DataFrame(counts).mean()",
        "((counts - counts.mean(0)) ** 2).sum(0) / (len(counts) - 1) / counts.mean(0)",
    ],
    "9.A": [
        counting("(a <= t) & (t < a + s)"),
        "((arrivals <= times[:, None]) & (arrivals + stays > times[:, None])).sum(axis=1)",
        "[len([1 for a, s in zip(arrivals, stays) if a <= t < a + s]) for t in times]",
        """
        came, left = sorted(arrivals), sorted(arrivals + stays)
        return [bisect.bisect(came, t) - bisect.bisect(left, t) for t in times]""",
    ],
    "10.A": [
        staffing("np.ceil(q + q**0.5).astype(int)"),
        staffing(load="np.percentile(loads, 100 * assurance, axis=0)"),
        staffing(load="pd.DataFrame(loads).quantile(assurance)"),
        staffing(
            "[math.ceil(x + math.sqrt(x)) for x in q]",
            "[sorted(x)[math.ceil(assurance * len(x)) - 1] for x in loads.T]",
        ),
    ],
    "11.A": [
        trials(),
        trials(half="stats.norm.ppf(0.975) * stats.sem(p) * math.sqrt(1 + m / h)"),
        trials("[m + h * k for k in range((len(waits) - m) // h)]", "pd.Series(waits[:t]).tail(m)"),
        """
        windows = np.lib.stride_tricks.sliding_window_view(waits, m + h)[::h]
        mean, sd = windows[:, :m].mean(1), windows[:, :m].std(1, ddof=1)
        half = 1.96 * sd * (1 / h + 1 / m) ** 0.5
        return np.c_[mean - half, mean + half, windows[:, m:].mean(1)]""",
    ],
}

# With each, some words that its hint must have.
WRONG = {
    "1.A": {
        around("1.96 * np.sqrt(y.var() / n + v)"): "ddof",
        around("2 * np.sqrt(y.var(ddof=1) / n + v)"): "not 2",
        around("1.645 * np.sqrt(y.var(ddof=1) / n + v)"): "",
        around("stats.t.ppf(0.975, n - 1) * np.sqrt(y.var(ddof=1) / n + v)"): "",
        around("1.96 * np.sqrt(y.std(ddof=1) / n + v)"): "",
        around("1.96 * np.sqrt(max(y.var(ddof=1) / n, v))"): "",
        around("1.96 * np.sqrt(y.var(ddof=1) / 4 + v)"): "",
        around(HONEST, "np.median(y)"): "",
        around(HONEST, "abs(y.mean())"): "",
        around(f"round({HONEST}, 2)"): "",
        around(f"-{HONEST}"): "",
        around(HONEST).replace("return", "low, high =") + "\n        return max(low, 0), high": "",
    },
    "2.A": {
        f"{COUNTS} / days": "width",
        f"{COUNTS} / (days * np.diff(edges).mean())": "",
        f"{COUNTS} // {WATCHED}": "",
        f"np.round({COUNTS} / {WATCHED}, 3)": "",
        f"np.maximum({COUNTS}, 1) / {WATCHED}": "",
        f"{COUNTS} / (days * np.diff(edges[1:], prepend=0))": "",
        f"np.histogram(np.unique(times), edges)[0] / {WATCHED}": "",
        f"np.histogram(times, len(edges) - 1)[0] / {WATCHED}": "",
        f"np.histogram(times.astype(int), edges)[0] / {WATCHED}": "",
        "np.histogram(times, edges, density=True)[0] / days": "",
        f"np.diff(np.searchsorted(times, edges)) / {WATCHED}": "",
        f"np.bincount(np.digitize(times, edges) - 1) / {WATCHED}": "",
        f"[sum((a <= times) & (times <= b)) for a, b in zip(edges, edges[1:])] / {WATCHED}": "edge",
        f"[sum((a < times) & (times < b)) for a, b in zip(edges, edges[1:])] / {WATCHED}": "edge",
    },
    "3.A": {
        scoring("counts * np.log10(rates) - hours * rates"): "",
        scoring("counts * np.log(hours * rates) - hours * rates"): "",
        scoring("counts * (np.log(rates) - hours * rates)"): "",
        scoring("counts * abs(np.log(rates)) - hours * rates"): "",
        scoring("counts * np.log(np.maximum(rates, 1)) - hours * rates"): "",
        scoring("(counts * np.log(rates) - hours * rates)[counts > 0]"): "",
        scoring(bends="abs(np.diff(rates, 2))"): "",
        scoring(bends="np.diff(rates) ** 2"): "slope",
        scoring(bends="np.diff(np.log(rates), 2) ** 2"): "",
        scoring(bends="np.mean(np.diff(rates, 2) ** 2)"): "",
        scoring(bends="np.diff(rates, 2)[:2] ** 2"): "",
        f"-abs({scoring()})": "",
        scoring().replace("/ 2", "// 2"): "",
    },
    "4.A": {
        thinning(test="rate(before) / highest"): "too early",
        thinning(test="rate(kept[-1] if kept else 0) / highest"): "classic mistake",
        thinning(gap="rng.exponential(1 / rate(locals().get('t', 0)))", test="1"): "classic",
        thinning(first="0"): "time 0",
        thinning(keep="before"): "time 0",
        thinning(keep="int(t)"): "exact time",
        thinning(keep="round(t, 2)"): "exact time",
        thinning(keep="t - before"): "in order",
        thinning(test="rate(t) / (highest + 1)"): "`highest` itself",
        thinning(test="rate(t) / highest / 1.1"): "",
        thinning(test="rate(t % 24) / highest"): "",
        thinning(test="rate(int(t)) / highest"): "",
        thinning(test="rate(t)"): "not with rate(t)",
        thinning(test="1 - rate(t) / highest"): "Turn the comparison",
        thinning(test="1"): "Every candidate",
        thinning(gap="rng.exponential(highest)"): "mean gap",
        thinning(gap="rng.uniform(0, 2 / highest)"): "",
        thinning(gap="1 / highest"): "",
        thinning(give="kept[1:]"): "",
        thinning(give="kept[:-1]"): "",
        thinning(give="kept + [t]"): "after `end`",
        thinning(give="len(kept)"): "one list",
        "\n        rng = np.random.default_rng(1)" + thinning(): "Every day is the same",
        "\n        end = int(end)" + thinning(): "",
        thinned("np.cumsum(rng.exponential(1 / highest, int(highest * end)))"): "",
        thinned("np.cumsum(rng.exponential(1 / highest, int(3 * highest * end)))"): "",
        thinned("np.sort(rng.uniform(0, end, round(highest * end)))"): "",
        thinned("np.cumsum(rng.exponential(1 / highest, 100))"): "however many",
        thinned("np.cumsum(rng.exponential(1 / highest, 1000))"): "however many",
        thinned("rng.uniform(0, end, rng.poisson(highest * end))"): "in order",
        """
        u, t = rng.random(), np.sort(rng.uniform(0, end, rng.poisson(highest * end)))
        return t[u < rate(t) / highest]""": "",
        """
        kept, t = [], rng.exponential(1 / highest)
        while t < end:
            if rng.random() < rate(t) / highest:
                kept.append(t)
                t += rng.exponential(1 / highest)
        return kept""": "",
    },
    "5.A": {
        "np.sum(slopes**2 * np.diag(covariance))": "independent",
        "abs(slopes) @ covariance @ abs(slopes)": "",
        "slopes @ abs(covariance) @ slopes": "",
        "slopes @ np.triu(covariance) @ slopes": "",
        "slopes @ covariance @ slopes / 2": "",
        "(slopes @ np.sqrt(np.diag(covariance))) ** 2": "",
        "slopes**2 @ covariance @ np.ones(len(slopes))": "two different slopes",
        "slopes[:2] @ covariance[:2, :2] @ slopes[:2]": "",
        "round(slopes @ covariance @ slopes, 2)": "",
        "slopes * covariance * slopes": "use `@`",
    },
    "5.B": {
        resampling(each="np.mean({})"): "Call `answer`",
        resampling(each="answer({}) - answer(x)"): "just what it gives",
        resampling(each="{}"): "one answer for each",
        resampling("rng.permutation(x)"): "with replacement",
        resampling("x"): "with replacement",
        resampling("rng.choice(x, resamples)"): "as many values",
        resampling("rng.choice(x, m - 1)"): "as many values",
        resampling("rng.choice(m, m)"): "own values",
        resampling("rng.choice(x, m).astype(int)"): "own values",
        resampling("rng.normal(x.mean(), x.std(), m)"): "own values",
        resampling("rng.choice(np.unique(x), m)"): "",
        resampling("x[rng.integers(0, m - 1, m)]"): "last observation",
        resampling("x[rng.integers(1, m, m)]"): "",
        resampling("x[np.rint(rng.uniform(0, m - 1, m)).astype(int)]"): "",
        resampling("[rng.choice(x)] * m"): "",
        resampling("np.random.default_rng(_).choice(x, m)"): "`rng`",
        resampling(times="resamples - 1") + " + [answer(x)]": "new resample",
        resampling(times="m"): "one answer for each",
        resampling(times="1000"): "one answer for each",
        resampling("(x := rng.choice(x, m))"): "",
    },
    "6.A": {
        "abs(np.trace(covariance @ hessian) / 2)": "Keep the sign",
        "max(np.trace(covariance @ hessian) / 2, 0)": "",
        "np.trace(covariance @ hessian)": "½",
        "np.trace(covariance * hessian) / 2": "use `@`",
        "np.trace(abs(covariance) @ hessian) / 2": "",
        "np.trace(covariance @ hessian) / len(hessian)": "",
        "np.trace(np.linalg.inv(covariance) @ hessian) / 2": "",
        "np.sum(np.triu(covariance * hessian)) / 2": "",
        "round(np.trace(covariance @ hessian) / 2, 3)": "",
        "np.diag(covariance @ hessian)[:2].sum() / 2": "",
    },
    "6.B": {
        composite(axial="k * np.eye(k)"): "not at ±k",
        composite(axial="np.sqrt(k) * np.eye(k)"): "",
        composite(axial="np.eye(k)"): "not at ±1",
        composite(axial="int(reach) * np.eye(k)"): "",
        composite(axial="reach * np.ones((k, k))"): "",
        composite("itertools.product([0, 1], repeat=k)"): "",
        composite("itertools.product([-reach, reach], repeat=k)"): "corners lie",
        composite("itertools.combinations_with_replacement([-1, 1], k)"): "9 rows here, but gave 8",
        composite("itertools.product([-1, 0, 1], repeat=k)"): "9 rows here, but gave 14",
        composite(n=0): "centre",
        composite(n="k"): "9 rows here, but gave 10",
        composite() + ".T": "a row of k numbers",
    },
    "7.A": {
        "noise**2 / runs + spread**2 / data + (bias / data) ** 2": "square root",
        "np.sqrt(noise**2 / runs + spread**2 / data + bias**2 / data)": "1/m²",
        "np.sqrt(noise**2 / runs + spread**2 / data + bias**2)": "shrink the bias",
        "np.sqrt(noise**2 / runs + spread**2 / data)": "",
        "np.sqrt(noise**2 / runs + spread**2 / data) + bias / data": "",
        "np.sqrt(noise**2 / runs + spread**2 / data + bias**2 / data**2 / runs)": "",
        "np.sqrt(noise**2 / runs + spread**2 / data + bias**2 / (2 * data))": "",
        "np.sqrt(noise**2 / runs + spread**2 / data + (max(bias, 0) / data) ** 2)": "",
        "np.sqrt(noise**2 / data + spread**2 / runs + (bias / data) ** 2)": "",
        "np.sqrt(noise**2 // runs + spread**2 // data + (bias / data) ** 2)": "",
    },
    "8.A": {
        "counts.var(0) / counts.mean(0)": "ddof",
        "counts.var(1, ddof=1) / counts.mean(1)": "axis=0",
        "counts.var(0, ddof=1) / np.median(counts, 0)": "",
        "counts.var(0, ddof=1) / counts.sum(0)": "",
        "counts.var(0, ddof=1) / counts.mean(0) ** 2": "",
        "counts.var(0, ddof=1) / np.maximum(counts.mean(0), 1)": "",
        "counts.var(0, ddof=1) / (counts.sum(0) // len(counts))": "",
        "np.round(counts.var(0, ddof=1) / counts.mean(0), 1)": "",
        "counts.mean(0) / counts.var(0, ddof=1)": "",
        "np.mean(counts.var(0, ddof=1) / counts.mean(0))": "one ratio for each",
    },
    "9.A": {
        counting("(a <= t) & (t <= a + s)"): "leaves at t",
        counting("(a < t) & (t < a + s)"): "arrives at t",
        counting("(a < t) & (t <= a + s)"): "",
        counting("(a <= t) | (t < a + s)"): "",
        counting("(a <= t) & (t < s)"): "A stay is a length",
        counting("(a <= t) & (t < a + s.mean())"): "",
        counting("(a <= t) & (t < (a + s) % 24)"): "",
        counting("(a <= int(t)) & (int(t) < a + s)"): "",
        counting("(np.unique(a) <= t).sum() - (a + s <= t).sum()"): "",
        counting("(a <= t) & (t < a + s)").replace("in times", "in sorted(times)"): "",
        "np.searchsorted(arrivals, times, 'right')"
        " - np.searchsorted(arrivals + stays, times, 'right')": "",
    },
    "10.A": {
        staffing("np.floor(q + np.sqrt(q)) + 1"): "",
        staffing("(q + np.sqrt(q)).astype(int)"): "",
        staffing("np.round(q + np.sqrt(q))"): "Round up",
        staffing("np.ceil(q) + np.ceil(np.sqrt(q))"): "",
        staffing("np.ceil(q + np.ceil(np.sqrt(q)))"): "",
        staffing("np.ceil(np.ceil(q) + np.sqrt(np.ceil(q)))"): "",
        staffing("np.ceil(q + assurance * np.sqrt(q))"): "",
        staffing("np.ceil(q + np.sqrt(loads.mean(0)))"): "",
        staffing(load="np.quantile(loads, 0.9, axis=0)"): "",
        staffing(load="np.quantile(loads, assurance, axis=1)"): "",
        staffing(load="np.percentile(loads, assurance, axis=0)"): "counts to 100",
        staffing(load="loads.max(0)"): "",
        staffing(load="loads.mean(0) + stats.norm.ppf(assurance) * loads.std(0)"): "",
    },
    "11.A": {
        trials(past="waits[t - m : t + h]"): "has seen the days",
        trials(past="waits[t - m : t + 1]"): "first day",
        trials(past="waits[:t]"): "last m days",
        trials(past="waits[:m]"): "",
        trials(past="waits"): "",
        trials(half="1.96 * p.std(ddof=1) / np.sqrt(m)"): "long-run mean",
        trials(half="1.96 * p.std(ddof=1) / np.sqrt(h)"): "",
        trials(half="1.96 * p.std() * np.sqrt(1 / h + 1 / m)"): "ddof",
        trials(half="1.96 * waits.std(ddof=1) * np.sqrt(1 / h + 1 / m)"): "",
        trials(half="2 * p.std(ddof=1) * np.sqrt(1 / h + 1 / m)"): "",
        trials(centre="np.median(p)"): "",
        trials(followed="waits[t]"): "",
        trials(followed="waits[t : t + h + 1].mean()"): "",
        trials("range(m, len(waits) - h, h)"): "last trial",
        trials("range(m, len(waits), h)"): "",
        trials("range(m, len(waits) - h + 1)"): "Move on h days",
        trials("range(m, len(waits) - h + 1, m)"): "",
    },
}
