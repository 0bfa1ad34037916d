"""Writes docs/reference.md from the typed models."""

import json
import types
from pathlib import Path
from typing import Annotated, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from giveway.config import ScenarioFile
from giveway.config.faults import FaultFile, _Fault
from giveway.config.study import StudyFile
from giveway.game.file_format import GameFile
from giveway.world import MapFile, Vehicle

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
FORMATS = (ScenarioFile, FaultFile, StudyFile, Vehicle, MapFile, GameFile)
HEAD = """\
# Reference

Every key of every file, generated from the models that check them. Units are SI unless a key's name
says otherwise. A key whose default is blank is required. One with – may be left out: it is then
absent or empty, or a section with its own defaults.
"""
PLAIN = {str: "text", float: "number", int: "integer", bool: "true or false"}


def title(model):
    return model.__name__.lstrip("_")


def described(kind, found):
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return described(parts[0], found)
    if origin is Literal:
        return ", ".join(f"`{value}`" for value in parts)
    if origin in (Union, types.UnionType):
        return " or ".join(described(part, found) for part in parts if part is not type(None))
    if origin is dict:
        return f"{described(parts[1], found)}, by name"
    if origin in (tuple, list):
        count = "" if origin is list or parts[-1] is ... else f"{len(parts)} "
        return f"list of {count}{described(parts[0], found)}"
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        if kind not in found:
            found.append(kind)
        return f"[{title(kind)}](#{title(kind).lower()})"
    return PLAIN.get(kind, "anything")


def default(field):
    if field.is_required():
        return ""
    if field.default_factory or field.default in (None, (), ""):
        return "–"
    return f"`{json.dumps(to_jsonable_python(field.default))}`"


def section(model, found):
    model.model_rebuild()
    rows = [
        f"| `{field.alias or name}` | {described(field.annotation, found)} | {default(field)} "
        f"| {' '.join((field.description or '').split())} |"
        for name, field in model.model_fields.items()
        if not is_common_to_faults(model, name)
    ]
    meaning = " ".join((model.__doc__ or "").split())
    table = ["| Key | Type | Default | Meaning |", "| --- | --- | --- | --- |", *rows]
    return "\n".join([f"## {title(model)}", "", meaning, "", *table, ""])


def is_common_to_faults(model, name):
    return issubclass(model, _Fault) and model is not _Fault and name in _Fault.model_fields


def page():
    found, sections = [*FORMATS, _Fault], []
    for model in found:
        sections.append(section(model, found))
    return "\n".join([HEAD, *sections])


if __name__ == "__main__":
    PAGE.write_text(page())
