"""What `generate` returns."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class GeneratedModel:
    """A model and its `$INCLUDE` data, as text and, when `out` was given, as files.

    `rows`, `columns` and `fits_demo_licence` are None for a template of the user's own.
    """

    name: str
    model: str
    model_text: str = field(repr=False)
    data_text: str = field(repr=False)
    rows: int | None
    columns: int | None
    fits_demo_licence: bool | None
    model_path: Path | None
    data_path: Path | None
