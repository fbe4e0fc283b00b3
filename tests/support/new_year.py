"""San Francisco's fire and medical calls as they stood in the early hours of New Year's Day."""

from contextlib import suppress
from datetime import datetime

from msgspec.structs import replace

from cadfallback.agency.editing import import_entries
from cadfallback.agency.list_files import LIST_FIELDS, read_list
from cadfallback.clock import SECOND_MS, instant_of
from cadfallback.commands.interpreter import carry_out
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.replay import replay_live
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.source import read_source
from tests.support.shared_files import shared_file

_STEP_SECONDS = 15
_PRIORITIES = {"3": 1, "E": 1, "2": 2}


class _TimeIsUp(Exception):
    pass


def play_new_year(session, clock, until="2017-01-01T01:55"):
    """Plays, into the drill records, the calls that were open at that time of the file's."""
    context = session.context(True)
    _import_roster(session.agency)
    table = read_table(shared_file("data/cad/sf_fire_units.csv"), SOURCE_FIELDS)
    source = read_source(table, map_columns(table, SOURCE_FIELDS), context.agency.zone)
    end = instant_of(datetime.fromisoformat(until).replace(tzinfo=context.agency.zone))
    calls = [call for call in source.calls if call.received_at <= end < _last_time(call)]
    clock.now = calls[0].received_at
    carry_out(context, f"ON {' '.join(unit.name for unit in context.all_units())}")

    def sleep(_):
        clock.now += _STEP_SECONDS * SECOND_MS
        if clock.now > end:
            raise _TimeIsUp

    with suppress(_TimeIsUp):
        replay_live(context, replace(source, calls=tuple(calls)), _PRIORITIES, 1, sleep=sleep)


def _import_roster(agency):
    fields = LIST_FIELDS["units"]
    table = read_table(shared_file("data/lists/sf_fire_roster.csv"), fields)
    found = read_list("units", table, map_columns(table, fields), levels=agency.priorities)
    import_entries(agency, found.entries, found.fields)


def _last_time(call):
    return max((at for unit in call.units for at in unit.times.values()), default=call.received_at)
