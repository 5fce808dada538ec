"""Runs HiGHS beside the caller, who stays free to see Ctrl-C and the deadline."""

import queue
import threading
import time
from collections.abc import Callable

from .highs_engine import Event, Outcome, Task, run_highs

_POLL_SECONDS = 0.1


def watch(task: Task, stop_at: float, on_event: Callable[[Event], None]) -> tuple[Outcome, bool]:
    """The outcome, and whether Ctrl-C was pressed. `stop_at` is on `time.monotonic()`."""
    events: queue.SimpleQueue[Event | Outcome | Exception] = queue.SimpleQueue()
    stop = threading.Event()

    def work() -> None:
        try:
            events.put(run_highs(task, events.put, stop.is_set))
        except Exception as error:
            events.put(error)

    worker = threading.Thread(target=work, name="HiGHS")
    worker.start()
    interrupted = False
    try:
        while True:
            try:
                if time.monotonic() > stop_at:
                    stop.set()
                event = events.get(timeout=_POLL_SECONDS)
                if isinstance(event, Outcome):
                    return event, interrupted
                if isinstance(event, Exception):
                    raise event
                on_event(event)
            except queue.Empty:
                pass
            except KeyboardInterrupt:
                interrupted = True
                stop.set()
    finally:
        stop.set()
        worker.join()
