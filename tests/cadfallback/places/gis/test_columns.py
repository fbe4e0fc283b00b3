"""Each layout is one that GIS offices use, and all of them hold the same few places."""

import csv
from collections import defaultdict

import pytest

from cadfallback.places.street_files.features import Segment, Site
from tests.support.gis_files import read_features, write_layer_file
from tests.support.refusals import refused
from tests.support.shared_files import shared_file

VALUES = {
    "number": [412, 88, 1500, 7],
    "dir": ["N", "", "", "W"],
    "name": ["MAIN", "MILL", "4TH", "OAK HILL"],
    "type": ["ST", "RD", "AVE", "DR"],
    "after": ["", "", "SW", ""],
    "street": ["N MAIN ST", "MILL RD", "4TH AVE SW", "W OAK HILL DR"],
    "typed": ["MAIN ST", "MILL RD", "4TH AVE SW", "OAK HILL DR"],
    "whole": ["412 N MAIN ST", "88 MILL RD", "1500 4TH AVE SW", "7 W OAK HILL DR"],
    "unit": ["4", "", "", ""],
    "town": ["GALT", "GALT", "HARLOW", "GALT"],
    "zip": ["60901", "60901", "60902", "60901"],
    "esn": ["101", "101", "102", "103"],
    "lf": [401, 1, 1501, 1],
    "lt": [499, 99, 1599, 49],
    "rf": [400, 2, 1500, 2],
    "rt": [498, 98, 1598, 48],
    "both": ["B", "B", "B", "B"],
    "id": [9001, 9002, 9003, 9004],
    "state": ["IL", "IL", "IL", "IL"],
    "word": ["ACTIVE", "ACTIVE", "PLANNED", "ACTIVE"],
    "mail": ["9 FAR AVE", "10 FAR AVE", "PO BOX 3", "77 AWAY ST"],
    "lat": [41.1, 41.2, 41.3, 41.4],
    "lon": [-88.1, -88.2, -88.3, -88.4],
    "": ["", "", "", ""],
}
POINTS = [f"POINT ({x} {y})" for x, y in zip(VALUES["lon"], VALUES["lat"], strict=True)]
LINES = [f"LINESTRING (-88.1 {y}, -88.11 {y})" for y in VALUES["lat"]]

