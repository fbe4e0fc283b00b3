from cadfallback.places.street_files.features import Alias, Junction, Parity, Segment
from tests.support.gis_files import read_features, write_layer_file
from tests.support.refusals import refused


def line(*points):
    """In steps of about 100 meters."""
    return f"LINESTRING ({', '.join(f'{-88 + x / 1000} {41 + y / 1000}' for x, y in points)})"


def read(tmp_path, roads, **columns):
    """A road is its name and its points."""
    columns = {"STREET": [name for name, *_ in roads], **columns}
    lines = [line(*points) for _, *points in roads]
    return read_features("streets", write_layer_file(tmp_path / "roads.geojson", columns, lines))[0]


def table(tmp_path, text, kind="streets"):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return read_features(kind, tmp_path / "table.csv")


def corners(features):
    return sorted(" / ".join(sorted(one[:2])) for one in features if isinstance(one, Junction))


def test_streets_meet_at_a_shared_point_and_where_one_ends_on_another(tmp_path):
    main = "MAIN ST", (0, 0), (1, 0), (4, 0)
    found = read(tmp_path, [main, ("OAK AVE", (1, -1), (1, 0), (1, 1)), ("ELM CT", (3, 0), (3, 1))])
    assert corners(found) == ["ELM CT / MAIN ST", "MAIN ST / OAK AVE"]
    assert {round(one.at.lon, 6) for one in found[3:]} == {-87.999, -87.997}


def test_lines_that_only_cross_are_a_bridge(tmp_path):
    assert not corners(read(tmp_path, [("MAIN ST", (0, 0), (2, 0)), ("OAK AVE", (1, -1), (1, 1))]))


def test_a_node_is_no_intersection_where_the_levels_differ_or_a_freeway_passes(tmp_path):
    arms = {"MAIN ST": [(-1, 0), (1, 0)], "OAK AVE": [(0, -1), (0, 1)]}
    roads = [(name, (0, 0), end) for name, ends in arms.items() for end in ends]
    assert corners(read(tmp_path, roads)) == ["MAIN ST / OAK AVE"]
    assert not corners(read(tmp_path, roads, F_ZLEV=[0, 0, 1, 1], T_ZLEV=[0] * 4))
    assert not corners(read(tmp_path, roads, MTFCC=["S1100", "S1100", "S1400", "S1400"]))


def test_a_street_does_not_meet_itself_or_its_second_name(tmp_path):
    roads = [("N MAIN ST", (0, 0), (0, 1)), ("S MAIN ST", (0, 0), (0, -1))]
    assert not corners(read(tmp_path, [*roads[:1], ("HWY 12", (0, 0), (0, 1))]))
    assert not corners(read(tmp_path, roads))


def test_divided_roads_meet_once_and_a_crescent_twice(tmp_path):
    main = "MAIN ST", (0, 0), (9, 0)
    divided = [("OAK AVE", (x, 0), (x, 1)) for x in (1, 1.2)]
    found = read(tmp_path, [main, *divided, ("ELM CIR", (4, 0), (5, 1), (6, 0))])
    assert corners(found) == ["ELM CIR / MAIN ST", "ELM CIR / MAIN ST", "MAIN ST / OAK AVE"]


def test_a_block_that_is_in_pieces_has_the_cross_streets_beyond_them(tmp_path):
    pieces = [("MAIN ST", (x, 0), (x + 1, 0)) for x in range(3)]
    found = read(tmp_path, [*pieces, ("OAK AVE", (0, 0), (0, 1)), ("ELM CT", (3, 0), (3, 1))])
    assert (found[1].from_streets, found[1].to_streets) == (["OAK AVE"], ["ELM CT"])


def test_cross_streets_in_a_code_of_the_file_s_own_give_way_to_those_of_the_lines(tmp_path):
    roads = [("MAIN ST", (0, 0), (1, 0)), ("OAK AVE", (0, 0), (0, 1))]
    main, *_ = read(tmp_path, roads, F_CROSS=["100|N|OAK|AVE|", "1|W|MAIN|ST|"])
    assert main.from_streets == ["OAK AVE"]


