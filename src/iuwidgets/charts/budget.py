"""Charts of the error budget and the data plan."""

from itertools import cycle

import numpy as np

from ..uncertainty import DataPlan, ErrorBudget
from .axis import Axis
from .marks import Chart, Line, Mark, rule
from .output import Output, leaders, listed, percent

_PLAN_ROLES = ("input", "service", "quadratic", "cumulative", "spline")


def budget_chart(budget: ErrorBudget, output: Output, *, size_label: str = "Sample size") -> Chart:
    parts = [
        (budget.mse, "data", "All three (MSE)", 5, 0.5),
        (budget.simulation_variance, "noise", "Simulation noise", 2.4, 1),
        (budget.input_variance, "input", "Input variance", 2.4, 1),
        (budget.bias_squared, "bias", "Bias²", 2.4, 1),
    ]
    marks: list[Mark] = [
        Line(
            budget.sizes,
            output.scale**2 * y,
            role,
            label,
            width=width,
            opacity=opacity,
            ghost=opacity < 1,
        )
        for y, role, label, width, opacity in parts
        if y.any()
    ]
    heights = np.concatenate([np.zeros(1), *(mark.y for mark in marks)])
    y = Axis.around(
        output.titled("Squared error", "²"), heights[heights > 1e-7 * heights.max()], log=True
    )
    marks.append(rule("truth", "This study", x=budget.size))
    top = leaders(budget.parts)
    share = percent(
        np.mean([budget.parts[name] for name in top]) / (sum(budget.parts.values()) or 1)
    )
    about = f"The largest part of the error is {top[0]}, at {share}."
    if len(top) > 1:
        about = f"The error is shared about equally by {listed(top)}, at {share} each."
    x = Axis.around(f"{size_label} (m)", budget.sizes, log=True)
    return Chart("The error budget, on log axes", x, y, tuple(marks), about)


def plan_chart(plan: DataPlan, output: Output) -> Chart:
    factors = np.geomspace(1, max(2 * plan.factor, 20), 60)

    def after(names: list[str]) -> list[float]:
        more = [{name: round((f - 1) * plan.sizes[name]) for name in names} for f in factors]
        return [output.scale * plan.sd_after(each) for each in more]

    marks: list[Mark] = [
        Line(factors, after([name]), role, f"Only {name}", width=2.4 if i else 4, dashed=i > 0)
        for i, (name, role) in enumerate(zip(plan.sizes, cycle(_PLAN_ROLES)))
        if len(plan.sizes) > 1
    ]
    marks += [
        Line(factors, after(list(plan.sizes)), "truth", "Everything", ghost=True),
        rule("wrong", "Target", y=output.scale * plan.target_sd),
    ]
    x = Axis("Data, as a multiple of what there is", 1, factors[-1], "log")
    y = output.axis([plan.sd, plan.target_sd], label="Input uncertainty (s.d.)", zero=True)
    return Chart("What more data would buy", x, y, tuple(marks), plan_sentence(plan, output))


def plan_sentence(plan: DataPlan, output: Output) -> str:
    if plan.reached:
        return f"The input uncertainty, {output.text(plan.sd)}, already meets the target."
    wanted = [
        f"{count:,} more {plan.units[name][: -1 if count == 1 else None]} of {name}"
        for name, count in plan.together.items()
    ]
    gains = {name: plan.sd - plan.sd_after({name: 1}) for name in plan.together}
    return (
        f"Bringing the input uncertainty from {output.text(plan.sd)} to "
        f"{output.text(plan.target_sd)} takes {listed(wanted)}."
        + (f" Start with {plan.first}." if len(leaders(gains)) < len(wanted) else "")
    )
