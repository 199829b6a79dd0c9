"""The steps of "Your data" that give the study's answer, and the report of it all."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any

from ...charts.catalogue import chart, output_of
from ...core import day_bootstrap
from ...export import roster_csv
from ...export.findings import gather, results_csv, usual_goal
from ...export.report import decision, report_html
from ...studies import Study
from ...studies._wording import period_word
from ..frame.controls import action, seed
from ..frame.explorer import Explorer
from ..frame.scene import Scene
from ..frame.script import Script
from ..frame.worker import Progress, Update


class AnswerStep(Explorer):
    """`result` is the `Study`. `told` is called when it is known."""

    question = "What is the answer?"

    def __init__(self, origin: Script, told: Callable[[], None]) -> None:
        self._told = told
        again = action("Simulate again", self._new_data)
        super().__init__({}, {"seed": seed()}, [again], {}, origin)

    @property
    def failure(self) -> str:
        """Why the model fails its check, once that is known."""
        return failure(self._shown.result) if self._shown else ""

    def _deliver(self, update: Update) -> None:
        super()._deliver(update)
        if update.answer is not None:
            self._told()

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        study = _study(script, s.seed, progress)
        scene = _scene(study, script)
        yield replace(scene, charts=[chart(study), None], rough=True)
        refits = len(study.resampled_inputs) >= 10
        hourly = script.call(
            "hourly",
            "iu.profile",
            script["model"],
            script["inputs"],
            replications=script["replications"],
            resamples=script.attribute("refits", "result.resampled_inputs") if refits else None,
            rng=s.seed,
            progress=progress,
        )
        code = script.text("print(result)", "iu.plot(result)", "iu.plot(hourly)")
        yield replace(scene, charts=[chart(study), chart(hourly)], code=code)


class ReportStep(Explorer):
    """`result` is the `Study`. `goal` holds the options of `staff_for`, if any were set."""

    question = "What do you take away?"

    def __init__(
        self,
        origin: Script,
        goal: dict[str, Any] | None,
        name: str,
        settings: Mapping[str, Any],
        warnings: Sequence[str],
    ) -> None:
        self._goal, self._about = goal, (name, settings, warnings)
        actions = [
            action("Download the report", partial(self._download, "report.html")),
            action("Download the results table", partial(self._download, "results.csv")),
        ]
        super().__init__({}, {"seed": seed()}, actions, {}, origin)

    def _download(self, name: str) -> None:
        self._worker.wait()
        self._receive(None, {"type": "download", "name": name}, [])

    def _scenes(self, s: SimpleNamespace, script: Script, progress: Progress) -> Iterator[Scene]:
        study = _study(script, s.seed, progress)
        scene = _scene(study, script)
        yield replace(scene, rough=True)
        found = gather(study, self._goal or usual_goal(study), seed=s.seed, progress=progress)
        name, settings, warnings = self._about
        files = {
            "report.html": partial(
                report_html, found, name, {**settings, "seed": s.seed}, warnings
            ),
            "results.csv": partial(results_csv, found),
        }
        charts, ending = list(scene.charts), found.missing.get("roster", "")
        if (roster := found.roster) is not None:
            files["roster.csv"] = partial(roster_csv, roster)
            charts.append(chart(roster, inputs=study.inputs))
            ending = decision(roster)
        sentence = f"{scene.sentence} {ending}"
        yield replace(scene, charts=charts, sentence=sentence, files=files)


def failure(study: Study) -> str:
    return study.warnings[0] if study.check is not None and not study.check.agrees else ""


def _study(script: Script, rng: int, progress: Progress) -> Study:
    source = script["data" if "data" in script else "rate"]
    run = {"replications": script["replications"], "rng": rng, "progress": progress}
    return script.call("result", "iu.study", source, **script["choices"], **run)


def _scene(study: Study, script: Script) -> Scene:
    output, check, failed = output_of(study), study.check, failure(study)
    figures = [
        (output.label, output.text(study.estimate)),
        ("95% interval", output.span(study.interval())),
        (f"8 single {period_word(study.inputs['arrivals'])}s in 10", output.span(study.spread())),
    ]
    if check is not None:
        verdict = ("Model check", "Passed" if check.agrees else "Failed")
        figures = [verdict, *figures, ("Replayed", output.text(check.recorded_mean))]
    caution = "" if failed else "".join(study.warnings[:1])
    return Scene(
        result=study,
        charts=[chart(study)],
        sentence=f"{failed} {study.headline} {caution}".strip(),
        code=script.text("print(result)", "iu.plot(result)"),
        figures=figures,
        notes=[note for note in study.notes if note not in (failed, caution)],
        lead=False,
        algorithm=[day_bootstrap.scaled_interval],
    )
