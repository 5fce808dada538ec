"""An instance's own folder under the output folder. Two inputs never share one."""

import hashlib
import itertools
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..problem.errors import InputError
from ..problem.files import cache_folder, write_text
from ..problem.instance import Instance
from ..problem.monitor import Monitor
from ..problem.reduction import Reduction
from ..render.literals import file_stem
from ..render.model import GamsText
from .mapping import SUFFIX, mapping_text, read_mapping

SOLUTION_FILE = "solution.json"
EDGES_FILE = "edges.csv"


@dataclass(frozen=True)
class Folder:
    path: Path
    name: str

    def file(self, suffix: str) -> Path:
        return self.path / f"{self.name}{suffix}"

    def write_model(self, text: GamsText, instance: Instance, reduction: Reduction | None) -> None:
        write_text(self.file(SUFFIX), mapping_text(instance, reduction))
        write_text(self.file(".inc"), text.data)
        write_text(self.file(".gms"), text.model)


def claim_folder(out: Path, instance: Instance, source: Path | None, monitor: Monitor) -> Folder:
    """`out/NAME`, or `out/NAME-2` and so on where that holds another input's files.

    A folder is used again for the same graph, and for a changed graph from the same file.
    """
    name = file_stem(instance.name)
    for number in itertools.count(1):
        folder = Folder(out / (name if number == 1 else f"{name}-{number}"), name)
        if _holds(folder, instance):
            break
        if _is_unused(folder) or _was_written_from(folder, source):
            _start_afresh(folder, instance)
            break
    if number > 1:
        monitor.notice(f"{out / name} holds another instance's files; using {folder.path}")
    if source is not None:
        with suppress(InputError, OSError):  # without the note, an edited file gets a new folder
            write_text(_source_note(folder), _source_digest(folder, source))
    return folder


def _our_files(folder: Folder) -> list[Path]:
    named = [folder.file(suffix) for suffix in (SUFFIX, ".gms", ".inc", ".log", ".lst", ".gdx")]
    return [*named, folder.path / SOLUTION_FILE, folder.path / EDGES_FILE]


def _holds(folder: Folder, instance: Instance) -> bool:
    try:
        return read_mapping(folder.file(SUFFIX)).is_for(instance)
    except InputError:
        return False


def _is_unused(folder: Folder) -> bool:
    if folder.path.is_file() or any(folder.path.glob(f"*{SUFFIX}")):
        return False
    return not any(map(os.path.exists, _our_files(folder)))


def _start_afresh(folder: Folder, instance: Instance) -> None:
    """Results for an earlier state of the file must not pass for this one's."""
    write_text(folder.file(SUFFIX), mapping_text(instance, None))
    for stale in _our_files(folder)[1:]:
        stale.unlink(missing_ok=True)


def _was_written_from(folder: Folder, source: Path | None) -> bool:
    try:
        return source is not None and _source_note(folder).read_text() == _source_digest(
            folder, source
        )
    except (OSError, ValueError):
        return False


def _source_note(folder: Folder) -> Path:
    """Kept in the cache, so that the folder itself is the same on every machine."""
    return cache_folder() / "sources" / _digest(os.fsencode(folder.path.resolve()))


def _source_digest(folder: Folder, source: Path) -> str:
    graph = read_mapping(folder.file(SUFFIX)).document.get("fingerprint")
    return _digest(os.fsencode(source.resolve()) + str(graph).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
