"""Recording whether CAD has a call. The record is beside the call, so it never reopens one."""

import re
from typing import Final

from msgspec import to_builtins
from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.partner_cards import why_kept_open
from cadfallback.dispatch.calls.unfinished import HANDED_BACK, close_unfinished
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.numbering import Number
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.reported import marks_of, without_repeats
from cadfallback.errors import Refused
from cadfallback.handback.records import CadNumber, Handover, HandoverKind
from cadfallback.limits import checked_text

_LIKE_OURS: Final = re.compile(r"\S+-[0-9]{6}-[0-9]{3,6}")


def number_key(cad_number: str) -> str:
    """Gives a key that is the same for `26-001234` and `26 001234`."""
    return "".join(filter(str.isalnum, cad_number.upper()))


def cad_key(cad_number: str) -> str:
    """Gives the number's key without its leading zeros, which a spreadsheet drops."""
    return number_key(cad_number).lstrip("0")


def content_for_cad(call: Call) -> tuple[object, ...]:
    """Gives what CAD is told of a call, to compare. It leaves out status checks and callbacks.

    Past exports have stored its hash, so a call with none of a newer fact must encode as it did.
    The trips are dicts for that reason: a struct's header grows once it has over 15 fields.
    """
    trips = [replace(a, checked_at=None, untimed=False, left_scene=False) for a in call.assignments]
    ending = call.is_open, call.closed_at, call.disposition, call.merged_into
    content = call.bare_number, call.card, call.received_at, to_builtins(trips), call.notes, ending
    further = without_repeats(call)
    added = (
        call.stacked,
        further.reports,
        further.vehicles,
        marks_of(call, Mark.BENCHMARK, Mark.PAR),
    )
    return (*content, *added) if any(added) else content


def handover_of(context: Context, call_id: str) -> Handover | None:
    return context.agency.entry(Handover, call_id, drill=context.drill)


def cad_number_of(context: Context, call: Call) -> str:
    """Gives the call's CAD number. A duplicate has that of the call that it was merged into."""
    handover = handover_of(context, call.id)
    if handover is None and call.merged_into:
        handover = handover_of(context, lifecycle.surviving_call(context, call.id).id)
    return handover.cad_number if handover else ""


def refuse_if_in_cad(
    context: Context, call: Call, shown: Handover | None, cad_number: str = ""
) -> None:
    """Refuses to let a call be keyed into CAD twice.

    A call that has a CAD number is recorded again only by someone who knows that: they were `shown`
    its present hand-back, or they typed the same number. A doubted number is there to be replaced.
    """
    done = handover_of(context, call.id)
    if done is None or not done.cad_number or done == shown:
        return
    if shown is None and (done.doubt or cad_key(done.cad_number) == cad_key(cad_number)):
        return
    raise Refused(
        "already-in-cad",
        f"{done.by} has already entered this call as {done.cad_number}. If you entered it too, "
        f"cancel yours in CAD. To correct the number: "
        f"CAD {call.short_number}; number; was={done.cad_number}",
    )


def handover_numbered(context: Context, call: Call, cad_number: str) -> Handover:
    """Gives the hand-back that an operator means to correct, who names its present number."""
    done = handover_of(context, call.id)
    if done is None or not done.cad_number or cad_key(done.cad_number) != cad_key(cad_number):
        has = f"is CAD's {done.cad_number}" if done and done.cad_number else "has no CAD number"
        raise Refused("not-its-number", f"{call.number} {has}. Check the call and the number.")
    return done


