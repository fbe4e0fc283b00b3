"""Makes each document into a named printout, for the window and the shell. It loads ReportLab."""

from collections.abc import Callable, Sequence
from typing import BinaryIO

from cadfallback.access.sealed_codes import NewSealedCode
from cadfallback.after_action.report import AfterAction
from cadfallback.agency.agency import Agency, Settings
from cadfallback.agency.agreements import agreement_with
from cadfallback.agency.operators import FirstPassword
from cadfallback.checklists.runs import ChecklistRun, chain_of
from cadfallback.commands.own_words import own_words
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.context import Context
from cadfallback.drills.score import Score
from cadfallback.features import VERB_GROUPS
from cadfallback.handback.report import ReconciliationReport
from cadfallback.outages.outage import Outage
from cadfallback.paper.snapshot import Snapshot
from cadfallback.paper.stock import PrintedRun
from cadfallback.partners.records import PartnerNotice
from cadfallback.printing import PdfKind, Printout
from cadfallback.readiness.go_kit import GoKit
from cadfallback.session.session import Session
from cadfallback.side_desks.shift_log import ShiftPeriod
from cadfallback.side_desks.shift_report import report_of
from cadfallback.situation.summary import Situation
from forms.documents.after_action import after_action_form
from forms.documents.blanks import blank_forms
from forms.documents.checklist import checklist_record_form
from forms.documents.disclosure_notice import disclosure_form
from forms.documents.go_kit import Guide, go_kit_forms
from forms.documents.reconciliation_report import reconciliation_form
from forms.documents.score_sheet import score_form
from forms.documents.shift_report import shift_report_form
from forms.documents.sign_in_sheets import password_slips_form, sealed_sheet_form
from forms.documents.situation import situation_form
from forms.documents.snapshot import snapshot_form
from forms.engine.document import Form, Letterhead, letterhead_of, write_pdf
from sync.cad.handback.reports import report_on
from ui.shared.guide_text import KEYS, NAMING, SHORT_WAYS, STEPS, usage

_Writer = Callable[[BinaryIO], None]


def blanks(context: Context, run: PrintedRun) -> Printout:
    levels = list(context.agency.priorities)
    write = _writer(letterhead_of(context.agency), lambda: blank_forms(run, levels))
    return Printout(PdfKind.BLANKS, run.name, f"blanks-{run.numbers[0]}", write, is_numbered=True)


def snapshot(board: Board, taken: Snapshot) -> Printout:
    """Uses the board's copy of the settings, so that it prints when the store cannot be read."""
    letterhead = letterhead_of(board.context.agency, board.settings)
    write = _writer(letterhead, lambda: [snapshot_form(taken, letterhead.zone)])
    return Printout(PdfKind.SNAPSHOT, "snapshot", "snapshot", write, is_urgent=True)


def situation_report(board: Board, situation: Situation) -> Printout:
    letterhead = letterhead_of(board.context.agency, board.settings)
    write = _writer(letterhead, lambda: [situation_form(situation, letterhead)])
    return Printout(PdfKind.SITUATION, "situation report", "situation", write)


def go_kit(agency: Agency, kit: GoKit) -> Printout:
    letterhead, levels, guide = letterhead_of(agency), list(agency.priorities), _guide(agency)

    def write(stream: BinaryIO) -> None:
        forms = go_kit_forms(kit, letterhead, levels, guide)
        write_pdf(stream, letterhead, forms[0].title, forms, is_numbered_through=True)

    return Printout(PdfKind.GO_KIT, kit.name, "go-kit", write, is_numbered=bool(kit.blanks))


def after_action(context: Context, report: AfterAction) -> Printout:
    letterhead = letterhead_of(context.agency)
    write = _writer(letterhead, lambda: [after_action_form(report, letterhead.zone)])
    return _after_action(report.outage, write)


def deferred_after_action(session: Session, drill: bool, outage: Outage) -> Printout:
    """Gathers the report only when it is written, since that reads every call of the outage."""

    def write(stream: BinaryIO) -> None:
        with session.new_connection() as background:
            context = background.context(drill)
            after_action(context, report_on(context, outage)).write(stream)

    return _after_action(outage, write)


