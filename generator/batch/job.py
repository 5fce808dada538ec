"""One run of a batch: what it is, how it is recognised later, and the row that it gives."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any

from ..formats.reader import instance_name
from ..problem.instance import Instance, fingerprint
from ..problem.settings import Settings
from ..problem.solution import STAGES
from .plan import TERMINALS_FILE, Plan

Row = dict[str, Any]

# The columns of results.csv, with their types in a DataFrame.
COLUMNS = {
    "instance": "str",
    "status": "str",
    "length": "float64",
    "bound": "float64",
    "gap": "float64",
    "model": "str",
    "backend": "str",
    "seconds": "float64",
    "optimum": "float64",
    "error": "str",
    "contradiction": "str",
    "configuration": "str",
    "repeat": "int64",
    "file": "str",
    "solver": "str",
    "presolve": "bool",
    "gap_limit": "float64",
    "time_limit": "float64",
    "threads": "Int64",
    "num_vertices": "Int64",
    "num_edges": "Int64",
    "num_terminals": "Int64",
    "rows": "Int64",
    "columns": "Int64",
    **{f"{stage}_seconds": "float64" for stage in STAGES},
    "peak_memory_mb": "float64",
    "notices": "str",
    "started": "str",
    "machine": "str",
    "versions": "str",
    "format_version": "int64",
}
FORMAT_VERSION = 1
NOTICE_SEPARATOR = " | "

_LEAST_GRACE_SECONDS = 10.0
_GRACE_SHARE = 0.25


@dataclass(frozen=True)
class Job:
    """`digest` is of the input when the batch began. Model files are kept only in `out`."""

    source: Path | Instance
    settings: Settings
    digest: str = ""
    key: str = ""
    repeat: int = 1
    memory_limit: float | None = None
    read_options: Mapping[str, Any] = field(default_factory=dict)
    out: Path | None = None

    @property
    def hard_stop(self) -> float | None:
        """The seconds after which a run that has not stopped by itself is ended."""
        limit = self.settings.time_limit
        return None if limit is None else limit + max(_LEAST_GRACE_SECONDS, _GRACE_SHARE * limit)

    @property
    def file(self) -> str | None:
        return str(self.source) if isinstance(self.source, Path) else None

    def empty_row(self) -> Row:
        """The row as it stands before the run, and so the base of a failed run's row."""
        settings, source = self.settings, self.source
        return dict.fromkeys(COLUMNS) | {
            "instance": instance_name(str(source)) if isinstance(source, Path) else source.name,
            "status": "no_solution",
            "model": None if settings.heuristic else settings.model,
            "backend": None if settings.heuristic else settings.backend,
            "configuration": label(settings),
            "repeat": self.repeat,
            "file": self.file,
            "solver": settings.solver,
            "presolve": settings.wants_presolve and not settings.heuristic,
            "gap_limit": float(settings.gap),
            "time_limit": settings.time_limit and float(settings.time_limit),
            "threads": settings.threads and int(settings.threads),
            "format_version": FORMAT_VERSION,
        }


@dataclass(frozen=True)
class Outcome:
    """`lasting` is false for a failure that may not happen again, such as a crash."""

    row: Row
    exit_status: int = 0
    lasting: bool = True


def label(settings: Settings) -> str:
    """A short name for what is being compared: `mcf`, `flow/gams/CPLEX` or `heuristic/best`."""
    if settings.heuristic:
        return f"heuristic/{settings.heuristic}"
    backend = None if settings.backend == "auto" else settings.backend
    return "/".join(part for part in (settings.model, backend, settings.solver) if part)


def digest_of(source: Path | Instance, read_options: Mapping[str, Any]) -> str:
    """Changes with the graph's file, and with the file of its terminals if there is one."""
    if isinstance(source, Instance):
        return fingerprint(source)
    paths = source, read_options.get(TERMINALS_FILE)
    return " ".join(_file_digest(Path(path)) for path in paths if path)


def make_jobs(plan: Plan, inputs: Sequence[Path | Instance]) -> list[Job]:
    """Inputs × configurations × repeats. A key holds no folder, so inputs may move."""
    jobs = []
    copies: Counter[object] = Counter()
    configurations, limit, options = plan.configurations(), plan.memory_limit, plan.read_options
    reading = {name: value for name, value in options.items() if name != TERMINALS_FILE}
    for source in inputs:
        if isinstance(source, Instance):
            copies[source.name] += 1
            source = _portable(source, copies[source.name])
        digest = digest_of(source, options)
        copies[source.name, digest] += 1
        identity = source.name, digest, copies[source.name, digest], reading
        for settings, repeat in product(configurations, range(1, plan.repeats + 1)):
            key = _key(identity, settings, repeat, limit)
            jobs.append(Job(source, settings, digest, key, repeat, limit, options))
    return jobs


def _portable(instance: Instance, number: int) -> Instance:
    """With a name of its own, and without labels, whose classes might not exist in a worker."""
    name = instance.name if number == 1 else f"{instance.name}-{number}"
    return replace(instance, name=name, labels=range(1, instance.num_vertices + 1))


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"  # its run will say why


def _key(identity: object, settings: Settings, repeat: int, memory_limit: float | None) -> str:
    # Defaults are left out, so that a setting added in a later release keeps saved runs valid.
    defaults = asdict(Settings())
    chosen = {**asdict(settings), "memory_limit": memory_limit}
    changed = {
        name: float(value) if isinstance(value, Real) else value
        for name, value in chosen.items()
        if value != defaults.get(name)
    }
    text = json.dumps([identity, changed, repeat], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]
