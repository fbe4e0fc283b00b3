"""Keeping every report number and plate of a call, though its card shows only the latest."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec.structs import replace

from cadfallback.dispatch.calls.agencies import agency_of_position
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.involved_state import kept_values
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import FIELD_LABELS, Card
from cadfallback.dispatch.model.changes import KEPT
from cadfallback.dispatch.model.involved import agency_label, bare
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.log.changes import FieldsSet
from cadfallback.wording import listed, shortened

REPORT_NUMBER, PLATE = KEPT


class Keeping(NamedTuple):
    """What goes with an edit of the card's report number or plate."""

    card: Card
    values: dict[str, Any]
    """To be written beside the card's."""
    remarks: list[str]
    advice: list[str]


def keeping(context: Context, call: Call, card: Card, agency: str | None) -> Keeping:
    """Works out what the edit leaves on the call.

    A blank strikes what the field showed, and shows the one before. A number for an agency that is
    named corrects the one that it had.
    """
    values: dict[str, Any] = {}
    remarks, advice = [], []
    for field in KEPT:
        if (now := getattr(card, field)) == (was := getattr(call.card, field)):
            continue
        kept = kept_values(context.call_history(call.id), field)
        others = [text for text in kept if bare(text) != bare(now or was)]
        said: dict[str, str | None] = {} if now else {was: None}
        if now and field == REPORT_NUMBER:
            said = _for_agency(context, kept, now, agency)
        elif not now and others:
            card = replace(card, **{field: others[-1]})
        values |= {KEPT[field]: said} if said else {}
        remarks += _remarks(field, said) if now or others else []
        if now and (staying := [text for text in others if text not in said]):
            remarks.append(f"The call also has {listed(staying)}")
            if was in staying:
                advice.append(f"If {was} was a slip: STRIKE {call.short_number}; {was}")
    return Keeping(card, values, remarks, advice)


def _for_agency(
    context: Context, kept: Mapping[str, str], number: str, named: str | None
) -> dict[str, str | None]:
    others = [text for text in kept if bare(text) != bare(number)]
    if named is None and len(others) < len(kept):
        return {}
    for text in kept.keys() - others:
        refuse_if_anothers(text, kept[text], named)
    agency = agency_of_position(context) if named is None else named
    its_own = [text for text in others if named and kept[text] == named]
    corrected = its_own if len(its_own) == 1 and len(others) == len(kept) else []
    return {**dict.fromkeys(corrected), number: agency} if agency else {}


def refuse_if_anothers(number: str, owner: str, agency: str | None) -> None:
    if owner and agency and owner != agency:
        raise Refused(
            "anothers-number",
            f"{number} is already for {agency_label(owner)}. "
            f"If that is wrong: CORRECT call; {number}; agency={agency}",
        )


def restate(
    context: Context, call_id: str, field: str, said: Mapping[str, str | None], reason: str = ""
) -> str:
    """Adds numbers or plates, each with its agency, and strikes those with None. Says what it did.

    The card goes on showing its own, unless that is struck.
    """
    history, shown = context.call_history(call_id), getattr(context.call(call_id).card, field)
    struck = {bare(text) for text, owner in said.items() if owner is None}
    values: dict[str, Any] = {}
    if not shown or bare(shown) in struck:
        staying = [
            text for text in (*kept_values(history, field), *said) if bare(text) not in struck
        ]
        values = {field: "".join(staying[-1:])}
    words = ". ".join(_remarks(field, said))
    reason = shortened(", ".join(filter(None, (words, reason))), FIELD_CHARACTERS)
    change = FieldsSet(
        values | {KEPT[field]: dict(said)}, reason, replaces=history.replacing(values)
    )
    context.write(change, call=call_id)
    return words


def _remarks(field: str, said: Mapping[str, str | None]) -> list[str]:
    """Puts it into words, which are also how an earlier version shows it."""
    label = FIELD_LABELS[field]
    return [
        f"{label} {text} is "
        + ("struck" if owner is None else f"for {agency_label(owner)}" if owner else "added")
        for text, owner in said.items()
    ]
