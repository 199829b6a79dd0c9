"""Save fitted inputs as JSON, and open them again.

The names in a file are fixed by the tables here. If an attribute is renamed, map it here and leave
the file's name for it alone.
"""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from .. import _checks
from .._checks import Array
from ..data.arrival_data import ArrivalData
from ..data.files.source import load
from ..data.limits import MAX_BYTES, MAX_RATES
from ..errors import InputError
from ..inputs import (
    Busyness,
    CumulativeRate,
    Distribution,
    FunctionRate,
    Inputs,
    LinearRate,
    PiecewiseRate,
    QuadraticRate,
    Rate,
    ServiceByTime,
    SplineRate,
)
from ..inputs.base import Input, checked_covariance
from ..inputs.busyness import DayShapes
from ..inputs.distributions import FAMILY_NAMES
from ..inputs.made_families import SCIPY
from ..inputs.service import MOST_BLOCKS
from .files import write_text
from .saved_data import FIELDS_SINCE, data_record, field, present, rebuild_data, sentences

FORMAT, VERSION = "iuwidgets inputs", 3
# The format that each field, kind and family came with. Any other family came with the newest.
_SINCE = FIELDS_SINCE | dict.fromkeys(["busyness", "service by time", "censored"], 2)
_SINCE |= dict.fromkeys(["factor", "shapes"], 3)
_FAMILIES_SINCE = dict.fromkeys(FAMILY_NAMES, 1) | {"triangular": 2}
_SHAPES = "edges", "expected", "drawn", "anchored"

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
    """Save inputs, with their covariances, notes and observations, as a JSON file.

    The file holds your arrival times and service times, so share it as you would the data.

    Parameters
    ----------
    inputs
        Any that iuwidgets provides, scaled or not.
    path
        Where to write. If anything fails, a file already there is left as it was.

    Returns
    -------
    pathlib.Path
        The file, which `load_inputs` opens.

    Examples
    --------
    >>> inputs = iu.Inputs(service=iu.fit_distribution([0.1, 0.3], "exponential"))
    >>> iu.save_inputs(inputs, "inputs.json").name
    'inputs.json'
    """
    return write_text(path, [inputs_to_json(inputs)])


def load_inputs(source: Any) -> Inputs:
    """Open inputs that `save_inputs` wrote. Nothing is fitted again, and nothing is run.

    Parameters
    ----------
    source
        A path, bytes or an open file. For text use `inputs_from_json`.

    Returns
    -------
    Inputs
        With their observations, so that every method works as it did before saving.

    Examples
    --------
    >>> path = iu.save_inputs(iu.Inputs(ill=iu.Distribution("bernoulli", 0.2)), "inputs.json")
    >>> iu.load_inputs(path)
    ill: Bernoulli distribution, given: p 0.2
    """
    return inputs_from_json(load(source)[0])


def inputs_to_json(inputs: Inputs) -> str:
    """Return the text that `save_inputs` would write for these inputs.

    Examples
    --------
    >>> iu.inputs_to_json(iu.Inputs(repair=iu.Distribution("constant", 2.5))).splitlines()[0]
    '{"format": "iuwidgets inputs", "version": 3, "inputs": ['
    """
    _checks.instance(inputs, "inputs", Inputs, "an Inputs, as in Inputs(arrivals=rate)")
    if len(inputs.theta) > MAX_RATES:
        raise InputError(f"Inputs with over {MAX_RATES:,} parameters cannot be saved.")
    records = [{"name": name, **_record(name, each, inputs)} for name, each in inputs.items()]
    version = max(map(_version, records))
    # One field to a line keeps the file readable without a line for every number.
    blocks = (
        ",\n".join(f'    "{key}": {_dumps(value)}' for key, value in record.items())
        for record in records
    )
    listed = ",\n".join(f"  {{\n{block}\n  }}" for block in blocks)
    text = f'{{"format": "{FORMAT}", "version": {version}, "inputs": [\n{listed}\n]}}\n'
    if len(text) > MAX_BYTES:
        raise InputError(
            f"With their observations the inputs are over the limit of {MAX_BYTES / 1e6:g} MB. "
            "Fit to counts, or to fewer days."
        )
    return text


