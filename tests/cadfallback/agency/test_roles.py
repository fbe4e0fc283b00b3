"""The manual's table of roles, walked with an operator of each."""

import re
from pathlib import Path

import pytest
from msgspec.structs import replace

from cadfallback.after_action.report import after_action
from cadfallback.agency.agreements import Agreement, RelayMethod
from cadfallback.agency.editing import import_entries, save_settings
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.operators import edit_operator
from cadfallback.agency.people import SIMULATOR, Job, Operator, Role
from cadfallback.agency.positions import choose_job, enroll
from cadfallback.alerts import alerts_of
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.disclosure import calls_for_export, list_calls, record_printing
from cadfallback.dispatch.calls.undo import take_back
from cadfallback.dispatch.cards.drafts import Draft, save_draft, saved_drafts, send_draft
from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.outages.outage import outages_of
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import start_run
from cadfallback.partners.receiving import check_receivable
from cadfallback.progress import no_progress
from cadfallback.readiness.go_kit import pack
from cadfallback.readiness.routines import GENERATOR, record_done
from cadfallback.session.session import Session
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.table import Row, Table
from sync.cad.handback.closing import close_outage
from sync.cad.handback.ledger import Ledger
from sync.cad.handback.reports import reconciliation_report_on
from sync.cad.reconcile.export import CadExport
from sync.cad.reconcile.reconciliation import reconcile
from sync.cad.reconcile.recording import apply_findings
from sync.cad.replay import replay_at_once
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.positions import type_at
from tests.support.refusals import refused

MANUAL = (Path(__file__).parents[3] / "docs/manual/operators.md").read_text(encoding="utf-8")
RANKS = ["anyone", *Role]
TABLE = {
    what: role for role, what in re.findall(rf"^\| ({'|'.join(RANKS)}) \| (.+) \|$", MANUAL, re.M)
}
EMERGENCY = "Pat Sample (emergency code)"
# The viewer, who may do none of it, has tests of its own.
WORKING = [role for role in Role if role is not Role.VIEWER]
PEOPLE = {**{str(role): role for role in WORKING}, "gone": "anyone", EMERGENCY: Role.DISPATCHER}
FROM_CAD = Draft("d", card=Card("there"), from_cad=FromCad(units=(TypedUnits("P9"),)))


def outage(at):
    return outages_of(at.agency, False)[0]


def cad_export(at):
    rows = (Row(2, ("C1", "2026-12-21 14:30:00", "FALL", "here")),)
    table = Table("cad.csv", ("Call number", "Received", "Call type", "Address"), rows)
    return CadExport(table, map_columns(table, SOURCE_FIELDS), at.agency.zone)


def export(at):
    with calls_for_export(at.context(), "csv", no_progress) as calls:
        assert list(calls)


def strike_a_note(at):
    type_at(at, "NOTE 2; wrong call", "STRIKE 2")


def carry_a_bundle(at):
    write_bundle(at, stick := at.folder.path.parent / "stick")
    read_bundle(at, stick)


def take_back_the_dispatch(at):
    context = at.context()
    (call,) = context.calls.with_units(False)
    take_back(context, call.id, call.assignments[0].id)


def start_a_drill(at):
    carry_out(at.context_of("supervisor", False), "ENDOUTAGE")
    carry_out(at.context(True), "DRILL Night")


def close_the_outage(at):
    supervisor = at.context_of("supervisor", False)
    handing_back = (f"CAD! {n}; C{n}" for n in range(1, 6))
    for line in ("ENDRELAY 4; no answer", *handing_back, "ENDOUTAGE"):
        carry_out(supervisor, line)
    close_outage(at.context(), Ledger(at.context()), outage(at), {}, despite_warnings=True)


# By the start of each line of the table. Call 1 has P1, 2 waits, 3 is closed and 4 is a partner's.
TRIALS = {
    "Take a call": [
        *("NEW FIRE; there", "NOTE 1; more", "LOC 2; there", "SET 2; name=Kim"),
        "@14:00 CARD! 7; FALL; there; as=REPORT",
        lambda at: send_draft(at.context(), FROM_CAD),
    ],
    "Raise a priority": ["PRI 2 1", "EMER P1"],
    "Print a card": [
        lambda at: record_printing(at.context(), "snapshot"),
        lambda at: start_run(at.context(), Blank.CARD, 5),
    ],
    "Carry bundles": [carry_a_bundle],
    "Hold, merge": ["HOLD 2", "MERGE 2 1", "REOPEN 3", "CLOSE 2; REPORT", strike_a_note],
    "Work the side desks": [
        *("LOG; a remark", "BOLO WANTED; someone", "XFER 2; State Patrol", "CALLBACK 2"),
        *("PLAN CAD", "COVER SAMPLE", "ENDRELAY 4; no answer", "OUTAGE cad", "HAZARD 2; dogs"),
    ],
    "Key in a unit log": ["@14:00 UNITLOG 9 P2 OUT", "CAD 3; C3"],
    "Send units": [
        *("D 2 P2", "D! 2 P1", "GO 2", "ER P1", "AR P1", "TR P1", "CL P1", "FREE P1", "OK P1"),
        *("ON P3", "OFF P2", "OUT P2", "STOP P2; there", "ROLLCALL", take_back_the_dispatch),
    ],
    "Close or merge": ["CLOSE 1; REPORT", "MERGE 1 2", "CAD! 1; C1", "SAFE"],
    "Start a shift": ["SHIFT Sgt Doe", "UNIT P2; zone=2", "HOLDALL P3; Sgt Doe", "BLOCK 100 199"],
    "Lower a priority": ["PRI 2 3; calmer", "WAIVE 3; a test", "ENDOUTAGE"],
    "Export calls": [
        export,
        lambda at: check_receivable(at.context(), []),
        "DISCLOSE 4; a subpoena",
    ],
    "Match calls": [
        lambda at: reconcile(at.context(), cad_export(at), None),
        lambda at: after_action(at.context(), outage(at), None, no_progress),
        lambda at: reconciliation_report_on(at.context(), outage(at), []),
    ],
    "Run a drill": [
        start_a_drill,
        lambda at: replay_at_once(at.context(True), cad_export(at).source, {}),
        lambda at: record_done(at.agency, GENERATOR.key),
        lambda at: pack(at.context()),
    ],
    "Change the operators": [
        lambda at: edit_operator(at, "call-taker", role=Role.DISPATCHER),
        lambda at: save_settings(at.agency, "Renamed", "UTC"),
        lambda at: import_entries(at.agency, [RosterUnit("P7")], []),
    ],
    "Enroll and revoke": [lambda at: enroll(at.agency, "Z")],
    "Record a reconciliation": [lambda at: apply_findings(at.context(), []), close_the_outage],
}


