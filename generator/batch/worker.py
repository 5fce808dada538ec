"""The program that runs jobs for a supervisor, one at a time.

Requests come pickled on standard input: Settings to warm up for, or a Job. Replies go out as
(kind, value): any number of "notice" and "row", and then one "done".
"""

import gc
import os
import pickle
import sys
from typing import BinaryIO

from ..problem.errors import BackendError, InputError, SteinerError
from ..problem.monitor import Monitor
from .job import Job, Row
from .machine import MEGABYTE, peak_bytes, reset_peak, resident_bytes
from .measure import measure, warm_up

# A worker that keeps more than this after a run would add it to the next run's peak.
_MOST_GROWTH = 16 * MEGABYTE


class _Replies(Monitor):
    def __init__(self, stream: BinaryIO) -> None:
        super().__init__()
        self._stream = stream

    def send(self, kind: str, value: object) -> None:
        pickle.dump((kind, value), self._stream)
        self._stream.flush()

    def notice(self, message: str) -> None:
        self.send("notice", message)


def _run(job: Job, replies: _Replies) -> tuple[Row, int]:
    """The rest of the job's row, and the exit status of its error, or 0."""
    try:
        return measure(job, lambda part: replies.send("row", part)), 0
    except SteinerError as error:
        return {"error": str(error)}, error.exit_status
    except MemoryError:
        return {"error": "out of memory"}, InputError.exit_status
    except Exception as error:  # one run's fault must not cost the others
        return {"error": f"{type(error).__name__}: {error}"}, BackendError.exit_status


def main() -> None:
    # Solvers and their children must not read the requests or write into the replies.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    replies = _Replies(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    baseline = 0
    while requests.peek(1):
        request = pickle.load(requests)
        if isinstance(request, Job):
            has_peak = reset_peak()
            row, exit_status = _run(request, replies)
            peak = peak_bytes() if has_peak else 0
            del request
            reusable = resident_bytes() <= baseline + _MOST_GROWTH
            replies.send("done", (row, exit_status, peak, reusable))
        else:
            warm_up(request, replies)
            baseline = resident_bytes()
            gc.freeze()  # so that collecting after each run need not walk the libraries
            replies.send("done", None)


if __name__ == "__main__":
    main()
