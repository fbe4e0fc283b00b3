"""Where this laptop's automatic backups go. The setting is not shared with other positions."""

from contextlib import suppress
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.agency.people import Role
from cadfallback.errors import Refused
from cadfallback.files import written_whole
from cadfallback.limits import storable
from cadfallback.log.folder import DataFolder
from cadfallback.session.session import Session

OWN_FOLDER: Final = "CAD Fallback backups"
"""It is made only on choosing. Where it is absent, the stick is out or is somebody else's."""


class _Settings(msgspec.Struct):
    folder: str = ""


def backup_folder(folder: DataFolder) -> Path | None:
    with suppress(OSError, ValueError, RecursionError, msgspec.MsgspecError):
        if named := msgspec.json.decode(folder.backup_settings.read_bytes(), type=_Settings).folder:
            return Path(named)
    return None


def choose_backup_folder(session: Session, within: Path | None) -> Path | None:
    """Chooses where backups go, and returns the folder made for them. None turns them off."""
    session.agency.require(Role.SUPERVISOR, "say where backups go")
    chosen = within and _own_folder(session.folder, within.resolve())
    with session.log.act():
        session.agency.audit("backup-folder", str(chosen or "none"), drill=False)
        with written_whole(session.folder.backup_settings) as stream:
            stream.write(msgspec.json.encode(_Settings(str(chosen or ""))))
    return chosen


def _own_folder(data: DataFolder, within: Path) -> Path:
    if not within.is_dir() or storable(str(within)) != str(within):
        raise Refused(
            "folder-missing", f"There is no folder {within}. Plug in the drive, or choose another."
        )
    if within.is_relative_to(data.path.resolve()):
        raise Refused(
            "inside-data-folder",
            "That is inside the data folder. Choose a USB stick or another disk.",
        )
    chosen = within if within.name == OWN_FOLDER else within / OWN_FOLDER
    try:
        chosen.mkdir(exist_ok=True)
    except OSError as error:
        raise Refused(
            "folder-unwritable",
            f"{chosen} could not be made: {error.strerror}. "
            "Choose a folder that can be written to.",
        ) from error
    return chosen
