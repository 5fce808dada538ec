"""The library's entry to batch runs."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .plan import Input, make_plan
from .runner import BatchMonitor, run_batch
from .table import to_frame

if TYPE_CHECKING:
    import pandas as pd

Names = str | Iterable[str] | None


def bench(
    paths: Input | Iterable[Input] | None = None,
    *,
    model: Names = None,
    backend: Names = None,
    solver: Names = None,
    heuristic: Names = None,
    presolve: bool | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    repeats: int | None = None,
    jobs: int | None = None,
    memory_limit: float | None = None,
    scheduler: str | None = None,
    mirror: str | None = None,
    config: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    **read_options: Any,
) -> pd.DataFrame:
    """Solve many instances in many ways, each run in a separate process; return a row a run.

    `paths` are files, folders, globs, set names such as "B", instance names such as "b13", or
    Instance objects. Each is run with every combination of `model`, `backend` and `solver`, and
    with every `heuristic`, `repeats` times; these four take one name or a list. `jobs` runs go at
    once, or as many as the Dask `scheduler` has threads. A run is ended if it overruns
    `time_limit` seconds or passes `memory_limit` megabytes. What is left out comes from the TOML
    file `config`, or else is as for `solve`. Other keywords, such as `terminals`, go to `read`.

    A failed run is a row with an `error`, and a result at odds with a known optimum has a
    `contradiction`: neither raises. With `out`, each run is saved as it ends, and the same call
    resumes. On Ctrl-C the finished runs are returned, and `attrs["interrupted"]` is true.
    """
    batch = run_batch(make_plan(**locals()), BatchMonitor())
    frame = to_frame(batch.rows)
    frame.attrs["interrupted"] = batch.interrupted
    return frame