def _after_action(outage: Outage, write: _Writer) -> Printout:
    name = f"after-action report of outage {outage.number}"
    return Printout(PdfKind.AFTER_ACTION, name, f"after-action-{outage.number}", write)


def shift_report(context: Context, period: ShiftPeriod) -> Printout:
    letterhead, report = letterhead_of(context.agency), report_of(context, period)
    write = _writer(letterhead, lambda: [shift_report_form(report, letterhead)])
    return _shift_report(context.agency, period, write)


def deferred_shift_report(session: Session, drill: bool, period: ShiftPeriod) -> Printout:
    """Gathers the report only when it is written, since that reads every unit's whole history."""

    def write(stream: BinaryIO) -> None:
        with session.new_connection() as background:
            shift_report(background.context(drill), period).write(stream)

    return _shift_report(session.agency, period, write)


def _shift_report(agency: Agency, period: ShiftPeriod, write: _Writer) -> Printout:
    name = f"shift report: {period.name(agency.zone)}"
    return Printout(PdfKind.SHIFT_REPORT, name, "shift-report", write)


def reconciliation(context: Context, report: ReconciliationReport) -> Printout:
    letterhead, number = letterhead_of(context.agency), report.outage.number
    write = _writer(letterhead, lambda: [reconciliation_form(report, letterhead.zone)])
    name = f"reconciliation report: {'drill' if report.drill else 'outage'} {number}"
    return Printout(PdfKind.RECONCILIATION, name, f"reconciliation-{number}", write)


def score_sheet(context: Context, score: Score) -> Printout:
    """Returns the score sheet, with the drill's after-action report behind it."""
    letterhead, number = letterhead_of(context.agency), score.drill.outage.number
    zone = letterhead.zone
    write = _writer(
        letterhead, lambda: [score_form(score, zone), after_action_form(score.report, zone)]
    )
    name = f"score sheet of drill {number}"
    return Printout(PdfKind.SCORE_SHEET, name, f"drill-{number}-score", write)


def checklist_record(context: Context, run: ChecklistRun) -> Printout:
    letterhead, worked = letterhead_of(context.agency), chain_of(context, run)
    write = _writer(
        letterhead, lambda: [checklist_record_form(worked, letterhead.zone, context.drill)]
    )
    name = f"record of “{run.title}”"
    return Printout(PdfKind.CHECKLIST_RECORD, name, f"checklist-{run.start.checklist}", write)


def disclosure_notice(context: Context, notice: PartnerNotice) -> Printout:
    letterhead, call = letterhead_of(context.agency), context.call(notice.call)
    partner = agreement_with(context.agency, notice.partner).title
    write = _writer(letterhead, lambda: [disclosure_form(notice, call, partner, letterhead)])
    name = f"notice of the disclosure of {call.number}"
    return Printout(PdfKind.DISCLOSURE_NOTICE, name, f"disclosure-{call.number}", write)


def password_slips(context: Context, passwords: Sequence[FirstPassword]) -> Printout:
    write = _writer(letterhead_of(context.agency), lambda: [password_slips_form(passwords)])
    return Printout(PdfKind.PASSWORD_SLIPS, "one-time passwords", "passwords", write)


def sealed_sheet(settings: Settings, new: NewSealedCode) -> Printout:
    sheet = new.sheet
    letterhead = Letterhead(settings.name, settings.zone, sheet.at, sheet.by)
    write = _writer(letterhead, lambda: [sealed_sheet_form(new)])
    name = f"the {sheet.kind.words}, sheet {sheet.number}"
    return Printout(PdfKind(sheet.kind.value), name, sheet.kind.value, write)


def _writer(letterhead: Letterhead, make: Callable[[], Sequence[Form]]) -> _Writer:
    """Returns what writes the PDF. The forms are made only then, off the window's thread."""

    def write(stream: BinaryIO) -> None:
        forms = make()
        write_pdf(stream, letterhead, forms[0].title, forms)

    return write


def _guide(agency: Agency) -> Guide:
    commands = {
        f"Commands: {title.lower()}": [(usage(verb), verb.meaning) for verb in verbs]
        for title, verbs in VERB_GROUPS.items()
    }
    return {
        "From call to close": STEPS,
        "Keys": KEYS,
        "The command line": [("F3", NAMING), *SHORT_WAYS],
        **commands,
        "This agency's own commands": own_words(agency),
    }
