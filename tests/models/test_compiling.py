"""The installer's compiled code serves a user who cannot write beside it, on any processor."""

import os
import subprocess
import sys

import pytest

MODULE = """
import os, sys, tempfile
from iuwidgets import _checks
from iuwidgets.models import _compiling

def hangs(*arguments, **options):
    sys.exit("On Windows, tempfile would go on trying a folder that denies writing.")

def writable(folder, check=_checks.writable):
    if folder.name == os.environ.get("DENIED"):
        raise PermissionError
    check(folder)

tempfile.TemporaryFile, _checks.writable = hangs, writable
_compiling.watched = lambda: True

def square(x):
    return x * x

square = _compiling.compiled(square, "float64(float64)")
print(square(3.0))
"""


@pytest.fixture
def compiles(tmp_path):
    """Whether a new process has to compile, which it must say when it does."""
    (tmp_path / "module.py").write_text(MODULE)

    def run(**env):
        own = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        done = subprocess.run(
            [sys.executable, tmp_path / "module.py"],
            env=own | env | {"NUMBA_DEBUG_CACHE": "1", "XDG_CACHE_HOME": str(tmp_path / "home")},
            capture_output=True,
            text=True,
        )
        assert done.stdout.split()[-1:] == ["9.0"], done.stderr
        assert ("Compiling the simulator" in done.stdout) == ("data loaded" not in done.stdout)
        return "data loaded" not in done.stdout

    return run


@pytest.mark.slow
def test_code_for_any_processor_is_found_by_its_content_and_damage_is_mended(compiles, tmp_path):
    assert compiles(NUMBA_CPU_NAME="generic")
    os.utime(tmp_path / "module.py", (1e9, 1e9))
    assert not compiles(NUMBA_CACHE_DIR=str(tmp_path / "mine"))
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(b"damaged")
    assert compiles()
    assert not compiles()
    (tmp_path / "module.py").write_text(MODULE.replace("x * x", "x * 3"))
    assert compiles()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, the user's real cache is used")
def test_a_folder_that_denies_writing_is_passed_over(compiles, tmp_path):
    assert compiles(DENIED="__pycache__")
    assert not compiles(DENIED="__pycache__")
    assert [file.relative_to(tmp_path).parts[0] for file in tmp_path.rglob("*.nbc")] == ["home"]
