"""The verbs for keying in what was written on paper."""

from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.cards.drafts import PaperCard, PaperUnits
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.card_options import is_option, parts_and_note, with_options
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.paper import late_entry, stock, unit_log
from cadfallback.paper.late_entry import NeedsConfirmation
from cadfallback.paper.records import SheetStatus

_PAPER_OPTIONS: Final = ("by", "as", "closed", "unit")
_OPEN: Final = "OPEN"


def _card(o: Command) -> Outcome:
    parts, note = parts_and_note(o.line.text)
    given = [(n.strip().lower(), v.strip()) for n, _, v in (p.partition("=") for p in parts)]
    own = {name: value for name, value in given if name in _PAPER_OPTIONS and value}
    rest = [
        p for p, (n, _) in zip(parts, given, strict=True) if not ("=" in p and n in _PAPER_OPTIONS)
    ]
    plain: list[str] = []
    while rest and len(plain) < 2 and not is_option(rest[0]):
        plain.append(rest.pop(0))
    kind, location = (*plain, "", "")[:2]
    is_open = own.get("as", "").upper() == _OPEN
    # The time stays as typed, so that the rest of the card can say which of two 01:30s it is.
    received = "-0" if is_open and o.at == o.context.now() else _time(o)[1]
    paper = PaperCard(
        number=o.line.head,
        received=received,
        written_by=own.get("by", ""),
        units=tuple(_units(value) for name, value in given if name == "unit" and value),
        disposition="" if is_open else own.get("as", ""),
        closed=own.get("closed", ""),
        is_open=is_open,
    )
    card = with_options(Card(location, kind), rest)
    try:
        return late_entry.key_card(o.context, card, note, paper, insist=o.line.verb.endswith("!"))
    except NeedsConfirmation as doubt:
        raise NeedsConfirmation(
            "needs-confirmation", f"{doubt} If the card says so, use CARD!"
        ) from None


def _units(typed: str) -> PaperUnits:
    """Reads a line of times, such as `P11 P12 d=1407 ar=1415 cl=1440 to=County General`."""
    before, _, destination = typed.replace("TO=", "to=").partition(" to=")
    names, times = [], {}
    for word in before.split():
        code, is_pair, time = word.partition("=")
        if not is_pair:
            names.append(word)
        elif step := unit_log.STEP_CODES.get(code.upper()):
            times[step] = time
        else:
            raise Refused(
                "unknown-option", f"'{word[:20]}' is not one of d= er= ar= ic= tr= cl= and to="
            )
    return PaperUnits(" ".join(names), times, destination)


def _card_number(o: Command) -> Outcome:
    return late_entry.renumber_card(o.context, o.call.id, o.line.text)


def _unit_log(o: Command) -> Outcome:
    if len(o.line.words) not in (3, 4):
        raise Refused(
            "argument-missing",
            "Give the sheet, the unit and the status: @14:05 UNITLOG B-L0001 P11 OUT",
        )
    sheet, unit, code, card = (*o.line.words, "")[:4]
    return unit_log.key_line(o.context, sheet, _time(o)[0], unit, code, card, o.line.text)


def _mark(o: Command) -> Outcome:
    return stock.mark_sheets(o.context, o.line.head, SheetStatus(o.line.verb.lower()), o.line.text)


def _time(o: Command) -> tuple[Instant, str]:
    """Gives the time as it was read, and as it was typed."""
    if o.at is None or o.line.time is None:
        raise Refused(
            "time-needed", f"Start with the time that is on the paper: @12/21T14:05 {o.line.verb}"
        )
    return o.at, o.line.time


_TEXT, _MAYBE = (Argument.TEXT,), Tail.OPTIONAL

# fmt: off
PAPER_VERBS: Final = (
    Verb("CARD", "number; type; location; as=..[; unit=..]", "Key a paper card, after its @time",
         _TEXT, Tail.NEEDED, _card, opens_call=True),
    Verb("CARD!", "number; type; location; as=..", "The same, though its times look wrong",
         _TEXT, Tail.NEEDED, _card, opens_call=True),
    Verb("CARDNO", "call[; number]", "Correct a call's paper number",
         (Argument.CALL,), _MAYBE, _card_number, takes_time=False),
    Verb("UNITLOG", "sheet unit status [card][; remark]", "Key a unit log's line, after its @time",
         _TEXT, _MAYBE, _unit_log),
    Verb("SPOILED", "number [to number][; reason]", "Those paper forms are spoiled",
         _TEXT, _MAYBE, _mark, takes_time=False),
    Verb("UNUSED", "number [to number]", "Those paper forms are still blank",
         _TEXT, _MAYBE, _mark, takes_time=False),
)
# fmt: on
