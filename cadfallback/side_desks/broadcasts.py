"""Broadcasts of stolen vehicles and of wanted and missing persons, and the plates that hit them."""

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.marking import write_mark
from cadfallback.dispatch.calls.warnings import plates_shared_with
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.involved import bare
from cadfallback.dispatch.model.plate_words import plate_in, with_plate_changed
from cadfallback.dispatch.model.plates import (
    PlateMatcher,
    also_on_text,
    hits_text,
    keys_of,
    plate_keys,
)
from cadfallback.dispatch.model.records import BROADCAST_KINDS, Broadcast
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.side_desks.records import next_turn
from cadfallback.wording import counted, listed


def broadcasts_of(context: Context) -> list[Broadcast]:
    """Lists the broadcasts in force and then the canceled ones, the newest first."""
    every = (broadcast for broadcast in context.rulebook().recorded(Broadcast) if broadcast.counter)
    return sorted(every, key=lambda b: (b.canceled_at is not None, -(b.at or 0), -b.counter, b.key))


def broadcast_as_typed(context: Context, call_id: str, typed: str, *, kind: str) -> Outcome:
    """Sends a broadcast about a call. For a stolen vehicle, the text may end in `; plate`."""
    text, given = text_and_options(typed, ["plate"])
    plate = given.get("plate", "")
    if kind == "stolen" and ";" in text and not plate:
        text, plate = text.rsplit(";", 1)
    return send_broadcast(context, kind, text, plate, call_id=call_id)


def send_broadcast(
    context: Context,
    kind: str,
    text: str,
    plate: str = "",
    sender: str = "",
    call_id: str = "",
    at: Instant | None = None,
) -> Outcome:
    """Puts out a broadcast. One made from a call has its one plate, unless given another."""
    context.agency.require(Role.CALL_TAKER, "send a broadcast")
    if (kind := kind.strip().lower().partition(" ")[0]) not in BROADCAST_KINDS:
        raise Refused(
            "broadcast-kind-needed",
            "Say which kind first: BOLO STOLEN, WANTED, MISSING or OTHER; text",
        )
    with context.act():
        call = lifecycle.surviving_call(context, call_id) if call_id else None
        position, earlier = context.position_code, context.rulebook().recorded(Broadcast)
        plate = checked_text("plate", _plate_meant(call, text, plate.strip().upper()))
        broadcast = Broadcast(
            context.new_id(),
            position=position,
            counter=next_turn(one.counter for one in earlier if one.position == position),
            kind=kind,
            text=checked_text("broadcast", text),
            plate=plate,
            sender=checked_text("sender", sender) or context.agency.operator,
            at=context.now() if at is None else at,
            call=call.id if call else "",
            has_calls_plate=call is not None and not keys_of(call).isdisjoint(plate_keys(plate)),
        )
        if not (broadcast.text or broadcast.plate):
            raise Refused("empty-broadcast", "A broadcast needs a description or a plate.")
        context.save(broadcast)
        if call is not None:
            call = write_mark(context, call.id, Mark.BROADCAST, broadcast.summary, at)
        hit = [
            c.short_number
            for c in filter(PlateMatcher([broadcast]).hits, context.calls.open(context.drill))
        ]
    warning = f"PLATE HIT: it is on {listed(hit)}." if hit else ""
    return Outcome(f"Broadcast {broadcast.summary}", call, warning)


def _plate_meant(call: Call | None, text: str, typed: str) -> str:
    """Gives the plate that was typed, or else the call's. Of several, the text must have one."""
    typed = typed or plate_in(text)
    if typed or call is None:
        return "" if typed == "NONE" else typed
    plates = [plate for plate in call.plates if bare(plate) in bare(text)] or call.plates
    if plates[1:]:
        raise Refused(
            "which-plate",
            f"{call.short_number} has the plates {listed(plates)}. "
            f"Say which by adding ; plate={plates[0]} or ; plate=none",
        )
    return "".join(plates).upper()


def broadcast_numbered(context: Context, typed: str) -> Broadcast | None:
    in_force, typed = context.rulebook().plate_matcher.broadcasts, typed.strip()
    return next((b for b in in_force if typed == b.key or typed.upper() == b.number), None)


