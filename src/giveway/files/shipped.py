"""Finds the scenarios, maps and other files that ship with GiveWay."""

from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from giveway.files.errors import InputError, suggest

_KINDS = ("scenarios", "fleets", "studies", "games", "faults", "vehicles", "maps")


def find_shipped(kind: str, name: str | Path, beside: Path | None = None) -> Path:
    """The file that `name` stands for: a path, or else a shipped name.

    `kind` is `maps` or a folder of `config/`. A relative path starts at the folder `beside`.
    """
    try:
        path = (beside or Path()) / Path(name).expanduser()
        if path.exists() and not path.is_dir():
            return path
        lacks_ending = Path(f"{path}.yaml").is_file()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{str(name)[:80]!r} is not a usable file name: {error}") from None
    if lacks_ending and str(name) not in known_names(kind):
        raise InputError(f"{name}: no such file; did you mean '{name}.yaml'?")
    return shipped_file(kind, str(name))


def shipped_file(kind: str, name: str) -> Path:
    """The file of that name: ours, or one that a package adds as an entry point `giveway.KIND`."""
    if name in shipped_names(kind):
        return _folder(kind) / f"{name}.yaml"
    for point in entry_points(group=f"giveway.{kind}", name=name):
        return Path(load_entry_point(point))
    others = [other for other in _KINDS if name in shipped_names(other)]
    cure = f"it is among the {others[0]}" if others else suggest(name[:200], known_names(kind))
    raise InputError(f"{name[:200]}: no such file, and not among the shipped {kind}; {cure}")


def load_entry_point(point: EntryPoint) -> Any:
    """What another package has added, or an InputError."""
    try:
        return point.load()
    except Exception as error:
        where = f"the entry point {point.name} = {point.value} in {point.group}"
        raise InputError(f"{where} cannot be loaded: {type(error).__name__}: {error}") from error


def known_names(kind: str) -> list[str]:
    """The names that `find_shipped` knows for `kind`."""
    return [*shipped_names(kind), *entry_points(group=f"giveway.{kind}").names]


def shipped_names(kind: str) -> list[str]:
    """Those of GiveWay's own files."""
    return sorted(path.stem for path in _folder(kind).glob("*.yaml"))


def _folder(kind: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    root = package / "share" if (package / "share").is_dir() else package.parents[1]
    return root / "maps" if kind == "maps" else root / "config" / kind