def test_rivers_and_railroads_among_the_census_s_lines_are_left_out(tmp_path):
    roads = [("MAIN ST", (0, 0), (1, 0)), ("MILL CRK", (1, 0), (1, 1)), ("RR", (0, 0), (0, 1))]
    found = read(tmp_path, roads, MTFCC=["S1200", "H3010", "R1011"])
    assert [(one.street, one.is_major) for one in found] == [("MAIN ST", True)]


def test_other_names_of_a_centerline_become_aliases(tmp_path):
    found = read(tmp_path, [("MAIN ST", (0, 0), (1, 0))], ALIAS=["Hwy 12; Main Street"])
    assert [one for one in found if isinstance(one, Alias)] == [Alias("HWY 12", "MAIN ST")]


def test_each_side_has_its_own_numbers_and_a_placeholder_is_none(tmp_path):
    rows = "A ST,199,101,0,0\nB ST,-1,-1,0,98\nC ST,1200,0,1,4\nD ST,69-01,69-99,x,y\n"
    (a, b, c, d), report = table(tmp_path, "STREET,L_FROM,L_TO,R_FROM,R_TO\n" + rows)
    assert (a.left[:3], a.right) == ((199, 101, Parity.ODD), None)
    assert (b.left, b.right[:3]) == (None, (2, 98, Parity.EVEN))
    assert (c.left[:2], c.right.parity) == ((1200, 1200), Parity.BOTH)
    assert (d.left.prefix, d.left[:2], d.right) == ("69-", (1, 99), None)
    assert report.skipped == [
        "A range that is not understood was not used: 1 row (row 5 'X to Y')."
    ]


def test_a_range_with_a_column_for_only_one_end_is_asked_about(tmp_path):
    with refused("half-a-range", r"one end of a range in 'LOW'.*--map high=COLUMN"):
        table(tmp_path, "STREET,LOW,UPTO\nA ST,100,199\n")


def test_a_range_with_an_exponent_is_read_and_one_with_a_blank_end_is_reported(tmp_path):
    (a, b), report = table(tmp_path, "STREET,LOW,HIGH\nA ST,4.00000000000e+002,499\nB ST,,7\n")
    assert (a.left[:2], b.left[:2]) == ((400, 499), (7, 7))
    assert "blank end was taken as one number: 1 row (row 3 '7')" in report.skipped[0]


def test_a_range_table_s_odd_or_even_limits_its_numbers(tmp_path):
    text = "STREET,LOW,HIGH,O/E\nA ST,100,199,E\nA ST,100,199,O\nB ST,100,198,\n"
    spans = [one.left for one in table(tmp_path, text)[0]]
    assert [(span.has(150), span.has(151)) for span in spans] == [(1, 0), (0, 1), (1, 1)]


def test_the_cross_streets_of_a_range_table_give_intersections(tmp_path):
    text = "STREET,LOW,HIGH,FROM_ST,TO_ST\nA ST,1,99,OAK AVE,DEAD END\nB ST,1,99,OAK AVE,ELM CT\n"
    found, _ = table(tmp_path, text)
    assert corners(found) == ["A ST / OAK AVE", "B ST / ELM CT", "B ST / OAK AVE"]
    assert sum(isinstance(one, Segment) for one in found) == 2


def test_intersections_may_be_listed_in_two_columns_or_one(tmp_path):
    texts = (
        "Street 1,Street 2\nMain St,Oak Ave\nOak Ave,Main St\nElm Ct,Main St\nLone Rd,\n",
        "Intersection\nMain St & Oak Ave\nElm Ct / Main St\nLone Rd\n",
    )
    for text in texts:
        found, report = table(tmp_path, text, "intersections")
        assert corners(found) == ["ELM CT / MAIN ST", "MAIN ST / OAK AVE"]
        assert "fewer than two streets: 1 row" in report.skipped[0]


def test_a_table_of_aliases_is_read(tmp_path):
    found, _ = table(tmp_path, "Old Name,New Name\nDump Rd,Meadow View Rd\n", "aliases")
    assert found == [Alias("DUMP RD", "MEADOW VIEW RD")]


def test_ranges_that_were_offered_as_addresses_are_read_as_streets(tmp_path):
    found, report = table(tmp_path, "STREET,LOW,HIGH\nA ST,1,99\n", "addresses")
    assert found[0].left.has(50)
    assert "holds streets, and was read as such" in report.notes[0]
