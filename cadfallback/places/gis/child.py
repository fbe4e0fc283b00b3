"""Running a conversion in a process of its own.

GDAL's memory, its crashes and a minute of Python's attention are then nothing to the window.
The request and the layer's key go to the child through a pipe.
"""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from cadfallback.places.gis.request import ImportReport, ImportRequest
from cadfallback.places.street_files.layer_writer import WrittenLayer
from cadfallback.progress import Progress


def convert_apart(
    request: ImportRequest, target: tuple[Path, bytes] | None, progress: Progress
) -> tuple[ImportReport, WrittenLayer | None]:
    from cadfallback.child_process import read_in_child_process

    with tempfile.TemporaryDirectory(prefix="cadfallback-", ignore_cleanup_errors=True) as scratch:
        work = partial(_convert, request, Path(scratch), target)
        return read_in_child_process(request.path.name, work, progress)


def _convert(
    request: ImportRequest, scratch: Path, target: tuple[Path, bytes] | None, progress: Progress
) -> tuple[ImportReport, WrittenLayer | None]:
    from cadfallback.places.gis.conversion import convert

    try:
        # The last tenth is for the indexes and the intersections.
        converted = convert(request, scratch, target, lambda n, of: progress(9 * n, 10 * of))
        progress(1, 1)
    except BrokenPipeError:
        # The parent is gone.
        shutil.rmtree(scratch, ignore_errors=True)
        if target:
            target[0].unlink(missing_ok=True)
        raise
    return converted
