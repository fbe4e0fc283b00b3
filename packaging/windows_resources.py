"""The icon and the version that Windows shows for a program."""

import re
from pathlib import Path
from typing import Final

from PIL import Image

from cadfallback import __version__
from layout import PRODUCT
from ui.desktop.app.icon import draw_icon

_ICON_SIZES: Final = (256, 64, 48, 32, 24, 16)
_US_ENGLISH: Final = 0x0409
_UNICODE: Final = 1200


def write_icon(path: Path) -> str:
    """Writes the icon file. Each size is drawn separately, so that the small ones are sharp."""
    pictures = [_picture(size) for size in _ICON_SIZES]
    pictures[0].save(path, sizes=[each.size for each in pictures], append_images=pictures[1:])
    return str(path)


def _picture(size: int) -> Image.Image:
    drawn = draw_icon(size)
    return Image.frombytes("RGBA", (size, size), bytes(drawn.constBits()), "raw", "BGRa")


def version_numbers() -> tuple[int, ...]:
    return (*map(int, re.findall(r"\d+", __version__)[:3]), 0)


def version_resource(program: str) -> object:
    from PyInstaller.utils.win32 import versioninfo as info

    strings = {
        # Task Manager and the firewall's prompt show the description as the program's name.
        "FileDescription": PRODUCT if program == PRODUCT else f"{PRODUCT} commands",
        "FileVersion": __version__,
        "InternalName": program,
        "OriginalFilename": f"{program}.exe",
        "ProductName": PRODUCT,
        "ProductVersion": __version__,
    }
    table = [info.StringStruct(*pair) for pair in strings.items()]
    return info.VSVersionInfo(
        info.FixedFileInfo(filevers=version_numbers(), prodvers=version_numbers()),
        [
            info.StringFileInfo([info.StringTable(f"{_US_ENGLISH:04X}{_UNICODE:04X}", table)]),
            info.VarFileInfo([info.VarStruct("Translation", [_US_ENGLISH, _UNICODE])]),
        ],
    )
