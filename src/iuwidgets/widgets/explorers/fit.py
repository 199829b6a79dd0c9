"""The fit explorer."""

import time
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...arrivals import generate
from ...charts.marks import Chart, Handles
from ...data import ArrivalData
from ...inputs import Rate, fit_bundle, fit_error, score_held_out
from ...inputs.spline import usual_basis
from ...scenarios.rates import DAY
from ..frame.controls import Action, Choice, Numbers, Part, Slider, Switch, Whole, new_data, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.settings import Settings
from ..frame.worker import Progress
from . import breakpoints, tries
from .arrivals import observe, origin_of, source_controls
from .fit_scene import Fits, fit_scene

_ESTIMATORS = {
    "piecewise": "Piecewise constant",
    "spline": "Spline",
    "linear": "Piecewise linear",
    "quadratic": "Piecewise quadratic",
    "cumulative": "Interpolated cumulative",
}
_DETAILS = {
    "error": "Error of each fit",
    "tries": "Error of your tries",
    "tradeoff": "Error of every setting",
    "components": "B-spline components",
    "criterion": "Criterion against penalty",
    "none": "Nothing",
}
_OF_TRIES, _OF_SPLINE = ("tries", "tradeoff"), ("components", "criterion")
_PIECED = ("piecewise", "linear", "quadratic")
_USUAL = ("piecewise", "spline")
_CRITERIA = {"adaptive": "Adaptive", "ric": "Published (RIC)"}
_HEIGHTS = (1, 1, 1.5, 4, 8, 6, 4, 4, 6, 9, 5, 2, 1)
_HIGHEST = 12
_MOST_DRAWS = 500
_REDRAW_SECONDS = 0.3


