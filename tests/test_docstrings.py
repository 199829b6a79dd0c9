"""The examples in every docstring run, with `iu` and `np` already imported."""

import doctest
import importlib
from pathlib import Path

import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets import exercises

PACKAGE = Path(iu.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.filterwarnings("ignore::iuwidgets.DataWarning")
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(
        importlib.import_module(module),
        globs={"iu": iu, "np": np, "__name__": "__main__"},
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
    )
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_every_public_function_and_class_has_an_example():

    modules = iu, iu.scenarios, iu.widgets, exercises
    public = {name: getattr(module, name) for module in modules for name in module.__all__}
    lacking = [
        name for name, value in public.items() if callable(value) and ">>> " not in value.__doc__
    ]
    assert lacking == []
