"""One experiment at the fitted inputs, with a record of what each replication drew."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._checks import Array, Seed
from ...core import scores
from ...core.intervals import with_undefined_filled
from ...inputs.inputs import Inputs
from ...inputs.recording import Recorder
from ...models._jobs import ModelJob, Tables
from ...models.runner import Runner
from ..directions import belong_to

MOST_GROUPS = 64  # into which an empirical sample's values are sorted
FEWEST_TO_JUDGE = 30  # replications, before a mean score is taken to show a fixed seed


@dataclass(eq=False, repr=False, kw_only=True)
class RecordingJob(ModelJob):
    """A model's replications, each also with its draws from each input, summed up."""

    uncertain: list[str]
    groups: dict[str, Array]
    recorder: Any = None

    def __call__(self, first: int, count: int) -> Tables:
        # Tasks may run in threads, so each has a recorder of its own.
        return ModelJob.__call__(replace(self, recorder=Recorder(self.inputs)), first, count)

    def _replicate(self, replication: int, inputs: Inputs | None = None) -> dict[Any, Any]:
        found = super()._replicate(replication, self.recorder.inputs)
        for name, draws in self.recorder.take().items():
            found["count", name], found["hidden", name] = draws.count, draws.hidden
            if name in self.uncertain:
                found["score", name] = draws.score
            if (tops := self.groups.get(name)) is not None:
                places = tops[:-1].searchsorted(draws.values)
                found["groups", name] = np.bincount(places, minlength=len(tops))
        return found


class Record:
    """The outputs and scores of a model's replications, for a gradient by `core.scores`."""

    scored: list[str]
    hidden: list[str]
    notes: list[str]

    def __init__(self, runner: Runner, inputs: Inputs) -> None:
        self.runner, self.inputs = runner, inputs
        self.uncertain = [name for name, each in inputs.items() if each.covariance.any()]
        samples = [name for name in self.uncertain if getattr(inputs[name], "is_sample", False)]
        self.groups = {name: _group_tops(inputs[name]) for name in samples}
        self.tables: Tables = {}
        self.size = 0

    def run(self, replications: int, seed: Seed = None) -> "Record":
        """Add so many replications."""
        job = partial(RecordingJob, uncertain=self.uncertain, groups=self.groups)
        labels = ["the fitted inputs"]
        new = self.runner.tables([self.inputs], replications, labels, seed=seed, job=job)
        for key, (rows,) in new.items():
            before = self.tables.get(key, np.full((self.size, *rows.shape[1:]), np.nan))
            self.tables[key] = np.concatenate([before, rows])
        self.size += replications
        self._sort_inputs()
        return self

    def _sort_inputs(self) -> None:
        """Which inputs' scores will do. A hidden one is used in a way that they do not show."""
        self.scored, self.hidden, self.notes, unused = [], [], [], []
        for name in self.uncertain:
            own, covariance = self.tables["score", name], self.inputs[name].covariance
            if self.tables["hidden", name].any():
                self.hidden.append(name)
            elif not self.tables["count", name].any():
                unused.append(name)
            elif self.size < FEWEST_TO_JUDGE or scores.are_centred(own, covariance):
                self.scored.append(name)
            else:
                self.hidden.append(name)
                self.notes.append(
                    f"The draws from {name} are much the same in every run, as from a fixed seed, "
                    "so their simulation noise is missing. Draw them with the model's rng."
                )
        if unused:
            self.notes.append(
                f"The model never used {', '.join(unused)}, which so has no share. It must read "
                "the inputs that it is called with."
            )

    def draws_per_observation(self, name: str) -> float:
        covariance = self.inputs[name].covariance
        return scores.draws_per_observation(self.tables["score", name], covariance)

    def slopes(self, output: str, names: list[str]) -> Array:
        """Parameters × replications, which are zero but for the inputs with these names."""
        slopes = np.zeros((len(self.inputs.theta), self.size))
        if names:
            own = [self.tables["score", name] for name in names]
            slopes[belong_to(self.inputs, names)] = scores.score_slopes(self._filled(output), own)
        return slopes

    def beyond_moments(self, output: str, name: str) -> float:
        """What the shape of an empirical input adds to its variance; 0 for any other input."""
        if name not in self.groups:
            return 0.0
        sample, counts = self.inputs[name], self.tables["groups", name]
        shares = np.diff(sample.cdf(self.groups[name]), prepend=0).clip(min=1e-300)
        outputs, own = self._filled(output), self.tables["score", name]
        return scores.variance_beyond_moments(outputs, own, counts, shares, sample.sample_size)

    def _filled(self, output: str) -> Array:
        return with_undefined_filled(self.tables[output][np.newaxis])[0]


def _group_tops(sample: Any) -> Array:
    """The greatest value in each group: every value if few, or quantiles that crowd the tails."""
    if len(values := np.unique(sample.samples)) <= MOST_GROUPS:
        return values
    return np.unique(sample.quantile(np.sin(np.linspace(0, np.pi / 2, MOST_GROUPS + 1)[1:]) ** 2))
