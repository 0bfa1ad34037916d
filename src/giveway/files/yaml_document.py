"""YAML read into text, lists and mappings that remember their lines.

Scalars stay text, and the model that reads them gives them their type. So a car called `no`
or `1` keeps its name, and `1e-3` or `"0.5"` is a number wherever a number is expected.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from giveway.files.errors import InputError
from giveway.files.text import read_text

MAX_DEPTH = 32
MAX_VALUES = 2_000_000

Key = tuple[str | int, ...]

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_HINTS = (
    (r"\t", "indent with spaces, not tabs"),
    (r"^\s*```", "remove the ``` that came with copying it from a page"),
    (r":\s+\{\w+\}\S", "put quotes round a value that begins with {"),
)
# Copying from a page leaves no-break spaces, which look like any other and mean nothing else.
_NO_BREAK_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass
class Document:
    """Parsed YAML, and where each value of it came from."""

    source: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    overridden: dict[Key, str] = field(default_factory=dict)
    """The option that set each key."""

    def describe(self, key: Key, cause: str) -> str:
        """`file:line: dotted.key: cause`."""
        dotted = ".".join(str(part) for part in key)
        return f"{self._place(key)}: {dotted}: {cause}" if key else f"{self.source}: {cause}"

    def error(self, key: Key, cause: str) -> InputError:
        """An error about the value at `key`."""
        return InputError(self.describe(key, cause))

    def override(self, assignment: str, option: str = "--set") -> None:
        """Apply one `dotted.key=value`, where the value is YAML."""
        dotted, equals, text = assignment.partition("=")
        parts = dotted.strip().split(".")
        if not equals or not all(parts):
            raise InputError(f"--set {assignment}: expected dotted.key=value")
        value = parse_document(text, f"{option} {dotted}").data
        self.data = self._replaced(self.data, (), parts, value, option)

    def _replaced(self, node: Any, key: Key, parts: list[str], value: Any, option: str) -> Any:
        """A copy of `node` with the value set: an alias may share the original."""
        if not parts:
            self.overridden[key] = option
            return value
        part, rest = parts[0], parts[1:]
        if node is None:
            self.overridden[key] = option
            node = {}
        if isinstance(node, dict):
            return {**node, part: self._replaced(node.get(part), (*key, part), rest, value, option)}
        if isinstance(node, list) and part.isdecimal() and int(part) < len(node):
            index = int(part)
            item = self._replaced(node[index], (*key, index), rest, value, option)
            return [*node[:index], item, *node[index + 1 :]]
        raise self.error(key, f"has no part {part!r} for --set to change")

    def _place(self, key: Key) -> str:
        for length in range(len(key), 0, -1):
            if key[:length] in self.overridden:
                return f"{self.source} ({self.overridden[key[:length]]})"
            if key[:length] in self.lines:
                return f"{self.source}:{self.lines[key[:length]]}"
        return self.source


def read_document(path: Path) -> Document:
    """Parse the YAML file at `path`."""
    return parse_document(read_text(path), str(path))


def parse_document(text: str, source: str) -> Document:
    """Parse YAML text; errors name it as `source`."""
    document = Document(source)
    if not text.isascii():
        text = text.translate(_NO_BREAK_SPACES)
    try:
        _Builder(document, yaml.parse(text, Loader=_LOADER)).build()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        shown = "".join(text.split("\n")[line - 1 : line])
        hint = next((f"; {cure}" for sign, cure in _HINTS if re.search(sign, shown)), "")
        raise InputError(f"{source}:{line}: not valid YAML: {error.problem}{hint}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{source}: not valid YAML: {cause}") from None
    return document


class _Builder:
    """Builds values from parser events, so that limits apply before anything expands."""

    def __init__(self, document: Document, events: Iterator[yaml.Event]) -> None:
        self._document = document
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def build(self) -> None:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if value is not None and self._document.data is not None:
                    raise self._document.error((), "holds more than one YAML document")
                if value is not None:
                    self._document.data = value

    def _value(self, event: Any, key: Key) -> Any:
        if len(key) > MAX_DEPTH:
            raise self._document.error(key[:3], f"is nested deeper than {MAX_DEPTH} levels")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._document.error(key, f"*{event.anchor} has no anchor before it")
            value, size = self._anchors[event.anchor]
            self._spend(size, key)
            return value
        before = self._count
        self._spend(1, key)
        if isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(key)
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(key)
        else:
            value = None if not event.style and event.value in _NULLS else event.value
        if event.anchor:
            self._anchors[event.anchor] = (value, self._count - before)
        return value

    def _spend(self, size: int, key: Key) -> None:
        self._count += size
        if self._count > MAX_VALUES:
            raise self._document.error(key, f"expands to more than {MAX_VALUES:,} values")

    def _sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            item = (*key, len(items))
            self._document.lines[item] = _line(event)
            items.append(self._value(event, item))
        return items

    def _mapping(self, key: Key) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines = self._document.lines
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._document.error(key, f"the key on line {_line(event)} is not text")
            name = event.value.strip()
            child = (*key, name)
            earlier, lines[child] = lines.get(child), _line(event)
            if name in entries:
                raise self._document.error(child, f"duplicate key; it is also on line {earlier}")
            value = self._value(next(self._events), child)
            if name != "<<":
                entries[name] = value
                continue
            for base in value if isinstance(value, list) else [value]:
                if not isinstance(base, dict):
                    raise self._document.error(child, "only mappings can be merged")
                merged = {**base, **merged}
        return {**merged, **entries}


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
