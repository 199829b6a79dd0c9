"""Save fitted inputs as JSON, and open them again.

The names in a file are fixed by the tables here. If an attribute is renamed, map it here and leave
the file's name for it alone.
"""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from ..data.arrival_data import ArrivalData
from ..data.files.source import MAX_BYTES, MAX_PERIODS, MAX_RATES, load
from ..errors import InputError
from ..inputs import (
    CumulativeRate,
    Distribution,
    FunctionRate,
    Inputs,
    LinearRate,
    PiecewiseRate,
    QuadraticRate,
    Rate,
    SplineRate,
)
from ..inputs.rate import checked_covariance
from .files import write_text

FORMAT, VERSION = "iuwidgets inputs", 1

# For each kind of rate: its class, the fields that give its shape, and its estimator's settings.
_RATES: dict[str, tuple[type[Rate], tuple[str, ...], tuple[str, ...]]] = {
    "piecewise": (PiecewiseRate, ("edges", "rates"), ("edges", "covariance")),
    "linear": (LinearRate, ("knots", "rates", "cyclic"), ("edges", "cyclic", "covariance")),
    "quadratic": (QuadraticRate, ("edges", "means", "cyclic"), ("edges", "cyclic", "covariance")),
    "cumulative": (CumulativeRate, ("knots", "cumulative", "edges"), ("covariance",)),
    "spline": (
        SplineRate,
        ("coefficients", "window", "cyclic", "penalty", "effective_df", "bias_covariance"),
        ("n_basis", "penalty", "cyclic", "criterion", "covariance"),
    ),
}


def save_inputs(inputs: Inputs, path: "str | os.PathLike[str]") -> Path:
    """Save inputs, with their covariances, notes and observations, as JSON.

    If anything fails, a file already at `path` is left as it was.
    """
    return write_text(path, [inputs_to_json(inputs)])


def load_inputs(source: Any) -> Inputs:
    """Open saved inputs from a path, bytes or an open file. Nothing in the file is ever run."""
    return inputs_from_json(load(source)[0])


def inputs_to_json(inputs: Inputs) -> str:
    """The text that `save_inputs` writes."""
    _checks.instance(inputs, "inputs", Inputs, "an Inputs, as in Inputs(arrivals=rate)")
    if len(inputs.theta) > MAX_RATES:
        raise InputError(f"Inputs with over {MAX_RATES:,} parameters cannot be saved.")
    records = [{"name": name, **_record(name, each)} for name, each in inputs.items()]
    # One field to a line keeps the file readable without a line for every number.
    blocks = (
        ",\n".join(f'    "{key}": {_dumps(value)}' for key, value in record.items())
        for record in records
    )
    listed = ",\n".join(f"  {{\n{block}\n  }}" for block in blocks)
    text = f'{{"format": "{FORMAT}", "version": {VERSION}, "inputs": [\n{listed}\n]}}\n'
    if len(text) > MAX_BYTES:
        raise InputError(
            f"With their observations the inputs are over the limit of {MAX_BYTES / 1e6:g} MB. "
            "Fit to counts, or to fewer days."
        )
    return text


def inputs_from_json(text: str | bytes) -> Inputs:
    """The inputs in text that `inputs_to_json` or `save_inputs` wrote."""
    if not isinstance(text, str | bytes) or len(text) > MAX_BYTES:
        raise InputError(f"Saved inputs must be text of at most {MAX_BYTES / 1e6:g} MB.")
    try:
        file = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
    except (ValueError, RecursionError) as error:
        line = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"The file is not valid JSON{line}, so it is damaged or is not saved inputs. Save "
            "them again. Tables open with read_arrivals or read_rates."
        ) from None
    if not isinstance(file, dict) or file.get("format") != FORMAT:
        raise InputError("This JSON was not written by save_inputs. Choose another file.")
    version = file.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"The file has format {_checks.shown(version)}, and this iuwidgets reads only up to "
            f"format {VERSION}. Upgrade iuwidgets to open it."
        )
    where = "The saved file"
    try:
        if type(version) is not int or version < 1:
            raise InputError(f"Its version is {_checks.shown(version)}.")
        inputs: dict[str, Any] = {}
        room = MAX_RATES
        for record in _field(file, "inputs", list):
            name = _field(record, "name", str)
            where = f"The saved input {_checks.shown(name)}"
            if name in inputs or name == "self" or len(inputs) >= MAX_RATES:
                raise InputError("Its name is taken, or there are too many inputs.")
            inputs[name] = _rebuild(record, room)
            room -= len(inputs[name].theta)
        return Inputs(**inputs)
    except (ValueError, TypeError, ArithmeticError, LookupError) as error:
        cause = error if isinstance(error, InputError) else "A field has the wrong form."
        raise InputError(f"{where} is damaged. {cause} Save the inputs again.") from None


def _dumps(value: Any) -> str:
    return json.dumps(value, default=lambda array: array.tolist(), allow_nan=False)


