"""Check the package on each Python that is installed here, and on its lowest dependencies.

Interpreters are looked for on PATH, and among pyenv's and uv's. None is downloaded.
"""

import argparse
import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
UV = [sys.executable, "-m", "uv", "--quiet", "--no-python-downloads"]
PROJECT = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
OLDEST = int(re.search(r'requires-python = ">=3\.(\d+)"', PROJECT)[1])
TOOLS = ["pytest", "pytest-xdist", "nbval", "playwright"]
# Installing nbgrader would raise JupyterLab's version, so its one test is left out.
OPTIONS = ["--tb=short", "--disable-warnings", "-k", "not gets_its_marks"]
CHECKS = [
    "tests/test_docs.py::test_the_examples_run[README.md]",
    "tests/commands",
    "tests/exercises/test_functions.py",
    "tests/browser/test_every_page.py",
]


def output(*command):
    """What a command prints, or nothing if it is missing or fails."""
    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    return ""


def interpreters():
    """A CPython for each supported minor version that can be found."""
    paths = [sys.executable, *(shutil.which(f"python3.{minor}") for minor in range(OLDEST, 30))]
    for folder, pattern in [
        (output("pyenv", "root"), "versions/*/bin/python3"),
        (output(sys.executable, "-m", "uv", "python", "dir"), "*/bin/python3"),
    ]:
        paths += sorted(Path(folder).glob(pattern), reverse=True) if folder else []
    found = {}
    for path in filter(None, paths):
        said = output(path, "-c", "import sys; print(sys.implementation.name, sys.version_info[1])")
        name, _, minor = said.partition(" ")
        if name == "cpython" and int(minor) >= OLDEST:
            found.setdefault(int(minor), path)
    return dict(sorted(found.items()))


def passes(python, resolution, checks):
    with tempfile.TemporaryDirectory() as venv:
        scripts = Path(venv, "Scripts" if os.name == "nt" else "bin")
        install = [*UV, "pip", "install", "--python", venv]
        env = os.environ | {"PATH": os.pathsep.join([str(scripts), *os.get_exec_path()])}
        steps = [
            [*UV, "venv", "--python", python, venv],
            [*install, f"--resolution={resolution}", "--requirements", "pyproject.toml"],
            # The app needs version 8. tests/browser/test_other_hosts.py tries Colab's 7.7.1.
            [*install, f"--resolution={resolution}", "ipywidgets>=8"],
            [*install, "--no-deps", "."],
            [*install, *TOOLS],
            [scripts / "python", "-m", "pytest", "-q", "--slow", *OPTIONS, *checks],
        ]
        return all(subprocess.call(step, cwd=ROOT, env=env) == 0 for step in steps)


def main():
    found = interpreters()
    runs = {f"3.{minor}": (python, "highest") for minor, python in found.items()}
    runs["lowest"] = (found[min(found)], "lowest-direct")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=CHECKS, help="other tests to run")
    parser.add_argument("--only", action="append", choices=runs)
    args = parser.parse_args()
    results = {}
    for name in args.only or runs:
        python, resolution = runs[name]
        label = f"{output(python, '--version')}, {resolution.removesuffix('-direct')} dependencies"
        print(f"\n{label}", flush=True)
        results[label] = passes(python, resolution, args.checks)
    print()
    for label, passed in results.items():
        print(f"{label}: {'passed' if passed else 'FAILED'}")
    for minor in sorted(set(range(OLDEST, max(found))) - set(found)):
        print(f"Python 3.{minor}: not found")
    return 0 if all(results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
