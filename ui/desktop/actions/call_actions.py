"""Everything that can be done to a call with the mouse."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QWidget

from cadfallback.agency.entries import Disposition
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.calls import lifecycle, locating, merging
from cadfallback.dispatch.calls.acknowledging import acknowledge_as_seen, what_is_new
from cadfallback.dispatch.calls.edits import set_priority
from cadfallback.dispatch.calls.related import earlier_calls
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.unit import Unit, UnitStatus, likely_discipline
from cadfallback.dispatch.units import dispatching, stacking
from cadfallback.drills.doubts import is_fed
from cadfallback.errors import Problem
from cadfallback.places.lookup.locate import LocationMatch
from ui.desktop.actions.incident_actions import offer_incident
from ui.desktop.actions.involved_actions import offer_involved
from ui.desktop.actions.location_actions import look_up, offer_earlier, offer_matches
from ui.desktop.actions.outage_actions import take_for_real
from ui.desktop.actions.rule_actions import offer_hold_of_kind, offer_records
from ui.desktop.actions.side_desk_actions import MOST_IN_A_MENU, offer_side_desks
from ui.desktop.console.console import Console, Operation
from ui.desktop.console.prompts import Question
from ui.desktop.widgets.menus import Menu, pop_up


def offer(menu: Menu, console: Console, text: str, operation: Operation, hint: str = "") -> None:
    menu.item(text, partial(console.attempt, operation), hint)


def offer_dispositions(
    menu: Menu, console: Console, prompt: str, operation: Callable[[Context, str], Outcome]
) -> None:
    def with_code(code: str) -> Operation:
        return lambda context: operation(context, code)

    codes = console.live.codes(Disposition)
    for code, description in codes[:MOST_IN_A_MENU]:
        offer(menu, console, code, with_code(code), description)
    menu.addSeparator()
    menu.item("Another…", lambda: console.ask(prompt, "OK", operation, choices=codes))


def send_unit(console: Console, call_id: str, name: str) -> None:
    """Sends a unit to a call, and asks first if the unit is busy."""
    try:
        console.carry_out(lambda context: dispatching.send_units(context, call_id, [name]))
    except dispatching.NotFree as refusal:
        _ask_about_busy_unit(console, console.context.call(call_id), name, refusal.situation)
    except Problem as problem:
        console.prompts.complain(problem)


def _ask_about_busy_unit(console: Console, call: Call, name: str, situation: str) -> None:
    """Offers to pull the unit, or to stack the call on it if it can take that next."""
    pull = partial(dispatching.send_units, call_id=call.id, names=[name], pull=True)
    stack = partial(console.attempt, partial(stacking.stack_call, call_id=call.id, name=name))
    unit = console.board.units.get(name)
    console.prompts.ask(
        Question(
            f"{situation}. Send it to {call.short_number} anyway?",
            f"Send {name}",
            lambda _: console.carry_out(pull),
            text=None,
            otherwise=("Stack it for next", stack) if unit and _may_stack(call, unit) else None,
        )
    )


def _may_stack(call: Call, unit: Unit) -> bool:
    is_its_own = unit.name in call.stacked or (unit.call and unit.call.id == call.id)
    return bool(unit.trips or unit.is_busy or unit.status is UnitStatus.OUT) and not is_its_own


class CallActions:
    def __init__(self, console: Console, call: Call) -> None:
        self._console = console
        self._call = call

    def build_all(self, menu: Menu) -> None:
        call = self._call
        menu.remark(lifecycle.describe(call))
        if new := what_is_new(call):
            offer(
                menu,
                self._console,
                f"Acknowledge: {new}",
                partial(acknowledge_as_seen, seen=call),
                "ACK",
            )
        if call.is_open:
            self.build_dispatch(menu.branch("Dispatch"))
        menu.item("Add a note…", self.ask_for_note, "NOTE")
        menu.item("Edit the card", self.edit, "LOC, SET")
        self.build_priority(menu.branch("Priority"))
        if call.is_open:
            self.build_close(menu.branch("Close as"))
        menu.addSeparator()
        self.build_more(menu)

    def build_dispatch(self, menu: Menu) -> None:
        console, call = self._console, self._call
        free = (UnitStatus.AVAILABLE, UnitStatus.UNKNOWN)
        units = sorted(
            (unit for unit in console.board.units.values() if unit.status in free),
            key=lambda unit: (
                unit.roster.discipline not in call.card.disciplines,
                unit.status is UnitStatus.UNKNOWN,
                unit.is_busy,
            ),
        )
        for unit in units[:MOST_IN_A_MENU]:
            about = filter(None, (unit.status_words, unit.roster.kind, unit.roster.zone))
            menu.item(unit.name, partial(send_unit, console, call.id, unit.name), " · ".join(about))
        if not units:
            menu.remark("No unit is free" if console.board.units else "Add units in the Units list")
        menu.addSeparator()
        menu.item("Other units…", self._ask_for_units, "Shift+F5")
        if occupied := [unit for unit in console.board.units.values() if _may_stack(call, unit)]:
            self._build_stack(menu.branch("Stack on"), occupied)
        for name in call.stacked:
            unstack = partial(stacking.unstack_call, call_id=call.id, name=name)
            offer(menu, console, f"Unstack from {name}", unstack, "UNSTACK")

    def _build_stack(self, menu: Menu, units: list[Unit]) -> None:
        """Offers first the units of the call's disciplines and zone."""
        console, call, rulebook = self._console, self._call, self._console.board.rulebook

        def stack(context: Context, typed: str) -> Outcome:
            return carry_out_standard(context, f"STACK {call.number} {typed}")

        units.sort(
            key=lambda unit: (
                likely_discipline(unit.roster) not in call.card.disciplines,
                not rulebook.is_in_zone(unit.roster, call.card),
            )
        )
        doing = [(u.name, u.call.card.summary if u.call else u.status_words) for u in units]
        for name, words in doing[:MOST_IN_A_MENU]:
            offer(menu, console, name, partial(stack, typed=name), words)
        prompt = f"Unit that takes {call.short_number} next"
        menu.item("Another…", partial(console.ask, prompt, "Stack", stack, choices=doing), "STACK")

    def build_priority(self, menu: Menu) -> None:
        chosen = 0 if self._call.priority_unset else self._call.card.priority
        for level, name in self._console.context.agency.priorities.items():
            text = f"{'✓ ' if level == chosen else '    '}{level}  {name}"
            if 0 < chosen < level:
                menu.item(f"{text}…", partial(self._ask_why_priority, level))
            else:
                offer(menu, self._console, text, partial(self._prioritize, level, ""))
        with_reason = menu.branch("With a reason")
        for level, name in self._console.context.agency.priorities.items():
            with_reason.item(f"{level}  {name}…", partial(self._ask_why_priority, level))

    def build_close(self, menu: Menu) -> None:
        call = self._call
        prompt = f"Disposition of {call.short_number}"
        offer_dispositions(
            menu,
            self._console,
            prompt,
            lambda context, typed: lifecycle.close_call(context, call.id, typed),
        )

    def build_more(self, menu: Menu) -> None:
        console, call = self._console, self._call
        if call.drill and not is_fed(call):
            menu.item("This is a real call", partial(take_for_real, console, call), "REAL")
        if call.status is CallStatus.PENDING:
            menu.item("Hold…", self._ask_why_held, "HOLD")
            offer_hold_of_kind(menu, console, call)
        elif not call.open_assignments:
            text, verb = ("Return to pending", "RELEASE") if call.is_open else ("Reopen", "REOPEN")
            offer(
                menu, console, text, lambda context: lifecycle.reopen_call(context, call.id), verb
            )
        if call.is_open:
            self._build_merge(menu.branch("Duplicate of"))
            offer_records(menu.branch("Record that"), console, call)
            offer_incident(menu.branch("Incident"), console, call)
        offer_involved(menu, console, call)
        offer_side_desks(menu, console, call)
        self._build_place(menu)
        menu.item(
            "Print the card…", lambda: console.navigation.print_requested.emit(call), "Ctrl+P"
        )

    def edit(self) -> None:
        self._console.navigation.edit_requested.emit(self._call.id)

    def ask_for_note(self) -> None:
        call = self._call
        prompt = f"Note on {call.short_number}"
        self._console.ask(
            prompt, "Add", lambda context, text: lifecycle.add_note(context, call.id, text)
        )

    def _prioritize(self, level: int, reason: str, context: Context) -> Outcome:
        return set_priority(context, self._call.id, level, reason)

    def _ask_why_priority(self, level: int) -> None:
        prompt = f"Why {self._call.short_number} becomes priority {level}"
        self._console.ask(
            prompt, "Change", lambda context, why: self._prioritize(level, why, context)
        )

    def _ask_why_held(self) -> None:
        call = self._call
        prompt = f"Why {call.short_number} is held"
        self._console.ask(
            prompt, "Hold", lambda context, why: lifecycle.hold_call(context, call.id, why)
        )

    def _ask_for_units(self) -> None:
        def send(context: Context, typed: str) -> Outcome:
            return carry_out_standard(context, f"D {self._call.number} {typed}")

        units = [(u.name, u.status_words) for u in self._console.board.units.values()]
        self._console.ask(f"Units for {self._call.short_number}", "Dispatch", send, choices=units)

    def build_places(self, menu: Menu) -> None:
        def take(match: LocationMatch) -> None:
            self._console.attempt(
                lambda context: locating.choose_place(context, self._call.id, match)
            )

        offer_matches(menu, look_up(self._console.context, self._call.card.location), take)

    def _build_place(self, menu: Menu) -> None:
        console, call = self._console, self._call
        if not call.card.location:
            return
        if console.context.atlas.has_names and not call.card.verified_as:
            self.build_places(menu.branch("The location is"))
        earlier = earlier_calls(console.context, call.card, call.id)
        offer_earlier(menu.branch(f"Earlier calls here ({len(earlier)})"), console, earlier)
        menu.item("Record a hazard at this location…", self._ask_for_hazard, "HAZARD")

    def _ask_for_hazard(self) -> None:
        call = self._call
        prompt = f"Lasting hazard at {call.card.location[:60]}"
        self._console.ask(
            prompt, "Record", lambda context, text: locating.record_hazard(context, call.id, text)
        )

    def _build_merge(self, menu: Menu) -> None:
        console, call = self._console, self._call

        def merge(survivor_id: str, context: Context) -> Outcome:
            return merging.merge_calls(context, call.id, survivor_id)

        def merge_typed(context: Context, number: str) -> Outcome:
            return merge(call_meant(context, number.strip()).id, context)

        others = [other for other in console.board.calls.values() if other.id != call.id]
        others.sort(key=lambda other: abs(other.received_at - call.received_at))
        for other in others[:MOST_IN_A_MENU]:
            offer(
                menu,
                console,
                f"{other.short_number}  {other.card.summary}",
                partial(merge, other.id),
            )
        prompt = f"Number of the call that {call.short_number} duplicates"
        menu.item("Another…", lambda: console.ask(prompt, "Merge", merge_typed), "MERGE")


def pop_up_call_menu(console: Console, parent: QWidget, call_id: str, at: QPoint) -> None:
    pop_up(parent, at, CallActions(console, console.context.call(call_id)).build_all)
