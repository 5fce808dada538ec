"""Filling the templates: ours, or the user's own."""

import traceback
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from jinja2.runtime import Context

from ..problem.errors import InputError
from ..problem.settings import Settings
from . import literals, records, table, wrapping
from .size import require_fit
from .variables import ModelData, template_variables

_OUR_TEMPLATES = Path(str(files("steiner_gams.templates").joinpath("paper.gms.j2"))).parent


class GamsText(NamedTuple):
    model: str
    data: str


def render(data: ModelData, name: str, settings: Settings, template: Path | None) -> GamsText:
    """The model file and its include file. `name` must be a `literals.file_stem`.

    `template` replaces our model file, and a `.inc.j2` of its name beside it our data file.
    """
    own_data = _data_template_beside(template) if template else None
    if own_data is None:
        require_fit(data.instance, data.formulation)
    variables = template_variables(data, name, settings)

    def fill(suffix: str, own: Path | None) -> str:
        if own is not None:
            return _render_own(own, variables)
        ours = _our_environment().get_template(f"{data.formulation}.{suffix}.j2")
        return wrapping.fit(ours.render(variables), settings.width)

    return GamsText(fill("gms", template), fill("inc", own_data))


def _data_template_beside(template: Path) -> Path | None:
    stem = template.name.removesuffix(".j2").removesuffix(".gms")
    beside = template.parent / f"{stem}.inc.j2"
    return beside if beside != template and beside.is_file() else None


def _render_own(path: Path, variables: dict[str, Any]) -> str:
    # Ours come first, so that a copy named flow.gms.j2 can still extend our flow.gms.j2.
    environment = _environment(_OUR_TEMPLATES, path.parent)
    try:
        raw = path.read_bytes()
        source = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return environment.from_string(source).render(variables)
    except InputError:
        raise
    except jinja2.TemplateSyntaxError as error:
        raise InputError(f"{error.filename or path}:{error.lineno}: {error.message}") from error
    except jinja2.TemplateNotFound as error:
        raise InputError(f"{path}: there is no template {error.name}") from error
    except OSError as error:
        raise InputError(f"cannot read the template {path}: {error.strerror}") from error
    except Exception as error:  # a template is a program, and may fail in any way
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f":{frame.lineno}" for frame in frames if frame.filename == "<template>"]
        raise InputError(f"{path}{''.join(lines[-1:])}: {error}") from error


@cache
def _our_environment() -> jinja2.Environment:
    return _environment(_OUR_TEMPLATES)


def _environment(*folders: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders, encoding="utf-8-sig"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        number=literals.number,
        span=literals.span,
        text=literals.text,
        numbered=records.numbered,
        records=_records,
        table=_table,
        comment=_comment,
    )
    return environment


@jinja2.pass_context
def _records(context: Context, rows: Any, pattern: str = "{}") -> str:
    return records.records(rows, pattern, context["width"])


@jinja2.pass_context
def _table(context: Context, edges: Any) -> str:
    return table.table(edges, context["num_vertices"], context["width"])


@jinja2.pass_context
def _comment(context: Context, words: str) -> str:
    return wrapping.comment(words, context["width"])
