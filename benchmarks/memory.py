"""Peak memory of a study, an assured roster and a report, on synthetic logs of growing size.

Each figure is the peak resident memory of a process of its own, which also reads the file. Give
the numbers of rows as arguments for other sizes.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

SIZES = 60_000, 600_000, 6_000_000
JOBS = "read_arrivals", "study", "staff_for", "report"
DAILY, HOURS, SERVICE = 2000, (8, 20), 180
SERVERS = 11


def write_log(path: Path, rows: int) -> None:
    """About 2,000 calls a day from 08:00 to 20:00, which last three minutes on average."""
    rng = np.random.default_rng(1)
    seconds = 86400 * rng.integers(0, rows // DAILY, rows) + rng.integers(
        *3600 * np.array(HOURS), rows
    )
    at = pd.to_datetime(np.sort(seconds), unit="s", origin="2015-01-01")
    talk = 1 + rng.gamma(2, SERVICE / 2, rows).astype(int)
    pd.DataFrame({"at": at, "talk_s": talk}).to_csv(path, index=False)


def work(job: str, path: Path) -> None:
    import iuwidgets as iu
    from iuwidgets.cli import main as command

    warnings.simplefilter("ignore")
    if job == "report":
        flags = "--servers", str(SERVERS), "--target", "0.5", "--output", f"{path}.html"
        if command(["report", str(path), *flags]):
            sys.exit("The report failed.")
        return
    data = iu.read_arrivals(path)
    if job == "study":
        iu.study(data, servers=SERVERS, rng=1)
    elif job == "staff_for":
        inputs = iu.choose_model(data, servers=SERVERS).inputs
        iu.staff_for(inputs, target=0.2, threshold=30 / 3600, assurance=0.9, rng=1)


def measure(job: str, path: Path) -> tuple[float, float]:
    """The peak megabytes and the processor seconds of one job."""
    done = subprocess.run(
        [sys.executable, __file__, job, path], check=True, capture_output=True, text=True
    )
    peak, seconds = done.stdout.split()[-2:]
    return float(peak), float(seconds)


def main(sizes: list[int]) -> None:
    print(f"| Rows | File | {' | '.join(f'`{job}`' for job in JOBS)} |")
    print("|--:" * (2 + len(JOBS)) + "|")
    for rows in sizes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "log.csv"
            subprocess.run([sys.executable, __file__, "write", path, str(rows)], check=True)
            found = {job: measure(job, path) for job in JOBS}
            cells = [f"{rows:,}", f"{path.stat().st_size / 1e6:.3g} MB"]
        for job, (peak, seconds) in found.items():
            ratio = f" ({peak / found['study'][0]:.2f}×)" * (job in JOBS[2:])
            cells.append(f"{peak:,.0f} MB{ratio}, {seconds:.0f} s")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write_log(Path(sys.argv[2]), int(sys.argv[3]))
    elif sys.argv[1:] and sys.argv[1] in JOBS:
        import resource

        work(sys.argv[1], Path(sys.argv[2]))
        # macOS counts bytes, and Linux kibibytes.
        scale = 1 if sys.platform == "darwin" else 1024
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * scale / 1e6, time.process_time())
    else:
        main([int(each) for each in sys.argv[1:]] or list(SIZES))
