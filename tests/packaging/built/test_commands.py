"""Runs the packaged `cadfallback` through each library that it brings."""

import json
import unicodedata

import xlsxwriter

from tests.packaging.built.laptop import borrowed_by
from tests.support.gis_files import write_layer_file, zipped
from tests.support.loopback import free_address, wait_until
from tests.support.pdfs import pages_of
from ui.shell.main import COMMANDS

CALL = "NEW LARCENY; 412 N Main St; name=Zoë Example"


def test_every_command_loads(laptop):
    one_of_each_module = {module: name for group in COMMANDS.values() for name, module, _ in group}
    for name in one_of_each_module.values():
        assert f"cadfallback {name} " in laptop.run(name, "--help")


def test_a_call_is_taken_printed_backed_up_and_restored(laptop):
    laptop.set_up()
    laptop.run("run", typed=f"ON P1\n{CALL}\nD LAST P1\nNOTE LAST; محمد\n")
    laptop.run("export", "--format", "pdf", "--out", "cards.pdf")
    [card] = pages_of(laptop.home / "cards.pdf")
    assert "Zoë Example" in card and "P1" in card
    assert "\N{ARABIC LETTER HAH}" in unicodedata.normalize("NFKC", card)
    # PDFium opens it, in a process of its own.
    assert "Cards" in laptop.run("plan-documents", "--add", "cards.pdf", "--name", "Cards")

    laptop.run("backup", "copy")
    laptop.run("restore", "copy", data="new")
    assert laptop.locations("new") == ["412 N Main St"]


def test_a_shapefile_in_state_plane_feet_is_imported(laptop):
    laptop.set_up()
    columns = {"Add_Number": [412], "St_PreDir": ["N"], "St_Name": ["Main"], "St_PosTyp": ["St"]}
    # The false origin of California's zone 3, which is defined to be at 36.5 N, 120.5 W.
    origin = ["POINT (6561666.667 1640416.667)"]
    write_layer_file(laptop.home / "points.shp", columns, origin, "EPSG:2227")
    laptop.run(
        "import", "addresses", zipped(laptop.home / "gis.zip", [*laptop.home.glob("points.*")])
    )

    exact, misspelled = map(
        json.loads, laptop.run("locate", typed="412 n main\n412 n mian\n").splitlines()
    )
    [match] = exact["matches"]
    assert (exact["status"], round(match["lat"], 3), round(match["lon"], 3)) == (
        "verified",
        36.5,
        -120.5,
    )
    assert misspelled["matches"][0]["label"] == match["label"]


def test_tables_go_in_and_out(laptop):
    laptop.set_up()
    with xlsxwriter.Workbook(laptop.home / "roster.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["Unit", "P7"])
    laptop.run("import", "units", "roster.xlsx")
    (laptop.home / "roster.csv").write_text("Unit,Crew\nP8,Zoë Peña\n", encoding="cp1252")
    laptop.run("import", "units", "roster.csv")
    assert [unit["unit"] for unit in json.loads(laptop.run("units", "--json"))] == ["P7", "P8"]

    laptop.run("run", typed=CALL)
    laptop.run("export", "--format", "xlsx", "--out", "calls.xlsx")
    laptop.run("replay", "calls.xlsx")
    assert "412 N Main St" in laptop.run("--drill", "calls")


def test_two_positions_share_their_calls_on_loopback(laptop):
    laptop.set_up()
    code = laptop.run("enroll", "--position", "B", "--out", "B.join").splitlines()[-1]
    laptop.environment["CADFALLBACK_JOIN_CODE"] = code
    laptop.run("join", "B.join", data="B")
    laptop.run("run", typed="NEW NOISE; 1 Elm St")
    laptop.run("run", typed="NEW NOISE; 2 Oak St", data="B")

    a, b = free_address(), free_address()
    serving = [
        laptop.start("--data", data, "serve", "--no-discovery", "--listen", own, "--connect", other)
        for data, own, other in (("A", a, b), ("B", b, a))
    ]
    for data in "AB":
        wait_until(lambda data=data: laptop.locations(data) == ["1 Elm St", "2 Oak St"])
    assert [borrowed_by(process) for process in serving] == [[], []]
