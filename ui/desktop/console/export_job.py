"""Asking where an export goes, and writing it while dispatch goes on."""

import os
from collections.abc import Callable
from itertools import count
from pathlib import Path

from cadfallback.log.completeness import records_warning
from sync.cad.exports.transaction import FORMATS, ExportRequest, export_calls
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.widgets.file_dialogs import choose_destination, choose_folder
from ui.shared.exporting import receipt_for, suggested_name, write_exported_cards


def ask_where(
    console: Console,
    job: JobBar,
    format_name: str,
    then: Callable[[Path, bool], object],
    partner: str = "",
) -> None:
    """Asks where an export goes. A format that is a folder gets a new one in the chosen folder."""
    name = suggested_name(console.context, format_name, partner)
    if FORMATS[format_name].is_folder:
        choose_folder(job, lambda folder: then(_unused(folder, name), False))
    else:
        choose_destination(job, console.session.folder, name, then)


def _unused(folder: Path, name: str) -> Path:
    """Gives a free folder name: nobody is asked about replacing, and two may share a minute."""
    paths = (folder / (f"{name}-{turn}" if turn > 1 else name) for turn in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def start_export(console: Console, job: JobBar, order: ExportRequest) -> None:

    def work(worker: Worker) -> tuple[str, str]:
        context = worker.context
        export = export_calls(context, order, worker.progress, write_exported_cards)
        return receipt_for(context, export, order.path), records_warning(context.agency.log)

    def then(done: tuple[str, str]) -> None:
        receipt, warning = done
        text = f"{receipt} It is not encrypted. Its manifest is beside it."
        if warning:
            job.message.say(f"▲ {text} {warning}", "warning")
        else:
            job.message.say(f"✓ {text}", "good")
        console.live.refresh()

    job.start(f"Writing {order.path.name}…", work, then)
