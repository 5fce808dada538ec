"""The program that runs jobs for a supervisor, one at a time.

Requests come pickled on standard input: Settings to warm up for, or a Job. Replies go out as
(kind, value): any number of "notice", "row" and "peak", and then one "done".
"""

import gc
import os
import pickle
import sys
from typing import BinaryIO

from ..problem.errors import BackendError, InputError, SteinerError
from ..problem.monitor import Monitor
from .job import Job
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


def _run(job: Job, replies: _Replies) -> int:
    """Run the job, and return the exit status of its error, or 0."""
    has_peak = reset_peak()
    message, exit_status = None, 0
    try:
        measure(job, lambda part: replies.send("row", part))
    except SteinerError as error:
        message, exit_status = str(error), error.exit_status
    except MemoryError:
        message, exit_status = "out of memory", InputError.exit_status
    except Exception as error:  # one run's fault must not cost the others
        message, exit_status = f"{type(error).__name__}: {error}", BackendError.exit_status
    replies.send("row", {"error": message})
    replies.send("peak", peak_bytes() if has_peak else 0)
    return exit_status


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
            exit_status = _run(request, replies)
            del request
            replies.send("done", (exit_status, resident_bytes() <= baseline + _MOST_GROWTH))
        else:
            warm_up(request, replies)
            baseline = resident_bytes()
            gc.freeze()  # so that collecting after each run need not walk the libraries
            replies.send("done", (0, True))


if __name__ == "__main__":
    main()