def inputs_from_json(text: str | bytes) -> Inputs:
    """Return the `Inputs` in text from `inputs_to_json`. For a file use `load_inputs`.

    Examples
    --------
    >>> text = iu.inputs_to_json(iu.Inputs(service=2 * iu.Distribution("exponential", 3)))
    >>> iu.inputs_from_json(text)["service"].mean
    6.0
    """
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
        for record in field(file, "inputs", list):
            name = field(record, "name", str)
            where = f"The saved input {_checks.shown(name)}"
            if name in inputs or name == "self" or len(inputs) >= MAX_RATES:
                raise InputError("Its name is taken, or there are too many inputs.")
            inputs[name] = _rebuild(record, room, inputs)
            room -= len(inputs[name].theta)
        return Inputs(**inputs)
    except (ValueError, TypeError, ArithmeticError, LookupError) as error:
        cause = error if isinstance(error, InputError) else "A field has the wrong form."
        raise InputError(f"{where} is damaged. {cause} Save the inputs again.") from None


def _dumps(value: Any) -> str:
    return json.dumps(value, default=lambda array: array.tolist(), allow_nan=False)


def _version(record: Mapping[str, Any]) -> int:
    """The oldest format that holds it, so that older releases open all that they can."""
    data = record.get("data")
    used = [*record, *(data if isinstance(data, dict) else ()), record["kind"]]
    family = _FAMILIES_SINCE.get(record.get("family", "normal"), VERSION)
    return max(family, *(_SINCE.get(x, 1) for x in used), *map(_version, record.get("blocks", ())))


def _distribution_record(each: Distribution) -> dict[str, Any]:
    size = 0 if each.is_sample else len(each.theta)  # A sample's moments are not its own to save.
    record = {
        "kind": "distribution",
        "family": each.family,
        "parameter": each.parameter,
        "theta": each.theta[:size] if each.categories is None else each.effects,
        "sample_size": each.sample_size,
        "covariance": _compact(each.covariance[:size, :size]),
        "notes": each.notes,
        "samples": each.samples,
        **present(each, "censored", "resolution", "categories"),
    }
    if each.family.startswith(SCIPY):
        frozen = each._family.recipe[1]
        if not isinstance(_from_scipy(each.family), type(getattr(frozen, "dist", frozen))):
            raise InputError("Only those SciPy distributions that are in scipy.stats can be saved.")
        record |= {
            "arguments": getattr(frozen, "args", ()),
            "keywords": getattr(frozen, "kwds", {}),
        }
    return record


def _from_scipy(family: str) -> Any:
    """The distribution in `scipy.stats` of this name, and never anything else from there."""
    from scipy import stats

    found = vars(stats).get(family.removeprefix(SCIPY))
    return found if isinstance(found, stats.rv_continuous | stats.rv_discrete) else None


def _shared_data(data: ArrivalData | None, name: str, inputs: Inputs) -> Any:
    """The name of an earlier input with the same data, which are then not written twice."""
    if data is None:
        return None
    owner = next(key for key, each in inputs.items() if getattr(each, "data", None) is data)
    return data_record(data) if owner == name else owner


def _record(name: str, each: Any, inputs: Inputs) -> dict[str, Any]:
    """A scaled or moved input is saved as its origin, and what was done to that."""
    if each.factor == 1 and not (each.sample_size and each._is_moved):
        return _plain_record(name, each, inputs)
    changes = {"factor": each.factor, "moved_to": each.theta if each._is_moved else None}
    return _plain_record(name, each.origin, inputs) | changes


def _plain_record(name: str, each: Any, inputs: Inputs) -> dict[str, Any]:
    if isinstance(each, Distribution):
        return _distribution_record(each)
    if isinstance(each, Busyness):
        return {
            "kind": "busyness",
            **present(each, "squared_cv", "levels", "shares", "notes"),
            "covariance": _compact(each.covariance),
            "data": _shared_data(each.data, name, inputs),
            **({"shapes": present(each.shapes, *_SHAPES)} if each.shapes else {}),
        }
    if isinstance(each, ServiceByTime):
        return {
            "kind": "service by time",
            **present(each, "edges", "shares", "notes"),
            "blocks": [_record(name, block, inputs) for block in each.blocks],
            "data": _shared_data(each.data, name, inputs),
        }
    kind = next((kind for kind, (cls, *_) in _RATES.items() if isinstance(each, cls)), None)
    if kind is not None:
        shape = {key: getattr(each, key) for key in _RATES[kind][1]}
    elif isinstance(each, Rate) and not len(each.theta):
        kind, shape = "function", {"breaks": each.polynomial.x, "powers": each.polynomial.c}
    else:
        raise InputError(
            f"The input {name!r} is a {type(each).__name__}, which the format cannot hold. Only "
            "the inputs that iuwidgets provides can be saved."
        )
    return {
        "kind": kind,
        **shape,
        "unit": each.unit,
        "cycle": each.cycle,
        "covariance_kind": each.covariance_kind,
        "covariance": _compact(each.covariance),
        "notes": each.notes,
        "settings": each.settings,
        "data": None if each.data is None else data_record(each.data),
    }


