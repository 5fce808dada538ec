"""The kernel cache, tried on a small package that is laid out like ours."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from search_support import middling_instance
from steiner_gams.problem.monitor import Monitor
from steiner_gams.search import api
from steiner_gams.search.core import compiling

CALLEE = """
from .compiling import helper

@helper
def scaled(number: int) -> int:
    return {factor} * number
"""
CALLER = """
import numpy as np
from .callee import scaled
from .compiling import kernel

@kernel
def answer(number: int) -> int:
    return scaled(number) + 1

@kernel
def add_up(totals: np.ndarray[tuple[int], np.dtype[np.int64]], count: int) -> None:
    for number in range(count):
        totals[0] += scaled(number)

class Printing:
    def notice(self, text):
        print(text.split()[0])
"""
PROGRAM = """
from package.search.core import caller, compiling
compiling.load_kernels(caller.Printing())
print(caller.answer(10))
"""


@pytest.fixture
def folder(tmp_path):
    ours = Path(compiling.__file__).parent
    package = tmp_path / "package"
    for name in ("compiling", "kernel_cache", "unsigned_indices"):
        source = f"search/core/{name}.py"
        (package / source).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ours.parent.parent / source, package / source)
    folder = package / "search" / "core"
    (folder / "callee.py").write_text(CALLEE.format(factor=2))
    (folder / "caller.py").write_text(CALLER)
    return folder


def run(folder, program=PROGRAM):
    home = folder.parents[2]
    environment = {**os.environ, "STEINER_GAMS_CACHE": str(home / "cache"), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(command, cwd=home, env=environment, text=True).split()


def test_kernels_compile_once_and_again_when_a_callee_changes(folder):
    assert run(folder) == ["compiling", "21"]
    assert run(folder) == ["21"]
    (folder / "callee.py").write_text(CALLEE.format(factor=3))
    assert run(folder) == ["compiling", "31"]
    assert len(list(folder.glob("__pycache__/*/core.caller-*"))) == 1


def test_an_installation_that_cannot_be_written_to_uses_the_users_cache(folder):
    (folder / "__pycache__").touch()  # in the way even of an administrator
    assert run(folder) == ["compiling", "21"]
    assert run(folder) == ["21"]
    assert list((folder.parents[2] / "cache").rglob("*.nbc"))


def test_a_damaged_cache_is_compiled_again(folder):
    run(folder)
    for stored in folder.rglob("*.nb?"):
        stored.write_bytes(stored.read_bytes()[:40])
    assert run(folder)[-1] == "21"
    assert run(folder) == ["21"]


def test_little_work_loads_no_compiler_and_much_work_is_not_done_twice(folder):
    program = """
import sys
import numpy as np
from package.search.core import caller, compiling
compiling.announce_compiling(caller.Printing())
compiling._SECONDS_WITHOUT_COMPILING = 0.01
totals = np.zeros(1, np.int64)
caller.add_up(totals, 10)
print(totals[0], "numba" in sys.modules)
caller.add_up(totals, 10**8)
print(totals[0])
"""
    assert run(folder, program) == ["90", "False", "compiling", str(90 + 10**8 * (10**8 - 1))]


def test_interpreted_kernels_give_what_compiled_ones_do(monkeypatch):
    def results():
        for seed in (2, 5, 9):
            instance = middling_instance(seed)
            for found in api.shrink(instance, Monitor()), api.find_cuts(instance, Monitor()):
                yield found.tree.tolist(), found.bound, found.cuts and found.cuts.tails.tolist()

    api.prepare(Monitor())
    compiled = list(results())
    for each in compiling._kernels:
        monkeypatch.setattr(each, "compiled", each.kernel_source)
    assert list(results()) == compiled
