"""Running jobs on a Dask cluster. Each file travels with its job, so no disk need be shared."""

import logging
import threading
import warnings
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..problem.errors import BackendError, InputError
from ..problem.monitor import Monitor
from .job import Job, Outcome
from .pool import Pool

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 10.0
_JOBS_PER_THREAD = 2  # sent ahead: enough to keep workers busy, without holding every file
_POOL = Pool()  # used in Dask's workers only


def run_on_cluster(
    jobs: Sequence[Job], scheduler: str, monitor: Monitor
) -> Generator[tuple[Job, Outcome], None, None]:
    """Yield each job with its outcome as it ends. Dask reruns the jobs of a worker that dies."""
    with _connected(scheduler) as client:
        wait = import_module("distributed").wait
        waiting = list(reversed(jobs))
        job_of: dict[Any, Job] = {}
        had_workers = True
        while waiting or job_of:
            threads = _count_threads(client, scheduler)
            if had_workers and not threads:
                monitor.notice(f"waiting for workers to join {scheduler}")
            had_workers = bool(threads)
            while waiting and len(job_of) < _JOBS_PER_THREAD * max(threads, 1):
                job = waiting.pop()
                try:
                    content = _packed(job)
                except OSError as error:
                    yield job, _failed(job, InputError(f"cannot read {job.file}: {error.strerror}"))
                else:
                    job_of[_submit(client, job, content)] = job
            with suppress(Exception):  # a timeout, or a failure that the future itself will tell
                wait(list(job_of), timeout=1, return_when="FIRST_COMPLETED")
            for future in [each for each in job_of if each.done()]:
                job = job_of.pop(future)
                yield job, _outcome(future, job, scheduler, monitor)


def run_shipped(job: Job, content: bytes | None) -> tuple[Outcome, list[str]]:
    """Run a job on a Dask worker, in a process of its own with the same limits as at home."""
    monitor = Monitor()
    with TemporaryDirectory(prefix="steiner-") as folder:
        here = job
        if content is not None and isinstance(job.source, Path):
            copy = Path(folder, job.source.name)
            copy.write_bytes(zlib.decompress(content))
            here = replace(job, source=copy)
        try:
            outcome = _POOL.run(here, monitor, _task_cancelled())
        finally:
            timer = threading.Timer(_IDLE_SECONDS + 1, _POOL.close_idle, [_IDLE_SECONDS])
            timer.daemon = True
            timer.start()
    for column in ("error", "notices"):
        if outcome.row[column] and here.file:
            outcome.row[column] = outcome.row[column].replace(here.file, job.file)
    return outcome, monitor.notices


def _task_cancelled() -> Callable[[], bool]:
    """Dask cannot stop a running task; it only marks it, as when its client has gone."""
    from distributed import get_worker

    worker: Any = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return lambda: task is not None and task.state == "cancelled"


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        connect = import_module("distributed").Client
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask: in the project\'s folder, pip install ".[dask]"'
        ) from error
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        try:
            with warnings.catch_warnings(action="ignore"):
                client = connect(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close()
    finally:
        logger.setLevel(level)


def _count_threads(client: Any, scheduler: str) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except Exception as error:
        raise _lost(scheduler) from error


def _packed(job: Job) -> bytes | None:
    return zlib.compress(job.source.read_bytes(), 1) if isinstance(job.source, Path) else None


def _submit(client: Any, job: Job, content: bytes | None) -> Any:
    with warnings.catch_warnings(action="ignore"):  # of large tasks, which these are meant to be
        return client.submit(partial(run_shipped, job, content), pure=False)


def _outcome(future: Any, job: Job, scheduler: str, monitor: Monitor) -> Outcome:
    from distributed import KilledWorker

    try:
        outcome, notices = future.result()
    except KilledWorker:
        return _failed(job, BackendError("every Dask worker that ran it died"))
    except Exception as error:
        if future.cancelled():
            raise _lost(scheduler) from error
        return _failed(job, BackendError(f"on the cluster: {type(error).__name__}: {error}"))
    for notice in notices:
        monitor.notice(notice)
    assert isinstance(outcome, Outcome)
    return outcome


def _failed(job: Job, error: InputError | BackendError) -> Outcome:
    return Outcome(job.empty_row() | {"error": str(error)}, error.exit_status, lasting=False)


def _lost(scheduler: str) -> BackendError:
    return BackendError(
        f"the scheduler at {scheduler} has gone or has dropped the runs; it and its workers "
        "need this release of steiner-gams installed"
    )