def _compact(covariance: Array) -> Array:
    diagonal = np.diag(covariance)
    return diagonal if np.count_nonzero(covariance) == np.count_nonzero(diagonal) else covariance


def _rebuild(record: Any, room: int, earlier: Mapping[str, Input]) -> Any:
    each = _checks.number(record.get("factor", 1), "factor") * _rebuild_plain(record, room, earlier)
    return each if record.get("moved_to") is None else each.parametrised().at(record["moved_to"])


def _rebuild_plain(record: Any, room: int, earlier: Mapping[str, Input]) -> Input:
    kinds = *_RATES, "function", "distribution", "busyness", "service by time"
    kind = _checks.choice(field(record, "kind"), "kind", kinds)
    if kind == "distribution":
        return _rebuild_distribution(record)
    if kind in _RATES or kind == "function":
        return _rebuild_rate(record, kind, room)
    data = field(record, "data")
    if isinstance(data, str):
        data = getattr(earlier.get(data), "data", None)
        if data is None:
            raise InputError("Its data name no earlier input that has any.")
    elif data is not None:
        data = rebuild_data(data)
    shared = {"shares": field(record, "shares", list), "data": data}
    each: Input
    if kind == "busyness":
        if "shapes" in record:
            shared["shapes"] = DayShapes(*(field(record["shapes"], key) for key in _SHAPES))
        each = Busyness(field(record, "squared_cv"), levels=field(record, "levels"), **shared)
        each.covariance = checked_covariance(_covariance(record, room), 1)
    else:
        if len(blocks := field(record, "blocks", list)) > min(MOST_BLOCKS, room):
            raise InputError("It has too many blocks.")
        if any(field(block, "kind") != "distribution" for block in blocks):
            raise InputError("Each block must be a distribution.")
        blocks = [_rebuild(block, room, {}) for block in blocks]
        each = ServiceByTime(field(record, "edges"), blocks, **shared)
    each.notes = sentences(record, "notes")
    return each


def _covariance(record: Any, room: int, size: int = 0) -> Array:
    covariance = _checks.array(field(record, "covariance", list), "covariance", ndim=None)
    # A few kilobytes must not be able to ask for a covariance matrix of gigabytes.
    if len(covariance) > room or size > room + 3:
        raise InputError(f"There are over {MAX_RATES:,} parameters.")
    return np.diag(covariance) if covariance.ndim == 1 else covariance


def _rebuild_distribution(record: Any) -> Distribution:
    family = field(record, "family", str)
    if family.startswith(SCIPY):
        if (known := _from_scipy(family)) is None:
            raise InputError(f"There is no distribution called {_checks.shown(family)}.")
        family = known(*field(record, "arguments", list), **field(record, "keywords", dict))
    each = Distribution(
        family,
        field(record, "theta", list),
        parameter=field(record, "parameter"),
        sample_size=field(record, "sample_size"),
        samples=field(record, "samples"),
        censored=record.get("censored"),
        resolution=record.get("resolution"),
        covariance=_covariance(record, MAX_RATES),
        categories=record.get("categories"),
    )
    each.notes = sentences(record, "notes")
    return each


def _rebuild_rate(record: Any, kind: str, room: int) -> Rate:
    sized = "edges" if kind == "cumulative" else _RATES[kind][1][0] if kind in _RATES else None
    covariance = _covariance(record, room, len(field(record, sized, list)) if sized else 0)
    details = {
        "unit": field(record, "unit", str),
        "cycle": field(record, "cycle", int, float),
        "covariance": covariance,
        "covariance_kind": field(record, "covariance_kind", str),
        "notes": sentences(record, "notes"),
        "settings": field(record, "settings", dict),
        "data": None if field(record, "data") is None else rebuild_data(record["data"]),
    }
    if kind == "function":
        breaks = _checks.edges(field(record, "breaks"), "breaks")
        powers = _checks.array(field(record, "powers"), "powers", ndim=2)
        if len(powers) > 4:
            raise InputError("The pieces must be of degree 3 or less.")
        return FunctionRate(PPoly(powers.copy(), breaks.copy()), (breaks[0], breaks[-1]), **details)
    cls, shape, settings = _RATES[kind]
    for setting in details["settings"]:
        _checks.choice(setting, "A setting", settings)
    return cls(**{key: field(record, key) for key in shape}, **details)
