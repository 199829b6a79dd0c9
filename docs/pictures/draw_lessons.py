"""Run notebooks and store their outputs: `python docs/pictures/draw_lessons.py [NOTEBOOK ...]`.

An explorer is stored as a still picture, for those who read a lesson without running it.
"""

import base64
import contextlib
import io
import json
import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import iuwidgets as iu
from iuwidgets import course

NOTE = "A still picture. Run this cell for the live explorer, with its controls."


def picture(figure):
    drawn, small = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, dpi=80)
    plt.close(figure)
    image = Image.open(drawn).convert("RGB").quantize(32, Image.Quantize.FASTOCTREE)
    image.save(small, "png", optimize=True)
    data = {"image/png": base64.b64encode(small.getvalue()).decode(), "text/plain": ["<Figure>"]}
    return {"data": data, "metadata": {}, "output_type": "display_data"}


def still(explorer):
    charts = (explorer.go("file") if hasattr(explorer, "go") else explorer).charts[:2]
    figure = plt.figure(figsize=(3 + 4 * len(charts), 4.2), layout="constrained")
    for chart, ax in zip(charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True):
        iu.plot(chart, ax=ax)
    figure.supxlabel(NOTE, color="#555555", style="italic")


def outputs(source, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(source, names)
    if explorer := re.search(r"(\w+) = iu\.widgets\.", source):
        still(names[explorer[1]])
    lines = printed.getvalue().splitlines(keepends=True)
    text = [{"name": "stdout", "output_type": "stream", "text": lines}] if lines else []
    return text + [picture(plt.figure(number)) for number in plt.get_fignums()]


def refresh(path):
    notebook, names = json.loads(path.read_bytes()), {}
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    for count, cell in enumerate(code, start=1):
        cell.update(execution_count=count, outputs=outputs("".join(cell["source"]), names))
    path.write_text(json.dumps(notebook, indent=1, sort_keys=True) + "\n", encoding="ascii")
    print(f"{path.name}: {path.stat().st_size / 1000:.0f} KB")


if __name__ == "__main__":
    plt.switch_backend("agg")
    for path in sys.argv[1:] or [*course.lessons(), course.notebook_folder() / "tour.ipynb"]:
        refresh(Path(path))
