"""The program that ends a worker, with all it started, when its supervisor is gone.

Its standard input is a pipe from the supervisor, which the system closes however that process
ends. The worker could not be trusted to notice by itself: it may be deep in a solver.
"""

import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil


def kill_with_descendants(processes: Iterable[psutil.Process]) -> None:
    """psutil checks that each pid still belongs to the same process."""
    doomed = []
    for process in processes:
        with suppress(psutil.Error):
            process.suspend()  # or it might start another child meanwhile
            doomed.append(process)
            doomed += process.children(recursive=True)
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()


def main(pid: int, scratch: str) -> None:
    watched = []
    with suppress(psutil.Error):
        watched.append(psutil.Process(pid))
    sys.stdin.buffer.read()
    kill_with_descendants(watched)
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