ADDRESS_LAYOUTS = {
    "OpenAddresses": "NUMBER=number STREET=street UNIT=unit CITY=town DISTRICT= REGION=state "
    "POSTCODE=zip ID=id HASH=word",
    "OpenStreetMap": "osm_id=id addr:housenumber=number addr:street=street addr:city=town "
    "addr:postcode=zip addr:unit=unit",
    "national database": "OID_=id AddNum_Pre= Add_Number=number AddNo_Full=number St_PreDir=dir "
    "St_Name=name St_PosTyp=type St_PosDir=after StNam_Full=street Unit=unit Inc_Muni=town "
    "Post_City=town State=state Zip_Code=zip",
    "local government model": "SITEADDID=id PREADDRNUM= ADDRNUMSUF= ADDRNUM=number UNITTYPE= "
    "UNITID=unit FULLNAME=street FULLADDR=whole PLACENAME= MUNICIPALITY=town ESN=esn STATUS=word",
    "PIDF-LO": "HNO=number HNS= PRD=dir STP= RD=name STS=type POD=after MUNI=town ZIP=zip "
    "LABEL=whole UNIT=unit",
    "spelled out": "FullAdd=whole AddNum=number PrefixDir=dir StreetName=name StreetType=type "
    "SuffixDir=after UnitID=unit City=town ZipCode=zip",
    "two letters": "ADDR_HN=number ADDR_PD=dir ADDR_PT= ADDR_SN=name ADDR_ST=type ADDR_SD=after "
    "CTYNAME=town ZIP5=zip",
    "bare letters": "HOUSE_NUMBER=number PD=dir SN=name ST=type SD=after TOWNNAME=town ZIP=zip",
    "codes": "HSE_ID=id HSE_NBR=number HSE_FRAC_NBR= HSE_DIR_CD=dir STR_NM=name STR_SFX_CD=type "
    "STR_SFX_DIR_CD=after ZIP_CD=zip",
    "bare name": "STNUM=number PREDIR=dir NAME=name TYPE=type SUFDIR=after CITY=town ST=state",
    "underscores": "ANUMBER=number ST_PRE_DIR=dir ST_NAME=name ST_POS_TYP=type ST_POS_DIR=after "
    "CTU_NAME=town ZIP=zip",
    "prefix and suffix": "HOUSENUM=number ST_PREFIX=dir ST_NAME=name ST_TYPE=type ST_SUFFIX=after "
    "LSN=whole COMM=town",
    "cut to ten letters": "H_NO=number PRE_DIRECT=dir STREET_NAM=name POST_TYPE=type "
    "POST_DIREC=after ZIPCODE=zip",
    "a parcel's owner": "PIN=id OWNER_ADDR=mail MAIL_ADDRESS=mail SITUS_ADDR=whole SITUS_CITY=town",
    "situs parts": "MAIL_ADDR=mail SITUS_NUM=number SITUS_DIR=dir SITUS_STREET=name "
    "SITUS_TYPE=type SITUS_POST=after",
    "one column": "Address=whole",
    "no telling header": "F1=id F2=whole F3=word",
    "types by their values": "BLDG_NUM=number DIR=dir STREET=name KIND=type QUAD=after",
}
STREET_LAYOUTS = {
    "TIGER edges": "TLID=id FULLNAME=street LFROMADD=lf LTOADD=lt RFROMADD=rf RTOADD=rt ZIPL=zip "
    "ZIPR=zip TNIDF=id TNIDT=id",
    "local government model": "CENTERLINEID=id FROMLEFT=lf TOLEFT=lt FROMRIGHT=rf TORIGHT=rt "
    "FULLNAME=street MUNILEFT=town MUNIRIGHT=town ZIPLEFT=zip ZIPRIGHT=zip ESNLEFT=esn",
    "coverage": "FNODE_=id TNODE_=id L_F_ADD=lf L_T_ADD=lt R_F_ADD=rf R_T_ADD=rt PRE_DIR=dir "
    "STREET_NAM=name STREET_TYP=type SUF_DIR=after",
    "low and high": "L_LOW_HN=lf L_HIGH_HN=lt R_LOW_HN=rf R_HIGH_HN=rt FULL_STREE=street "
    "ST_NAME=name L_ZIP=zip",
    "old TIGER": "FEDIRP=dir FENAME=name FETYPE=type FEDIRS=after FRADDL=lf TOADDL=lt FRADDR=rf "
    "TOADDR=rt",
    "four letters": "ADLF=lf ADLT=lt ADRF=rf ADRT=rt STDIR=dir STNAME=name STSFX=type SFXDIR=after",
    "numbered ends": "L_ADD1=lf L_ADD2=lt R_ADD1=rf R_ADD2=rt ROADNAME=street",
    "bare name": "LEFTFROM=lf LEFTTO=lt RIGHTFROM=rf RIGHTTO=rt PREDIR=dir NAME=name TYPE=type "
    "SUFDIR=after",
    "commercial": "ST_NAME=street L_REFADDR=lf L_NREFADDR=lt R_REFADDR=rf R_NREFADDR=rt",
    "run together": "LLO=lf LHI=lt RLO=rf RHI=rt PD=dir SN=name ST=type SD=after",
    "spelled out": "Left_From_Address=lf Left_To_Address=lt Right_From_Address=rf "
    "Right_To_Address=rt Full_Street_Name=street",
}
RANGE_LAYOUTS = [
    "DIR=dir STREET=typed LOW=rf HIGH=lt O/E=both COMMUNITY=town ST=state ESN=esn",
    "Prefix_Directional=dir Street_Name=name Street_Suffix=type Post_Directional=after "
    "Low_Range=rf High_Range=lt Odd/Even=both MSAG_Community=town ESN=esn",
    "Street=street From=rf To=lt City=town ESZ=esn",
    "STREET=street LOW_HOUSE_NO=rf HIGH_HOUSE_NO=lt OEB=both COMM=town ESN=esn",
]
NENA_LAYOUT = """Add_Number=number AddNum_Cmp=number St_PreDir=dir St_Name=name St_PosTyp=type
    St_PosDir=after LSt_PreDir=dir LSt_Name=name LSt_Typ=type LSt_Type=type LSt_PosDir=after
    Unit=unit ESN=esn ESN_L=esn ESN_R=esn MSAGComm=town MSAGComm_L=town MSAGComm_R=town
    Post_Code=zip PostCode_L=zip PostCode_R=zip FromAddr_L=lf ToAddr_L=lt FromAddr_R=rf ToAddr_R=rt
    State=state A1=state NGUID=id"""


def columns_of(layout):
    return {header: VALUES[what] for header, what in (pair.split("=") for pair in layout.split())}


def read(tmp_path, kind, columns, geometries=None, **options):
    path = tmp_path / ("layer.geojson" if geometries else "table.csv")
    features, _ = read_features(kind, write_layer_file(path, columns, geometries), **options)
    return [one for one in features if isinstance(one, Site | Segment)]


def ranges(segments):
    return [(s.left.first, s.left.last, s.right.first, s.right.last) for s in segments]


