"""Exporting in a test, and calls that are hard to write out and read back."""

import csv
import json

from msgspec.structs import replace

from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.calls.corrections import strike_last_note
from cadfallback.dispatch.calls.lifecycle import add_note, take_call
from cadfallback.dispatch.model.card import Card
from cadfallback.progress import no_progress
from sync.cad.exports.selection import ExportSelection
from sync.cad.exports.transaction import ExportRequest, export_calls
from ui.shared.exporting import write_exported_cards

AWKWARD_TEXT = "=1+1 <b>&\"Peña\" 𠮷 \x07 ]]> 'x'"


def export(context, format_name, path, profile="", is_copy=False, **selected):
    export_calls(
        context,
        ExportRequest(format_name, path, ExportSelection(**selected), profile, is_copy),
        no_progress,
        write_exported_cards,
    )
    return path


def rows_of(path):
    csv.field_size_limit(max(csv.field_size_limit(), 1 << 20))
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def documents_in(folder):
    return [json.loads(path.read_bytes()) for path in sorted(folder.iterdir())]


def add_awkward_calls(context, clock):
    """Adds calls that run through the hour that is repeated as the clocks go back."""
    clock.set("2026-11-01T01:20:00.250-05:00")
    card = Card(AWKWARD_TEXT, "-odd: type", priority=3, caller_name=AWKWARD_TEXT, weapon=True)
    call = take_call(context, replace(card, zone_given="4", plate="007"), "One\nTwo: three").call
    for text in ("Same", "Same", "x" * 20_000, "𠮷" * 20_000, f"<r>{AWKWARD_TEXT}</r>"):
        add_note(context, call.id, text)
    strike_last_note(context, call.id)
    lines = """ON P11 P12 M1 52
        NEW fight; 418 N Larkspur Ave apt 2; name=Ana; phone=+1 555 555 0142
        D LAST P11 M1 | AR P11 M1 | TR M1; Mercy | CL P11 | D LAST P11 | CL P11 | CL M1; TRANSPORTED
        NEW noise; 41.5, -87.25 | D LAST P12 | FREE P12
        NEW EMS: fall; 12/21/2026 | D LAST 52 | FREE 52 | HOLD LAST
        NEW parking | HOLD LAST; later
        NEW welfare; 1 Elm St | D LAST P12 | CL P12
        NEW welfare; 1 Elm St | D LAST P11 52 | ER P11 52 | AR 52
        NEW ; Oak St / 4th Ave | CLOSE LAST; goa | NOTE LAST; Added after closing"""
    for line in lines.replace("\n", "|").split("|"):
        clock.advance(minutes=4)
        carry_out(context, line.strip())
