"""What the library prints must survive cp1252, which redirected output has on Windows."""

import ast
from pathlib import Path

import iuwidgets as iu

PACKAGE = Path(iu.__file__).parent
LAYERS = ["core", "inputs", "arrivals", "models", "uncertainty", "studies"]


def foreign(text):
    return text.encode("cp1252", "replace").decode("cp1252") != text


def test_summaries_and_messages_keep_to_cp1252():
    wrong = []
    for path in (path for layer in LAYERS for path in (PACKAGE / layer).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
        wrong += [(path.name, text) for text in texts if isinstance(text, str) and foreign(text)]
    assert wrong == []


def test_scenarios_and_data_keep_to_cp1252():
    printed = [*map(iu.scenarios.get, iu.scenarios.names()), iu.read_arrivals(iu.sample_csv())]
    assert [text for text in map(str, printed) if foreign(text)] == []
