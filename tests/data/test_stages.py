"""A file's way in runs one way."""

import ast
from pathlib import Path

from iuwidgets import data

STAGES = ["files", "table", "cells", "layout"]


def test_no_stage_imports_a_later_one():
    wrong = [
        (path.name, node.module)
        for i, stage in enumerate(STAGES)
        for path in (Path(data.__file__).parent / stage).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] in STAGES[i + 1 :]
    ]
    assert wrong == []
