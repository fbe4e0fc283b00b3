"""Carrying out a typed command, or saying what it would do."""

from contextlib import suppress
from typing import Final

from rapidfuzz.distance import OSA

from cadfallback.clock import Instant
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.disclosure import within_access
from cadfallback.dispatch.language.line import Line
from cadfallback.dispatch.language.own_words import expanded, verb_named
from cadfallback.dispatch.language.times import UnusableTime, past_time
from cadfallback.dispatch.language.unit_words import with_units_meant
from cadfallback.dispatch.language.verb import Order, Tail, Verb, Word
from cadfallback.dispatch.language.verbs import VERBS
from cadfallback.errors import Refused, StoreFault
from cadfallback.limits import storable

_COMMONEST: Final = "NEW, GO, D, ER, AR, CL, NOTE and ON"


class Unfinished(Refused):
    """The command lacks a part. While it is being typed, that is a hint rather than an error."""


def carry_out(desk: Desk, typed: str) -> Outcome:
    """The change is durable when this returns."""
    try:
        return _obey_typed(desk, typed)
    except Exception:
        if _was_to_open_a_call(desk, Line.of(storable(typed))):
            desk.note_call_made("")
        raise


def _obey_typed(desk: Desk, typed: str) -> Outcome:
    with desk.act():
        line = expanded(desk.agency, Line.of(storable(typed)))
        verb = verb_named(desk.agency, line.verb)
        return within_access(desk, verb.name if verb else "", lambda: _obey(desk, verb, line))


def _was_to_open_a_call(desk: Desk, line: Line) -> bool:
    """Whether `LAST` would now be meant for the call that this refused line did not make."""
    with suppress(StoreFault):
        line = expanded(desk.agency, line)
    if verb := VERBS.get(line.verb):
        return verb.opens_call
    return line.tail is not None and OSA.distance(line.verb, "NEW") <= 1


def carry_out_standard(desk: Desk, command: str) -> Outcome:
    """For a command that the program has written, whatever the agency's own words are."""
    line = Line.of(storable(command))
    with desk.act():
        return _obey(desk, VERBS.get(line.verb), line)


def _obey(desk: Desk, verb: Verb | None, line: Line) -> Outcome:
    if verb is None:
        raise _no_such_verb(line)
    line = with_units_meant(desk, verb, line)
    _check_shape(verb, line)
    if line.time is None:
        return verb.carry_out(Order(desk, line, None))
    at, doubt = _time_meant(desk, verb, line.time)
    outcome = verb.carry_out(Order(desk, line, at))
    warning = f"{doubt} {outcome.warning}".strip()
    return outcome._replace(text=f"At {desk.time_text(at)}: {outcome.text}", warning=warning)


def preview(desk: Desk, typed: str) -> Outcome:
    """What `carry_out` would do or refuse, found by doing it and rolling back."""
    with desk.log.rehearsal():
        return _obey_typed(desk, typed)


def _no_such_verb(line: Line) -> Refused:
    if line.verb == "OS":
        return Refused(
            "OS is on scene in some centers and out of service in others. Use AR or OUT, "
            "or make OS an alias in Set-up."
        )
    begun = [name for name in VERBS if name.startswith(line.verb)]
    if line.verb and begun and not line.head and line.tail is None:
        return Unfinished(f"{line.verb} is not a command. It starts {', '.join(begun)}.")
    if not line.verb:
        return Unfinished("Type a command, such as NEW, D, ER, AR or CL.")
    return Refused(
        f"{line.verb[:20]} is not a command. The commonest are {_COMMONEST}. F1 has all."
    )


def _check_shape(verb: Verb, line: Line) -> None:
    usage = f"{verb.meaning}: {verb.name} {verb.usage}".strip()
    if line.time is not None and not verb.takes_time:
        raise Refused(f"{verb.name} always happens now. Leave out the @ and the time.")
    if Word.TYPE in verb.words:
        if not line.words and not line.text:
            raise Unfinished(usage)
        return
    is_free = bool({Word.TEXT, Word.MAYBE_UNIT} & {*verb.words})
    if len(line.words) > len(verb.words) and Word.UNITS not in verb.words and not is_free:
        advice = (
            "Too many words" if verb.tail is Tail.NOTHING else "Put a semicolon before the text"
        )
        raise Refused(f"{advice}: {verb.name} {verb.usage}")
    if line.text and verb.tail is Tail.NOTHING:
        raise Refused(f"Nothing goes after a semicolon here: {verb.name} {verb.usage}")
    lacks_words = len(line.words) < len(verb.words) and not is_free
    if lacks_words or (verb.tail is Tail.NEEDED and not line.text):
        raise Unfinished(usage)


def _time_meant(desk: Desk, verb: Verb, typed: str) -> tuple[Instant, str]:
    """Gives the time of the command, and what the operator should know about it."""
    try:
        at = past_time(typed, desk.agency.zone, desk.now())
    except UnusableTime as unusable:
        if not verb.opens_call:
            raise
        return desk.now(), f"{unusable.situation}, so the call is dated now."
    return at, "That time is in the future by this laptop's clock." if at > desk.now() else ""
