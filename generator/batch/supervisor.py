"""One worker process, held to its limits of time and memory.

Workers are plain subprocesses. multiprocessing would import the user's script again in each,
and cannot start from a Dask worker.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

import psutil

from ..problem.errors import NO_TREE_EXIT_STATUS, BackendError
from ..problem.monitor import Monitor
from ..problem.settings import Settings
from .guard import kill_with_descendants
from .job import Job, Outcome, Row
from .machine import MEGABYTE, describe_machine, describe_versions

_SAMPLE_SECONDS = 0.05
_CHILD_SCAN_SECONDS = 0.25  # listing children reads every process of the machine


class Cancelled(Exception):
    """Nobody wants this run any more."""


class _Crashed(Exception):
    pass


class _OverLimit(Exception):
    pass


class Worker:
    """A process that runs jobs until one of them spoils it. Call `close` in any case."""

    def __init__(self) -> None:
        self.reusable = True
        self._warm_for: set[Settings] = set()
        self._scratch = Path(tempfile.mkdtemp(prefix="steiner-"))
        with (self._scratch / "worker.log").open("wb") as log:
            self._process = _start("worker", [], self._scratch, subprocess.PIPE, log)
        self._watched = psutil.Process(self._process.pid)
        arguments = [str(self._process.pid), str(self._scratch)]
        self._guard = _start("guard", arguments, self._scratch, *[subprocess.DEVNULL] * 2)
        self._children: list[psutil.Process] = []
        self._next_scan = 0.0
        self._peak = 0
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._read_replies, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self,
        job: Job,
        monitor: Monitor,
        cancelled: Callable[[], bool],
        on_warm: Callable[[], None],
    ) -> Outcome:
        """The job's outcome, whatever happens to the process. Raises only Cancelled."""
        row = job.empty_row() | {"machine": describe_machine(), "versions": describe_versions()}
        self.reusable = False
        began = None

        def watch() -> None:
            if cancelled():
                raise Cancelled
            self._sample_memory()
            if began is not None:
                self._enforce_memory_limit(job)
                _enforce_time_limit(job, time.monotonic() - began)

        try:
            if job.settings not in self._warm_for:
                self._ask(job.settings, row, monitor, watch)
                self._warm_for.add(job.settings)
            on_warm()
            row["started"] = datetime.now(UTC).isoformat(timespec="seconds")
            self._peak, began = 0, time.monotonic()
            self._sample_memory()
            result, exit_status, peak, self.reusable = self._ask(job, row, monitor, watch)
            self._peak = max(self._peak, peak)
            self._enforce_memory_limit(job)
            row.update(result)
            outcome = Outcome(row, exit_status, lasting=not exit_status)
        except _OverLimit as error:
            row["error"], outcome = str(error), Outcome(row, NO_TREE_EXIT_STATUS)
        except _Crashed:
            row["error"] = f"the worker crashed: {self._cause_of_death()}"
            outcome = Outcome(row, BackendError.exit_status, lasting=False)
        if began is not None:
            row["peak_memory_mb"] = round(self._peak / MEGABYTE, 1)
            if row["seconds"] is None:
                row["seconds"] = round(time.monotonic() - began, 6)
        return outcome

    def close(self) -> None:
        # The children seen earlier count too: a crash leaves them without a parent.
        kill_with_descendants([self._watched, *self._children])
        self._guard.kill()
        for process in (self._process, self._guard):
            process.wait()
            with suppress(OSError):
                _pipe(process.stdin).close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _ask(
        self, request: Job | Settings, row: Row, monitor: Monitor, watch: Callable[[], None]
    ) -> Any:
        """The value of the worker's last reply. `watch` is called while none has come."""
        with suppress(OSError):  # a dead worker shows in its replies
            pickle.dump(request, _pipe(self._process.stdin))
            _pipe(self._process.stdin).flush()
        while True:
            try:
                kind, value = self._replies.get(timeout=_SAMPLE_SECONDS)
            except queue.Empty:
                watch()
                continue
            match kind:
                case "notice":
                    monitor.notice(value)
                case "row":
                    row.update(value)
                case "done":
                    return value
                case _:
                    raise _Crashed

    def _read_replies(self) -> None:
        with _pipe(self._process.stdout) as stream, suppress(Exception):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(("gone", None))

    def _scan_children(self) -> None:
        self._next_scan = time.monotonic() + _CHILD_SCAN_SECONDS
        running = {child for child in self._children if child.is_running()}
        with suppress(psutil.Error):
            running.update(self._watched.children(recursive=True))
        self._children = list(running)

    def _sample_memory(self) -> None:
        if time.monotonic() >= self._next_scan:
            self._scan_children()
        resident = 0
        for process in (self._watched, *self._children):
            with suppress(psutil.Error):
                resident += process.memory_info().rss
        self._peak = max(self._peak, resident)

    def _enforce_memory_limit(self, job: Job) -> None:
        if job.memory_limit is not None and self._peak > job.memory_limit * MEGABYTE:
            raise _OverLimit(f"stopped: it passed the memory limit of {job.memory_limit:g} MB")

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=5)
        status = self._process.returncode
        if status is not None and status < 0:
            return f"signal {-status} ({signal.strsignal(-status)})"
        with suppress(OSError, IndexError):
            log = (self._scratch / "worker.log").read_text(errors="replace")
            return f"exit status {status}, {log.strip().splitlines()[-1][:300]}"
        return f"exit status {status}"


def _enforce_time_limit(job: Job, seconds: float) -> None:
    if job.hard_stop is not None and seconds > job.hard_stop:
        limit = job.settings.time_limit
        raise _OverLimit(f"stopped after {seconds:.0f} s: it overran the limit of {limit:g} s")


def _start(
    module: str, arguments: list[str], scratch: Path, stdout: int, stderr: int | IO[bytes]
) -> "subprocess.Popen[bytes]":
    """Start one of our programs out of Ctrl-C's reach, with its temporary files in `scratch`."""
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, map(str, sys.path)))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.{module}", *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _pipe(stream: IO[bytes] | None) -> IO[bytes]:
    assert stream is not None
    return stream
