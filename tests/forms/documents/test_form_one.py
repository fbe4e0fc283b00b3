import io
import re
import subprocess
import sys
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pypdfium2
import pytest
from msgspec.structs import fields, replace

from cadfallback.clock import MINUTE_MS, instant_of
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Note, TimelineEntry
from cadfallback.dispatch.model.card import Card
from forms.documents.form_one import write_cards
from forms.engine.document import Letterhead

ZONE = ZoneInfo("America/Chicago")
RECEIVED = instant_of(datetime(2026, 12, 21, 23, 48, 9, tzinfo=ZONE))
TEXT_FIELDS = [field.name for field in fields(Card) if field.type is str]


def after(minutes):
    return RECEIVED + int(minutes * MINUTE_MS)


def call(card=None, **changes):
    card = card or Card(location="418 Larkspur Ave", type="FIGHT", priority=1)
    return replace(
        Call("id", "B-261221-014", CallStatus.ACTIVE, card, RECEIVED, "jrivera", "B"), **changes
    )


def note(text, **changes):
    return replace(Note("note", text, after(1), "jrivera", "B"), **changes)


def entry(text, **changes):
    return replace(TimelineEntry("entry", after(2), after(2), "mokafor", "A", text), **changes)


def write(stream, cards, agency="Larkspur County 911", printed_by="clerk"):
    write_cards(stream, cards, Letterhead(agency, ZONE, after(600), printed_by))


def pdf_of(*calls, timeline=(), **names):
    stream = io.BytesIO()
    write(stream, [(each, timeline) for each in calls], **names)
    return stream.getvalue()


def read(pdf, reader):
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        return [reader(page) for page in document]


def pages_of(pdf):
    return read(pdf, lambda page: " ".join(page.get_textpage().get_text_range().split()))


def text_of(*calls, **options):
    return " ".join(pages_of(pdf_of(*calls, **options)))


def ink_bounds(page):
    boxes = [each.get_bounds() for each in page.get_objects()]
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    return min(lefts), min(bottoms), max(rights), max(tops)


def count_rules(pdf):
    paths = [pypdfium2.raw.FPDF_PAGEOBJ_PATH]
    return sum(read(pdf, lambda page: len(list(page.get_objects(paths)))))


def test_an_ordinary_call_fits_one_letter_page():
    times = {step: after(place) for place, step in enumerate(Step)}
    busy = call(
        assignments=tuple(Assignment(unit, unit, times) for unit in ("P12", "P14", "M3")),
        notes=(note("Caller hears shouting and glass breaking next door. " * 2),) * 3,
    )
    pdf = pdf_of(busy, timeline=[entry("P12 on scene")] * 16)
    assert read(pdf, lambda page: page.get_size()) == [(612, 792)]


def test_every_field_of_the_card_is_printed():
    card = Card(
        **{name: f"<{name}>" for name in TEXT_FIELDS},
        priority=2,
        disciplines=("police", "ems"),
        no_ani_ali=True,
    )
    text = text_of(call(card, status=CallStatus.CLOSED, closed_at=after(50), disposition="ARREST"))
    for expected in (
        *(f"<{name}>" for name in TEXT_FIELDS),
        "Larkspur County 911",
        "Received 12/21/2026 23:48:09 CST",
        "Taken by jrivera",
        "Position B",
        "Status Closed",
        "Priority 2",
        "Police, EMS",
        "☒ No ANI/ALI",
        "Closed 12/22/2026 00:38:09 CST",
        "Disposition ARREST",
        "Printed 12/22/2026 09:48:09 CST by clerk",
    ):
        assert expected in text


def test_only_the_safety_flags_that_are_set_are_checked():
    assert "☐ In progress ☒ WEAPON ☐ Injury ☒ HAZARD" in text_of(
        call(Card(weapon=True, hazard=True))
    )


def test_the_status_says_why_a_call_is_held_merged_or_still_open():
    assert "Held because Ice storm" in text_of(
        call(status=CallStatus.HELD, hold_reason="Ice storm")
    )
    assert "Active, needs a disposition" in text_of(call(needs_disposition=True))
    assert "merged into another call" in text_of(call(status=CallStatus.CLOSED, merged_into="x"))


def test_units_come_primary_first_with_a_date_only_on_another_day():
    times = {Step.DISPATCHED: after(1), Step.CLEARED: after(50)}
    trips = (
        Assignment("1", "P12", times, destination="County jail", reason="Relieved"),
        Assignment("2", "", {Step.ON_SCENE: after(7)}),
    )
    assert (
        "P12 primary 23:49:09 12/22/2026 00:38:09 To: County jail Reason: Relieved "
        "not named 23:55:09"
    ) in text_of(call(assignments=trips))


def test_a_time_after_the_clocks_go_back_names_its_zone():
    received = instant_of(datetime(2026, 11, 1, 1, 50, tzinfo=ZONE))
    trip = Assignment("1", "P12", {Step.ON_SCENE: received + 15 * MINUTE_MS})
    text = text_of(call(received_at=received, assignments=(trip,)))
    assert "01:50:00 CDT" in text
    assert "01:05:00 CST" in text


