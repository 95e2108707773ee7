import ast
import inspect
import re
from graphlib import TopologicalSorter
from pathlib import Path

import etaslab

PACKAGE = Path(etaslab.__file__).parent
LAYERS = ["numerics", "catalog", "models", "inference", "analysis", "plots", "study", "cli"]


def layer(module):
    """Modules at the top, such as `errors`, lie below every package."""
    package = module.split(".")[1]
    return LAYERS.index(package) if package in LAYERS else -1


def imports():
    """By module, the modules of ours that it imports anywhere, even for type checking alone."""
    files = {
        ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file
        for file in PACKAGE.rglob("*.py")
    }
    graph = {}
    for importer, file in files.items():
        names = set()
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        graph[importer] = names & set(files)
    return graph


def test_imports_run_one_way():
    pairs = [(importer, name) for importer, names in imports().items() for name in names]
    assert not [(importer, name) for importer, name in pairs if layer(name) > layer(importer)]


def test_no_imports_form_a_circle():
    graph = imports()
    assert "etaslab.study.config" in graph["etaslab.study.paper.experiments"]
    TopologicalSorter(graph).prepare()  # raises, naming the circle


def test_only_models_looks_at_a_models_parts():
    part = re.compile(
        r"model\.(background|map|productivity|decay|gain|spread|detection|magnitudes)\b"
    )
    outside = (file for file in PACKAGE.rglob("*.py") if PACKAGE / "models" not in file.parents)
    lookers = {file.name for file in outside if part.search(file.read_text())}
    assert lookers <= {"pooling.py"}  # which simulates with a productivity of its own


def test_every_public_argument_is_documented():
    for name in etaslab.__all__:
        public = getattr(etaslab, name)
        if not (isinstance(public, type) and issubclass(public, Exception)):
            described = re.findall(r"^ +([*\w, ]+):", public.__doc__, re.MULTILINE)
            missing = inspect.signature(public).parameters.keys() - re.findall(
                r"\w+", str(described)
            )
            assert not missing, name


def test_every_public_name_loads_and_is_documented():
    manual = (Path(__file__).parents[1] / "docs/reference/python.md").read_text()
    for name in etaslab.__all__:
        assert getattr(etaslab, name).__doc__
        assert f"## {name}" in manual
