import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "published.py"


@pytest.mark.slow
def test_one_command_prints_every_published_table():
    command = [sys.executable, "-X", "utf8", SCRIPT, "--effort", "0.002"]
    printed = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert printed.count("### ") == 7
    assert "| 6.588 | 8.069 | 7.366 | 6.039 | 13.855 |" in printed
    assert "| 166 / 166 | 0.603 / 0.603 |" in printed
