"""Run the speed and memory benchmarks, each in a process of its own, and print their tables."""

import os
import platform
import subprocess
import sys
from pathlib import Path

SPEED = ("simulation", "spline_speed", "reading", "memory", "explorers", "classroom")
ACCURACY = ("rates", "published", "beyond", "networks", "staffing", "real_systems", "coming_days")


def main(names):
    if unknown := set(names) - {*SPEED, *ACCURACY}:
        sys.exit(
            f"No benchmark is called {min(unknown)}. Choose from: {', '.join(SPEED + ACCURACY)}."
        )
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    failed = []
    for name in names or SPEED:
        print(f"\n## {name}\n", flush=True)
        script = Path(__file__).with_name(f"{name}.py")
        if subprocess.run([sys.executable, script], env=os.environ | one_thread).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
