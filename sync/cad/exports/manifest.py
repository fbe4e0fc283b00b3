"""An export's manifest, and which earlier export a new one may replace.

The manifest is a file beside the export, by which its receiver can tell that it is whole.
"""

import os
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.files import read_small
from cadfallback.handback.records import Export
from cadfallback.log.hashing import file_hash
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.retention.records import ErasureDone
from sync.cad.exports.selection import ExportSelection

_MOST_BYTES: Final = 64 << 20
_ENDING: Final = ".manifest.json"


class ManifestFile(msgspec.Struct, frozen=True):
    name: str
    bytes: int
    sha256: str


class Manifest(msgspec.Struct, frozen=True):
    program: str
    export_id: str
    agency: str
    drill: bool
    format: str
    profile: str | None
    selection: str
    exported_at: str
    exported_by: str
    position: str
    calls: int
    open_calls: int
    unit_assignments: int
    files: list[ManifestFile]

    @property
    def content(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self)) + b"\n"


def manifest_path(export: Path) -> Path:
    """Returns the path beside an export. Inside its folder, a script would read it as a call."""
    return export.parent / f"{export.name}{_ENDING}"


def is_manifest(path: Path) -> bool:
    return path.name.lower().endswith(_ENDING)


def manifest_of(export: Path) -> Manifest | None:
    return read_manifest(manifest_path(export))


def read_manifest(path: Path) -> Manifest | None:
    try:
        return msgspec.json.decode(read_small(path, _MOST_BYTES), type=Manifest)
    except (OSError, msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
        return None


def listed_file(path: Path, name: str) -> ManifestFile:
    return ManifestFile(name, path.stat().st_size, file_hash(path))


def check_replaceable(folder: Path) -> None:
    """Refuses a folder that holds anything but an unaltered export, since it is replaced whole."""
    try:
        if not folder.exists():
            return
        if not folder.is_dir():
            raise Refused(
                "not-a-folder",
                f"{folder} is a file, and this format is a folder. Give another name.",
            )
        # Not Path.is_mount: before Python 3.12 it raises on Windows.
        if folder.samefile(Path.cwd()) or os.path.ismount(folder.resolve()):
            raise Refused(
                "folder-not-replaceable",
                f"{folder} cannot be replaced. Name a new folder inside it.",
            )
        if not (held := list(folder.iterdir())):
            return
        ours = set(earlier.files if (earlier := manifest_of(folder)) else ())
        if all(path.is_file() and listed_file(path, path.name) in ours for path in held):
            return
    except OSError:
        pass
    raise Refused(
        "folder-has-other-files",
        f"{folder} holds other files, and has not been touched. Name a new folder.",
    )


def export_outputs(
    context: Context, export: Export, selection: ExportSelection, path: Path, replace: bool
) -> tuple[Output, Output]:
    """Returns the outputs of an export, to which the caller adds its calls, and of its manifest."""
    folder, position = context.folder, context.position_id
    records = "drill" if context.drill else "real"
    kind = f"{records} {export.format} export"
    kind += f" for {selection.partner}" if selection.partner else ""
    kind += f" with the profile {export.profile}" if export.profile else ""
    output = Output(folder, position, path, kind, replace, "calls")
    output.selection = "" if selection.not_sent else export.selection

    def recognize(file: Path) -> RecognizedFile | None:
        """Recognizes an earlier export by its manifest, where no note lists its calls.

        Its calls are then not known, so the new selection must take in the old.
        """
        earlier, manifest = _recorded(context, manifest_path(path)), manifest_of(path)
        if earlier is None or manifest is None:
            return None
        parts = file.iterdir() if file.is_dir() else [file]
        is_unaltered = {*map(file_hash, parts)} <= {one.sha256 for one in manifest.files}
        is_alike = (earlier.format, earlier.profile) == (export.format, export.profile)
        is_everything = selection._replace(is_for_cards=False) == ExportSelection()
        is_repeated = earlier.selection == export.selection and not selection.not_sent
        is_wider = is_everything and not earlier.selection.startswith("taken for")
        if not (is_unaltered and is_alike and (is_repeated or is_wider)):
            return None
        # Calls that were taken since would hide the erased ones in the count.
        if any(one.at >= earlier.at for one in context.agency.records.all(ErasureDone)):
            return None
        return RecognizedFile(lambda: max(0, earlier.calls - len(output.holds)))

    def recognize_manifest(file: Path) -> RecognizedFile | None:
        found = read_manifest(file)
        whose = found and (found.agency, found.position, found.drill)
        return (
            RecognizedFile()
            if whose == (context.agency.settings.name, export.position, context.drill)
            else None
        )

    output.recognize = recognize
    beside = Output(folder, position, manifest_path(path), "manifest", replace, is_noted=False)
    beside.recognize = recognize_manifest
    return output, beside


def _recorded(context: Context, path: Path) -> Export | None:
    """Returns the export whose manifest this is, if this position made it of these records."""
    if (manifest := read_manifest(path)) is None:
        return None
    export = context.agency.records.get(Export, manifest.export_id, context.drill)
    if export is None or export.manifest_sha256 != file_hash(path):
        return None
    return export if export.position == context.position_code else None