class FitExplorer(Explorer):
    """Fit arrival rates to data, and see how far each is from the truth.

    Its `result` maps each estimator's name to its rate, and also has the attributes `data`,
    `truth`, `errors`, `bundles`, `tries` and `scores`.

    Parameters
    ----------
    data
        Your arrivals. Left out, they are drawn from a true rate.
    truth
        The true rate, if you know it or want to draw data from it.
    **settings
        Opening values of the controls.

        - The data: `days`, and if they are synthetic `shape`, `seed` and the `heights` of a
          "drawn" shape.
        - The estimators, each True or False: `piecewise`, `spline`, `linear`, `quadratic` and
          `cumulative`. `cyclic` makes a smooth one end the day as it starts.
        - Pieces: `pieces` (0 lets the data choose), `placement` ("changes" or "equal") or your own
          `breakpoints`.
        - The spline: `n_basis`, `criterion` ("adaptive" or "ric") and `penalty`, as a multiple of
          the one that the data choose.
        - The second chart: `detail` is "error", "tries", "tradeoff", "components", "criterion" or
          "none", and `tried` lists the pieces or penalties that have been tried.
        - `draws` fits further synthetic data sets, and `held_out` scores the fits to your own.

    Examples
    --------
    >>> explorer = iu.widgets.FitExplorer(spline=False, pieces=6)
    >>> len(explorer.result["piecewise"].rates)
    6
    >>> explorer.close()
    """

    question = "What was the arrival rate?"

    def __init__(
        self, data: ArrivalData | None = None, *, truth: Rate | None = None, **settings: Any
    ) -> None:
        # Opened without one of the usual two, it is about the other, and the choice is folded away.
        self._alone = any(settings.get(name) is False for name in _USUAL)
        self._drawn: dict[Hashable, list[Rate]] = {}
        super().__init__(origin_of(data, truth), settings)

    def release(self) -> None:
        """Stop any work and let go of results. `close` calls this."""
        super().release()
        self._drawn = {}

    def _controls(self, s: Settings) -> Iterator[Part]:
        data, truth = self._origin.get("data"), self._origin.get("truth")
        window = (data or truth).window if data or truth else DAY
        yield from source_controls(self._origin, drawn="Draw your own")
        for name, title in _ESTIMATORS.items():
            yield Switch(name, title, name in _USUAL, folded=self._alone, sets=_after_estimator)
        pieced, unbroken = any(s[name] for name in _PIECED), {"breakpoints": None}
        label = "Pieces (0 lets the data choose)"
        yield Whole("pieces", label, 0, 0, tries.MOST_PIECES, shown=pieced, sets=unbroken)
        yield Slider("penalty", "Penalty (θ)", 1.0, tries.PENALTIES, tries.multiple, shown=s.spline)
        lacking = () if truth or "shape" in s else _OF_TRIES
        yield Choice(
            "detail",
            "Second chart",
            {key: text for key, text in _DETAILS.items() if key not in lacking},
            unlisted=() if s.spline else _OF_SPLINE,
            steady=True,
            shown=lambda s: not s.get("draws"),
            sets=_after_detail,
        )
        yield Choice(
            "placement",
            "Place the breakpoints",
            {"changes": "At change points", "equal": "Evenly"},
            steady=True,
            folded=True,
            shown=s.piecewise,
            sets=unbroken,
        )
        yield Numbers("breakpoints", "Your own breakpoints", (), *window, folded=True, shown=pieced)
        yield Choice("criterion", "Spline penalty", _CRITERIA, folded=True, shown=s.spline)
        basis = usual_basis(data) if data else 46
        yield Whole("n_basis", "B-splines", basis, 4, 200, folded=True, shown=s.spline)
        smooth = s.spline or s.linear or s.quadratic
        yield Switch("cyclic", "End the day as it starts", folded=True, shown=smooth)
        if "shape" in s:
            drawn = s.shape == "drawn"
            yield Numbers(
                "heights", "Heights of your rate", _HEIGHTS, 0, 100, folded=True, shown=drawn
            )
        # The tries are a setting, so that a link carries them.
        yield Numbers(
            "tried",
            "Values tried",
            (),
            0,
            tries.PENALTIES[-1],
            tidy=partial(_with_present_try, s),
            folded=True,
            shown=s.detail in _OF_TRIES,
        )
        if data:
            yield Switch("held_out", "Score the fits on held-out days")
        else:
            yield seed()
            yield Whole("draws", "Further data sets", 0, 0, _MOST_DRAWS, folded=True)
            yield new_data()
            yield Action("Draw 100 more", sets={"draws": min(s.draws + 100, _MOST_DRAWS)})
            yield Action("Back to one fit", sets={"draws": 0}, shown=s.draws > 0)
        editable = s.piecewise and not s.get("draws")
        yield Action("Add a breakpoint", self._add_breakpoint, shown=editable)

    def _tries(
        self, result: Fits, s: Settings, script: Script, progress: Progress
    ) -> tries.Tries | None:
        name = next((name for name in (*_PIECED, "spline") if name in result), None)
        if name is None or s.detail not in _OF_TRIES:
            return None
        plain = {**s, "breakpoints": (), "pieces": 0, "penalty": 1}
        options, tried = _options(name, plain, result.data, script), tries.allowed(name, s.tried)
        complete = s.detail == "tradeoff"
        values = [*tried, *tries.every_value(name)] if complete else tried
        errors = tries.sweep(name, options, values, script, progress)
        current = s.penalty if name == "spline" else len(result[name].edges) - 1
        errors = {**errors, current: result.errors[name].delta}
        return tries.Tries(name, errors, tuple(k for k in tried if k in errors), current, complete)

    def _scenes(self, s: Settings, script: Script, progress: Progress) -> Iterator[Scene]:
        data, truth = observe(script, s)
        options = {name: _options(name, s, data, script) for name in _ESTIMATORS if s[name]}
        fits = {
            name: script.call(name, f"iu.fit_{name}", data, **options[name]) for name in options
        }
        errors = {name: fit_error(rate, truth) for name, rate in fits.items()} if truth else {}
        result = Fits(fits, data, truth, errors)
        further = bool(fits) and bool(s.get("draws") or s.get("held_out"))

        def with_handles(scene: Scene) -> Scene:
            main, *others = scene.charts
            assert main is not None
            return replace(scene, charts=[self._handles(main, result, s), *others])

        # While a bundle is on show, a single fit between two bundles would only flicker.
        if not (further and self._shown and self._shown.result.bundles):
            fresh = self._shown is None or self._shown.result.data is not data
            if s.detail == "criterion" or (s.detail == "tradeoff" and fresh):
                yield with_handles(fit_scene(result, s, script, quick=True))
            if not further:
                result = replace(result, tries=self._tries(result, s, script, progress))
            yield with_handles(replace(fit_scene(result, s, script), rough=further))
        if further and "draws" in s:
            yield from self._bundles(result, options, s, script, progress)
        elif further:
            estimators = {name: _estimator(script, name, options[name]) for name in fits}
            scored = replace(result, scores=score_held_out(data, estimators, progress=progress))
            yield with_handles(fit_scene(scored, s, script, options))

    def _bundles(
        self,
        result: Fits,
        options: dict[str, Any],
        s: Settings,
        script: Script,
        progress: Progress,
    ) -> Iterator[Scene]:
        """Fit each estimator to further data sets, going on from those already fitted."""
        assert result.truth is not None
        keys = {name: script.key(name) for name in result}
        self._drawn = drawn = {key: self._drawn.get(key, []) for key in keys.values()}
        due, count = time.monotonic() + _REDRAW_SECONDS / 4, max(s.draws, 2)
        for done in range(1, count + 1):
            progress(done, count)
            behind = [name for name, key in keys.items() if len(drawn[key]) < done]
            if behind:
                data = generate(result.truth, s.days, rng=1000 * s.seed + done)
                for name in behind:
                    drawn[keys[name]].append(_estimator(script, name, options[name])(data))
            if done == count or (done > 1 and time.monotonic() > due):
                bundles = {
                    name: fit_bundle(drawn[key][:done], result.truth) for name, key in keys.items()
                }
                scene = fit_scene(replace(result, bundles=bundles), s, script, options)
                yield replace(scene, rough=done < count)
                due = time.monotonic() + _REDRAW_SECONDS

    def _handles(self, chart: Chart, result: Fits, s: Settings) -> Chart:
        marks = list(chart.marks)
        if "piecewise" in result:
            marks += breakpoints.handles(vars(result["piecewise"])["edges"], result.data, chart.x)
        if s.get("shape") != "drawn":
            return replace(chart, marks=tuple(marks))
        at = np.linspace(*result.data.window, len(s.heights))
        texts = tuple(
            f"{height:g} an hour at {chart.x.text(t)}"
            for t, height in zip(at, s.heights, strict=True)
        )
        marks.append(
            Handles(at, s.heights, "truth", name="True rate", along="y", step=0.25, texts=texts)
        )
        # An axis that grew with the rate would run away from the pointer.
        y = replace(chart.y, high=1.2 * max(_HIGHEST, *s.heights), named=None)
        return replace(chart, marks=tuple(marks), y=y)

    def _drag(self, kind: str, name: str, index: int, value: float) -> None:
        if name != breakpoints.NAME:
            heights = list(self._settings.heights)
            heights[index] = round(min(value, max(_HIGHEST, *heights)), 2)
            self.set(heights=heights)
            return
        assert self._shown is not None
        inner = breakpoints.edited(self._inner_edges(), self._shown.result.data, kind, index, value)
        if inner:
            self.set(breakpoints=inner)
        else:
            self.set(pieces=1, breakpoints=())

    def _inner_edges(self) -> list[float]:
        assert self._shown is not None
        own = sorted(self._settings.breakpoints)
        return own or self._shown.result["piecewise"].edges[1:-1].tolist()

    def _add_breakpoint(self) -> None:
        """Split the widest piece."""
        if (
            self._view.status.get("state") != "failed"
            and self._shown
            and "piecewise" in self._shown.result
        ):
            start, end = self._shown.result.data.window
            edges = np.r_[start, self._inner_edges(), end]
            widest = int(np.diff(edges).argmax())
            self._drag("add", breakpoints.NAME, 0, edges[widest : widest + 2].mean())


