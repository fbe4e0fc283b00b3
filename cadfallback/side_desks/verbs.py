"""The verbs of the side desks."""

import re
from typing import Final

from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.units.names import refuse_unit_or_call
from cadfallback.side_desks import (
    broadcasts,
    messages,
    misdirected,
    report_numbers,
    shift_log,
    telephone,
    wreckers,
)
from cadfallback.typed_times import coming_time

_PART_OF_A_PHONE_NUMBER: Final = re.compile("[0-9]{3}")


def _tele(o: Command) -> Outcome:
    when, options = text_and_options(o.line.text, ["by"])
    at = coming_time(when, o.context.agency.zone, o.context.now())
    supervisor = options.get("by", "") if o.line.verb.endswith("!") else None
    return telephone.queue_report(o.context, o.call.id, at, supervisor)


def _taken(o: Command) -> Outcome:
    return telephone.finish_report(o.context, o.call.id, o.line.text)


def _tow(o: Command) -> Outcome:
    return wreckers.call_wrecker_as_typed(o.context, o.call.id, o.line.text, o.at)


def _no_tow(o: Command) -> Outcome:
    return wreckers.pass_over(o.context, o.call.id, o.line.text)


def _cab(o: Command) -> Outcome:
    return wreckers.call_cab(o.context, o.call.id, o.line.text, o.at)


def _bolo(o: Command) -> Outcome:
    text, given = text_and_options(o.line.text, ("plate", "from", "call"))
    call_id = call_meant(o.context, given["call"]).id if given.get("call") else ""
    plate, sender = given.get("plate", ""), given.get("from", "")
    if wrong := broadcasts.broadcast_numbered(o.context, o.line.head):
        return broadcasts.correct_plate(o.context, wrong, plate or text)
    return broadcasts.send_broadcast(o.context, o.line.head, text, plate, sender, call_id, o.at)


def _end_bolo(o: Command) -> Outcome:
    return broadcasts.cancel_broadcast(o.context, o.line.head, o.line.text, o.at)


def _plate(o: Command) -> Outcome:
    return broadcasts.check_plate(o.context, o.line.head)


def _hit(o: Command) -> Outcome:
    return broadcasts.acknowledge_hits(o.context, o.call.id, o.line.text)


def _transfer(o: Command) -> Outcome:
    return misdirected.transfer_call(o.context, o.call.id, o.line.text, o.at)


def _refer(o: Command) -> Outcome:
    return misdirected.refer_call(o.context, o.call.id, o.line.text, o.at)


def _log(o: Command) -> Outcome:
    text, given = text_and_options(o.line.text, ["ticket"])
    return shift_log.add_entry(o.context, o.line.head, text, given.get("ticket", ""), at=o.at)


def _wireless(o: Command) -> Outcome:
    if not _PART_OF_A_PHONE_NUMBER.match(o.line.head.strip()):
        example, advice = "Otherwise: WIRELESS 555-0142", "To add to it, type NOTE {}; text."
        refuse_unit_or_call(o.context, o.line.head, "a phone number", example, for_call=advice)
    return shift_log.add_entry(o.context, "wireless", o.line.text, phone=o.line.head, at=o.at)


def _ticket(o: Command) -> Outcome:
    return shift_log.add_ticket(o.context, o.line.head.strip(), o.line.text)


def _message(o: Command) -> Outcome:
    return messages.send_message(o.context, o.line.words, o.line.text)


def _read(o: Command) -> Outcome:
    return messages.mark_read(o.context, o.line.head, o.line.text)


def _report_number(o: Command) -> Outcome:
    return report_numbers.number_as_typed(o.context, o.call.id, o.line.text, o.unit)


def _block(o: Command) -> Outcome:
    return report_numbers.add_block(o.context, " ".join(o.line.words))


def _end_block(o: Command) -> Outcome:
    return report_numbers.withdraw_block(o.context, o.line.head)


def _give(o: Command) -> Outcome:
    code, _, count = o.line.head.strip().partition(" ")
    return report_numbers.give_numbers(o.context, code, count)


_CALL, _TEXT = (Argument.CALL,), (Argument.TEXT,)
_NONE, _MAYBE, _NEEDED = Tail.NOTHING, Tail.OPTIONAL, Tail.NEEDED

# fmt: off
SIDE_DESK_VERBS: Final = (
    Verb("TELE", "call[; time to call back]", "Telephone report: every condition is met",
         _CALL, _MAYBE, _tele, takes_time=False),
    Verb("TELE!", "call[; time][; by=supervisor]", "The same, for a type that a supervisor allows",
         _CALL, _MAYBE, _tele, takes_time=False),
    Verb("TAKEN", "call[; report number]", "The report is taken: number the call and close it",
         _CALL, _MAYBE, _taken, takes_time=False),
    Verb("TOW", "call[; company; reason]", "Call the next wrecker, or one out of turn",
         _CALL, _MAYBE, _tow),
    Verb("NOTOW", "call[; why]", "That wrecker is not coming: call the next",
         _CALL, _MAYBE, _no_tow, takes_time=False),
    Verb("CAB", "call; company", "A cab was called", _CALL, _NEEDED, _cab),
    Verb("BOLO", "kind; text[; plate=..][; from=..]", "Broadcast: stolen, wanted, missing or other",
         _TEXT, _NEEDED, _bolo),
    Verb("ENDBOLO", "number or plate[; reason]", "Cancel a broadcast", _TEXT, _MAYBE, _end_bolo),
    Verb("PLATE", "plate", "Check a plate against broadcasts and open calls",
         _TEXT, _NONE, _plate, takes_time=False),
    Verb("HIT", "call[; what was done]", "Acknowledge a plate hit",
         _CALL, _MAYBE, _hit, takes_time=False),
    Verb("XFER", "call; center", "Transferred, and they answered", _CALL, _NEEDED, _transfer),
    Verb("REFER", "call; agency", "Not an emergency, and referred", _CALL, _NEEDED, _refer),
    Verb("LOG", "[FAULT or ALARM]; text[; ticket=..]", "Add to the shift report",
         _TEXT, _NEEDED, _log),
    Verb("TICKET", "entry; number", "Put a repair ticket on an entry",
         _TEXT, _NEEDED, _ticket, takes_time=False),
    Verb("WIRELESS", "number[; remark]", "Log a wireless call with no location",
         _TEXT, _MAYBE, _wireless),
    Verb("MSG", "position or ALL; text", "Send a message", _TEXT, _NEEDED, _message,
         takes_time=False),
    Verb("READ", "[; reply]", "Mark this position's messages read", _TEXT, _MAYBE, _read,
         takes_time=False),
    Verb("REPNO", "call[; agency][; number]", "Give the call a report number, or the next",
         _CALL, _MAYBE, _report_number, takes_time=False),
    Verb("BLOCK", "first last", "Enter a block of report numbers",
         _TEXT, _NONE, _block, takes_time=False),
    Verb("ENDBLOCK", "first", "Withdraw a block", _TEXT, _NONE, _end_block, takes_time=False),
    Verb("GIVE", "position [how many]", "Give report numbers to another position",
         _TEXT, _NONE, _give, takes_time=False),
)
# fmt: on
