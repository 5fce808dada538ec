"""From files, folders, globs and names to the list of instances to run."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..catalogue.cache import fetch_named
from ..formats.reader import INSTANCE_SUFFIXES
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..problem.monitor import Monitor
from .plan import Plan

# Text files that often lie beside instances.
_NOT_INSTANCES = re.compile(r"(readme|licen[cs]e|requirements)\..*", re.IGNORECASE)


def find_inputs(plan: Plan, monitor: Monitor) -> list[Path | Instance]:
    """Every instance that the plan names, once, in the order given."""
    found: dict[object, Path | Instance] = {}
    for given in plan.paths:
        if isinstance(given, Instance):
            found[given] = given
        else:
            for path in _expand(os.fspath(given), plan, monitor):
                found.setdefault(os.path.realpath(path), path)
    return list(found.values())


def instances_in(folder: Path, skipped: Path | None = None) -> list[Path]:
    """The instance files in and below `folder`, but not below the folder `skipped`."""
    return _in_natural_order(_walk(folder, skipped.resolve() if skipped else None))


def _expand(text: str, plan: Plan, monitor: Monitor) -> list[Path]:
    path = plan.base / os.path.expanduser(text)  # noqa: PTH111 (this one never raises)
    if text == "-":
        raise InputError("a batch cannot read standard input; save it as a file")
    if path.is_file():
        if path.suffix.lower() == ".toml":
            raise InputError(f"{path} holds settings, not an instance: give it as --config")
        return [path]
    if path.is_dir() and (files := instances_in(path, plan.out)):
        return files
    if files := fetch_named(text, monitor, plan.mirror):
        return files
    if path.is_dir():
        raise InputError(f"{path} holds no instance files")
    if files := list(_matching(text, plan)):
        return files
    raise InputError(f"{path}: no file, folder, set or instance has this name or pattern")


def _matching(pattern: str, plan: Plan) -> Iterator[Path]:
    pattern = os.path.expanduser(pattern)  # noqa: PTH111
    matches = glob.glob(pattern, root_dir=plan.base, recursive=True)  # noqa: PTH207
    for path in _in_natural_order(plan.base / match for match in matches):
        if path.is_dir():
            yield from instances_in(path, plan.out)
        elif path.is_file():
            yield path


def _walk(top: Path, skipped: Path | None) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}")

    for folder, below, names in os.walk(top, onerror=refuse):
        below[:] = [n for n in below if n[0] != "." and Path(folder, n).resolve() != skipped]
        for name in names:
            wanted = name[0] != "." and name.lower().endswith(INSTANCE_SUFFIXES)
            if wanted and not _NOT_INSTANCES.fullmatch(name) and Path(folder, name).is_file():
                yield Path(folder, name)


def _natural_key(text: str) -> str:
    """Sorts b2 before b10."""
    return re.sub(r"[0-9]+", lambda digits: digits.group().zfill(20), text.lower())


def _in_natural_order(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: (_natural_key(str(path)), path))
