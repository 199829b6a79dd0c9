"""Charts of a model's several outputs together."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..models.outputs import Outputs, defined
from ..uncertainty import BiasTest, ErrorBudget, InputUncertainty, ResampledBias
from .axis import Axis
from .marks import Chart, Mark, Points, Text, bars, rule, segments
from .output import listed, percent, rows

_LEAST_WRITTEN = 0.05  # Smaller shares are only shaded.
_LETTERS_ACROSS, _LINES_DOWN = 62, 26  # of small text, in a chart of the usual size


def outputs_chart(found: Outputs) -> Chart:
    """The chart that suits this kind of result."""
    first = next(iter(found.values()))
    if isinstance(first, InputUncertainty) and first.contributions:
        return shares_chart(found)
    if isinstance(first, ErrorBudget):
        parts = {name: budget.parts for name, budget in found.items()}
        return _grid("Share of each output's mean squared error", parts, {})
    if isinstance(first, BiasTest | ResampledBias):
        title, label = "Biases, with 95% intervals", "Bias (% of the estimate)"
        found_bias = {name: (x.estimate, x.bias, *x.interval()) for name, x in found.items()}
        return _relative(title, label, found_bias, "bias")
    spans = {}
    for name, each in found.items():
        if isinstance(each, InputUncertainty):
            spans[name] = each.estimate, 0, *(np.array(each.interval()) - each.estimate)
        elif len(values := defined(each)):
            spans[name] = values.mean(), 0, *(np.quantile(values, [0.1, 0.9]) - values.mean())
    label = "Distance from the estimate (%)"
    if isinstance(first, InputUncertainty):
        return _relative("Honest 95% intervals", label, spans, "kept")
    return _relative("Where 8 runs in 10 fall", label, spans, "noise")


def shares_chart(found: Outputs) -> Chart:
    """Outputs by inputs, shaded by each input's share of each output's input variance."""
    shares, remarks = {}, {}
    for name, spread in found.items():
        if not getattr(spread, "contributions", None):
            raise InputError('Only input uncertainty has shares. Use method="taylor".')
        shares[name], remarks[name] = spread._fitted_variances, spread._no_shares
    return _grid("Which data to collect: shares of input variance", shares, remarks)


def _grid(title: str, parts: dict[str, dict[str, float]], remarks: dict[str, str]) -> Chart:
    """A row for each output, with its parts as shares. A row with a remark shows that instead."""
    columns = list(next(iter(parts.values())))
    k, longest = max(len(columns), 1), max(map(len, columns), default=1)
    # Headings that would collide take turns on several lines.
    levels = min(int(np.ceil(longest * k / _LETTERS_ACROSS)), k)
    line = (len(parts) + 0.2) / (_LINES_DOWN - 1.5 * levels - 1)
    marks: list[Mark] = []
    leads: dict[str, list[str]] = {}
    for row, (name, values) in enumerate(parts.items()):
        low, high, middle = -row - 0.46, -row + 0.46, -row - 0.85 * line
        if remark := remarks.get(name) or ("" if sum(values.values()) else "none"):
            marks.append(Text((k - 1) / 2, middle, "data", texts=(remark,)))
            continue
        shares = np.array(list(values.values())) / sum(values.values())
        leads.setdefault(columns[shares.argmax()], []).append(name)
        for at, share in enumerate(shares):
            shade = 0.04 + 0.66 * max(share, 0)
            marks.append(bars(at - 0.48, at + 0.48, low, high, "input", opacity=shade))
            if share >= _LEAST_WRITTEN:
                marks.append(Text(at, middle, "truth", texts=(percent(share),)))
    for at, column in enumerate(columns):
        height = 0.5 + 1.5 * line * (at % levels)
        marks.append(segments(at, 0.5, at, height + 0.3 * line, "data", width=0.8))
        marks.append(Text(at, height, "truth", texts=(column,)))
    y = _rows(parts)
    y = Axis(
        "", min(y.low, 0.9 - len(parts) - line), 0.5 + line * (1.5 * levels + 0.5), named=y.named
    )
    about = " ".join(f"{x} leads in {listed(names)}." for x, names in leads.items())
    return Chart(title, Axis("", -0.55, k - 0.45, named=()), y, tuple(marks), about or "No shares.")


def _relative(title: str, label: str, spans: dict[str, Any], role: str) -> Chart:
    """Each output's (estimate, point, low, high), as percentages of the estimate."""
    table = np.array(list(spans.values()), dtype=float).reshape(-1, 4)
    sizes = np.where(table[:, :1] == 0, np.nan, np.abs(table[:, :1]))
    (points, low, high), at = (100 * table[:, 1:] / sizes).T, -np.arange(len(table))
    marks = rule("data", x=0), segments(low, at, high, at, role, width=4), Points(points, at, role)
    widths = np.nan_to_num(high - low)
    about = f"The widest is that of {list(spans)[widths.argmax()]}." if spans else "No values."
    return Chart(title, Axis.around(label, low, high, [0]), _rows(spans), marks, about)


def _rows(names: Any) -> Axis:
    return rows(*(name if len(name) <= 32 else name[:31] + "…" for name in names))
