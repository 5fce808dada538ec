"""A GDX file's variables and scalars, read by the GDX library, which needs no licence."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

from ..problem.errors import BackendUnavailable, InputError
from .interface import RunResult
from .levels import level_frame

SIGNATURE = b"GAMSGDX"


def read_gdx(path: Path) -> RunResult:
    """The levels and scalars just as they are stored, with no status."""
    try:
        import gamspy_base
        from gams import transfer
    except ImportError as error:
        raise BackendUnavailable(f"reading a GDX file needs gamspy: {error}") from error

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source = path
        if path.suffix != ".gdx" or not str(path.resolve()).isascii():  # all the library opens
            source = Path(shutil.copyfile(path, Path(folder, "results.gdx")))
        try:
            symbols = _read_symbols(transfer, gamspy_base.directory, str(source))
        except Exception as error:  # the library raises plain Exception
            raise InputError(f"{path}: this GDX file is damaged or cut short") from error

    result = RunResult("gdx")
    for symbol in symbols:
        records = symbol.records
        if isinstance(symbol, transfer.Parameter):
            result.scalars[symbol.name] = 0.0 if records is None else float(records.iat[0, 0])
        elif records is None:
            dimension = symbol.dimension
            result.levels[symbol.name] = level_frame([[]] * dimension, [] if dimension else [0.0])
        else:
            columns = [records.iloc[:, n].tolist() for n in range(symbol.dimension + 1)]
            result.levels[symbol.name] = level_frame(columns[:-1], columns[-1])
    return result


def _read_symbols(transfer: Any, system_folder: str, source: str) -> list[Any]:
    """Only the variables and scalars: equations and data can be far larger."""
    contents = transfer.Container(system_directory=system_folder)
    contents.read(source, records=False)
    wanted = [variable.name for variable in contents.getVariables()]
    wanted += [symbol.name for symbol in contents.getParameters() if symbol.dimension == 0]
    if not wanted:
        return []
    container = transfer.Container(system_directory=system_folder)
    container.read(source, symbols=wanted)
    return list(container.getSymbols())
