"""What the inputs themselves cannot support, in sentences for any result computed from them."""

from .._notes import Note, Option
from ..inputs.base import Input
from ..inputs.busyness import Busyness
from ..inputs.inputs import Inputs
from ..inputs.rate import Rate
from ..inputs.service import ServiceByTime
from ..models.queue import Queue
from ..models.replications import Model
from .result import counted_in

FEW_OBSERVATIONS, FEW_PERIODS = 30, 10
_STILL_POISSON = " Arrivals simulated from this rate"  # Saved fits keep their notes as text.


def input_notes(model: Model, inputs: Inputs) -> list[str]:
    """The caveats of the fits and the model."""
    notes = [*data_notes(inputs), *(note for each in inputs.values() for note in each.notes)]
    if any(getattr(each, "method", "") == "spline" for each in inputs.values()):
        notes.append(
            "A spline's penalty also flattens peaks. That smoothing bias is not measured here."
        )
    busy = any(isinstance(each, Busyness) and each.variance > 0 for each in inputs.values())
    if busy:  # The day factor is the repair that a rate alone cannot make.
        notes = [
            note.partition(_STILL_POISSON)[0] if _STILL_POISSON in note else note for note in notes
        ]
    for name, each in inputs.items():
        if busy and isinstance(each, Rate) and each.settings.get("covariance") == "poisson":
            message = (
                "Days differ in how busy they are, but the error of {name} is that of Poisson "
                "counts, which is too small. Fit it with {option}."
            )
            option = Option("covariance", "robust")
            notes.append(Note("poisson_error", message, name=name, option=option))
    if isinstance(model, Queue):
        notes += model.notes(inputs)
    return list(dict.fromkeys(notes))


def data_notes(inputs: Inputs) -> list[str]:
    """Which inputs have no data behind them, and which have few."""
    exact = [name for name, each in inputs.items() if is_exact(each)]
    if len(exact) == len(inputs):
        return ["Every input is given, not fitted, so there is no input uncertainty."]
    notes, few = list(inputs.cautions), []
    if exact:
        notes.append(
            f"Given, not fitted, and so treated as exact: {', '.join(exact)}. Any error there is "
            "left out of this result."
        )
    for name, each in inputs.items():
        if isinstance(each, Rate) and 0 < each.sample_size < FEW_PERIODS:
            unit = counted_in(each)
            notes.append(
                f"Few {unit} lie behind {name} ({each.sample_size}). They cannot show how much "
                f"{unit} differ, so the true error may be larger."
            )
        elif not isinstance(each, Rate | Busyness) and 0 < (size := _seen(each)) < FEW_OBSERVATIONS:
            few.append(f"{size} for {'a block of ' * isinstance(each, ServiceByTime)}{name}")
    if few:
        notes.append(
            f"There are few observations ({', '.join(few)}). With under {FEW_OBSERVATIONS}, an "
            "interval covers the truth less often than it says."
        )
    return notes


def is_exact(fitted: Input) -> bool:
    return not fitted.sample_size and not fitted.covariance.any()


def _seen(fitted: Input) -> int:
    if isinstance(fitted, ServiceByTime):
        return min(map(_seen, fitted.blocks))
    return getattr(fitted, "uncensored_size", fitted.sample_size)
