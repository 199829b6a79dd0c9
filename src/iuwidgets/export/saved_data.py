"""The observations inside saved inputs, and the checked reading of a saved field."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from ..data.arrival_data import ArrivalData
from ..data.limits import MAX_PERIODS
from ..errors import InputError

# The fields that are written only if they hold something, and the format that each came with.
FIELDS_SINCE = {
    **dict.fromkeys(["arrival_durations", "waits", "abandoned", "resolution", "observed"], 2),
    **dict.fromkeys(["mean_durations", "whole_stays", "doubts"], 3),
}


def present(source: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names if getattr(source, name) is not None}


def field(record: Any, name: str, *kinds: type) -> Any:
    if not isinstance(record, Mapping) or name not in record:
        raise InputError(f"The field {name!r} is missing.")
    if kinds and not isinstance(record[name], kinds):
        raise InputError(f"The field {name!r} holds {_checks.shown(record[name])}.")
    return record[name]


def sentences(record: Any, name: str) -> tuple[str, ...]:
    if not all(isinstance(each, str) for each in field(record, name, list)):
        raise InputError(f"The field {name!r} must hold only text.")
    return tuple(record[name])


def data_record(data: ArrivalData) -> dict[str, Any]:
    newer = present(data, *FIELDS_SINCE)
    for name in ("whole_stays", "doubts"):
        if not newer[name]:
            del newer[name]
    for name in {"arrival_durations", "waits", "mean_durations"} & newer.keys():
        newer[name] = np.where(np.isnan(newer[name]), None, newer[name])  # type: ignore[call-overload]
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
        **newer,
    }


def rebuild_data(record: Any) -> ArrivalData:
    shared = {"unit": field(record, "unit", str), "observed": record.get("observed")}
    if len(field(record, "times") or field(record, "counts", list)) > MAX_PERIODS:
        raise InputError(f"There are over {MAX_PERIODS:,} periods.")
    if record["times"] is None:
        shared["mean_durations"] = _with_gaps(record, "mean_durations")
        data = ArrivalData.from_counts(record["counts"], field(record, "edges"), **shared)
    else:
        times = field(record, "times", list)
        own, waits = (_with_gaps(record, name) for name in ("arrival_durations", "waits"))
        data = ArrivalData.from_times(
            times,
            field(record, "window"),
            durations=own if own is None else np.split(own, np.cumsum([*map(len, times)])[:-1]),
            waits=waits,
            abandoned=record.get("abandoned"),
            **shared,
        )
    labels = None if field(record, "labels") is None else sentences(record, "labels")
    by_period = field(record, "period_durations", list, type(None))
    if any(each is not None and len(each) != data.n_periods for each in (labels, by_period)):
        raise InputError("labels and period_durations need one entry for each period.")
    durations, step = field(record, "durations"), record.get("resolution")
    return replace(
        data,
        cycle=_checks.number(field(record, "cycle"), "cycle", at_least=data.cycle * (1 - 1e-8)),
        labels=labels,
        durations=None if durations is None else _durations(durations),
        period_durations=by_period and tuple(map(_durations, by_period)),
        resolution=None if step is None else _checks.number(step, "resolution", above=0),
        whole_stays="whole_stays" in record and field(record, "whole_stays", bool),
        doubts=sentences(record, "doubts") if "doubts" in record else (),
        notes=sentences(record, "notes"),
        warnings=sentences(record, "warnings"),
    )


def _with_gaps(record: Any, name: str) -> Any:
    """A list of numbers in which null is NaN, or None."""
    return None if record.get(name) is None else np.array(field(record, name, list), dtype=float)


def _durations(values: Any) -> Any:
    return _checks.array(values, "durations", negative=False)
