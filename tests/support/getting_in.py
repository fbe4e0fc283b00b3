"""Operators, sealed codes and second laptops, for the tests of getting in."""

import pytest

from cadfallback.access.sealed_codes import new_sheet, put_in_force
from cadfallback.agency.operators import add_operator
from cadfallback.alerts import alerts_of
from cadfallback.audit.trail import AuditQuery, audit_trail
from cadfallback.dispatch.board.board import Board
from cadfallback.errors import Refused
from cadfallback.session.signing_in import sign_in
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import join, write_join_file
from tests.support.agency import OPERATOR, PASSWORD

WORDS = "five purple lanterns"


def hire(session, user, role):
    add_operator(session, user, role, WORDS)


def sealed_code(session, seal):
    new = new_sheet(session.agency, seal)
    put_in_force(session, new.sheet)
    return new.code


def second_laptop(session, path):
    code = write_join_file(session, "C", file := path.with_suffix(".cfjoin"))
    return join(path, file, code=code, user=OPERATOR, password=PASSWORD, clock=session.log.clock)


def sync(*sessions):
    for sender in sessions:
        write_bundle(sender, file := sender.folder.path.with_suffix(".bundle"))
        for session in sessions:
            if session is not sender:
                read_bundle(session, file)


def enter(session, user, password=WORDS, **how):
    """Signs in to the same folder, as another program would."""
    return sign_in(session.folder.path, user, password, clock=session.log.clock, **how)


def refusal(session, user, password="a wrong guess"):
    with pytest.raises(Refused) as refused:
        enter(session, user, password).close()
    return str(refused.value)


def strike_out(session, user):
    return [refusal(session, user) for _ in range(5)]


def trail(session, text=""):
    """Lists the audit trail, oldest first."""
    entries = audit_trail(session.context_of(OPERATOR, False).agency, AuditQuery(text=text))
    return [f"{entry.operator}: {entry.text}" for entry in entries][::-1]


def alerts_at(session):
    alerts = alerts_of(Board(session.context()), session.log.now())
    return {alert.kind: alert for alert in alerts}