def test_a_struck_note_is_marked_and_has_a_line_through_it():
    struck = pdf_of(call(notes=(note("Red truck", struck=True),)))
    standing = pdf_of(call(notes=(note("Red truck"),)))
    assert "23:49:09 struck Red truck jrivera at B" in pages_of(struck)[0]
    assert "struck" not in pages_of(standing)[0]
    assert count_rules(struck) == count_rules(standing) + 1


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        ({}, "23:50:09 P12 clear"),
        ({"entered_at": after(3)}, "23:50:09 P12 clear"),
        ({"entered_at": after(9)}, "23:50:09 entered 23:57 P12 clear"),
        ({"withdrawn": True}, "23:50:09 withdrawn P12 clear"),
        ({"untimed": True, "entered_at": after(9)}, "P12 clear"),
    ],
)
def test_the_timeline_says_what_is_known_of_each_entry(changes, line):
    text = text_of(call(), timeline=[entry("P12 clear", **changes)])
    assert f"Timeline {line} mokafor at A" in text


def test_a_note_is_printed_once_and_says_when_it_was_entered_late():
    late = entry("Red truck", id="note", is_note=True, entered_at=after(9))
    text = text_of(call(notes=(note("Red truck"),)), timeline=[late])
    assert text.count("Red truck") == 1
    assert "23:49:09 entered 23:57 Red truck" in text


def test_the_longest_note_is_whole_and_each_page_names_its_card():
    words = [f"w{count:05}" for count in range(2857)]
    long = call(notes=(note(" ".join(words)),), drill=True)
    *pages, last = pages_of(pdf_of(long, call(number="B-261221-015")))
    assert re.findall(r"w\d{5}", " ".join(pages)) == words
    for number, page in enumerate(pages, start=1):
        assert f"page {number} of {len(pages)}" in page
        assert "B-261221-014" in page
        assert "DRILL" in page
    assert "B-261221-015" in last
    assert "page 1 of 1" in last
    assert "DRILL" not in last


def test_sixty_units_are_all_listed_under_repeated_column_heads():
    units = [f"U{count:02}" for count in range(60)]
    pages = pages_of(pdf_of(call(assignments=tuple(Assignment(u, u, {}) for u in units))))
    assert re.findall(r"U\d\d", " ".join(pages)) == units
    assert "Units (continued) Unit Dispatched" in pages[1]


@pytest.mark.parametrize("text", ["Ж" * 500, "Ж\n" * 60, "Ж\x00" * 60, " " * 499 + "Ж"], ids=len)
def test_awkward_text_in_every_field_stays_whole_and_inside_the_margins(text):
    awkward = call(
        Card(**dict.fromkeys(TEXT_FIELDS, text)),
        taken_by=text,
        disposition=text,
        assignments=(Assignment("1", text, {}, destination=text, reason=text),),
        notes=(note(text, by=text),),
    )
    pdf = pdf_of(awkward, timeline=[entry(text)])
    assert "".join(pages_of(pdf)).count("Ж") == text.count("Ж") * (len(TEXT_FIELDS) + 8)
    for left, bottom, right, top in read(pdf, ink_bounds):
        assert left >= 35 and bottom >= 35 and right <= 577 and top <= 757


def test_an_agency_name_too_long_for_the_heading_is_given_once_in_full():
    name = " ".join(f"Town{count}" for count in range(60))
    text = text_of(call(), agency=name)
    assert "…" in text
    assert f"In full {name}" in text


def test_markup_stays_text():
    text = r"<b>bold</b> &amp; <img src='x'/> (=1+1) \n"
    assert text in text_of(call(notes=(note(text),)))


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_accented_names_are_intact(form):
    name = "Thảo Nguyễn y José Peña"
    typed = unicodedata.normalize(form, name)
    assert text_of(call(Card(caller_name=typed, location=typed))).count(name) == 2


def test_a_card_without_a_number_is_marked_not_sent_and_has_room_to_write():
    unsent = pdf_of(call(number=""))
    (page,) = pages_of(unsent)
    assert "NOT SENT" in page
    assert "418 Larkspur Ave" in page
    assert "NOT SENT" not in text_of(call())
    assert count_rules(unsent) > count_rules(pdf_of(call())) + 30


def test_no_calls_make_one_page_that_says_so():
    (page,) = pages_of(pdf_of())
    assert "There are no calls to print." in page


def test_canceling_part_way_writes_nothing():
    def canceled():
        yield call(), []
        raise InterruptedError

    stream = io.BytesIO()
    with pytest.raises(InterruptedError):
        write(stream, canceled())
    assert stream.getvalue() == b""


def test_threads_may_print_at_once():
    names = ["Nguyễn", "Peña", "Ελένη", "Иван"] * 2
    with ThreadPoolExecutor(4) as pool:
        pdfs = list(pool.map(lambda name: pdf_of(call(Card(caller_name=name))), names))
    for name, pdf in zip(names, pdfs, strict=True):
        assert f"Caller {name}" in pages_of(pdf)[0]


def test_the_fonts_can_be_found_without_loading_reportlab():
    script = (
        "import sys, forms;"
        "print((forms.FONT_FOLDER / 'DejaVuSans.ttf').is_file(), 'reportlab' in sys.modules)"
    )
    root = Path(__file__).parents[3]
    output = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True)
    assert output.split() == ["True", "False"]


def test_a_replayed_call_does_not_say_of_every_line_that_it_was_entered_late():
    late = [entry("P12 clear", entered_at=after(9))]
    assert "23:50:09 P12 clear" in text_of(call(drill=True), timeline=late)
