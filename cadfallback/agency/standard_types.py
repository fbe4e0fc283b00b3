"""The call types that come with the product, and their search words."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import msgspec

from cadfallback.agency.entries import CallType, search_words_of


class StandardType(NamedTuple):
    entry: CallType
    """With its response, its status check and its search words."""
    split_from: str
    """For a type that older stores lack, the code of the type that stood for it there."""


@cache
def standard_types() -> Mapping[str, StandardType]:
    """By code, the gravest first."""
    tables = msgspec.toml.decode(files(__package__).joinpath("standard_types.toml").read_bytes())
    return {
        code: StandardType(
            msgspec.convert(
                {**table, "key": code, "search_words": search_words_of(table.get("words", ""))},
                CallType,
            ),
            table.get("split_from", ""),
        )
        for code, table in tables.items()
    }


def as_first_stored(entry: CallType) -> CallType:
    """Without what is left to the defaults, so that a later version's defaults reach it."""
    return msgspec.structs.replace(entry, plan=None, check_minutes=None, search_words=None)
