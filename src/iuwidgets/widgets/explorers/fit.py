"""The fit explorer."""

import contextlib
import time
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...arrivals import generate
from ...charts.marks import Chart, Handles
from ...data import ArrivalData
from ...errors import InputError
from ...inputs import FitBundle, Rate, fit_bundle, fit_error, score_held_out
from ...inputs.spline import usual_basis
from ...scenarios.rates import DAY
from ..frame.controls import Choice, Control, Numbers, Slider, Switch, Whole, action, show
from ..frame.drafts import Settings
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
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
_TRIED = ("pieces", "penalty")
_HEIGHTS = (1, 1, 1.5, 4, 8, 6, 4, 4, 6, 9, 5, 2, 1)
_HIGHEST = 12
_MOST_DRAWS, _RIVAL_DRAWS = 500, 16
_REDRAW_SECONDS = 0.3


class FitExplorer(Explorer):
    """Fit arrival rates to data, and see how far each is from the truth.

    Parameters
    ----------
    data
        Your arrivals. Left out, they are drawn from a true rate.
    truth
        The true rate, if you know it or want to draw data from it.
    **settings
        Opening values of the controls: `shape`, `days`, `piecewise`, `spline`, `linear`,
        `quadratic`, `cumulative`, `pieces`, `placement`, `breakpoints`, `penalty`, `criterion`,
        `n_basis`, `cyclic`, `detail`, `heights`, `tried`, `draws`, `held_out`, `seed`.

    `result` maps each estimator's name to its rate, and has `data`, `truth`, `errors`, `bundles`,
    `tries` and `scores` too.
    """

    question = "What was the arrival rate?"

    def __init__(
        self, data: ArrivalData | None = None, *, truth: Rate | None = None, **settings: Any
    ) -> None:
        origin = origin_of(data, truth)
        source, more = source_controls(origin, drawn="Draw your own")
        timed = origin.get("data") or origin.get("truth")
        window = timed.window if timed else DAY
        switches = {
            name: Switch(title, name in ("piecewise", "spline"))
            for name, title in _ESTIMATORS.items()
        }
        # Opened without one of the usual two, it is about the other, and the choice is folded away.
        alone = any(settings.get(name) is False for name in ("piecewise", "spline"))
        main: dict[str, Control] = {
            **source,
            **({} if alone else switches),
            "pieces": Whole("Pieces (0 lets the data choose)", 0, 0, tries.MOST_PIECES),
            "penalty": Slider("Penalty (θ)", 1.0, tries.PENALTIES, tries.multiple),
            "detail": Choice("Second chart", _DETAILS, steady=True),
        }
        more = {
            **(switches if alone else {}),
            "placement": Choice(
                "Place the breakpoints",
                {"changes": "At change points", "equal": "Evenly"},
                steady=True,
            ),
            "breakpoints": Numbers("Your own breakpoints", *window),
            "criterion": Choice(
                "Spline penalty", {"adaptive": "Adaptive", "ric": "Published (RIC)"}
            ),
            "n_basis": Whole(
                "B-splines", usual_basis(origin["data"]) if "data" in origin else 46, 4, 200
            ),
            "cyclic": Switch("End the day as it starts"),
            **(
                {"heights": Numbers("Heights of your rate", 0, 100, _HEIGHTS)}
                if "shape" in source
                else {}
            ),
            "tried": Numbers("Values tried", 0, tries.PENALTIES[-1]),
            **more,
        }
        self._adder = action("Add a breakpoint", self._add_breakpoint)
        self._clearer = action("Back to one fit", lambda: self.set(draws=0))
        if "data" in origin:
            main["held_out"] = Switch("Score the fits on held-out days")
            actions = [self._adder]
        else:
            more["draws"] = Whole("Further data sets", 0, 0, _MOST_DRAWS)
            draw = action("Draw new data", self._new_data), action("Draw 100 more", self._draw_more)
            actions = [*draw, self._clearer, self._adder]
        self._drawn: dict[Hashable, list[Rate]] = {}
        self._sweep = tries.Sweep()
        super().__init__(main, more, actions, settings, origin)

    def release(self) -> None:
        super().release()
        self._drawn = {}

    def _fit_into(self, script: Script, name: str) -> Rate:
        """Fit all of a script's data as this explorer is set to."""
        options = _options(name, SimpleNamespace(**self.settings), script["data"], script)
        return script.call("rate", f"iu.fit_{name}", script["data"], **options)

    def _accept(self, settings: Mapping[str, Any]) -> None:
        # The estimators come first wherever their switches are, since they clear the tries.
        super()._accept({key: value for key, value in settings.items() if key in _ESTIMATORS})
        if settings.get("detail") in _OF_SPLINE:
            self.controls["spline"].value = True
        super()._accept({key: value for key, value in settings.items() if key not in _ESTIMATORS})

    def _adapt(self, changed: str | None) -> None:
        c = self.controls
        if changed in ("pieces", "placement"):
            c["breakpoints"].value = ""
        self._offer_details()
        self._note_try(changed)
        pieced = any(c[name].value for name in _PIECED)
        for name in ("pieces", "breakpoints"):
            show(c[name], pieced)
        for name in ("penalty", "criterion", "n_basis"):
            show(c[name], c["spline"].value)
        show(c["placement"], c["piecewise"].value)
        show(c["cyclic"], any(c[name].value for name in ("spline", "linear", "quadratic")))
        show(c["tried"], c["detail"].value in _OF_TRIES)
        bundled = "draws" in c and c["draws"].value > 0
        show(c["detail"], not bundled)
        show(self._adder, c["piecewise"].value and not bundled)
        show(self._clearer, bundled)
        if "heights" in c:
            show(c["heights"], c["shape"].value == "drawn")

    def _offer_details(self) -> None:
        c = self.controls
        lacking = [] if c["spline"].value else list(_OF_SPLINE)
        lacking += [] if "truth" in self._origin or "shape" in c else _OF_TRIES
        offered = {key: text for key, text in _DETAILS.items() if key not in lacking}
        if len(offered) != len(c["detail"].options):
            c["detail"].offer(offered)

    def _note_try(self, changed: str | None) -> None:
        """Keep the slider's value among those tried. They are a setting, so a link has them."""
        c = self.controls
        if changed in _ESTIMATORS:
            c["tried"].value = ""
        if changed in ("detail", "tried", *_TRIED):
            with contextlib.suppress(InputError):  # A mistyped list is reported when it is read.
                settings = {name: c[name].value for name in (*_ESTIMATORS, "detail", *_TRIED)}
                c["tried"].accept("tried", _tried({**settings, "tried": c["tried"].read()}))

    def _foresee(self, settings: Settings, name: str, value: Any) -> Settings | None:
        if settings.get("draws"):
            return None
        moved = {**settings, name: value}
        if name == "pieces":
            moved["breakpoints"] = ()
        return {**moved, "tried": _tried(moved)} if name in _TRIED else moved

    def _tries(
        self, result: Fits, s: SimpleNamespace, script: Script, progress: Progress
    ) -> tries.Tries | None:
        name = next((name for name in (*_PIECED, "spline") if name in result), None)
        if name is None or s.detail not in _OF_TRIES:
            return None
        plain = SimpleNamespace(**{**vars(s), "breakpoints": (), "pieces": 0, "penalty": 1})
        options, tried = _options(name, plain, result.data, script), tries.allowed(name, s.tried)
        complete = s.detail == "tradeoff"
        errors = self._sweep.errors(name, options, tried, script, progress, complete=complete)
        current = s.penalty if name == "spline" else len(result[name].edges) - 1
        errors = {**errors, current: result.errors[name].delta}
        return tries.Tries(name, errors, tuple(k for k in tried if k in errors), current, complete)

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        data, truth = observe(script, s)
        options = {
            name: _options(name, s, data, script) for name in _ESTIMATORS if getattr(s, name)
        }
        fits = {
            name: script.call(name, f"iu.fit_{name}", data, **options[name]) for name in options
        }
        errors = {name: fit_error(rate, truth) for name, rate in fits.items()} if truth else {}
        result = Fits(fits, data, truth, errors)
        further = bool(fits) and bool(s.draws if hasattr(s, "draws") else s.held_out)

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
        if further and hasattr(s, "draws"):
            yield from self._bundles(result, options, s, script, progress)
        elif further:
            estimators = {name: _estimator(script, name, options[name]) for name in fits}
            scored = replace(result, scores=score_held_out(data, estimators, progress=progress))
            yield with_handles(fit_scene(scored, s, script, options))

    def _bundles(
        self,
        result: Fits,
        options: dict[str, Any],
        s: SimpleNamespace,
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
                rough = tuple(
                    name
                    for name, bundle in bundles.items()
                    if self._is_too_rough(name, bundle, options[name], s, script)
                )
                bundled = replace(result, bundles=bundles, too_rough=rough)
                scene = fit_scene(bundled, s, script, options)
                yield replace(scene, rough=done < count)
                due = time.monotonic() + _REDRAW_SECONDS

    def _is_too_rough(
        self, name: str, bundle: FitBundle, options: Any, s: SimpleNamespace, script: Script
    ) -> bool:
        """Whether a smoother fit does better on the bundle's first data sets. That the variance
        exceeds the bias² does not say so: at the best setting it is a few times as large."""
        simpler, truth = _simpler(name, script[name], options), script["truth"]
        if simpler is None or bundle.variance < bundle.squared_bias:
            return name == "cumulative"
        rivals = self._drawn.setdefault((script.key(name), "simpler"), [])
        own = bundle.deltas[:_RIVAL_DRAWS]
        while len(rivals) < len(own):
            data = generate(truth, s.days, rng=1000 * s.seed + len(rivals) + 1)
            rivals.append(_estimator(script, name, simpler)(data))
        deltas = [fit_error(rival, truth).delta for rival in rivals[: len(own)]]
        return bool(np.mean(deltas) < 0.95 * own.mean())

    def _handles(self, chart: Chart, result: Fits, s: SimpleNamespace) -> Chart:
        marks = list(chart.marks)
        if "piecewise" in result:
            marks += breakpoints.handles(vars(result["piecewise"])["edges"], result.data, chart.x)
        if getattr(s, "shape", "") != "drawn":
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
            heights = list(self.controls["heights"].read())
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
        own = sorted(self.controls["breakpoints"].read())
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

    def _draw_more(self) -> None:
        self.set(draws=min(self.controls["draws"].value + 100, _MOST_DRAWS))


def _tried(settings: Settings) -> tuple[float, ...]:
    """The values tried, with the slider's among them if the second chart shows tries."""
    name = next((name for name in (*_PIECED, "spline") if settings[name]), None)
    if name is None or settings["detail"] not in _OF_TRIES:
        return tuple(settings["tried"])
    values = {*settings["tried"], settings[tries.setting_of(name)]}
    return tuple(sorted(tries.allowed(name, values)))


def _options(name: str, s: SimpleNamespace, data: ArrivalData, script: Script) -> dict[str, Any]:
    """The keyword options of one estimator, without those left at their defaults."""
    options: dict[str, Any] = (
        {"cyclic": True} if s.cyclic and name not in ("piecewise", "cumulative") else {}
    )
    if name == "spline":
        options |= {"n_basis": s.n_basis, "criterion": s.criterion}
        if s.penalty != 1:
            chosen = script.call("chosen", "iu.fit_spline", data, **options)
            options["penalty"] = s.penalty * chosen.penalty
    elif name in _PIECED and s.breakpoints:
        options["edges"] = breakpoints.as_edges(s.breakpoints, data)
    elif name in _PIECED:
        options |= {"pieces": s.pieces} if s.pieces else {}
        options |= {"equal": True} if name == "piecewise" and s.placement == "equal" else {}
    return options


def _simpler(name: str, fit: Any, options: dict[str, Any]) -> dict[str, Any] | None:
    """The options of a smoother fit than this one, if there can be one."""
    if name == "spline":
        return {**options, "penalty": 10 * fit.penalty}
    if name not in _PIECED or len(fit.edges) < 3:
        return None
    kept = {key: value for key, value in options.items() if key != "edges"}
    return {**kept, "pieces": 2 * (len(fit.edges) - 1) // 3}


def _estimator(script: Script, name: str, options: dict[str, Any]) -> Any:
    return lambda data: script[f"iu.fit_{name}"](data, **options)
