"""Every option that a message suggests is followed, and must be accepted."""

import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hostile import zipped
from invented import hourly, log, queued, visits, written

import iuwidgets as iu
from iuwidgets._notes import worded
from iuwidgets.data.options import ABOUT
from iuwidgets.data.questions import Named
from iuwidgets.data.read import read_durations_quietly, read_quietly
from iuwidgets.inputs.rate_table import read_rates_quietly

V, Q = visits(each=20), queued(1, 0)[:150]
ODD = V.index % 5 == 2
BUSY = [f"{hour:02}:{minute}:07" for hour in range(8, 18) for minute in (11, 19, 33, 58)]
THICK = [f"{hour:02}:{minute:02}:07" for hour in (8, 9, 10, 13, 14) for minute in range(0, 60, 2)]
NIGHT = [f"{hour:02}:{minute}:07" for hour in (0, 1, 22, 23) for minute in (11, 19, 33, 58)]
STEPS = {"case": [*V.index] * 2, "at": [*V.came, *V.ended]}
FILES = [
    "at\n01/02/2024 9:10\n01/03/2024 9:20",
    "date,time\n010324,9:10\n020324,9:20",
    "a,b\n2024-04-01 9:10,2024-04-01 9:20",
    "booked,seen,time\n2024-04-01,2024-04-02,9:20",
    "at,x,y\n2024-04-01 8:00,1,20\n2024-04-01 9:00,3,40",
    "at,stay\n2024-04-01 8:10:01,5:30",
    "t\n5\n70",
    "day,t\n1,930\n1,1415\n2,800",
    "day,minutes\n1,30\n2,1500\n3,3000",
    "at;calls\n2024-04-01 8:00;1.250\n2024-04-01 9:00;900",
    "at,n\n2024-04-01 8:00,\n2024-04-01 9:00,4\n2024-04-02 8:00,1",
    "at\n2024-04-01 8:10\n2024-04-31 8:20\n2024-04-01 8:30",
    "at,customers\n2024-04-01 9:10:11,2\n2024-04-01 9:25:01,4",
    "date,visitors,x\n2024-04-01,5,2.5\n2024-04-02,7,1.5\n2024-04-09,3,2",
    "date,week\n2024-04-01,5\n2024-04-02,7",
    "time,calls,emails,x\n" + "".join(f"2024-04-01 {h}:00,{h},3,{h}.5\n" for h in range(8, 14)),
    "period,arrival_rate\n6AM-7AM,2.5\n7AM-8AM,3",
    "period,arrival_rate\n6:00-6:30,2\n6:30-7:00,3",
    "period,mean\n6AM-7AM,2.5\n7AM-8AM,3.1\n8AM-9AM,3\n9AM-10AM,1.5",
    "period,mean gap\n6AM-7AM,2.5\n7AM-8AM,3",
    "serviceTimes\n51\n38\n140",
    "51\n38\n140\n12",
    "start,end,servers\n0:00,8:00,4\n8:00,16:00,6",
    iu.inputs_to_json(iu.Inputs(service=iu.Distribution("exponential", [1]))),
    log([1, 3]) + "\n1900-01-01 00:00:00,1",
    log([1, 2, 3], BUSY) + log([4], BUSY[:8]).removeprefix("at,talk_s"),
    log([1, 2, 3], THICK),
    log([1, 2, 3], THICK) + log([4], THICK[:40]).removeprefix("at,talk_s"),
    log([1, 2], THICK[:50]),
    log([1, 2], NIGHT),
    hourly([1], [8, 9, 10, 12, 13]),
    hourly([1, 2]).replace("\n", ",240\n").replace("calls,240", "calls,TMO (s)"),
    hourly([1, 2, 3]).replace("02 09:00,2", "02 09:00,"),
    hourly([20, 21, 22, 23]).replace("09:00,21", "09:00,0").replace("10:00,21", "10:00,0"),
    written({"x": V.came.dt.day, "time": V.came.dt.time}),
    written({"x": np.take(["a", "b", "c"], V.index % 3), "time": V.came.dt.time.sort_values()}),
    written({"at": V.came, "talk (min)": V.service // 60 + V.service % 60 / 100}),
    written({"at": V.came, "talk_s": V.service.mask(ODD, 9999), "q9": V.wait, "x": ODD}),
    written({"at": V.came, "talk_s": V.service.mask(ODD, 0), "x": np.where(ODD, "a", "b")}),
    written({"at": V.came, "talk_s": V.service.mask(ODD, 0)}),
    written({"at": V.came, "talk (min)": V.service // 200}),
    written({"at": V.came, "talk_s": V.service, "status": np.where(ODD, "hung up", "ok")}),
    written({"at": V.came, "a (min)": V.service / 60, "b (min)": V.wait / 60 * ODD}),
    written({"at": Q.came, "Dauer (s)": Q.wait + Q.service}),
    written({"at": Q.came, "stay (s)": Q.wait + Q.service, "wait (s)": Q.wait}),
    written({"arrival": V.came, "end": V.ended.astype(str).mask(ODD, "2099-12-31 00:00:00")}),
    written({"Time In": V.came, "At counter": V.began, "Time Out": V.ended}),
    written({"arrived": V.came, "finish": V.ended, "closed": V.ended, "before": V.came[::-1]}),
    written({"arrived": V.came, "service": V.ended.dt.time}),
    written(STEPS),
    written(STEPS | {"key": [f"K-{i}" for i in range(120)]}),
    written({"at": STEPS["at"], "way": np.repeat(["in", "out"], 60), "site": ["N", "S"] * 60}),
    zipped({"north.csv": log([1]), "south.csv": log([2])}),
]
CALLS = [(read_quietly, file, {}) for file in FILES] + [
    (read_quietly, log(range(6, 24)), {"period": "week"}),
    (read_quietly, log([1]), {"period": "week"}),
    (read_quietly, log([1, 2], NIGHT), {"period": "week", "opens": 22, "closes": 2}),
    (read_quietly, hourly([1]) + "2024-04-02 12:00,4", {"missing_counts": "omit"}),
    (read_quietly, log([1], THICK[:30]) + log([2], THICK[-30:])[9:], {"partial_days": "omit"}),
    (read_quietly, written({"at": V.came, "x": V.index}), {"session": "x"}),
    (read_quietly, written({"at": V.came, "x": V.ended.dt.time}), {"duration": "x"}),
    (read_quietly, written({"at": V.came, "x": np.where(ODD, "a", "b")}), {"abandoned": "x"}),
    (read_durations_quietly, "a,b\n1,2\n3,4", {}),
    (read_rates_quietly, hourly([1]), {}),
    (read_rates_quietly, "day,time,calls\n1,8:00,3\n1,9:00,4\n2,8:00,5\n2,9:00,2", {}),
    (read_rates_quietly, "seconds\n5\n7", {}),
    (iu.read_roster, "Mon 9-17 3\nTue 9-17 4", {}),
    (iu.read_roster, "Hari,Mulai,Selesai,Petugas\nSenin,9,17,3\nSelasa,9,17,3", {}),
]
FUNCTIONS = {
    "read_arrivals": read_quietly,
    "read_rates": read_rates_quietly,
    "read_durations": read_durations_quietly,
    "read_roster": iu.read_roster,
    "load_inputs": iu.load_inputs,
}
# For the options that a message leaves to the user.
VALUES = {"opens": "00:00", "closes": "24:00", "days": 5, "sheet": "south.csv"}


def outcome(function, file, given):
    """The messages of a reading, and the error that ended it."""
    try:
        result = function(file.encode() if isinstance(file, str) else file, **given)
    except iu.InputError as error:
        return [error], error
    record = result[1] if isinstance(result, tuple) else result
    said = [*getattr(record, "notes", ()), *getattr(record, "warnings", ())]
    return said + [question.note for question in getattr(record, "questions", ())], None


def follow(function, file, given, seen, depth=0):
    """Follow the advice of a reading. Whatever that asks must have an answer that works, too."""
    messages, error = outcome(function, file, given)
    asked = isinstance(error, iu.AmbiguityError)
    assert not depth or not error or asked, (given, error)
    assert not (asked and error.option in given and error.option != "abandoned"), (given, error)
    for message in messages:
        options = []
        bare = worded(message, lambda option, found=options: found.append(option) or "@")
        assert not re.search(rf"\b({'|'.join(ABOUT)})=|\bread_|\w_(days|date|unit)\b", bare), bare
        seen.add(bare)
        dropped = {option.name for option in options if isinstance(option, Named)}
        rest = {name: value for name, value in given.items() if name not in dropped}
        for option in options if asked or not depth else ():
            if option.name in FUNCTIONS:
                follow(FUNCTIONS[option.name], file, {}, seen, depth + 1)
            elif option.name not in dropped:
                values = option.values or [VALUES[option.name]]
                for value in values[: 1 if depth > 1 else None]:
                    follow(function, file, rest | {option.name: value}, seen, depth + 1)


def remedies():
    """The text in the source that names options, with each option as @."""
    package = Path(iu.__file__).parent
    for path in [*(package / "data").rglob("*.py"), package / "inputs" / "rate_table.py"]:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and id(node) not in docstrings:
                text, options = re.subn(r"`\w+(=.*?)?`", "@", str(node.value))
                yield from [text.strip()] * bool(options)


@pytest.fixture(scope="module")
def seen():
    return {}


@pytest.mark.parametrize("i", range(len(CALLS)))
def test_what_a_message_suggests_is_accepted(i, seen):
    follow(*CALLS[i], seen.setdefault(i, set()))
    assert any("@" in message for message in seen[i])


def test_every_piece_of_advice_in_the_source_was_followed(seen):
    for i in set(range(len(CALLS))) - set(seen):
        follow(*CALLS[i], seen.setdefault(i, set()))
    said = " ".join(message for messages in seen.values() for message in messages)
    assert [text for text in remedies() if text not in said] == []


def test_a_users_text_is_never_taken_for_an_option():
    name = "`count=1` {x}"
    data = read_quietly(pd.DataFrame({"at": V.came, name: 7}), duration=name, duration_unit="s")
    assert name in " ".join(worded(note, lambda option: "@") for note in data.notes)
