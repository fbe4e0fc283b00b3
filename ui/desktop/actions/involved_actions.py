"""Adding a call's people, vehicles and report numbers with the mouse, and correcting them."""

from collections.abc import Callable
from functools import partial
from typing import Final

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.involved import typed
from cadfallback.dispatch.involved.naming import name_of
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.involved import (
    CALLER,
    PATIENT,
    ROLES,
    VEHICLE,
    AgencyReport,
    Involved,
    Person,
    Vehicle,
    agency_label,
)
from cadfallback.side_desks.report_numbers import number_as_typed
from cadfallback.wording import capitalized, shortened
from ui.desktop.actions.side_desk_actions import MOST_IN_A_MENU
from ui.desktop.console.console import Console
from ui.desktop.widgets.menus import Menu

WANTED: Final = {
    **dict.fromkeys(ROLES, "description"),
    CALLER: "name and number",
    VEHICLE: "description; plate",
}
"""What to type for each kind of entry."""

_LONGEST: Final = 110
_QUOTED_CHARACTERS: Final = 80


def offer_involved(menu: Menu, console: Console, call: Call) -> None:
    """Adds the items for a new person, vehicle or report number, and for those that are there."""

    def ask(role: str) -> None:
        add = partial(typed.add_answer, role=role)
        prompt = f"{capitalized(role)} on {call.short_number}: {WANTED[role]}"
        console.ask(prompt, "Add", lambda context, text: add(context, call.id, text))

    offer_roles(menu, ask)
    _offer_numbers(menu.branch("Add a report number"), console, call)
    if call.involved:
        offer_each(menu.branch("People, vehicles and reports"), console, call)


def offer_roles(
    menu: Menu, ask: Callable[[str], object], hints: tuple[str, str] = ("", "")
) -> None:
    people = menu.branch("Add a person")
    for role in ROLES:
        people.item(f"{capitalized(role)}…", partial(ask, role), hints[0] or "PERSON")
    menu.item("Add a vehicle…", partial(ask, VEHICLE), hints[1] or "VEHICLE")


def offer_each(menu: Menu, console: Console, call: Call) -> None:
    """Lists every entry. What can be done to one is worked out only when it is opened."""
    for entry in call.involved:
        branch = menu.branch(entry.words, _LONGEST)
        branch.aboutToShow.connect(partial(_fill_once, branch, console, call, entry))


def _fill_once(menu: Menu, console: Console, call: Call, entry: Involved) -> None:
    if menu.isEmpty():
        offer_for_entry(menu, console, call, entry)


def offer_for_entry(menu: Menu, console: Console, call: Call, entry: Involved) -> None:
    if isinstance(entry, AgencyReport) and not entry.number:
        menu.item("Add its number…", partial(_ask_for_number, console, call, entry.agency), "REPNO")
        return
    title = f"{entry.label} on {call.short_number}"

    def correcting(start: str) -> Callable[[Context, str], Outcome]:
        return lambda context, text: typed.correct(context, call.id, start + text, entry)

    def ask(text: str, what: str, option: str, now: str) -> None:
        question = f"{title}: {what}", "Correct", correcting(option), now
        menu.item(f"{text}…", partial(console.ask, *question), "CORRECT")

    def choose(branch: Menu, text: str, option: str) -> None:
        branch.item(text, partial(console.attempt, lambda context: correcting(option)(context, "")))

    if not isinstance(entry, AgencyReport) and (entry.text or isinstance(entry, Person)):
        more = f"{title}: what else", "Add", partial(_add_more, call, entry)
        verb = "PERSON" if isinstance(entry, Person) else "VEHICLE"
        menu.item("Add to the description…", partial(console.ask, *more), verb)
    if isinstance(entry, Person):
        ask("Correct the description", "description", "", entry.text)
        ask("Phone number", "phone number", "phone=", entry.phone)
        units = menu.branch("Medic" if entry.role == PATIENT else "With unit")
        for name in typed.likely_carriers(console.context, call, entry)[:MOST_IN_A_MENU]:
            choose(units, f"{'✓ ' * (name == entry.unit)}{name}", f"unit={name}")
        choose(units, "None", "unit=")
        ask(
            "Hospital" if entry.role == PATIENT else "Taken to",
            "taken to",
            "to=",
            entry.destination,
        )
        roles = menu.branch("Is really a")
        for role in (role for role in ROLES if role != entry.role):
            choose(roles, capitalized(role), f"role={role}")
    elif isinstance(entry, Vehicle):
        ask(
            "Correct the description" if entry.text else "Describe it",
            "description",
            "description=",
            entry.text,
        )
        ask("Correct the plate" if entry.plate else "Plate", "plate", "plate=", entry.plate)
    else:
        ask("Correct the number", "number", "", entry.number)
        whose = menu.branch("Whose it is")
        for agency in (agency for agency in _agencies(console, call) if agency != entry.agency):
            choose(whose, agency_label(agency), f"agency={agency}")
    menu.addSeparator()
    menu.item("Strike…", partial(_ask_to_strike, console, call, entry), "STRIKE")


def _add_more(call: Call, entry: Involved, context: Context, text: str) -> Outcome:
    return typed.add_person(context, call.id, f"{name_of(entry)}; {text}")


def _ask_to_strike(console: Console, call: Call, entry: Involved) -> None:
    prompt = f"Strike “{shortened(entry.words, _QUOTED_CHARACTERS)}” from {call.short_number}?"
    console.ask(prompt, "Strike", lambda context, _: typed.strike(context, call.id, entry), None)


def _offer_numbers(menu: Menu, console: Console, call: Call) -> None:
    for agency in _agencies(console, call):
        menu.item(
            f"{agency_label(agency)}…", partial(_ask_for_number, console, call, agency), "REPNO"
        )
    prompt = f"Report on {call.short_number}: agency; number"
    other = partial(console.ask, prompt, "Add", lambda c, text: number_as_typed(c, call.id, text))
    menu.item("Another agency…", other)


def _ask_for_number(console: Console, call: Call, agency: str) -> None:
    prompt = f"{agency_label(agency)} report number on {call.short_number}, or blank for the next"
    console.ask(prompt, "Add", lambda c, text: number_as_typed(c, call.id, f"{agency}; {text}"))


def _agencies(console: Console, call: Call) -> list[str]:
    """Lists the disciplines, and then the other agencies that the call has had."""
    roster = console.board.rulebook.roster_unit
    aid = (roster(trip.unit).agency for trip in call.assignments if trip.unit)
    known = (*DISCIPLINES, *aid, *(report.agency for report in call.reports))
    return list(dict.fromkeys(filter(None, known)))[:MOST_IN_A_MENU]
