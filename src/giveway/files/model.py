"""Typed models of files."""

import math
import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from giveway.files.errors import InputError
from giveway.files.explaining import explain
from giveway.files.yaml_document import Document, read_document

_ERRORS_SHOWN = 8


class FileModel(BaseModel):
    """Base of everything that users write: immutable, finite, and with no unknown keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        str_strip_whitespace=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_section(cls, data: Any) -> Any:
        """A section whose lines are all commented out keeps its defaults."""
        return {} if data is None else data


Model = TypeVar("Model", bound=BaseModel)


def _car_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
        raise ValueError(
            f"{name!r} cannot name a car: use up to 40 ASCII letters, digits, '-' and '_'"
        )
    return name


def _in_radians(angle: float) -> float:
    if angle >= math.pi / 2:
        raise ValueError(
            f"{angle:g} looks like degrees; angles are in radians "
            f"({angle:g} degrees is {math.radians(angle):.3f})"
        )
    return angle


CarName = Annotated[str, AfterValidator(_car_name)]
Label = Annotated[str, Field(min_length=1, max_length=80)]
SteeringLimit = Annotated[float, Field(gt=0), AfterValidator(_in_radians)]


def load_file(path: Path | str, model: type[Model]) -> Model:
    """Read the YAML file at `path` as `model`, or raise InputError."""
    return validate(read_document(Path(path)), model)


def validate(document: Document, model: type[Model]) -> Model:
    """`document` as `model`, or an InputError with one line for each fault."""
    if not isinstance(document.data, dict):
        found = "is empty" if document.data is None else "is not a mapping of keys to values"
        raise document.error((), found)
    try:
        return model.model_validate(document.data)
    except ValidationError as error:
        faults = error.errors(include_url=False)
    # In a file of another kind everything else is wrong too, and beside the point.
    faults = [fault for fault in faults if fault["loc"] == ("format",)] or faults
    faults.sort(key=lambda fault: fault["type"] != "extra_forbidden")
    lines = list(dict.fromkeys(explain(document, model, fault) for fault in faults[:100]))
    if len(lines) > _ERRORS_SHOWN:
        lines[_ERRORS_SHOWN:] = ["... and more"]
    raise InputError("\n".join(lines))


def merged(base: dict[str, Any], override: dict[str, Any]) -> dict[str, Any]:
    """Nested sections, in which what `override` states comes first."""
    result = dict(base)
    for key, value in override.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both else value
    return result
