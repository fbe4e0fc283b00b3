"""Everything printed. Importing this package alone does not load ReportLab."""

from pathlib import Path
from typing import Final

FONT_FOLDER: Final[Path] = Path(__file__).parent / "fonts"
"""The DejaVu fonts, which the paper and the window share."""
