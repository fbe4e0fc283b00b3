"""An officer emergency: the alarm at every position, and the call that sends help."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit, unit_name
from cadfallback.agency.hearing import out_of_touch
from cadfallback.agency.people import Role
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.acknowledging import acknowledge_changes
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.marking import write_mark
from cadfallback.dispatch.calls.warnings import dangers_of
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.unit import is_mayday
from cadfallback.dispatch.units.help_calls import (
    at_last_report,
    help_card,
    last_report_text,
)
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed

UNNAMED: Final = "?"


def raise_emergency(context: Context, name: str = "", location: str = "") -> Outcome:
    """Raises an officer emergency, with or without details.

    The unit and the place can be given afterward, the same way.
    """
    name, location = checked_text("unit's name", unit_name(name)), location.strip()
    with context.act():
        raised = context.rulebook().emergencies
        begun = [one for one in raised if one.unit == name]
        begun = begun or [one for one in raised if not one.unit]
        help_call = context.find_call(max((one.call for one in begun), default=""))
        if help_call is not None and help_call.is_open:
            is_first_named = bool(name) and not any(one.unit for one in begun)
            help_call = _with_more(context, help_call, name, location, is_first_named)
        elif name or location:
            help_call = _call_for_help(context, name, location)
        # Always a record of its own, so that a concurrent ending does not end this word too.
        fresh = Emergency(context.new_id(), raised_at=context.now(), position=context.position_code)
        for one in (*begun, fresh):
            context.save(replace(one, unit=name, call=help_call.id if help_call else ""))
        unit = context.find_unit(name) if name else None
    what = "a MAYDAY" if unit and is_mayday(unit.roster) else "an OFFICER EMERGENCY"
    unheard = out_of_touch(context.agency, context.now())
    text = f"Raise {what}{f' for {name}' if name else ''}{' at every position' * (not unheard)}"
    danger = unheard and f"NOT REACHING {unheard}. Pass it on by voice."
    unlisted = f"{name} is not on the roster. " if name and unit is None else ""
    asking = f"{unlisted}Say where: EMER {name or 'unit'}; location"
    if help_call is None or not help_call.card.location:
        return Outcome(text, help_call, asking, danger=danger)
    is_vague = help_call.card.is_on_the_way or not (location or (unit and unit.trips))
    text = f"{text}: {lifecycle.describe(help_call)}"
    danger = f"{danger} {dangers_of(context, help_call)}".strip()
    return Outcome(text, help_call, asking if is_vague else unlisted.strip(), danger=danger)


def _call_for_help(context: Context, name: str, location: str) -> Call | None:
    unit = context.find_unit(name) if name else None
    card = replace(help_card(context, unit.roster if unit else RosterUnit(name)), location=location)
    narrative = f"{name or 'An officer'} needs help."
    if unit is not None:
        card = at_last_report(context, card, unit)
        narrative += f" {last_report_text(context, unit)}"
    return lifecycle.take_call(context, card, narrative).call


def _with_more(
    context: Context, call: Call, name: str, location: str, is_first_named: bool
) -> Call | None:
    """Adds where to a call for help, and who: a fire crew's emergency then becomes a mayday."""
    unit = context.find_unit(name) if name else None
    edited = replace(call.card, location=location or call.card.location)
    if unit and (location or is_first_named):
        edited = at_last_report(context, edited, unit)
    if is_first_named:
        wanted = help_card(context, unit.roster if unit else RosterUnit(name))
        needs = wanted.disciplines or edited.disciplines
        edited = replace(edited, type=wanted.type, disciplines=needs)
        last = last_report_text(context, unit) if unit else ""
        lifecycle.add_note(context, call.id, f"It is {name} that needs help. {last}")
    return edit_call(context, call.id, call.card, edited).call


def follow_unit(context: Context, name: str) -> Call | None:
    """Moves any call that sends the unit help to where the unit has just said it is."""
    moved = None
    for call_id in sorted({one.call for one in context.rulebook().emergencies if one.unit == name}):
        if (call := context.find_call(call_id)) and call.is_open:
            blank = replace(call.card, location="", place=None)
            edited = at_last_report(context, blank, context.unit(name))
            moved = edit_call(context, call.id, call.card, edited).call if edited.location else None
    return moved


def end_emergency(context: Context, name: str = "", outcome: str = "") -> Outcome:
    """Ends an officer emergency. The call for help stays, until it is closed like any other."""
    context.agency.require(Role.DISPATCHER, "end an officer emergency")
    name, outcome = unit_name(name), checked_text("outcome", outcome)
    with context.act():
        raised = context.rulebook().emergencies
        if not raised:
            raise Refused("no-emergency", "No officer emergency is raised.")
        units = sorted({one.unit for one in raised})
        is_unsaid = not name and len(units) > 1
        name = "" if name == UNNAMED else name or units[0]
        if is_unsaid or name not in units:
            choices = listed(unit or f"an unnamed unit ({UNNAMED})" for unit in units)
            raise Refused(
                "which-emergency",
                f"There is an emergency for {choices}. Say which is over: SAFE unit; outcome",
            )
        ending, help_call = [one for one in raised if one.unit == name], None
        for one in ending:
            context.save(replace(one, ended_at=context.now(), outcome=outcome))
        for call_id in sorted({one.call for one in ending}):
            if (before := context.find_call(call_id)) is not None:
                note = f"The emergency is over. {outcome}".strip()
                help_call = lifecycle.add_note(context, call_id, note).call
                if before.has_units:
                    write_mark(context, call_id, Mark.ENOUGH, "the emergency is over")
                if not before.unacknowledged:
                    acknowledge_changes(context, call_id)
    is_open = help_call is not None and help_call.is_open
    warning = "Its call stays on the board until it is closed." if is_open else ""
    return Outcome(f"End the emergency{f' for {name}' if name else ''}", help_call, warning)
