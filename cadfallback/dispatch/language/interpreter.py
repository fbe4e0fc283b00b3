"""Carrying out a typed command, or saying what it would do."""

from typing import Final

from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.language.line import Line
from cadfallback.dispatch.language.times import typed_time
from cadfallback.dispatch.language.verbs import VERBS, Order, Tail, Verb, Word
from cadfallback.errors import Refused
from cadfallback.limits import storable

_TOLERATED_FUTURE_MS: Final = 2 * MINUTE_MS


class Unfinished(Refused):
    """The command lacks a part. While it is being typed, that is a hint rather than an error."""


def carry_out(desk: Desk, typed: str) -> Outcome:
    """The change is durable when this returns."""
    line = Line.of(storable(typed))
    verb = _verb(line)
    _check_shape(verb, line)
    with desk.act():
        at = None if line.time is None else typed_time(line.time, desk.agency.zone, desk.now())
        outcome = verb.carry_out(Order(desk, line, at))
        return outcome if at is None else _dated(desk, outcome, at)


def preview(desk: Desk, typed: str) -> Outcome:
    """What `carry_out` would do or refuse, found by doing it and rolling back."""
    with desk.log.rehearsal():
        return carry_out(desk, typed)


def _verb(line: Line) -> Verb:
    if verb := VERBS.get(line.verb):
        return verb
    if line.verb == "OS":
        raise Refused("OS is on scene in some centers and out of service in others. Use AR or OUT.")
    begun = [name for name in VERBS if name.startswith(line.verb)]
    if line.verb and begun and not line.head and line.tail is None:
        raise Unfinished(f"{line.verb} is not a command. It starts {', '.join(begun)}.")
    if not line.verb:
        raise Unfinished("Type a command, such as NEW, D, ER, AR or CL.")
    raise Refused(f"{line.verb[:20]} is not a command. They are {', '.join(VERBS)}.")


def _check_shape(verb: Verb, line: Line) -> None:
    usage = f"{verb.meaning}: {verb.name} {verb.usage}".strip()
    if line.time is not None and not verb.takes_time:
        raise Refused(f"{verb.name} always happens now. Leave out the @ and the time.")
    if Word.TYPE in verb.words:
        if not line.words and not line.text:
            raise Unfinished(usage)
        return
    if len(line.words) > len(verb.words) and Word.UNITS not in verb.words:
        advice = (
            "Too many words" if verb.tail is Tail.NOTHING else "Put a semicolon before the text"
        )
        raise Refused(f"{advice}: {verb.name} {verb.usage}")
    if line.text and verb.tail is Tail.NOTHING:
        raise Refused(f"Nothing goes after a semicolon here: {verb.name} {verb.usage}")
    if len(line.words) < len(verb.words) or (verb.tail is Tail.NEEDED and not line.text):
        raise Unfinished(usage)


def _dated(desk: Desk, outcome: Outcome, at: Instant) -> Outcome:
    warning = outcome.warning
    if at > desk.now() + _TOLERATED_FUTURE_MS:
        warning = f"That time is in the future by this laptop's clock. {warning}".strip()
    return Outcome(f"At {desk.time_text(at)}: {outcome.text}", outcome.call, warning)
