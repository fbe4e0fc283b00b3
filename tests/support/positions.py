"""Several positions of the fictional agency, each with a store of its own."""

from datetime import datetime

from cadfallback.agency.entries import CallType, Disposition, Priority, RosterUnit
from cadfallback.agency.people import Operator, Role
from cadfallback.agency.positions import enroll
from cadfallback.clock import instant_of
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.model.activation import Activation
from cadfallback.dispatch.model.records import IssuedNumber
from cadfallback.log import crypto
from cadfallback.log.keyring import Keys
from cadfallback.session.session import Session
from cadfallback.side_desks.records import NumberShare
from tests.support.agency import OPERATOR


def at(time, day="2026-12-21", offset="-06:00"):
    """Returns the instant of a time of day, on the day that the tests start or another."""
    return instant_of(datetime.fromisoformat(f"{day}T{time}{offset}"))


def empty_position(founder, path, code, **options):
    """Makes a store that the founder has enrolled, and that holds no events yet.

    With the founder's own code it is a duplicate, as a join file used twice would make.
    """
    is_namesake = code == founder.log.identity.code
    keys = Keys(
        crypto.new_key(), founder.log.identity if is_namesake else enroll(founder.agency, code)
    )
    path.mkdir()
    return Session(path / "store.db", keys, OPERATOR, **{"clock": founder.log.clock, **options})


def sealed(session):
    return list(session.log.journal.signed_events())


def exchange(*sessions):
    events = [event for session in sessions for event in sealed(session)]
    for session in sessions:
        session.log.accept(events)


def type_at(session, *lines, drill=False):
    return [carry_out(session.context(drill), line) for line in lines][-1]


def demote(agency, role):
    """Demotes the operator, after making another administrator, since the last cannot be."""
    agency.save(Operator("chief", role=Role.ADMINISTRATOR))
    agency.save(Operator(agency.operator, role=role), ["role"])


def state_of(session):
    """Returns everything that is derived from the events, real and drill."""
    records = session.agency.records
    kinds = [RosterUnit, CallType, Disposition, Priority, Operator, Activation]
    kinds += (NumberShare, IssuedNumber)
    kinds += (kind for kind in records.kinds.values() if isinstance(kind.policy.undo, str))
    return [
        (
            sorted(session.context(drill).calls.every(drill), key=lambda call: call.id),
            session.context(drill).all_units(),
            [records.all(kind, drill) for kind in kinds],
        )
        for drill in (False, True)
    ]


def joined(founder, path, code, **options):
    """Makes a position that has all that the founder has."""
    session = empty_position(founder, path, code, **options)
    exchange(founder, session)
    return session


def locations(session):
    return sorted(call.card.location for call in session.context().calls.every(False))
