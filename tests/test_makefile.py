"""`make` recovers from a first try with too old a Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Runs `python -c CODE` as if it were Python 3.8.
OLD_PYTHON = f"""#!{sys.executable}
import sys
sys.version_info = (3, 8, 0)
exec(sys.argv[2])
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make and a shell")
def test_an_environment_with_too_old_a_python_is_refused_and_then_replaced(tmp_path):
    environment = tmp_path / "environment"
    python = environment / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(OLD_PYTHON)
    python.chmod(0o755)
    (environment / "pyvenv.cfg").touch()

    def make(interpreter):
        command = ["make", f"{environment}/.python", f"VENV={environment}", f"PYTHON={interpreter}"]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    refused = make(python)
    assert refused.returncode != 0
    assert "needs Python 3.10 or later" in refused.stderr
    assert make(sys.executable).returncode == 0
    assert subprocess.run([python, "-m", "pip", "--version"], capture_output=True).returncode == 0
