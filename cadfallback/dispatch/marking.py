"""Recording on a call that something the rules ask for has been done."""

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch import calls
from cadfallback.dispatch.call import MARK_WORDS, Call, Mark
from cadfallback.dispatch.changes import CallMarked
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.wording import shortened


def mark_call(
    desk: Desk, call_id: str, mark: Mark, text: str = "", at: Instant | None = None
) -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "record that on a call")
    text = checked_text("remark", text)
    with desk.act():
        call = write_mark(desk, calls.surviving_call(desk, call_id).id, mark, text, at)
        said = f"{MARK_WORDS[mark]}: {text}" if text else MARK_WORDS[mark]
        return Outcome(f"Record on {calls.describe(call)}. {said}", call)


def write_mark(
    desk: Desk, call_id: str, mark: Mark, text: str, at: Instant | None = None, about: str = ""
) -> Call:
    desk.write(CallMarked(mark, shortened(text, FIELD_CHARACTERS), about), call=call_id, at=at)
    return desk.call(call_id)


def tell_supervisor(desk: Desk, call_id: str, name: str, at: Instant | None = None) -> Outcome:
    name = name.strip() or desk.rulebook().supervisor
    return mark_call(desk, call_id, Mark.SUPERVISOR_TOLD, name, at)


def record_consent(desk: Desk, call_id: str, name: str, at: Instant | None = None) -> Outcome:
    return mark_call(desk, call_id, Mark.CONSENT, supervisor_meant(desk, name), at)


def supervisor_meant(desk: Desk, typed: str) -> str:
    """Whoever is named; or else the supervisor in charge; or else one who is signed in."""
    name = checked_text("supervisor's name", typed) or desk.rulebook().supervisor
    if not (name or desk.agency.has_role(Role.SUPERVISOR)):
        raise Refused("Say whose word it is, after a semicolon. No supervisor is in charge yet.")
    return name or desk.agency.operator
