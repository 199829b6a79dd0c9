"""What the top of "Your data" says: what is open, what was refused, and what no longer applies."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from ...data import ArrivalData
from ...data.options import ABOUT
from ...data.questions import listed
from ..frame.settings import Settings
from .holdings import File, Holdings
from .record import OF_THE_DATA, Record
from .service_step import model_controls

_OVERRIDES = {"family", "by_time", "rate", "busyness", "patience", "start"}


def summary(held: Holdings) -> str:
    parts = []
    for file in filter(None, (held.arrivals, held.service)):
        if isinstance(file.found, ArrivalData):
            holds = f"{file.found.total:,} arrivals"
        else:
            holds = (
                f"{len(file.found):,} service times" if file is held.service else "a table of rates"
            )
        parts.append(f"{file.name}: {holds}" + ", with warnings in File" * bool(file.warnings))
    return " · ".join(parts)


def refusal(held: Holdings, worded: Callable[[object], str]) -> str:
    """Why a file could not be read, unless that is being put as a question."""
    if held.refusal is None or (held.pending and held.question):
        return ""
    return f"{held.refused}: {worded(held.refusal)}" + " The data are unchanged." * bool(
        held.arrivals
    )


def unused(settings: Settings, name: str) -> str:
    return f"What you set in “{settings.controls[name].label}” no longer applies."


def changes(before: Record, after: Record) -> Iterator[str]:
    """What a change of files does to the settings that the user had made."""
    yield _lost_options(before.arrivals, after.arrivals)
    if before.service and after.service:
        yield _lost_options(before.service, after.service)
    old, new = (Settings(partial(model_controls, record=x), x.given) for x in (before, after))
    for name in old.given:
        if name not in new.given and old[name] not in ("auto", "assumed"):
            yield unused(old, name)
    if after.service and after.data and after.data.durations is not None:
        yield (
            f"The service times are those of {after.service.name}, not of {after.arrivals.name}. "
            "To use its own, close the other file in File, under “Service times”."
        )
    if after.service_source and after["family"] == "assumed":
        yield "The service times are still assumed, as “Service times” in Model asks."
    untimed = re.fullmatch(r"\d+([\s,]+\d+)+", after["roster"].strip())
    if (
        untimed
        and new.staffing == "roster"
        and before.arrivals.found.window != after.arrivals.found.window
    ):
        yield "“Your roster” gives no times, so its equal shifts now divide the new opening hours."


def beside(step: str, record: Record, settings: Settings) -> Iterator[str]:
    """What to bear in mind on a closer look."""
    for name in settings.keys() & {"size", "days"}:
        if settings[name] != settings.controls[name].opening:
            yield "This picture uses only some of your data. The answer and the report use it all."
    if step == "fit" and record["rate"] != "auto":
        yield f"The answer uses this {record['rate']} fit, as “Arrival rate” in Model shows."
    if step == "match" and (record.service or record.given.keys() & _OVERRIDES):
        yield "The switches here build their own model from the log. Yours is checked in Answer."
    if step == "servers" and record["staffing"] == "roster":
        yield "“Your roster” here is the one that the answer and the report use."
    if step in OF_THE_DATA:
        return
    if step != "servers" and record["staffing"] in ("load", "demand"):
        yield "The servers are invented. Give your own in Answer."
    if record.assumes_service:
        yield (
            f"A mean service time of {record['mean']:g} minutes is assumed. Set it in Answer, or "
            "open a file of service times."
        )
    if not record.data and not record.arrivals.found.covariance.any():
        yield "The rates are treated as exact. Give “Days behind the rates” in Answer."


def _lost_options(before: File, after: File) -> str:
    """A file's options are its own, and a unit is its column's."""
    lost = [name for name in before.options if name not in after.options]
    if before.content is after.content:
        moved = [x for x in ("duration", "wait") if before.options.get(x) != after.options.get(x)]
        lost = [name for name in lost if name.removesuffix("_unit") in moved and name not in moved]
    labels = listed([f"“{ABOUT[name]['label']}”" for name in lost], limit=len(lost))
    what = "another column" if before.content is after.content else before.name
    return f"What you set in {labels} was for {what}, and no longer applies." if lost else ""
