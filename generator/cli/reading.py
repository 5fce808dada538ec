"""The flags that say how to read an instance, shared by every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..problem.monitor import Monitor

if TYPE_CHECKING:
    from ..problem.instance import Instance

# Each name is a keyword of `read`: (metavar, help).
_FLAGS = {
    "terminals": ("A,B,C", "The terminals, in place of the file's own."),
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
    from ..formats.reader import read

    lookup = "steiner_gams.catalogue.lookup"
    path = import_module(lookup).locate(source, monitor) if find_spec(lookup) else source
    instance = read(path, **read_options)
    for warning in instance.warnings:
        monitor.notice(warning)
    return instance


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
