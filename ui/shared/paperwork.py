"""Laying out blanks, the snapshot and the reports on an outage, for the window and the shell."""

from collections.abc import Callable, Sequence
from typing import BinaryIO

from cadfallback.after_action.report import AfterAction, after_action
from cadfallback.agency.agency import Settings
from cadfallback.agency.agreements import agreement_with
from cadfallback.agency.operators import FirstPassword
from cadfallback.checklists.runs import ChecklistRun
from cadfallback.checklists.worked import chain_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.context import Context
from cadfallback.drills.score import Score
from cadfallback.handback.handover import handover_of
from cadfallback.outages.outage import Outage
from cadfallback.paper.snapshot import Snapshot
from cadfallback.paper.stock import PrintedRun
from cadfallback.partners.records import PartnerNotice
from cadfallback.progress import Progress, unwatched
from forms.documents.after_action import after_action_form
from forms.documents.blanks import blank_forms
from forms.documents.checklist_record import record_form
from forms.documents.disclosure_notice import disclosure_form
from forms.documents.password_slips import slips_form
from forms.documents.score_sheet import score_form
from forms.documents.snapshot import snapshot_form
from forms.engine.document import Document, Form, imprint_of
from sync.cad.handback.ledger import Ledger

Writer = Callable[[BinaryIO], None]
"""It has all that it needs of the store, and so can run on any thread."""


def blanks_writer(context: Context, printing: PrintedRun) -> Writer:
    forms = list(blank_forms(printing, list(context.agency.priorities)))
    return _writer(context, context.agency.settings, lambda: forms)


def snapshot_writer(board: Board, snapshot: Snapshot) -> Writer:
    zone = board.settings.zone
    return _writer(board.context, board.settings, lambda: [snapshot_form(snapshot, zone)])


def after_action_writer(context: Context, report: AfterAction) -> Writer:
    settings = context.agency.settings
    return _writer(context, settings, lambda: [after_action_form(report, settings.zone)])


def checklist_record_writer(context: Context, run: ChecklistRun) -> Writer:
    settings, worked = context.agency.settings, chain_of(context, run)
    return _writer(context, settings, lambda: [record_form(worked, settings.zone, context.drill)])


def disclosure_writer(context: Context, notice: PartnerNotice) -> Writer:
    settings, them = context.agency.settings, agreement_with(context.agency, notice.partner).title
    form = disclosure_form(notice, context.call(notice.call), settings.name, them, settings.zone)
    return _writer(context, settings, lambda: [form])


def slips_writer(context: Context, passwords: Sequence[FirstPassword]) -> Writer:
    form = slips_form(passwords)
    return _writer(context, context.agency.settings, lambda: [form])


def report_name(outage: Outage) -> str:
    return f"after-action report of outage {outage.number}"


def score_writer(context: Context, score: Score) -> Writer:
    """The sheet, and behind it the drill's after-action report."""
    settings, zone = context.agency.settings, context.agency.zone
    return _writer(
        context, settings, lambda: [score_form(score, zone), after_action_form(score.report, zone)]
    )


def score_name(score: Score) -> str:
    return f"score sheet of drill {score.drill.outage.number}"


def report_on(context: Context, outage: Outage, progress: Progress = unwatched) -> AfterAction:
    """The hand-back is finished once the outage has ended and CAD is owed none of its calls."""
    with context.reading():
        entries, handed_back_at = Ledger(context).of(outage), None
        if outage.ended_at is not None and not any(entry.state.is_owed for entry in entries):
            handovers = filter(None, (handover_of(context, entry.call_id) for entry in entries))
            handed_back_at = max((one.at for one in handovers if one.at), default=None)
        return after_action(context, outage, handed_back_at, progress)


def _writer(context: Context, settings: Settings, make: Callable[[], list[Form]]) -> Writer:
    imprint = imprint_of(context.now(), settings.zone, context.agency.operator)

    def write(stream: BinaryIO) -> None:
        forms = make()
        document = Document(stream, title=forms[0].title, agency=settings.name, imprint=imprint)
        for form in forms:
            document.add(form)
        document.save()

    return write
