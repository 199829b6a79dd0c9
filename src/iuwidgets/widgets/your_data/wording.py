"""Notes and refusals for the page and the command line: an option becomes a control or a flag."""

from ..._notes import Note, Option, worded
from ...data.options import ABOUT
from ...models.queue import MEASURES

# For each option of a study, and each function that reads: its stage, its control and its flag.
NAMES = {
    "read_arrivals": ("", "Open a file…", "FILE"),
    "read_rates": ("", "Open a file…", "--rate"),
    "read_durations": ("", "Open service times…", "--service-file"),
    "read_roster": ("Model", "Open a roster…", "--roster"),
    "servers": ("Model", "Your roster", "--servers or --roster"),
    "utilisation": ("Model", "Utilisation", "--utilisation"),
    "measure": ("Model", "Measure", "--measure"),
    "threshold": ("Model", "Late after", "--late-after"),
    "service": ("Model", "Service times", "--mean-service or --service-file"),
    "mean": ("Model", "Assumed mean service", "--mean-service"),
    "service_edges": ("Model", "Service by time of arrival", "--service-by-time"),
    "patience": ("Model", "People give up", "--patience"),
    "busyness": ("Model", "Busy and quiet days", "--busy-days"),
    "start": ("Model", "Each period starts", "--start-of-day"),
    "rate": ("Model", "Arrival rate", "--estimator"),
    "replications": ("Model", "Replications", "--replications"),
    "target": ("Decision", "Target", "--target"),
    "assurance": ("Decision", "Assurance", "--assurance"),
    "demand": ("Decision", "Demand", "--what-if-demand"),
    "day": ("Decision", "Weekday or date", "--on"),
    "ahead": ("Decision", "Days ahead", "--ahead"),
}
# The options whose values are given as in Python. Others, such as times, have other units.
SAME_VALUES = "measure", "start", "replications", "ahead"
STARTS = {"empty": "Empty", "carry_over": "With those left from the last"}
_OF_THE_MODEL = {"auto", "empty", "carry_over", "piecewise", "spline"}


def is_for_reading(option: Option) -> bool:
    """Whether it is an option for reading a file. `start` and `rate` are a study's options too."""
    ours = any(isinstance(value, str) and value in _OF_THE_MODEL for value in option.values)
    return option.name in ABOUT and not (option.name in NAMES and ours)


def without_control(option: Option) -> str:
    """What to say instead, if neither the page nor the command line can set an option."""
    if option.name == "day" and option.values:
        return "a roster of just one day"
    return "" if option.name in ABOUT or option.name in NAMES else f"{option} in Python"


def options_in(message: object) -> set[str]:
    """The options for reading that a note or an error points to."""
    if isinstance(message, Option):
        return {message.name} if is_for_reading(message) else set()
    if isinstance(message, Exception):
        return set().union(*map(options_in, message.args))
    return set().union(
        *map(options_in, message.values.values() if isinstance(message, Note) else ())
    )


def as_typed(value: object) -> str:
    """An option's value as it is typed into a control, or after a flag."""
    if isinstance(value, dict):
        pairs = ((k, v if isinstance(v, list | tuple | set) else [v]) for k, v in value.items())
        return "; ".join(f"{column}={each}" for column, values in pairs for each in values)
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def on_the_page(message: object, here: str = "") -> str:
    """A note or an error, naming controls. One outside the stage `here` says where it is."""

    def spell(option: Option) -> str:
        texts = [as_typed(value) for value in option.values]
        if is_for_reading(option):
            stage, label = "File", ABOUT[option.name]["label"]
            menu = {
                str(k): x for k, x in (ABOUT[option.name]["choices"] or {False: "None"}).items()
            }
        elif instead := without_control(option):
            return instead
        else:
            stage, label, _ = NAMES[option.name]
            menu = STARTS | {name: about[0] for name, about in MEASURES.items()}
            texts *= option.name in SAME_VALUES
        values = " or ".join(f"“{menu.get(text, text)}”" for text in texts)
        where = "" if here.startswith(stage) else f" in {stage}"
        return f"{values} for “{label}”{where}" if values else f"“{label}”{where}"

    return worded(message, spell)
