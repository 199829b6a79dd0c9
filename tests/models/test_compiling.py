"""The installer's compiled code serves a user who cannot write beside it, on any processor."""

import os
import subprocess
import sys

import pytest

MODULE = """
from iuwidgets.models._compiling import compiled

def square(x):
    return x * x

square = compiled(square, "float64(float64)")
print(square(3.0))
"""


def run(folder, **env):
    """Whether a new process had to compile."""
    own = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    done = subprocess.run(
        [sys.executable, folder / "module.py"],
        env=own | env | {"NUMBA_DEBUG_CACHE": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.splitlines()[-1] == "9.0"
    return "data loaded" not in done.stdout


@pytest.mark.slow
def test_code_for_any_processor_is_found_and_damaged_code_is_not_used(tmp_path):
    (tmp_path / "module.py").write_text(MODULE)
    assert run(tmp_path, NUMBA_CPU_NAME="generic")
    assert not run(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "mine"))
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(b"damaged")
    assert run(tmp_path)
