"""Drive "Your data": uploads, a random walk, and what `study` gives for the choices made."""

import datetime
import warnings

import numpy as np
from driving import tell

import iuwidgets as iu

FIRST = datetime.datetime(2025, 3, 3)


def log(seed, days=28, timed=True):
    """A synthetic desk that is open from 08:00 to 18:00, as a CSV file."""
    rng = np.random.default_rng(seed)
    rows = ["arrival,service_s" if timed else "arrival"]
    for day in range(days):
        for hour in np.sort(rng.uniform(8, 18, rng.poisson(60))):
            at = FIRST + datetime.timedelta(days=day, hours=hour)
            rows.append(f"{at:%Y-%m-%d %H:%M:%S}" + f",{rng.gamma(2, 300) + 1:.0f}" * timed)
    return "\n".join(rows).encode()


LOGS = {"march.csv": log(1), "other.csv": log(2), "untimed.csv": log(3, timed=False)}
TALK = "\n".join(["talk_min", *map(str, 3 + np.arange(60) % 9)]).encode()
# For each control: the steps that have it, and values to give it.
MOVES = {
    "weekdays": (["file"], ["Mon-Fri", "Mon-Wed", ""]),
    "leave_out": (["file"], ["2025-03-04", "2025-03-05, 2025-03-11", ""]),
    "opens": (["file"], ["09:00", ""]),
    "roster": (["service", "answer", "servers"], ["00:00 2; 12:00 3", "00:00 3; 15:00 2", "3"]),
    "measure": (["service", "answer"], ["mean_wait", "mean_in_queue", "mean_in_system"]),
    "patience": (["service", "answer"], ["assumed", "auto"]),
    "replications": (["service", "uncertainty"], [30, 50]),
    "seed": (["answer", "report", "uncertainty"], [2, 3, 4]),
    "target": (["report", "servers"], [0.1, 0.3]),
    "arrivals": ([None], list(LOGS)),
    "service": ([None], ["talk.csv", None]),
}
START = {"arrivals": "march.csv", "replications": 40, "seed": 1}


def walk(seed, rounds):
    """Rounds of a few moves, each (step, name, value), with the choices that then hold."""
    rng, choices = np.random.default_rng(seed), dict(START)
    for _ in range(rounds):
        moves = []
        for name in rng.choice(list(MOVES), 3, replace=False).tolist():
            steps, values = MOVES[name]
            values = [
                value
                for value in values
                if value != choices.get(name, "" if name != "service" else None)
            ]
            moves.append((steps[rng.integers(len(steps))], name, values[rng.integers(len(values))]))
            if name == "arrivals":
                choices = {k: v for k, v in choices.items() if MOVES[k][0] != ["file"]}
            choices[name] = moves[-1][2]
        yield moves, dict(choices)


def expected(choices):
    options = {k: v for k, v in choices.items() if MOVES[k][0] == ["file"] and v}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", iu.DataWarning)
        data = iu.read_arrivals(LOGS[choices["arrivals"]], **options)
    model = {"measure": choices.get("measure", "mean_wait")}
    if roster := choices.get("roster"):
        model["servers"] = 3 if roster == "3" else iu.roster_from_text(roster, window=data.window)
    if choices.get("patience") == "assumed":
        model["patience"] = 5 / 60
    if choices.get("service"):
        model["service"] = iu.read_durations(TALK)
    elif data.durations is None:
        model["service"] = 5 / 60
    return iu.study(data, **model, replications=choices["replications"], rng=choices["seed"])


def upload(explorer, content, name="visits.csv", kind="arrivals", piece=20_000, wait=True):
    for offset in range(0, max(len(content), 1), piece):
        about = {"name": name, "size": len(content), "kind": kind, "offset": offset}
        tell(explorer._desk, [memoryview(content[offset : offset + piece])], type="piece", **about)
    return state(explorer) if wait else None


def answer(explorer, words):
    index = [words in choice for choice in state(explorer)["choices"]].index(True)
    tell(explorer._desk, type="answer", index=index)
    return state(explorer)


def state(explorer):
    """What the top of the page says, once the files have been read."""
    explorer._reader.wait()
    return explorer._desk.state


def download(step, name):
    """Ask for a file as the browser does, and wait for it."""
    sent = []
    step._view.send = lambda content, buffers=None: sent.append(buffers)
    step._view._handle_custom_msg({"type": "download", "name": name}, [])
    step.wait()
    del step._view.send
    return bytes(sent[0][0])