def _record(name: str, each: Any) -> dict[str, Any]:
    shared = {"covariance": _compact(each.covariance), "notes": each.notes}
    if isinstance(each, Distribution):
        return {
            "kind": "distribution",
            "family": each.family,
            "parameter": each.parameter,
            "theta": each.theta,
            "sample_size": each.sample_size,
            **shared,
            "samples": each.samples,
        }
    kind = next((kind for kind, (cls, *_) in _RATES.items() if isinstance(each, cls)), None)
    if kind is not None:
        shape = {field: getattr(each, field) for field in _RATES[kind][1]}
    elif isinstance(each, Rate) and not len(each.theta):
        kind, shape = "function", {"breaks": each.polynomial.x, "powers": each.polynomial.c}
    else:
        raise InputError(
            f"The input {name!r} is a {type(each).__name__}, which the format cannot hold. Only "
            "the rates and distributions of iuwidgets can be saved."
        )
    return {
        "kind": kind,
        **shape,
        "unit": each.unit,
        "cycle": each.cycle,
        "covariance_kind": each.covariance_kind,
        **shared,
        "settings": each.settings,
        "data": None if each.data is None else _data_record(each.data),
    }


def _compact(covariance: Array) -> Array:
    diagonal = np.diag(covariance)
    return diagonal if np.count_nonzero(covariance) == np.count_nonzero(diagonal) else covariance


def _data_record(data: ArrivalData) -> dict[str, Any]:
    return {
        "window": data.window,
        "cycle": data.cycle,
        "unit": data.unit,
        "labels": data.labels,
        "notes": data.notes,
        "warnings": data.warnings,
        "times": data.times,
        "edges": data.edges,
        "counts": data.recorded_counts,
        "durations": data.durations,
        "period_durations": data.period_durations,
    }


def _field(record: Any, name: str, *kinds: type) -> Any:
    if not isinstance(record, Mapping) or name not in record:
        raise InputError(f"The field {name!r} is missing.")
    if kinds and not isinstance(record[name], kinds):
        raise InputError(f"The field {name!r} holds {_checks.shown(record[name])}.")
    return record[name]


def _sentences(record: Any, name: str) -> tuple[str, ...]:
    if not all(isinstance(each, str) for each in _field(record, name, list)):
        raise InputError(f"The field {name!r} must hold only text.")
    return tuple(record[name])


def _rebuild(record: Any, room: int) -> Rate | Distribution:
    kind = _checks.choice(_field(record, "kind"), "kind", (*_RATES, "function", "distribution"))
    covariance = _checks.array(_field(record, "covariance", list), "covariance", ndim=None)
    sized = "edges" if kind == "cumulative" else _RATES[kind][1][0] if kind in _RATES else None
    # A few kilobytes must not be able to ask for a covariance matrix of gigabytes.
    if len(covariance) > room or (sized and len(_field(record, sized, list)) > room + 3):
        raise InputError(f"There are over {MAX_RATES:,} parameters.")
    if covariance.ndim == 1:
        covariance = np.diag(covariance)
    if kind == "distribution":
        distribution = Distribution(
            _field(record, "family"),
            _field(record, "theta", list),
            parameter=_field(record, "parameter"),
            sample_size=_field(record, "sample_size"),
            samples=_field(record, "samples"),
        )
        distribution.covariance = checked_covariance(covariance, len(distribution.theta))
        distribution.notes = _sentences(record, "notes")
        return distribution
    details = {
        "unit": _field(record, "unit", str),
        "cycle": _field(record, "cycle", int, float),
        "covariance": covariance,
        "covariance_kind": _field(record, "covariance_kind", str),
        "notes": _sentences(record, "notes"),
        "settings": _field(record, "settings", dict),
        "data": None if _field(record, "data") is None else _rebuild_data(record["data"]),
    }
    if kind == "function":
        breaks = _checks.edges(_field(record, "breaks"), "breaks")
        powers = _checks.array(_field(record, "powers"), "powers", ndim=2)
        if len(powers) > 4:
            raise InputError("The pieces must be of degree 3 or less.")
        return FunctionRate(PPoly(powers.copy(), breaks.copy()), (breaks[0], breaks[-1]), **details)
    cls, shape, settings = _RATES[kind]
    for setting in details["settings"]:
        _checks.choice(setting, "A setting", settings)
    return cls(**{field: _field(record, field) for field in shape}, **details)


def _rebuild_data(record: Any) -> ArrivalData:
    shared = {"durations": _field(record, "durations"), "unit": _field(record, "unit", str)}
    if len(_field(record, "times") or _field(record, "counts", list)) > MAX_PERIODS:
        raise InputError(f"There are over {MAX_PERIODS:,} periods.")
    if record["times"] is None:
        data = ArrivalData.from_counts(record["counts"], _field(record, "edges"), **shared)
    else:
        data = ArrivalData.from_times(record["times"], _field(record, "window"), **shared)
    labels = None if _field(record, "labels") is None else _sentences(record, "labels")
    own = _field(record, "period_durations", list, type(None))
    if any(each is not None and len(each) != data.n_periods for each in (labels, own)):
        raise InputError("labels and period_durations need one entry for each period.")
    return replace(
        data,
        cycle=_checks.number(_field(record, "cycle"), "cycle", at_least=data.cycle * (1 - 1e-8)),
        labels=labels,
        period_durations=own and tuple(_checks.array(d, "durations", negative=False) for d in own),
        notes=_sentences(record, "notes"),
        warnings=_sentences(record, "warnings"),
    )
