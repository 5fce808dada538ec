"""Errors in a GAMS program, before they are given a file and a line."""

from .limits import MOST_COMBINATIONS


class Fault(Exception):
    """`position` is an offset into the source text. None means the statement being worked on."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position


def unsupported(construct: str, position: int | None = None) -> Fault:
    return Fault(f"{construct} is outside the GAMS subset that the highs backend reads", position)


def require_room(combinations: int) -> None:
    if combinations > MOST_COMBINATIONS:
        count = f"{combinations:,}" if combinations < 10**18 else "over 10^18"
        raise Fault(
            f"this needs {count} combinations of labels; the limit is {MOST_COMBINATIONS:,}"
        )
