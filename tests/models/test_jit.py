import importlib.util
import os
import struct
import subprocess
import sys

import pytest
from test_folders import room_for

CALLER = """
from callee import constant
from etaslab.numerics.jit import kernel

@kernel
def twice():
    return 2 * constant()

print(twice(), sum(twice.stats.cache_hits.values()))
"""
CALLEE = "from etaslab.numerics.jit import scalar\n\n@scalar\ndef constant():\n    return {}\n"
SCALED = """
from etaslab.numerics.jit import kernel

@kernel
def scaled(x):
    return 1.2345 * x

def times(factor):
    return kernel(lambda x: factor * x)
"""


def test_the_cache_is_used_but_never_stale_or_shared_between_cpus(tmp_path):
    def run(**environment):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | environment
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    def folders():
        return len(list((tmp_path / "cache/kernels").iterdir()))

    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert run() == ["2", "0"]
    assert run() == ["2", "1"]
    (tmp_path / "callee.py").write_text(CALLEE.format(21))
    assert run() == ["42", "0"]
    before = folders()
    assert run(NUMBA_CPU_NAME="generic") == ["42", "0"]
    assert folders() > before


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Return a function that imports a module of kernels anew, as a later process would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(source=SCALED):
        (tmp_path / "scaled.py").write_text(source)
        spec = importlib.util.spec_from_file_location(tmp_path.name, tmp_path / "scaled.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, spec.name, module)
        spec.loader.exec_module(module)
        return module

    return load


def answer_and_hits(function, argument=1.0):
    return function(argument), sum(function.stats.cache_hits.values())


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: stored.replace(struct.pack("d", 1.2345), struct.pack("d", 9.0)),
    ],
    ids=["empty", "truncated", "other machine code"],
)
def test_a_damaged_kernel_is_compiled_and_saved_again(load, tmp_path, damage):
    load().scaled(1.0)
    (file,) = (tmp_path / "cache").rglob("*.nb?")
    file.write_bytes(damage(file.read_bytes()))
    assert answer_and_hits(load().scaled) == (1.2345, 0)
    assert answer_and_hits(load().scaled) == (1.2345, 1)


def test_a_full_cache_is_done_without(load, tmp_path):
    scaled = load().scaled
    with room_for(100):
        answer = scaled(1.0)
    assert answer == 1.2345
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_with_no_cache_folder_nothing_is_written_beside_the_source(load, tmp_path):
    (tmp_path / "cache").touch()
    assert load().scaled(1.0) == 1.2345
    assert {path.name for path in tmp_path.iterdir()} == {"cache", "scaled.py"}


def test_types_closures_and_edits_are_told_apart(load):
    first = load()
    assert (first.times(2)(1), first.times(3)(1), first.times(3)(0.5)) == (2, 3, 1.5)
    assert answer_and_hits(load().times(3), 1) == (3, 1)
    assert first.scaled(1.0) == 1.2345
    assert load(SCALED.replace("1.2345", "2.5")).scaled(1.0) == 2.5
