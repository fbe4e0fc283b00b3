"""Which earlier files an export and its manifest may replace."""

from pathlib import Path

from cadfallback.dispatch.context import Context
from cadfallback.handback.records import Export
from cadfallback.log.hashing import file_hash
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.retention.erasing import ErasureDone
from sync.cad.exports.manifest import manifest_of, manifest_path, read_manifest
from sync.cad.exports.selection import Selection


def export_outputs(
    context: Context, export: Export, selection: Selection, path: Path, replace: bool
) -> tuple[Output, Output]:
    """For the export, to which the caller adds its calls' ids, and for its manifest."""
    folder, position = context.folder, context.position_id
    records = "drill" if context.drill else "real"
    kind = f"{records} {export.format} export"
    kind += f" for {selection.partner}" if selection.partner else ""
    kind += f" with the profile {export.profile}" if export.profile else ""
    output = Output(folder, position, path, kind, replace, "calls")
    output.selection = "" if selection.not_sent else export.selection

    def recognize(file: Path) -> RecognizedFile | None:
        """Without a note its calls are not known, so the new selection must take in the old."""
        earlier, manifest = _recorded(context, manifest_path(path)), manifest_of(path)
        if earlier is None or manifest is None:
            return None
        parts = file.iterdir() if file.is_dir() else [file]
        is_unaltered = {*map(file_hash, parts)} <= {one.sha256 for one in manifest.files}
        is_alike = (earlier.format, earlier.profile) == (export.format, export.profile)
        is_everything = selection._replace(is_for_cards=False) == Selection()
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
    """The export whose manifest this is, if this position made it, and of these records."""
    if (manifest := read_manifest(path)) is None:
        return None
    export = context.agency.records.get(Export, manifest.export_id, context.drill)
    if export is None or export.manifest_sha256 != file_hash(path):
        return None
    return export if export.position == context.position_code else None
