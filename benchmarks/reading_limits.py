"""Processor time and peak memory of read_arrivals on files at its limits, and on hostile ones.

Each synthetic file is read in a process of its own, under a 4 GB cap on its address space. This
needs Linux, and takes a few minutes. Give words to run only the files whose names hold them.
"""

import gzip
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import hostile

READ = """
import resource, sys, warnings
import pandas, iuwidgets as iu
warnings.simplefilter("ignore")
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
read, start, held = iu.read_arrivals, resource.getrusage(resource.RUSAGE_SELF), peak()
try:
    outcome = f"{read(sys.argv[1]).total:,} arrivals"
except iu.InputError as error:
    outcome = "Refused: " + str(error).partition(". ")[0]
own, child = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
seconds = sum(own[:2]) + sum(child[:2]) - sum(start[:2])
memory = f"{(peak() - held) / 1e3:,.0f} MB | {child.ru_maxrss / 1e3:,.0f} MB"
print(f"{seconds:.1f} s | {memory} | {outcome}")
"""


def log(rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since 2015 and talk times, at 2,000 calls a day."""
    rng = np.random.default_rng(1)
    return np.sort(rng.integers(0, 86400 * (rows // 2000), rows)), rng.integers(100, 1000, rows)


def lines(rows: int, form: str) -> bytes:
    seconds, talk = log(rows)
    stamps = np.datetime64("2015-01-01T00:00:00") + seconds
    blocks = (slice(i, i + 100_000) for i in range(0, rows, 100_000))
    return b"".join(
        "".join(map(form.format, stamps[b].astype(str).tolist(), talk[b].tolist())).encode()
        for b in blocks
    )


def long_xlsx() -> bytes:
    head = "".join(f'<c t="inlineStr"><is><t>{name}</t></is></c>' for name in ("date", "talk_s"))
    rows = (
        f'<row r="{i}"><c r="A{i}"><v>{42005 + s / 86400:.8f}</v></c>'
        f'<c r="B{i}"><v>{t}</v></c></row>'
        for i, (s, t) in enumerate(np.transpose(log(1_000_000)).tolist(), start=2)
    )
    return hostile.xlsx([(f"<row>{head}</row>" + "".join(rows), 1)])


FILES: dict[str, Callable[[], bytes]] = {
    "CSV at the limit": lambda: b"at,talk_s\n" + lines(8_330_000, "{},{}\n"),
    "xlsx of a million rows": long_xlsx,
    "JSON Lines of a million rows": lambda: lines(1_000_000, '{{"at":"{}","talk_s":{}}}\n'),
    "xlsx, one long string in 200,000 cells": hostile.shared_string,
    "ods, one cell ten million times": hostile.repeated_cell,
    "xlsx, 40 million empty cells": hostile.empty_cells,
    "gzip of a gigabyte": lambda: gzip.compress(b"1" * 10_000_000) * 100,
    "gzip of JSON just under the limit": lambda: gzip.compress(b"[" + b"{}," * 4_990_000 + b"{}]"),
}


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))


def main() -> None:
    print("| File | Size | Time | Added memory | Workbook's process | Outcome |")
    print("|---|--:|--:|--:|--:|---|")
    for name, make in FILES.items():
        if all(word in name for word in sys.argv[1:]):
            with tempfile.NamedTemporaryFile() as file:
                size = file.write(make())
                file.flush()
                command = [sys.executable, "-c", READ, file.name]
                ran = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)
            print(
                f"| {name} | {size / 1e6:.3g} MB | {(ran.stdout or ran.stderr).strip()} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
