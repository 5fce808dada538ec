"""The program inside a `Worker`: pickled calls on standard input, pickled replies on output."""

import gc
import os
import pickle
import threading
from io import BufferedReader
from typing import IO, Any

from ..problem.errors import SteinerError
from .collecting import collect_seldom

# A reply is one of these with a value: any number of the first, and then one of the others.
REPORTED, RETURNED, RAISED = range(3)


def send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, protocol=pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _receive(requests: BufferedReader) -> Any:
    gc.disable()  # unpickling imports the libraries, and none of that is garbage
    try:
        return pickle.load(requests)
    finally:
        gc.enable()


def _answer(requests: BufferedReader, replies: IO[bytes]) -> None:
    sending = threading.Lock()

    def reply(kind: int, value: object) -> None:
        with sending:
            send(replies, (kind, value))

    try:
        function, arguments, reports = _receive(requests)
        if reports:
            arguments = (*arguments, lambda value: reply(REPORTED, value))
        result = function(*arguments)
    except (SteinerError, MemoryError) as error:
        reply(RAISED, error)
    else:
        reply(RETURNED, result)


def main() -> None:
    collect_seldom()
    # Solvers and their children must not read the requests or write into the replies.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    while requests.peek(1):
        _answer(requests, replies)


if __name__ == "__main__":
    main()
