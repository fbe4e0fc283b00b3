"""Naming, renaming and removing units in Set-up, while the board may be using them."""

from collections.abc import Collection, Iterator

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import CommandAlias, OwnStatus, RosterUnit, unit_name
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.records import Posting
from cadfallback.dispatch.model.stations import station_text
from cadfallback.errors import Refused


def save_unit(context: Context, unit: RosterUnit, instead_of: str | None) -> str:
    name, agency = unit_name(unit.key), context.agency
    if name != instead_of:
        alias = agency.records.get(CommandAlias, name)
        if agency.entry(OwnStatus, name) or (alias and not alias.removed):
            raise Refused("word-taken", f"{name} is one of your commands. Choose another name.")
        if instead_of:
            refuse_if_in_use(context, [instead_of], "renamed")
    return save_entry(agency, unit, instead_of)


def refuse_if_in_use(context: Context, names: Collection[str], done: str = "removed") -> None:
    """Refuses to lose a name that the board has work under. A new name would not take that over."""
    for board in (context.on(drill=False), context) if context.drill else (context,):
        for name, work, remedy in _work(board):
            if name in names:
                raise Refused(
                    "unit-in-use", f"{name} {work}, so it cannot be {done} until {remedy}."
                )


def _work(context: Context) -> Iterator[tuple[str, str, str]]:
    for call in context.calls.with_units(context.drill):
        for assignment in call.open_assignments:
            yield assignment.unit, f"is on {call.number}", "it clears"
    for call in context.calls.stacked(context.drill):
        for name in call.stacked:
            yield name, f"has {call.number} stacked", f"UNSTACK {call.short_number}"
    for post in context.agency.records.all(Posting, context.drill):
        yield post.key, f"is covering {station_text(post.station)}", f"HOME {post.key}"