RANGES = list(zip(*(VALUES[end] for end in ("lf", "lt", "rf", "rt")), strict=True))


@pytest.mark.parametrize("layout", ADDRESS_LAYOUTS.values(), ids=ADDRESS_LAYOUTS)
def test_address_points_are_read_with_no_map(tmp_path, layout):
    sites = read(tmp_path, "addresses", columns_of(layout), POINTS)
    assert [f"{site.house} {site.street}" for site in sites] == VALUES["whole"]
    assert {site.name for site in sites} == {""}
    for what, found in (("town", "town"), ("zip", "postcode")):
        if f"={what}" in layout:
            assert [getattr(site.district, found) for site in sites] == VALUES[what]
    assert sites[0].unit == ("4" if "=unit" in layout else "")


@pytest.mark.parametrize("layout", STREET_LAYOUTS.values(), ids=STREET_LAYOUTS)
def test_centerlines_are_read_with_no_map(tmp_path, layout):
    segments = read(tmp_path, "streets", columns_of(layout), LINES)
    assert [segment.street for segment in segments] == VALUES["street"]
    assert ranges(segments) == RANGES


@pytest.mark.parametrize("layout", RANGE_LAYOUTS)
def test_a_range_table_is_read_with_no_map(tmp_path, layout):
    segments = read(tmp_path, "streets", columns_of(layout))
    assert [segment.street for segment in segments] == VALUES["street"]
    span = segments[0].left
    assert [span.has(number) for number in (399, 400, 401, 499, 500)] == [0, 1, 1, 1, 0]
    assert (span.district.town, span.district.zone) == ("GALT", "101")


@pytest.mark.parametrize("version", ["1.1", "2.0a", "3.0"])
def test_each_version_of_nena_s_fields_is_read(tmp_path, version):
    layers, filled = defaultdict(dict), columns_of(NENA_LAYOUT)
    with shared_file("standards/nena_gis_fields.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            if row["version"] == version:
                layers[row["layer"]][row["field"]] = filled.get(row["field"], VALUES[""])
    sites = read(tmp_path, "addresses", layers["SiteStructureAddressPoint"], POINTS)
    segments = read(tmp_path, "streets", layers["RoadCenterLine"], LINES)
    assert [f"{site.house} {site.street}" for site in sites] == VALUES["whole"]
    assert [segment.street for segment in segments] == VALUES["street"]
    assert (sites[0].unit, ranges(segments)) == ("4", RANGES)
    assert sites[2].district == segments[2].right.district == ("HARLOW", "60902", "102")


def test_where_two_columns_fit_equally_it_asks_and_takes_the_answer(tmp_path):
    columns = {"F1": VALUES["street"], "F2": ["FAR AVE", "ASH ST", "ELM ST", "FIR ST"]}
    with refused("columns-unclear", r"could be 'F1' or 'F2'.*--map street=COLUMN"):
        read(tmp_path, "streets", columns, LINES)
    segments = read(tmp_path, "streets", columns, LINES, mapped={"street": "f2"})
    assert segments[0].street == "FAR AVE"


def test_a_column_of_directions_under_an_unknown_header_is_pointed_out(tmp_path):
    columns = columns_of("NUMBER=number COMPASS=dir STREET=typed") | {"PAVED": ["N"] * 4}
    path = write_layer_file(tmp_path / "points.csv", columns)
    _, report = read_features("addresses", path)
    (doubt,) = [note for note in report.notes if note.startswith("Check this")]
    assert "'COMPASS' has directions" in doubt and "--map direction=COLUMN" in doubt
    sites, report = read_features("addresses", path, mapped={"direction": "COMPASS"})
    assert sites[0].street == "N MAIN ST" and doubt not in report.notes


def test_streets_with_no_column_of_house_numbers_are_asked_about(tmp_path):
    with refused("columns-unclear", "--map number=COLUMN"):
        read(tmp_path, "addresses", columns_of("K1=id K2=number STREET=street"), POINTS)


def test_a_map_may_join_columns_and_may_leave_one_out(tmp_path):
    columns = columns_of("A=number B=dir C=typed CITY=town")
    mapped = {"number": "A", "street": "B+C", "town": ""}
    site, *_ = read(tmp_path, "addresses", columns, POINTS, mapped=mapped)
    assert (site.street, site.district.town) == ("N MAIN ST", "")


def test_the_town_that_is_given_fills_only_the_rows_that_have_none(tmp_path):
    columns = {"Address": VALUES["whole"], "City": ["GALT", "", "Unincorporated", "GALT"]}
    sites = read(tmp_path, "addresses", columns, POINTS, town="Ingram")
    assert [site.district.town for site in sites] == ["GALT", "INGRAM", "INGRAM", "GALT"]
