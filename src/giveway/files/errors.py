"""The error for anything that a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches

_CHOICES_SHOWN = 50
# Below this likeness a suggestion misleads: `end` is 0.6 like `senders`.
_ALIKE = 0.62


class InputError(ValueError):
    """Bad input. The message names the file, the key and the cause."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The tail of an error message: the nearest choice, or else all of them."""
    options = sorted(choices)
    nearest = get_close_matches(word.lower(), options, n=1, cutoff=_ALIKE)
    if nearest:
        return f"did you mean {nearest[0]!r}?"
    listed = ", ".join(options[:_CHOICES_SHOWN]) + (
        ", ..." if len(options) > _CHOICES_SHOWN else ""
    )
    return f"choose from: {listed}" if options else "there are none to choose from"