def record_in_cad(
    context: Context,
    seen: Call,
    cad_number: str,
    way: HandoverKind = HandoverKind.ENTERED,
    *,
    close: bool = False,
    shown: Handover | None = None,
) -> Outcome:
    """Records that CAD has the call, as it was `seen` when it was keyed or matched.

    With `close`, it also leaves the board. `shown` is the hand-back that the operator had on
    screen, which they may correct.
    """
    context.agency.require(Role.CALL_TAKER, "hand a call back")
    cad_number = " ".join(checked_text("CAD number", cad_number).split())
    if not (key := cad_key(cad_number)):
        raise Refused("cad-number-needed", "Type the number that CAD gave the call.")
    if way is HandoverKind.ENTERED and _is_ours(context, cad_number, seen):
        raise Refused("own-number", "That is our own number. Type the one that CAD gave the call.")
    if way is HandoverKind.ENTERED and _is_from_the_card(cad_number, seen):
        raise Refused(
            "not-a-cad-number", "That is from the card. Type the number that CAD gave the call."
        )
    with context.act():
        if way is HandoverKind.ENTERED:
            refuse_if_in_cad(context, seen, shown, cad_number)
        if (rival := call_numbered(context, cad_number)) and rival.id != seen.id:
            raise Refused(
                "cad-number-taken",
                f"{cad_number} is already the CAD number of {lifecycle.describe(rival)}. Check it. "
                "If CAD has the two as one call, waive this one and say so.",
            )
        was = cad_number_of(context, seen)
        if close and context.call(seen.id).is_open:
            seen = _leave_to_cad(context, seen)
        _save(context, seen, Handover(seen.id, way=way, cad_number=cad_number))
        context.save(CadNumber(key, call=seen.id))
    changed = f"It was {was}." if was and cad_key(was) != key else ""
    closing = ", and close it here" if seen.disposition == HANDED_BACK and close else ""
    return Outcome(f"Record {seen.number} as CAD's {cad_number}{closing}", seen, changed)


def correct_cad_number(context: Context, call: Call, cad_number: str, shown: Handover) -> Outcome:
    """Replaces a mistyped number. Any change that CAD is still owed stays owed."""
    with context.act():
        outcome = record_in_cad(context, call, cad_number, shown=shown)
        context.save(Handover(call.id, heads=shown.heads), ["heads"])
    return outcome


def waive(context: Context, seen: Call, reason: str) -> Outcome:
    context.agency.require(Role.SUPERVISOR, "waive a call's hand-back")
    if not (reason := checked_text("reason", reason)):
        raise Refused(
            "reason-needed", "A call is waived only with a reason, which goes in the report."
        )
    with context.act():
        before = handover_of(context, seen.id) or Handover(seen.id)
        _save(context, seen, replace(before, way=HandoverKind.WAIVED, reason=reason, doubt=""))
    return Outcome(f"Waive the hand-back of {seen.number}: {reason}", seen)


def return_to_queue(context: Context, call_id: str) -> Outcome:
    """Takes back a call's hand-back, as when its number or its match was wrong."""
    context.agency.require(Role.CALL_TAKER, "hand a call back")
    with context.act():
        call = context.call(call_id)
        if handover_of(context, call_id) is None:
            raise Refused("not-handed-back", f"{call.number} has not been handed back.")
        context.remove(Handover, call_id)
    return Outcome(f"Return {call.number} to the catch-up queue", call)


def call_numbered(context: Context, cad_number: str) -> Call | None:
    taken = context.agency.entry(CadNumber, cad_key(cad_number), drill=context.drill)
    handover = handover_of(context, taken.call) if taken else None
    if taken is None or handover is None or cad_key(handover.cad_number) != taken.key:
        return None
    return context.find_call(taken.call)


def _is_ours(context: Context, typed: str, seen: Call) -> bool:
    if _LIKE_OURS.fullmatch(typed) and context.calls.numbered(
        context.drill, *Number.of(typed.upper())
    ):
        return True
    return number_key(typed) in (number_key(seen.number), number_key(seen.short_number))


def _is_from_the_card(typed: str, seen: Call) -> bool:
    """Whether it is a text that keying copies, pasted back by mistake."""
    card = seen.card
    texts: tuple[str, ...] = (
        card.location,
        card.type,
        *card.caller,
        card.plate,
        *(n.text for n in seen.notes),
    )
    groups = (
        " ".join(one.words for one in some) for some in (seen.people, seen.vehicles, seen.reports)
    )
    texts += (card.command, card.channel, *groups)
    return typed.casefold() in {" ".join(text.casefold().split()) for text in texts}


def _leave_to_cad(context: Context, seen: Call) -> Call:
    """Takes an open call off the board.

    It goes on in CAD, with its units, so nothing here may say that it ended.
    """
    if content_for_cad(context.call(seen.id)) != content_for_cad(seen):
        raise Refused(
            "call-changed",
            f"{seen.short_number} has just changed. Record it without closing it, "
            "and it will come back with the change.",
        )
    if owed := why_kept_open(seen):
        raise Refused("owed-to-partner", owed)
    close_unfinished(context, context.call(seen.id), HANDED_BACK)
    return context.call(seen.id)


def _save(context: Context, seen: Call, handover: Handover) -> None:
    context.save(replace(handover, heads=seen.heads, by=context.agency.operator, at=context.now()))
