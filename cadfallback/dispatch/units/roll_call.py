"""The roll call: who is still to be heard from, and answering for many units at once."""

from collections.abc import Iterable, Sequence

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.stations import station_key, station_text
from cadfallback.dispatch.model.unit import STATUS_WORDS, Unit, UnitStatus, name_order
from cadfallback.dispatch.units.dispatching import joined
from cadfallback.dispatch.units.duty import report_duty
from cadfallback.dispatch.units.names import read_units
from cadfallback.errors import Refused
from cadfallback.wording import counted, units_named


def to_confirm(units: Iterable[Unit]) -> list[Unit]:
    """Lists the units whose status is assumed. One that is off duty cannot be raised."""
    return [unit for unit in units if unit.is_assumed and unit.status is not UnitStatus.OFF]


def by_station(units: Iterable[Unit]) -> dict[str, list[str]]:
    """Gives the units' names under each station's name, however the roster spells it."""
    return _grouped((station_key(u.station), station_text(u.station), u.name) for u in units)


def by_kind(units: Iterable[Unit]) -> dict[str, list[str]]:
    return _grouped((u.roster.kind.casefold(), u.roster.kind, u.name) for u in units)


def _grouped(entries: Iterable[tuple[str, str, str]]) -> dict[str, list[str]]:
    groups: dict[str, tuple[str, list[str]]] = {}
    for key, title, name in entries:
        if key:
            groups.setdefault(key, (title, []))[1].append(name)
    return dict(groups[key] for key in sorted(groups, key=name_order))


def group_meant(
    context: Context, typed: str, units: Sequence[Unit], everyone: Iterable[Unit]
) -> list[str]:
    """Gives those of the units that a kind, or the names and patterns of any command, choose."""
    words = " ".join(typed.casefold().split())
    kinds = words, words.removesuffix("s")
    if of_kind := [u.name for u in units if words and u.roster.kind.casefold() in kinds]:
        return of_kind
    typed_units = read_units(context, typed)
    names = {*typed_units.named, *(unit.name for unit in typed_units.fitting(everyone))}
    return [unit.name for unit in units if unit.name in names]


def answer_for(context: Context, names: Sequence[str], status: UnitStatus) -> Outcome:
    """Gives the units a status that is assumed until each is heard from.

    What anyone has heard from one of them in the meantime stands, and so does a silence.
    """
    with context.act():
        units = (unit for unit in context.all_units() if not unit.is_silent)
        unknown = {unit.name for unit in units if unit.status is UnitStatus.UNKNOWN}
        if not (waiting := [name for name in names if name in unknown]):
            raise Refused("already-answered", "Each of those units has been answered for since.")
        warning = report_duty(context, waiting, status, assumed=set(waiting)).warning
    heard = len(names) - len(waiting)
    return Outcome(
        f"Assume {units_named(waiting)} {STATUS_WORDS[status]}, until heard from",
        None,
        joined([warning, f"Left as they were: {counted(heard, 'unit')}." * bool(heard)]),
    )
