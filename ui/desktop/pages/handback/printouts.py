"""The blanks, the snapshot and the after-action report, each ready for a print window."""

from collections.abc import Sequence
from typing import BinaryIO

from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.context import Context
from cadfallback.outages.outage import Outage
from cadfallback.paper.snapshot import snapshot_of
from cadfallback.paper.stock import PrintedRun
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.console.printing import Printout
from ui.shared import paperwork


def blanks_paper(context: Context, printing: PrintedRun) -> Printout:
    write = paperwork.blanks_writer(context, printing)
    return Printout(printing.name, f"blanks-{printing.numbers[0]}", write, is_numbered=True)


def snapshot_paper(console: Console, drafts: Sequence[Draft]) -> Printout:
    snapshot = snapshot_of(console.board, drafts, is_stale=bool(console.live.stale))
    write = paperwork.snapshot_writer(console.board, snapshot)
    return Printout("snapshot", "snapshot", write, is_urgent=True)


def after_action_paper(console: Console, outage: Outage) -> Printout:

    def write(stream: BinaryIO) -> None:
        with Worker(console) as worker:
            context = worker.context
            paperwork.after_action_writer(context, paperwork.report_on(context, outage))(stream)

    return Printout(paperwork.report_name(outage), f"after-action-{outage.number}", write)
