"""Compiles numba kernels, with a cache that is safe to share.

numba's own cache goes stale when a kernel's callee in another file changes, runs a damaged file as
it finds it, and stops the program when the disk is full. Here each combination of sources and CPU
has a folder of its own, under NUMBA_CACHE_DIR or else the user's cache folder, never inside the
package.
"""

import gzip
import hashlib
import importlib.machinery
import os
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys
from numba.extending import is_jitted

from etaslab.errors import InputError
from etaslab.files import whole_file

Function = TypeVar("Function", bound=Callable[..., Any])

NUMBA_SETTINGS: Any = numba.config


def kernel(function: Function) -> Function:
    """Compile a loop over arrays. Its sums may be reordered, so that they vectorise.

    It releases the GIL, so Python threads run it in parallel. Call it with one set of argument
    types: each further set is compiled again.
    """
    return _compile(function, fastmath={"contract", "reassoc", "nsz", "arcp"})


def scalar(function: Function) -> Function:
    """Compile a function of numbers, to be inlined into kernels with its arithmetic in order."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    has_source = hasattr(sys.modules.get(function.__module__), "__file__")  # a notebook has none
    if has_source:
        with suppress(OSError):  # nor has a function that `exec` made
            dispatcher._cache = _CheckedCache(function)
    return cast(Function, dispatcher)


class _CheckedCache(caching.NullCache):
    """Keeps a file per signature, in gzip for its checksum. What fails that is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.folder = _cache_folder(function.__module__)
        source = Path(function.__code__.co_filename).read_bytes()
        self.source_digest = hashlib.sha256(source).digest()  # new if the module is reloaded

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # numba's cache loads its whole compiler here, which is slow
        try:
            stored = gzip.decompress(self._path(signature).read_bytes())
            stored_signature, parts = pickle.loads(stored)
        except (OSError, EOFError, zlib.error):
            return None
        if stored_signature != signature:  # two types can print alike
            return None
        return compiler.CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        content = serialize.dumps((signature, compiled._reduce()))
        with suppress(InputError, OSError), whole_file(self._path(signature)) as partial:
            partial.write_bytes(gzip.compress(content, compresslevel=0))

    def _path(self, signature: Any) -> Path:
        code = self.function.__code__
        place = (self.function.__module__, code.co_filename, code.co_firstlineno, code.co_code)
        digest = hashlib.sha256(repr((place, self.source_digest, signature)).encode())
        for cell in self.function.__closure__ or ():
            digest.update(serialize.dumps(cell.cell_contents))
        return self.folder / f"{self.function.__name__}-{digest.hexdigest()[:16]}.nbc"


@cache
def _cache_folder(module: str) -> Path:
    digest = hashlib.sha256(_target().encode())
    for name in sorted(_modules_called_from(module) | {__name__}):
        digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("etaslab")
    return Path(root) / "kernels" / digest.hexdigest()[:16]


@cache
def _target() -> str:
    cpu = NUMBA_SETTINGS.CPU_NAME or llvm.get_host_cpu_name()
    features = NUMBA_SETTINGS.CPU_FEATURES or llvm.get_host_cpu_features().flatten()
    python = importlib.machinery.EXTENSION_SUFFIXES[0]  # names its version and the platform
    return f"{numba.__version__} {python} {cpu} {features}"


def _modules_called_from(module: str) -> set[str]:
    """Return the module's name, and the names of the modules whose kernels it imports."""
    imported = {
        value.__module__ for value in vars(sys.modules[module]).values() if is_jitted(value)
    }
    return {module}.union(*map(_modules_called_from, imported - {module}))
