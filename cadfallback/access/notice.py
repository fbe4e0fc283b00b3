"""Keeps the sign-in notice as plain text, since it is shown before any password.

The sign-in window reads it, so this module must not load the store.
"""

from typing import Final

from cadfallback.files import written_whole
from cadfallback.log.folder import DataFolder

NOTICE_CHARACTERS: Final = 1000


def read_notice(folder: DataFolder) -> str:
    try:
        with folder.notice.open(encoding="utf-8", errors="replace") as stream:
            return stream.read(NOTICE_CHARACTERS).strip()
    except OSError:
        return ""


def post_notice(folder: DataFolder, notice: str) -> None:
    if read_notice(folder) != notice:
        with written_whole(folder.notice) as stream:
            stream.write(notice.encode())
