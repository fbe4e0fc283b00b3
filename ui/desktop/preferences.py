"""How this laptop looks and sounds. It is read before sign-in, so it holds nothing secret."""

from contextlib import suppress
from typing import Annotated

import msgspec

from cadfallback.errors import Problem
from cadfallback.files import written_whole
from cadfallback.log.folder import DataFolder


class Preferences(msgspec.Struct, frozen=True):
    theme: str = "dark"
    text_percent: Annotated[int, msgspec.Meta(ge=80, le=200)] = 100
    sound: bool = True
    last_user: str = ""


def read_preferences(folder: DataFolder) -> Preferences:
    try:
        return msgspec.json.decode(folder.preferences.read_bytes(), type=Preferences)
    except (OSError, ValueError, msgspec.MsgspecError):
        return Preferences()


def change_preferences(folder: DataFolder, **changes: object) -> Preferences:
    """They apply even if they cannot be saved."""
    before = read_preferences(folder)
    after = msgspec.structs.replace(before, **changes)
    if after != before:
        with suppress(Problem), written_whole(folder.preferences) as stream:
            stream.write(msgspec.json.encode(after))
    return after
