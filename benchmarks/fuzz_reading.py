"""Fuzz the readers with atheris. Any failure but an `InputError` is a fault.

    pip install atheris
    python benchmarks/fuzz_reading.py FOLDER -max_total_time=300

FOLDER holds the corpus, and is started with a few synthetic files. The first two bytes of an input
choose the reader and its options. Keep each finding as a test in tests/data.
"""

import gzip
import random
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import atheris
import pandas  # noqa: F401  (imported first, so that it is not instrumented)

with atheris.instrument_imports(include=["iuwidgets"]):
    import iuwidgets as iu
    from iuwidgets.data.read import read_durations_quietly, read_quietly
    from iuwidgets.export import arrivals_csv
    from iuwidgets.inputs.rate_table import read_rates_quietly

BURST = "".join(f"{d},2025-05-1{d} {8 + 4 * d}:{m:02}:07\n" for d in (1, 2) for m in range(20))
SEEDS = [
    "date,arrival,start,end,outcome\n13/05/25,9:01:09,9:02,9:09,ok\n,23:50,0:00,0:00,hang\n",
    "case,when,talk (min),wait\n1,2025-05-13T09:01Z,0,5\n1,2025-05-13T09:02Z,1,6\n2,2025-05-14,2,7",
    "date;8:00;9:00;10:00\n13.05.2025;1;;3\n14.05.2025;0;2,0;4\n20.05.2025;5;6;7\n",
    "time\teast\twest\n2025-05-13 8:00\t1\t2\n2025-05-13 9:00\t3\t4\n2025-05-13 10:00\t3\t4\n",
    "period,mean gap (min)\n6AM-7AM,12\n7-8am,6\n",
    "t,end,rate per hour\n0,1,2.5\n2,3,4\n",
    "day,arrival,start,end\n1,0.5,1,2\n1,3,3,7\n2,4,5,6\n",
    "1.5 2 3\n4 0 6\n7\n",
    "date,time\n45790,09.01.09\n45791,10.53.18\n",
    '{"items": [{"at": "Tue, 13 May 2025 09:01:09 GMT", "service_s": 4}, {"at": 1747126869}]}',
    '::1 - - [13/May/2025:09:01:09 +0000] "GET /" 200 4\n' * 2,
    "session,at\n" + BURST,
    "at,way,talk (min.sec),wait\n2025-05-13 9:01,IN,4.30,1m 5s\n2025-05-13 9:07,OUT,999,PT4.5S\n",
    "date,arrival,end\n" + "".join(f"45790,0.{i},0.{i}5\n^,0.{i}1,0.99\n" for i in range(10, 22)),
    arrivals_csv(iu.ArrivalData.from_times([[1], []], waits=[0], observed=[(1, 2), []])),
    arrivals_csv(iu.ArrivalData.from_counts([[1, 2]], [0, 1, 2])),
]
OPTIONS: list[dict[str, Any]] = [
    {},
    {"gaps": True},
    {"period": "week"},
    {"opens": 22, "closes": 6},
    {"session": "session"},
    {"silences": "unobserved", "missing_days": "zero"},
    {"partial_days": "omit", "weekdays": "Mon-Fri"},
    {"id": "case", "end": "when"},
]
WORDS = sorted({*re.findall(r"[^,;\t\n]+|.", "\n".join(SEEDS)), "", "\n", "1e999", "-1", "24:00"})


def read(data: bytes) -> None:
    if len(data) < 3:
        return
    reader = (read_quietly, read_quietly, read_rates_quietly, read_durations_quietly)[data[0] % 4]
    options = dict(OPTIONS[data[0] // 4 % len(OPTIONS)]) if reader is read_quietly else {}
    # Answer its questions as a user might, to reach the code behind them.
    for _ in range(5):
        try:
            result = reader(data[2:], **options)
        except iu.AmbiguityError as error:
            choices = list(error.choices)
            options[error.option] = choices[data[1] % len(choices)]
        except iu.InputError:
            return
        else:
            repr(result)
            return


def mutated(data: bytes, most: int, seed: int) -> bytes:
    """Half the time, swap whole cells, since most changes to single bytes only spoil one."""
    rng = random.Random(seed)
    if rng.random() < 0.5:
        return bytes(atheris.Mutate(data, most))
    cells = re.split(rb"([,;\t\n])", data[2:])
    for _ in range(rng.randint(1, 3)):
        cells[rng.randrange(len(cells))] = rng.choice(WORDS).encode()
    return ((rng.randbytes(2) if rng.random() < 0.3 else data[:2]) + b"".join(cells))[:most]


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for i, seed in enumerate([*map(str.encode, SEEDS), gzip.compress(SEEDS[0].encode())]):
        for reader in 0, 2, 3:
            (folder / f"seed-{i}-{reader}").write_bytes(bytes([reader, 0]) + seed)
    warnings.simplefilter("error")
    atheris.Setup([*sys.argv, "-max_len=1500"], read, custom_mutator=mutated)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
