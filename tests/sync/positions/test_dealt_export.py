"""A real CAD export, worked at three positions through a partition."""

from io import BytesIO
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from cadfallback.tables.mapping import map_columns
from cadfallback.tables.reader import read_table
from sync.cad.exports.csv_export import write_call_csv, write_unit_csv
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout
from sync.cad.replay import replay_at_once
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.source import read_source
from tests.simulator.calm import calm_world, cut_off
from tests.simulator.healing import settle
from tests.simulator.network import line
from tests.support.shared_files import shared_file

PACIFIC = ZoneInfo("America/Los_Angeles")
CALLS_PER_ROUND = 150


def deal(world, source, start, stop):
    for first in range(start, stop, CALLS_PER_ROUND):
        calls = source.calls[first : first + CALLS_PER_ROUND]
        for turn, laptop in enumerate(world.laptops):
            hand = replace(source, calls=calls[turn :: len(world.laptops)])
            replay_at_once(laptop.session.context(drill=True), hand, {})
        world.network.run_for(2000)


def exports_of(laptop):
    calls, files = (
        list(laptop.session.context(drill=True).calls.every(True)),
        (BytesIO(), BytesIO()),
    )
    write_call_csv(files[0], map(ExportRow, calls), Layout(PACIFIC))
    write_unit_csv(files[1], map(ExportRow, calls), Layout(PACIFIC))
    return [file.getvalue() for file in files]


def test_the_fire_calls_dealt_across_a_partition_export_alike_at_each_position(tmp_path):
    table = read_table(shared_file("data/cad/sf_fire_units.csv"), SOURCE_FIELDS)
    source = read_source(table, map_columns(table, SOURCE_FIELDS, {}), PACIFIC)
    with calm_world(tmp_path, 3, topology=line) as world:
        desks = [laptop.session.context(drill=True) for laptop in world.laptops]
        deal(world, source, 0, 600)
        with cut_off(world, world.laptops[0]):
            deal(world, source, 600, 1200)
            assert [context.calls.count(True) for context in desks] == [800, 1000, 1000]
        deal(world, source, 1200, 1800)
        settle(world)
        first, *others = map(exports_of, world.laptops)
        assert others == [first, first]
        numbers = sorted(call.card.source_number for call in desks[0].calls.every(True))
        assert numbers == sorted(call.card.source_number for call in source.calls)
        assert [len(export.splitlines()) - 1 for export in first] == [1800, 3786]
