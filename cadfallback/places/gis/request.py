"""What an import is asked for, and what it has to say. Both cross between processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.places.geometry import LatLon
from cadfallback.places.street_files.features import LIMITS
from cadfallback.wording import counted

EVERY_DISCIPLINE: Final = "all"
ZONE_USES: Final = {**DISCIPLINES, EVERY_DISCIPLINE: "Every discipline", LIMITS: "Limits, to draw"}


@dataclass(frozen=True)
class ImportRequest:
    """What to import, and how. What is blank is worked out from the file."""

    kind: str
    """Only a preview may leave it blank."""
    path: Path
    today: date
    """The date by which features are judged to have expired."""
    mapped: Mapping[str, str] = field(default_factory=dict)
    layer: str = ""
    crs: str = ""
    town: str = ""
    discipline: str = ""
    sheet: str = ""
    encoding: str = ""

    @property
    def default_name(self) -> str:
        """Returns `roads` for `roads.shp.zip`, and for any file of that shapefile.

        Two layers of one file have two names, or the second would replace the first.
        """
        name = self.path.absolute().name
        for _ in range(3):
            stem, _dot, ending = name.rpartition(".")
            if stem and ending.isalpha():
                name = stem
        return " ".join(dict.fromkeys(filter(None, (name, self.layer, self.sheet))))


class FieldChoice(NamedTuple):
    name: str
    label: str
    columns: tuple[str, ...]


@dataclass
class ImportReport:
    """What an import found.

    It is filled as far as the reading got, so that what went wrong can be corrected.
    """

    kind: str = ""
    layers: Sequence[str] = ()
    """The file's layers that have rows."""
    columns: Sequence[str] = ()
    choices: Sequence[FieldChoice] = ()
    """The choices for the first layer that was read, which `columns` is also of."""
    mapping: list[str] = field(default_factory=list)
    """The choices of every layer, in words."""
    notes: list[str] = field(default_factory=list)
    """What was assumed."""
    skipped: Sequence[str] = ()
    """What was left out or mended, by cause."""
    rows: int = 0
    rows_read: int = 0
    """It is less than `rows` in the preview of a large file."""
    is_whole: bool = True
    """It is false where `rows` counts only the start of a text table."""
    headings: Sequence[str] = ()
    preview: Sequence[Sequence[str]] = ()
    middle: LatLon | None = None
    problem_code: str = ""
    problem: str = ""

    @property
    def extent_read(self) -> str:
        if not self.is_whole:
            return f"{counted(self.rows_read, 'row')} read, and the file has more"
        part = f", of which the first {self.rows_read:,} were checked"
        return f"{counted(self.rows, 'row')} in all{part if self.rows_read < self.rows else ''}"
