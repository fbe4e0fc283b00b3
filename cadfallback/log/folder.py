"""Where a position keeps each of its files."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class DataFolder(NamedTuple):
    """Names the files and folders in one position's data folder."""

    path: Path

    @property
    def store(self) -> Path:
        return self.path / "store.db"

    @property
    def unfinished_store(self) -> Path:
        """Names a store that is being created. It is renamed last, so a crash leaves no half."""
        return self.path / "store.new"

    @property
    def fresh_store(self) -> Path:
        """Names a store that is being made to take the place of a damaged one."""
        return self.path / "store.fresh"

    @property
    def damage_mark(self) -> Path:
        return self.path / "store.damaged"

    @property
    def startup_file(self) -> Path:
        return self.path / "store.essentials"

    @property
    def replacing_lock(self) -> Path:
        return self.path / "store.lock"

    @property
    def set_aside(self) -> Path:
        return self.path / "set-aside"

    @property
    def backup_settings(self) -> Path:
        return self.path / "backup.json"

    @property
    def backup_lock(self) -> Path:
        return self.path / "backup.lock"

    @property
    def second_copy(self) -> Path:
        return self.path / "second-copy"

    @property
    def written(self) -> Path:
        return self.path / "written"

    @property
    def key_files(self) -> tuple[Path, Path]:
        return self.path / "keys.json", self.path / "keys.copy.json"

    @property
    def failed_sign_ins(self) -> Path:
        return self.path / "sign-ins.json"

    @property
    def notice(self) -> Path:
        return self.path / "notice.txt"

    @property
    def attachments(self) -> Path:
        return self.path / "files"

    @property
    def preferences(self) -> Path:
        return self.path / "preferences.json"

    @property
    def network(self) -> Path:
        return self.path / "network.json"

    @property
    def sharing_status(self) -> Path:
        return self.path / "sharing.json"

    @property
    def sharing_lock(self) -> Path:
        return self.path / "sharing.lock"

    @property
    def readiness(self) -> Path:
        return self.path / "readiness.json"

    @property
    def fault_log(self) -> Path:
        return self.path / "faults.log"

    def newest_of_second_copy(self) -> Path | None:
        """Returns the second copy's latest file. Any file of a series restores all of it."""
        with suppress(OSError, ValueError):
            return max(self.second_copy.glob("*.cfbackup"), key=lambda one: one.stat().st_mtime_ns)
        return None

    def mark_damage(self) -> None:
        """Marks the store as damaged, for every thread and process and for the next sign-in."""
        with suppress(OSError):
            self.damage_mark.touch()

    @property
    def has_lost_store(self) -> bool:
        """Says whether the store is empty, missing or marked as damaged.

        It is not lost when the whole folder is away, as on a drive that has been pulled.
        """
        try:
            return not self.store.stat().st_size or self.damage_mark.exists()
        except FileNotFoundError:
            return self.is_set_up
        except OSError:
            return False

    def uses_name(self, name: str) -> bool:
        """Says whether the program keeps, or may come to keep, a file or folder of this name."""
        places = (
            *(self.set_aside, self.attachments, self.written, self.second_copy),
            *(self.backup_settings, self.backup_lock, self.sharing_status, self.sharing_lock),
            *(self.failed_sign_ins, self.notice, self.preferences, self.network),
            *(self.readiness, self.fault_log),
        )
        name = name.casefold().rstrip(". ")
        return name.startswith(("store.", "keys.")) or any(name == one.name for one in places)

    @property
    def is_set_up(self) -> bool:
        if self.store.exists():
            return True
        return not self.unfinished_store.exists() and any(path.exists() for path in self.key_files)
