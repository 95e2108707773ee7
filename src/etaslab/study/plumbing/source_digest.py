"""The source code behind a job, so that an edit reruns the jobs it bears on and no others."""

import ast
import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from etaslab.models.registry import BUILT_IN

SOURCE_ROOT = Path(__file__).parents[3]
REGISTRY = SOURCE_ROOT / "etaslab/models/registry.py"


@cache
def source_digest(*entries: str, unused: tuple[str, ...] = ()) -> str:
    """Hash the source behind modules, scripts or notebooks, to be a rule's `code` param.

    As a rule's inputs, the files would fill every job's message.
    """
    contents = (file.read_bytes() for file in source_files(*entries, unused=unused))
    return hashlib.sha256(b"".join(contents)).hexdigest()[:12]


def source_files(*entries: str, unused: tuple[str, ...] = ()) -> list[Path]:
    """List the files of etaslab that these modules, scripts or notebooks use, at any depth.

    The registry imports parts by name at run time, so it stands for all the built-in ones. The
    modules and packages in `unused` are left out, with all that only they import.
    """
    waiting: set[Path] = set()
    for entry in entries:
        is_file = entry.endswith((".py", ".ipynb"))
        waiting |= _imports(Path(entry)) if is_file else _files_of(_modules_in(entry))
    spared = _files_of(module for name in unused for module in _modules_in(name))
    found: set[Path] = set()
    while waiting := waiting - found - spared:
        file = waiting.pop()
        found.add(file)
        waiting |= _imports(file)
        if file == REGISTRY:
            waiting |= _files_of(f"etaslab.models.{module}" for module in BUILT_IN.values())
    return sorted(found, key=str)


def with_its_neighbours(file: Path) -> list[Path]:
    """List a user's module, and the files beside it that it imports, at any depth."""
    found = [file]
    for each in found:
        names = _imported_names(ast.parse(each.read_bytes()))
        beside = {file.parent / f"{name.replace('.', '/')}.py" for name in names}
        found += sorted(path for path in beside if path.is_file() and path not in found)
    return found


def _files_of(names: Iterable[str]) -> set[Path]:
    """Return the files of those of the dotted names that are modules of etaslab."""
    ours = (name for name in names if name.startswith("etaslab."))
    files = (SOURCE_ROOT / f"{name.replace('.', '/')}.py" for name in ours)
    return {file for file in files if file.is_file()}


def _modules_in(name: str) -> list[str]:
    """List the modules of the package of this name, or the name itself if it is a module's."""
    files = (SOURCE_ROOT / name.replace(".", "/")).glob("*.py")
    return [f"{name}.{file.stem}" for file in files] or [name]


@cache
def _imports(file: Path) -> set[Path]:
    code = file.read_text(encoding="utf-8")
    if file.suffix == ".ipynb":
        cells = json.loads(code)["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return _files_of(_imported_names(ast.parse(code)))


def _imported_names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield node.module
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imported_names(child)