def fit_into(script: Script, name: str, settings: Mapping[str, Any]) -> Rate:
    """Fit all of a script's data with one estimator, as a fit explorer with these settings does."""
    options = _options(name, settings, script["data"], script)
    return script.call("rate", f"iu.fit_{name}", script["data"], **options)


def _after_estimator(s: Settings) -> dict[str, Any]:
    """The tries were of another estimator, and a chart of the spline needs one."""
    return {"tried": ()} | ({"detail": None} if s.detail in _OF_SPLINE and not s.spline else {})


def _after_detail(s: Settings) -> dict[str, Any]:
    """A chart of the spline needs one, and a chart of tries starts a list of them."""
    if s.detail in _OF_SPLINE:
        return {"spline": True}
    return {} if "tried" in s.given else {"tried": ()}


def _with_present_try(s: Settings, tried: Iterable[float]) -> Iterable[float]:
    """The values tried, with the slider's among them if the second chart shows tries."""
    name = next((name for name in (*_PIECED, "spline") if s[name]), None)
    if name is None or s.detail not in _OF_TRIES:
        return tried
    return sorted(tries.allowed(name, {*tried, s[tries.setting_of(name)]}))


def _options(name: str, s: Mapping[str, Any], data: ArrivalData, script: Script) -> dict[str, Any]:
    """The keyword options of one estimator, without those left at their defaults."""
    options: dict[str, Any] = (
        {"cyclic": True} if s["cyclic"] and name not in ("piecewise", "cumulative") else {}
    )
    if name == "spline":
        options |= {"n_basis": s["n_basis"], "criterion": s["criterion"]}
        if s["penalty"] != 1:
            chosen = script.call("chosen", "iu.fit_spline", data, **options)
            options["penalty"] = s["penalty"] * chosen.penalty
    elif name in _PIECED and s["breakpoints"]:
        options["edges"] = breakpoints.as_edges(s["breakpoints"], data)
    elif name in _PIECED:
        options |= {"pieces": s["pieces"]} if s["pieces"] else {}
        options |= {"equal": True} if name == "piecewise" and s["placement"] == "equal" else {}
    return options


def _estimator(script: Script, name: str, options: dict[str, Any]) -> Any:
    return lambda data: script[f"iu.fit_{name}"](data, **options)
