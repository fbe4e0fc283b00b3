"""How this laptop looks and sounds. It is read before sign-in, so it holds nothing secret."""

from pathlib import Path
from typing import Annotated

import msgspec

from cadfallback.errors import Problem
from cadfallback.files import read_small, written_whole
from cadfallback.log.folder import DataFolder


class WindowPlace(msgspec.Struct, frozen=True):
    screen: str
    """The monitor's name."""
    geometry: bytes
    """As Qt saves it."""


class Preferences(msgspec.Struct, frozen=True):
    theme: str = "dark"
    text_percent: Annotated[int, msgspec.Meta(ge=80, le=200)] | None = None
    """None until someone chooses, and the size then suits the screen."""
    sound: bool = True
    last_user: str = ""
    layouts: dict[str, str] = {}
    """For each job that the position has had, the name of the layout chosen, if one was."""
    dividers: dict[str, float] = {}
    """By layout and panel, the fraction of the page that it was dragged to."""
    windows: dict[str, WindowPlace] = {}
    """The panels that have their own windows."""
    main_window: WindowPlace | None = None
    unit_view: str = ""
    """`tiles` or `list`. Until someone chooses, it suits the number of units."""
    unit_grouping: str = ""
    """`kind`, `station`, `zone` or `none`, likewise."""
    notes_only: bool = False
    """The selected call's timeline leaves out the status lines."""
    newest_first: bool = False


_unsaved: dict[Path, Preferences] = {}
"""What could not be written still holds until the program ends."""


def read_preferences(folder: DataFolder) -> Preferences:
    if folder.path in _unsaved:
        return _unsaved[folder.path]
    try:
        return msgspec.json.decode(read_small(folder.preferences), type=Preferences)
    except (OSError, ValueError, RecursionError, msgspec.MsgspecError):
        return Preferences()


def change_preferences(folder: DataFolder, **changes: object) -> Preferences:
    """Changes the preferences. The changes apply even if they cannot be saved."""
    before = read_preferences(folder)
    after = msgspec.structs.replace(before, **changes)
    if after != before:
        try:
            with written_whole(folder.preferences) as stream:
                stream.write(msgspec.json.encode(after))
            _unsaved.pop(folder.path, None)
        except (Problem, OSError):
            _unsaved[folder.path] = after
    return after


def are_saved(folder: DataFolder) -> bool:
    return folder.path not in _unsaved
