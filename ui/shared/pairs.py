"""Reads the `THIS=THAT` pairs that people type to correct how a file is read."""

from collections.abc import Iterable

from cadfallback.dispatch.language.card_options import priority_level
from cadfallback.errors import Refused


def pairs_of(texts: Iterable[str], shape: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        left, equals, right = text.partition("=")
        if not equals or not left.strip():
            raise Refused("bad-pair", f"'{text}' is not understood. Write it as {shape}.")
        pairs[left.strip()] = right.strip()
    return pairs


def priority_pairs(texts: Iterable[str]) -> dict[str, int]:
    """Reads our level for each of a file's priorities, from `E=1` or `E=1, A=2`."""
    parts = (part for text in texts for part in text.split(",") if part.strip())
    pairs = pairs_of(parts, "TEXT=LEVEL, such as E=1")
    return {text: priority_level(level) for text, level in pairs.items()}