@pytest.fixture
def staffed(session, run):
    for role in Role:
        session.agency.save(Operator(str(role), role=role))
    session.agency.save(Operator("gone", role=Role.ADMINISTRATOR, disabled=True))
    session.agency.save(
        Agreement("SAMPLE", name="Sample County", ways=(RelayMethod("Radio", "1"),))
    )
    session.agency.save(RosterUnit("P2", discipline="police"))
    run("ON P1 P2", "NEW FALL; here", "D 1 P1", "NEW NOISE; here; p=2; note=loud")
    run("NEW ALARM; here", "CLOSE 3; REPORT", "NEW CRASH; away; for=SAMPLE", "EMER P8; here")
    return session


def refusal_of(trial, at):
    try:
        with at.agency.log.dry_run():
            carry_out(at.context(), trial) if isinstance(trial, str) else trial(at)
    except Refused as refusal:
        return str(refusal)
    return ""


@pytest.mark.parametrize("user", PEOPLE)
def test_permissions_are_checked_in_the_core_as_the_manual_says(staffed, user, clock):
    assert len(TABLE) == len(TRIALS)
    wrong = []
    with Session(staffed.store.path, staffed.keys, user, clock=clock) as at:
        for (what, role), (start, trials) in zip(TABLE.items(), TRIALS.items(), strict=True):
            assert what.startswith(start)
            may = RANKS.index(PEOPLE[user]) >= RANKS.index(role)
            why = "account is disabled" if user == "gone" else f"takes the {role} role"
            said = ((trial, refusal_of(trial, at)) for trial in trials)
            wrong += [(what, t, text) for t, text in said if (text if may else why not in text)]
    others_calls = ["LOC 2; there", "SET 2; name=Kim"] if user == "gone" else []
    assert [trial for _, trial, _ in wrong] == others_calls


@pytest.mark.parametrize("user", PEOPLE)
def test_a_position_is_given_its_job_by_any_account_and_not_by_the_emergency_code(staffed, user):
    at = staffed.context_of(user, False)
    refusal = refusal_of(lambda at: choose_job(at.agency, Job.DISPATCH), at)
    why = {EMERGENCY: "emergency code does not let you", "gone": "account is disabled"}.get(user)
    assert why in refusal if why else not refusal


def test_a_refusal_says_whom_to_ask(staffed):
    staffed.agency.save(Operator("dispatcher", name="Robin Lee"), ["name"])
    with refused("role-needed", r"to send units\. Ask .* such as Robin Lee or supervisor\.$"):
        carry_out(staffed.context_of("call-taker", False), "D 2 P2")
    with refused("role-needed"):
        carry_out(staffed.context_of(EMERGENCY, False), "ENDOUTAGE")


def test_only_a_supervisor_lists_the_closed_calls(staffed):
    listed = {
        user: list_calls(staffed.context_of(user, False), "") for user in (EMERGENCY, "supervisor")
    }
    counts = [(len(list(calls)), bool(left_out)) for calls, left_out in listed.values()]
    assert counts == [(4, True), (5, False)]


def test_one_who_is_disabled_while_signed_in_is_told_and_can_send_the_card(staffed):
    context, draft = staffed.context_of("dispatcher", False), Draft("d", card=Card("12 Elm St"))
    save_draft(context, draft)

    def is_told():
        return "account-disabled" in [
            alert.kind for alert in alerts_of(Board(context), context.now())
        ]

    assert not is_told()
    staffed.agency.save(Operator("dispatcher", disabled=True), ["disabled"])
    assert is_told()
    call = send_draft(context, replace(draft, narrative="smoke")).call
    assert (call.taken_by, call.notes[0].text) == ("dispatcher", "smoke")


def test_a_draft_is_there_for_the_next_operator(staffed):
    draft = Draft("d", card=Card("12 Elm St"))
    save_draft(staffed.context_of("call-taker", False), draft)
    assert saved_drafts(staffed.context_of(EMERGENCY, False)) == [draft]


@pytest.mark.parametrize("user", [SIMULATOR, "one of whom a fresh store has not heard"])
def test_a_name_with_no_account_dispatches_and_no_more(session, user):
    agency = session.context_of(user, False).agency
    assert [role for role in WORKING if agency.has_role(role)] == [Role.CALL_TAKER, Role.DISPATCHER]
