"""The flags that say how to read an instance, shared by every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..problem.monitor import Monitor

if TYPE_CHECKING:
    from ..problem.instance import Instance

# Each name is a keyword of `read`: (metavar, help).
_FLAGS = {
    "terminals": (
        "A,B,C",
        "The terminals, in place of the file's own. A name with a comma goes in double quotes.",
    ),
    "terminals_file": ("FILE", "A file that lists the terminals, one to a line."),
    "columns": (
        "FROM,TO,WEIGHT",
        "An edge list's columns, by name or number. Without WEIGHT, each edge weighs 1.",
    ),
    "layout": ("KIND", "edges or matrix, for a table that could be either."),
    "sheet": ("NAME", "The sheet of a workbook that holds the graph."),
    "decimal": ("MARK", "The decimal mark, . or , for weights such as 1,234."),
    "encoding": ("NAME", "The code page of a file that is not Unicode, such as cp1250."),
}


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Add the reading flags to `command`, which gets those given as `read_options`."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "read_options"]
    parameters += [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, Option(_flag(name), metavar=metavar, help=text)],
        )
        for name, (metavar, text) in _FLAGS.items()
    ]

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _FLAGS}
        command(**arguments, read_options={k: v for k, v in given.items() if v is not None})

    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


def load(source: str, read_options: dict[str, Any], monitor: Monitor) -> "Instance":
    """Read a file, standard input or a benchmark known by name, and pass on its warnings."""
    from ..catalogue.lookup import locate
    from ..formats.reader import read

    instance = read(locate(source, monitor), **read_options)
    for warning in instance.warnings:
        monitor.notice(warning)
    return instance


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
