"""Models with several named outputs, and the results for each of them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .. import _checks
from .._checks import Array
from .._notes import Note, Option, kind_of
from ..errors import InputError
from ..inputs.inputs import Inputs

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


class Outputs(Mapping[str, T]):
    """One result for each output of a model that returns a mapping, all from the same runs.

    `simulate`, `input_uncertainty`, `bias_test`, `jackknife_bias`, `bootstrap_bias` and
    `error_budget` return one. Index it by an output's name for the usual result, call `table` for
    them all, or pass it to `plot`.

    Attributes
    ----------
    notes
        Every caveat once, after the names of its outputs unless it is true of them all.

    Examples
    --------
    >>> def shop(inputs, rng):
    ...     sales = inputs["sale"].sample(20, rng)
    ...     return {"takings": sales.sum(), "largest sale": sales.max()}
    >>> inputs = iu.Inputs(sale=iu.Distribution("exponential", [5]))
    >>> found = iu.simulate(shop, inputs, 500, rng=1)
    >>> list(found), found["takings"].shape
    (['takings', 'largest sale'], (500,))
    >>> round(float(found.table().loc["takings", "estimate"]), -1)
    100.0
    """

    def __init__(self, results: Mapping[str, T], notes: Iterable[str] = ()) -> None:
        self._results = dict(results)
        own = {name: getattr(result, "notes", ()) for name, result in results.items()}
        self.notes = (*notes, *named_notes(own))

    def __getitem__(self, name: str) -> T:
        if name not in self._results:
            raise MissingOutput(name, self._results)
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def table(self) -> "pd.DataFrame":
        """Return a DataFrame with a row of the main figures for each output.

        For `input_uncertainty` these are the estimate, its honest 95% interval, the two standard
        deviations, and each input's share of the input variance. The shares are NaN where the
        response is too far from linear for them, or the input variance is lost in noise.
        """
        import pandas as pd

        rows = [_row(result) for result in self.values()]
        return pd.DataFrame(rows, index=pd.Index(list(self), name="output"))

    def __repr__(self) -> str:
        table = self.table()
        shares: Any = {name: "{:.0%}".format for name in table if name.endswith(" share")}
        text = table.to_string(formatters=shares, float_format="{:.4g}".format, index_names=False)
        return "\n".join([text, *self.notes])


class MissingOutput(InputError, KeyError):
    """Also a KeyError, so that `in` and `get` work as they do for any mapping."""

    def __init__(self, name: object, known: Iterable[str]) -> None:
        self.name, self.known = name, list(known)

    def __str__(self) -> str:
        missing = f"There is no output called {_checks.shown(self.name)}."
        if self.known == [""]:
            return f"{missing} The model returns one number, so leave the name out."
        return f"{missing} The outputs are: {', '.join(self.known)}."


@dataclass(frozen=True)
class OneOutput:
    """A model that returns a mapping, as a model of one of its outputs: NaN where undefined."""

    model: Any
    label: str

    def __call__(self, inputs: Inputs, rng: np.random.Generator) -> float:
        value = self.model(inputs, rng).get(self.label)
        return math.nan if value is None else float(value)


def several_outputs(names: Iterable[str]) -> InputError:
    message = "The model has several outputs ({names}). Use {option} to pick one."
    return InputError(Note("outputs", message, names=", ".join(names), option=Option("output")))


def named_notes(notes: Mapping[str, Iterable[str]]) -> list[str]:
    """Each note once, after the names that it belongs to unless it belongs to them all."""
    whose: dict[str, list[str]] = {}
    for name, own in notes.items():
        for note in own:
            whose.setdefault(note, []).append(name)
    return [
        note
        if len(names) == len(notes)
        else Note(kind_of(note), "{names}: {note}", names=", ".join(names), note=note)
        for note, names in whose.items()
    ]


def defined(outputs: Array) -> Array:
    """The replications in which an output had a value."""
    return outputs[~np.isnan(outputs)]


def _row(result: Any) -> dict[str, Any]:
    if not isinstance(result, np.ndarray):
        return result._row()
    n = len(values := defined(result))
    sd = values.std(ddof=1) if n > 1 else math.nan
    return {
        "estimate": values.mean() if n else math.nan,
        "standard error": sd / math.sqrt(n or 1),
        "s.d. of a run": sd,
        "runs": n,
    }
