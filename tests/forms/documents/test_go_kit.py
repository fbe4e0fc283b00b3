import io
import re

from msgspec.structs import replace

from cadfallback.agency.agreements import Agreement, RelayMethod
from cadfallback.agency.entries import CommandAlias
from cadfallback.checklists.library import checklists_of, templates
from cadfallback.checklists.records import Checklist, ChecklistStep
from cadfallback.directory.records import Contact
from cadfallback.features import VERBS
from cadfallback.paper.stock import unused_blanks
from cadfallback.readiness.go_kit import pack, record_kit
from tests.support.pdfs import pages_of
from tests.support.positions import exchange, joined
from tests.support.readiness import check_at
from tests.support.refusals import refused
from ui.shared import printouts


def printed(session, cards):
    printouts.go_kit(session.agency, pack(session.context(), cards)).write(stream := io.BytesIO())
    return pages_of(stream.getvalue())


def test_the_kit_has_the_checklists_contacts_roster_guide_and_cards(session, run):
    run("UNIT P11; kind=Patrol", "NEW NOISE; 77 Telltale Rd")
    session.agency.save(Contact("1", name="Pat Exámple", kind="staff", home="555-0101"))
    session.agency.save(Agreement("PINE", ways=(RelayMethod("Radio", "channel 4"),)))
    session.agency.save(CommandAlias("10-23", command="AR", meaning="Arrived"))
    text = " ".join(printed(session, 2))
    steps = [step.text for one in checklists_of(session.agency) for step in one.steps]
    wanted = ["As of 12/21/2026", "Pat Exámple home 555-0101", "1. Radio channel 4", "P11"]
    wanted += ["10-23 Arrived", "No. B-C0002", "No. B-L0005", *(v.meaning for v in VERBS.values())]
    squeezed = text.replace(" ", "").replace("\ufffe", "-")
    assert [one for one in (*steps, *wanted) if one.replace(" ", "") not in squeezed] == []
    assert "Telltale" not in text


def test_the_contents_give_each_parts_page_even_when_they_run_to_two(session):
    for n in range(30):
        steps = (ChecklistStep("Wait."),) * (40 if n == 3 else 1)
        session.agency.save(Checklist(f"OWN{n}", title=f"Own list {n}.", steps=steps))
    pages = printed(session, 2)
    cover = " ".join(pages[:2])
    titles = {one.title: one.title for one in checklists_of(session.agency)}
    titles |= {name: name for name in ("Contacts", "Roster", "Command guide")}
    for entry, title in (titles | {"B-C0001 to B-C0002": "No. B-C0001"}).items():
        number = int(re.search(rf"{re.escape(entry)} (\d+)", cover)[1])
        assert title in pages[number - 1] and f"page {number} of {len(pages)}" in pages[number - 1]


def test_no_two_kits_have_a_card_number_in_common(session, context, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        kits = [
            pack(session.context(), 3),
            pack(other.context(), 3),
            pack(session.context(), 3),
            pack(session.context(), 0),
        ]
        exchange(session, other)
    numbers = [number for kit in kits for run in kit.blanks for number in run.numbers]
    assert (len(set(numbers)), len(numbers), unused_blanks(context)) == (24, 24, 9)
    with refused("sheet-count", "500"):
        pack(session.context(), 501)


def test_readiness_says_when_the_kit_is_out_of_date(session, run, clock):
    run("UNIT P11; kind=Patrol")
    kit = pack(session.context(), 0)
    assert check_at(session, "go-kit").state == "fail"
    record_kit(session.agency, kit)
    run("UNIT P11; crew=Pat; zone=2", "AID M9; Pine County")
    assert check_at(session, "go-kit").state == "pass"
    session.agency.save(Contact("1", name="Pat Example"))
    session.agency.save(replace(templates()["CAD"], title="CAD is down"))
    check = check_at(session, "go-kit")
    assert check.state == "advice" and "the checklists and contacts changed" in check.text
    clock.advance(hours=24 * 181)
    assert check_at(session, "go-kit").state == "fail"
