"""Compiles kernels with numba, and keeps them on disk. Importing this module imports numba.

A kernel's annotations are its numba signature, so each is compiled in one version only. Numba's own
cache misses a change to a callee in another file; here each module's cache folder is named after
the state of all the modules that it imports.
"""

import hashlib
import os
import pickle
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, get_args, get_type_hints

import llvmlite.binding
import numba
import numpy as np
import platformdirs

from .unsigned_indices import UnsignedIndices

_HERE = Path(__file__).parent
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
# Kernels allocate nothing, so they need not count references: they compile and run faster.
_OPTIONS = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
    "_nrt": False,
    "pipeline_class": UnsignedIndices,
}


def load(function: Callable[..., Any]) -> Callable[..., Any]:
    """The kernel in machine code, from the cache where it is there."""
    compiled = _dispatcher(function, is_kernel=True)
    if numba.config.DISABLE_JIT:
        return function
    if (folder := _cache_folder(function.__module__)) is not None:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    try:
        _compile(compiled, with_callees=not stored_files(function))
    except (EOFError, pickle.UnpicklingError):  # a damaged cache
        for stored in stored_files(function):
            stored.unlink(missing_ok=True)
        _compile(compiled, with_callees=True)
    return compiled  # type: ignore[no-any-return]


def stored_files(function: Callable[..., Any]) -> list[Path]:
    folder = _cache_folder(function.__module__)
    return list(folder.glob(f"*/*.{function.__name__}-*.nb?")) if folder else []


@cache
def _dispatcher(function: Any, *, is_kernel: bool) -> Any:
    """Of a copy of the function, which sees its callees as dispatchers too."""
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        if callee := getattr(scope.get(name), "kernel_source", None):
            scope[name] = _dispatcher(callee, is_kernel=False)
        elif intrinsic := getattr(scope.get(name), "in_machine_code", None):
            scope[name] = intrinsic()
    twin = FunctionType(function.__code__, scope, function.__name__)
    twin.__annotations__ = get_type_hints(function)
    return numba.njit(
        nogil=is_kernel, no_cpython_wrapper=not is_kernel, forceinline=not is_kernel, **_OPTIONS
    )(twin)


def _compile(compiled: Any, with_callees: bool) -> None:
    if compiled.signatures:
        return
    function = compiled.py_func
    if with_callees:
        for name in function.__code__.co_names:
            if hasattr(callee := function.__globals__.get(name), "py_func"):
                _compile(callee, with_callees)
    hints = function.__annotations__
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    try:
        compiled.compile(signature)
    except OSError:
        if not compiled.signatures:  # otherwise only saving it failed, as on a full disk
            raise
    compiled.disable_compile()


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hint.__name__ == "Vector":
        from .intrinsics import VECTOR

        return VECTOR
    if get_args(hint):  # an array: its shape, if that is stated, and its type of number
        *shape, number = get_args(hint)
        dtype = np.dtype((*get_args(number), number)[0])
        return numba.types.Array(numba.from_dtype(dtype), 1 + (shape == [tuple[int, int]]), "C")
    fields = [_numba_type(field) for field in get_type_hints(hint).values()]
    return numba.types.BaseTuple.from_types(fields, hint)


@cache
def _cache_folder(full_name: str) -> Path | None:
    root, module = _cache_root(), ".".join(full_name.split(".")[-2:])
    if root is None:
        return None
    folder = root / f"{module}-{_module_state(Path(str(sys.modules[full_name].__file__)))}"
    for outdated in set(root.glob(f"{module}-*")) - {folder}:
        shutil.rmtree(outdated, ignore_errors=True)
    return folder


@cache
def _cache_root() -> Path | None:
    """The first place that can be written to: an installation may be read-only."""
    processor = llvmlite.binding.get_host_cpu_name()
    features = llvmlite.binding.get_host_cpu_features().flatten()
    name = "kernels-" + _digest(_HERE, sys.version, numba.__version__, processor, features)
    places = [
        os.environ.get("NUMBA_CACHE_DIR"),
        _HERE / "__pycache__",
        os.environ.get("STEINER_GAMS_CACHE"),
        platformdirs.user_cache_dir("steiner-gams"),
    ]
    for place in filter(None, places):
        try:
            Path(place, name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=Path(place, name)).close()
        except OSError:
            continue
        return Path(place, name)
    return None


@cache
def _module_state(source: Path) -> str:
    text = source.read_text(encoding="utf-8")
    imported = [
        source.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py")
        for dots, name in re.findall(r"^ *from (\.+)(\w[\w.]*) import", text, re.MULTILINE)
        if not name.startswith("problem.")  # it holds no kernels
    ]
    states = [_module_state(path) for path in imported if path.is_file()]
    return _digest(text, source.stat().st_mtime_ns, *states)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]
