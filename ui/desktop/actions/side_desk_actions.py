"""What the side desks add to the menus of a call and of a card."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.records import BROADCAST_KINDS
from cadfallback.errors import Refused
from cadfallback.paper.late_entry import renumber_card
from cadfallback.side_desks import broadcasts, misdirected, telephone, wreckers
from cadfallback.side_desks.records import SideDeskRules, desk_rules
from cadfallback.side_desks.report_numbers import issue_number
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.widgets.menus import Menu

MOST_IN_A_MENU: Final = 18

_SendCard = Callable[[Callable[[Context, Draft], Outcome]], object]


def offer_side_desks(menu: Menu, console: Console, call: Call) -> None:
    rules = desk_rules(console.context.agency)
    menu.addSeparator()
    if call.is_open and not call.open_assignments and not call.telephone:
        menu.item("Telephone report…", partial(_begin_report, console, call), "TELE")
    if not call.card.report_number:
        issue = partial(console.attempt, partial(issue_number, call_id=call.id))
        menu.item("Next report number", issue, "REPNO")
    if paper := call.card.paper_number:
        right = (
            f"Number on the paper card of {call.short_number}",
            "Correct",
            _on(call, renumber_card),
        )
        menu.item("Correct the paper number…", partial(console.ask, *right, paper), "CARDNO")
    vehicles = menu.branch("Wrecker or cab")
    offer_wreckers(vehicles, console, call, wreckers.Rotation(console.context))
    vehicles.addSeparator()
    cab = f"Cab company called for {call.short_number}", "Record", _on(call, wreckers.call_cab)
    vehicles.item(
        "A cab was called…", partial(console.ask, *cab, "", _choices(rules.cab_companies)), "CAB"
    )
    _offer_broadcasts(menu.branch("Broadcast"), console, call)
    if call.is_open:
        elsewhere = menu.branch("Not ours")
        for text, verb, prompt, pass_on, choices in _ways_to_pass_on(rules):
            ask = partial(console.ask, prompt, "Record", _on(call, pass_on), "", choices)
            elsewhere.item(text, ask, verb)
    menu.addSeparator()


def offer_passing_on(menu: Menu, console: Console, draft: Draft, send: _SendCard) -> None:
    """Offers to transfer or refer the card that is open, whether it has been sent or not."""

    def answer(pass_on: misdirected.PassOn, to: str) -> None:
        def operation(context: Context, shown: Draft) -> Outcome:
            if shown.id != draft.id:
                raise Refused(
                    "stale-question", "That answer was about another card. Turn back to it first."
                )
            return misdirected.pass_card_on(context, shown, pass_on, to)

        send(operation)

    if draft.from_cad is None:
        for text, verb, prompt, pass_on, choices in _ways_to_pass_on(
            desk_rules(console.context.agency)
        ):
            question = Question(prompt, "Record", partial(answer, pass_on), "", choices)
            menu.item(text, partial(console.prompts.ask, question), verb)


def offer_wreckers(menu: Menu, console: Console, call: Call, rotation: wreckers.Rotation) -> None:
    def tow(company: str, context: Context, reason: str = "") -> Outcome:
        return wreckers.call_wrecker(context, call.id, company, reason)

    if coming := rotation.coming_to(call.id):
        for why in (wreckers.NO_ANSWER, wreckers.DECLINED):
            failed = partial(wreckers.pass_over, call_id=call.id, why=why)
            menu.item(f"{why}: {coming.company}", partial(console.attempt, failed), "NOTOW")
    if due := rotation.next_for(call.id):
        menu.item(
            f"Call {due.label}", partial(console.attempt, partial(tow, due.wrecker.key)), "TOW"
        )
    else:
        menu.remark("Every wrecker has been tried" if rotation.turns else "Set-up lists no wrecker")
    out_of_turn, reasons = (
        menu.branch("Out of turn"),
        desk_rules(console.context.agency).tow_reasons,
    )
    for turn in [turn for turn in rotation.turns if turn != due][:MOST_IN_A_MENU]:
        company, call_it = out_of_turn.branch(turn.label), partial(tow, turn.wrecker.key)
        for reason in reasons[:MOST_IN_A_MENU]:
            company.item(reason, partial(console.attempt, partial(call_it, reason=reason)))
        company.item(
            "Another reason…", partial(console.ask, "Why it is out of turn", "Record", call_it)
        )
    prompt = "The company, a semicolon, and why"
    other = _on(call, wreckers.call_wrecker_as_typed)
    out_of_turn.item("Another company…", partial(console.ask, prompt, "Record", other))


def _begin_report(console: Console, call: Call) -> None:
    if refusal := telephone.why_never(console.context, call):
        console.prompts.complain(refusal)
    else:
        console.navigation.telephone_report_requested.emit(call)


def _offer_broadcasts(menu: Menu, console: Console, call: Call) -> None:
    for kind, label in BROADCAST_KINDS.items():
        plate = f", plate {call.plates[0][:20]}" if len(call.plates) == 1 else ""
        wanted = "description; plate" if kind == "stolen" and not plate else "description"
        send = _on(call, partial(broadcasts.broadcast_as_typed, kind=kind))
        ask = partial(console.ask, f"{label}{plate}: {wanted}", "Broadcast", send)
        menu.item(f"{label}…", ask, "BOLO")
    if console.board.rulebook.plate_matcher.hits(call):
        acknowledge = partial(broadcasts.acknowledge_hits, call_id=call.id)
        menu.item("Acknowledge the plate hit", partial(console.attempt, acknowledge), "HIT")


def _ways_to_pass_on(
    rules: SideDeskRules,
) -> list[tuple[str, str, str, misdirected.PassOn, list[tuple[str, str]]]]:
    stay = "Take the number and address, and stay on. Which center answered"
    return [
        (
            "Transfer to another center…",
            "XFER",
            stay,
            misdirected.transfer_call,
            _choices(rules.other_centers),
        ),
        (
            "Refer: not an emergency…",
            "REFER",
            "Referred to",
            misdirected.refer_call,
            _choices(rules.referrals),
        ),
    ]


def _on(call: Call, operation: misdirected.PassOn) -> Callable[[Context, str], Outcome]:
    return lambda context, typed: operation(context, call.id, typed)


def _choices(texts: Sequence[str]) -> list[tuple[str, str]]:
    return [(text, "") for text in texts]
