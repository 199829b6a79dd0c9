"""Draw the tutorial's pictures again, by running its own examples."""

import os
import re
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    text, names = (HERE.parent / "tutorial.md").read_text(encoding="utf-8"), {}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for number, code in enumerate(re.findall(r"(?ms)^```python\n(.*?)^```", text), start=1):
            exec(code, names)
            plt.savefig(HERE / f"tutorial-{number}.png", dpi=90)
        os.chdir(HERE)