def correct_plate(context: Context, wrong: Broadcast, plate: str) -> Outcome:
    """Cancels a broadcast and sends it again with the right plate, or confirms the one it has."""
    context.agency.require(Role.CALL_TAKER, "correct a broadcast")
    if not (plate := plate.strip().upper()):
        raise Refused("plate-needed", f"Give the right plate: BOLO {wrong.number}; plate=ABC123")
    with context.act():
        if bare(plate) == bare(wrong.plate):
            context.save(replace(wrong, has_calls_plate=False))
            return Outcome(f"Keep broadcast {wrong.summary}")
        cancel_broadcast(context, wrong.key, "Wrong plate")
        text = with_plate_changed(wrong.text, wrong.plate, "" if plate == "NONE" else plate)
        call_id = wrong.call if context.find_call(wrong.call) else ""
        sent = send_broadcast(context, wrong.kind, text, plate, wrong.sender, call_id)
    told = f"Tell the units that {wrong.plate} was wrong. " if wrong.plate else ""
    return sent._replace(
        text=f"{sent.text}, in place of {wrong.number}", warning=f"{told}{sent.warning}".strip()
    )


def cancel_broadcast(
    context: Context, typed: str, outcome: str = "", at: Instant | None = None
) -> Outcome:
    """Cancels a broadcast by its number, or every one with a plate."""
    context.agency.require(Role.CALL_TAKER, "cancel a broadcast")
    typed, outcome = typed.strip(), checked_text("reason", outcome)
    with context.act():
        in_force, keys = context.rulebook().plate_matcher.broadcasts, plate_keys(typed)
        meant = [b for b in in_force if typed == b.key or typed.upper() == b.number]
        meant = meant or [b for b in in_force if keys & plate_keys(b.plate)]
        if not meant:
            raise Refused(
                "no-such-broadcast",
                f"No broadcast in force has the number or plate '{typed[:20]}'. See Desks.",
            )
        when, by = context.now() if at is None else at, context.agency.operator
        for broadcast in meant:
            context.save(replace(broadcast, canceled_at=when, canceled_by=by, outcome=outcome))
    return Outcome(f"Cancel broadcast {'; and '.join(broadcast.summary for broadcast in meant)}")


def check_plate(context: Context, plate: str) -> Outcome:
    if not plate_keys(plate := checked_text("plate", plate.upper())):
        raise Refused("plate-needed", "Give the plate to check: PLATE ABC123")
    plate_matcher = context.rulebook().plate_matcher
    hits = plate_matcher.for_plate(plate)
    calls = context.calls.open_with_plate(context.drill, plate_keys(plate))
    if hits or calls:
        danger = f"{hits_text(hits)} {also_on_text(plate, calls) if calls else ''}"
        return Outcome(f"Check {plate}", danger=danger.strip())
    here = counted(len(plate_matcher.broadcasts), "broadcast")
    return Outcome(
        f"No hit on {plate} in our {here} or open calls. State and national files are not checked"
    )


def acknowledge_hits(context: Context, call_id: str, action: str = "") -> Outcome:
    context.agency.require(Role.CALL_TAKER, "acknowledge a hit")
    action = checked_text("remark", action)
    with context.act():
        call = context.call(call_id)
        hits, shared = (
            context.rulebook().plate_matcher.hits(call),
            plates_shared_with(context, call),
        )
        if not (hits or shared):
            raise Refused("no-plate-hit", f"{call.number} has no plate hit to acknowledge.")
        for hit in hits:
            said = f"{action}. Broadcast {hit.summary}".removeprefix(". ")
            call = write_mark(context, call.id, Mark.PLATE_HIT, said, about=hit.key)
        for pair in shared:
            other = pair.other_than(call)
            said = f"{action}. {also_on_text(pair.plate, [other])}".removeprefix(". ")
            call = write_mark(context, call.id, Mark.PLATE_HIT, said, about=other.id)
    return Outcome(f"Acknowledge the plate hit on {lifecycle.describe(call)}", call)
