"""`steiner-gams fetch`"""

from typing import Annotated

from typer import Argument, Option

from .console import watching

Mirror = Annotated[
    str | None,
    Option(
        metavar="URL",
        help="Fetch from this address or folder, not the publishers'. Also STEINER_GAMS_MIRROR.",
    ),
]


def command(
    sets: Annotated[
        list[str] | None,
        Argument(metavar="SET", help="Sets (B, I080, Track1), orlib, pace, or instances (b13)."),
    ] = None,
    mirror: Mirror = None,
) -> None:
    """Download benchmark sets, so that their names work in other commands.

    The sets of OR-Library, SteinLib and PACE 2018 go into your cache, each graph checked. Without
    a SET, lists the sets.
    """
    from ..catalogue.cache import describe_sets, fetch_named, require_known

    if not sets:
        print(describe_sets())
        return
    require_known(sets)
    for name in sets:
        with watching() as monitor:
            files = fetch_named(name, monitor, mirror)
        folders = " and ".join(dict.fromkeys(str(file.parent) for file in files))
        print(f"{name}: {files[0] if len(files) == 1 else f'{len(files)} instances in {folders}'}")
