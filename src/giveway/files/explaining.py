"""Pydantic's complaints, in the words of someone who writes YAML."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel

from giveway.files.errors import suggest
from giveway.files.yaml_document import Document, Key

_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+")
_WANT_A_LIST = ("tuple_type", "list_type")
_WANT_A_MAPPING = ("dict_type", "model_type", "model_attributes_type")


def explain(document: Document, model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    """One line for one of `ValidationError.errors()`."""
    kind, key = fault["type"], _key_in_file(document.data, fault["loc"])
    if kind == "missing":
        return document.describe((*key, fault["loc"][-1]), "is missing")
    if kind == "extra_forbidden":
        name = str(key[-1])
        # In a flow mapping, `radius: 1,5` is `radius: 1` and the key `5`.
        if name.isdecimal() and fault["input"] is None:
            return document.describe(key, "unknown key; write decimals with a point")
        known = _keys_allowed(model, fault["loc"][:-1])
        return document.describe(key, f"unknown key; {suggest(name, known)}")
    if kind == "union_tag_not_found":
        return document.describe((*key, fault["ctx"]["discriminator"].strip("'")), "is missing")
    if kind == "union_tag_invalid":
        field, tag = fault["ctx"]["discriminator"].strip("'"), fault["ctx"]["tag"][:60]
        tags = re.findall(r"'([^']*)'", fault["ctx"]["expected_tags"])
        return document.describe((*key, field), f"{tag!r} is not known; {suggest(tag, tags)}")
    return document.describe(key, _cause(model, fault))


def _cause(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    kind, given = fault["type"], fault["input"]
    cause: str = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if kind == "value_error":
        return cause
    if kind in _WANT_A_LIST:
        cause = "should be a list, in [ ] or with a '- ' before each item"
    elif kind in _WANT_A_MAPPING:
        named = "name" in _keys_allowed(model, fault["loc"]) and isinstance(given, str)
        example = f"name: {given[:60]}" if named and kind == "model_type" else "key: value"
        cause = f"should be keys with values, as in {{{example}}}"
    if isinstance(given, (dict, list)):
        found = "a list" if isinstance(given, list) else "keys with values"
        return f"{cause}, but is {found}" if kind.endswith("_type") else cause
    cause += ", but is empty" if given is None else f", but is {str(given)[:60]!r}"
    if isinstance(given, str) and _DECIMAL_COMMA.fullmatch(given):
        cause += "; write decimals with a point"
    return cause


def _key_in_file(node: Any, location: Key) -> Key:
    """`location` without the parts, such as a union's tags, that the file does not have."""
    key: list[str | int] = []
    for part in location:
        in_mapping = isinstance(node, dict) and part in node
        if in_mapping or (isinstance(node, list) and isinstance(part, int) and part < len(node)):
            key.append(part)
            node = node[part]
    return tuple(key)


def _keys_allowed(model: type[BaseModel], location: Key) -> set[str]:
    models = [model]
    for part in location:
        fields = [m.model_fields[part] for m in models if part in m.model_fields]  # type: ignore[index]
        models = [m for field in fields for m in _models_in(field.annotation)] or models
    return {field.alias or name for m in models for name, field in m.model_fields.items()}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
