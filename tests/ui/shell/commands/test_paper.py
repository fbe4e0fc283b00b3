import json

from tests.support.pdfs import pages_of
from tests.support.shell import cadfallback, failure


def test_blanks_are_numbered_keyed_and_accounted_for(data, tmp_path):
    out = tmp_path / "cards.pdf"
    failure(cadfallback(data, "blanks", "--cards", 3, "--out", tmp_path / "nowhere" / "x.pdf"))
    cadfallback(data, "blanks", "--cards", 3, "--out", out)
    assert [f"B-C000{n}" in page for n, page in enumerate(pages_of(out), 1)] == [True] * 3
    cadfallback(data, "run", typed="@-30 CARD! B-C2; NOISE; as=GOA")
    assert json.loads(cadfallback(data, "calls", "--json").stdout)[0]["paper_number"] == "B-C0002"
    (run,) = json.loads(cadfallback(data, "paper-runs", "--json").stdout)
    assert (run["keyed"], run["unused"], run["gaps"]) == (1, 1, ["B-C0001"])
    cadfallback(data, "blanks", "--reprint", "B-C1 to B-C3", "--out", out, "--replace")
    (page,) = pages_of(out)
    assert "B-C0003" in page and "REPRINT 1" in page


def test_a_snapshot_of_200_calls_has_each_and_the_urgent_first(data, run, tmp_path):
    run(*(f"NEW NOISE; {n} Elm St; phone=555-0100; note=Loud music" for n in range(199)))
    run("NEW SHOOTING; 9 Oak Ave", "ON P1 P2")
    cadfallback(data, "snapshot", "--out", tmp_path / "board.pdf")
    pages = pages_of(tmp_path / "board.pdf")
    assert "9 Oak Ave" in pages[0] and "P2 available" in pages[0]
    assert all(f" {n} Elm St" in " ".join(pages) for n in range(199))
    assert len(pages) <= 20


def test_there_is_no_report_before_the_first_outage(data):
    assert "no outage" in failure(cadfallback(data, "after-action", "--json"))


def test_the_snapshot_shows_what_the_board_warns_of(data, run, tmp_path):
    run(
        "ON M1",
        "UNIT P11; kind=patrol",
        "NEW FIGHT; 1 Elm St; note=he has a rifle",
        "D 1 P11",
        "LOC 1; 9 Oak Ave",
    )
    run(*["NOTE 1; nothing new"] * 6, "NEW ZXQV; 2 Elm St")
    run("NEW FALL; 3 Elm St", "D 3 M1", "TR M1; County General", "AR M1")
    assert cadfallback(data, "snapshot", "--out", tmp_path / "board.pdf").returncode == 0
    (page,) = pages_of(tmp_path / "board.pdf")
    assert "Needs 1 more police unit" in page
    for words in ("Priority not set", "NOT YET TOLD: new location", "a rifle", "M1 at destination"):
        assert words in page
    assert page.index("ZXQV") < page.index("FIGHT")
