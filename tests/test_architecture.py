"""The layers of docs/background/architecture.md, and the public names."""

import ast
import graphlib
import importlib
import sys
from pathlib import Path

import pytest

import iuwidgets as iu

PACKAGE = Path(iu.__file__).parent
COMPUTING = ["core", "errors", "_notes", "_checks", "_progress", "data", "inputs", "arrivals"]
COMPUTING += ["models", "uncertainty", "studies", "scenarios"]
LAYERS = [*COMPUTING, "charts", "export", "exercises", "course", "widgets", "commands"]
LAYERS += ["server", "cli", "__main__", "examples"]
DRAWING = {"matplotlib", "contourpy", "ipywidgets", "anywidget", "IPython", "voila"}
MODULES = [
    path.relative_to(PACKAGE)
    for path in sorted(PACKAGE.rglob("*.py"))
    if path != PACKAGE / "__init__.py"
]


def imported(module, *, for_types=True):
    """Every dotted name that a module imports, even inside a function."""
    tree = ast.parse((PACKAGE / module).read_text(encoding="utf-8"))
    if not for_types:
        tree.body = [x for x in tree.body if not ast.unparse(x).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = ["iuwidgets", *module.parts][: -node.level] if node.level else []
            for alias in node.names:
                yield [*start, *(node.module.split(".") if node.module else []), alias.name]


def test_each_layer_imports_only_those_before_it():
    wrong = []
    for module in MODULES:
        layer = Path(module.parts[0]).stem
        for name in imported(module):
            # The bare package holds every layer's public names, for exercises and scripts.
            used = name[1] if len(name) > 1 else "exercises"
            if name[0] == "iuwidgets" and LAYERS.index(used) > LAYERS.index(layer):
                wrong.append((str(module), ".".join(name)))
            if layer in COMPUTING and name[0] in DRAWING:
                wrong.append((str(module), name[0]))
    assert wrong == []


def test_no_modules_import_each_other():
    """A package's own `__init__` is left out, since it only gathers its modules' names."""
    files = {("iuwidgets", *path.with_suffix("").parts): path for path in MODULES}
    needs = {
        name: files.keys()
        & {tuple(x[:end]) for x in imported(path, for_types=False) for end in (None, -1)}
        for name, path in files.items()
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(files)


def test_the_core_needs_only_numpy_and_scipy():
    allowed = {"numpy", "scipy", *sys.stdlib_module_names}
    core = [module for module in MODULES if module.parts[0] == "core"]
    names = [name for module in core for name in imported(module)]
    assert [x for x in names if x[0] not in allowed and x[:2] != ["iuwidgets", "core"]] == []


def test_each_core_file_is_tested_and_on_the_map():
    root = Path(__file__).parents[1]
    page = (root / "docs" / "background" / "architecture.md").read_text(encoding="utf-8")
    methods = {path.name for path in PACKAGE.glob("core/*.py")} - {"__init__.py", "types.py"}
    assert {
        name for name in methods if not (root / "tests/core" / f"test_{name}").exists()
    } == set()
    assert {name for name in methods if f"core/{name})" not in page} == set()


def test_the_core_stays_small():
    assert sum(path.read_bytes().count(b"\n") for path in PACKAGE.glob("core/*.py")) < 2500


@pytest.mark.parametrize(
    "layer", ["data", "inputs", "arrivals", "models", "uncertainty", "studies", "export"]
)
def test_each_layers_public_names_are_at_the_top(layer):
    package = importlib.import_module(f"iuwidgets.{layer}")
    for name in package.__all__:
        assert getattr(iu, name) is getattr(package, name)
