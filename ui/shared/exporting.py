"""What the window and the shell say about exports, and the writer of exported cards."""

from datetime import tzinfo
from pathlib import Path
from typing import BinaryIO, Final

from cadfallback.clock import local
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.search_words import words_of
from cadfallback.handback.records import Export
from cadfallback.wording import counted
from sync.cad.exports.transaction import FORMATS, ExportedCards

PAST_HEADINGS: Final = ("When", "By", "Calls", "Format", "Selection", "Name")


def write_exported_cards(stream: BinaryIO, cards: ExportedCards) -> None:
    """Writes a PDF export. It imports the forms only now, so other formats load no ReportLab."""
    from forms.documents.form_one import write_cards
    from forms.engine.document import Letterhead

    agency, export = cards.agency, cards.export
    letterhead = Letterhead(agency.settings.name, agency.zone, export.at, export.by)
    write_cards(stream, cards.calls, letterhead, cards.hazards_at)


def receipt_for(context: Context, export: Export, path: Path) -> str:
    return f"Wrote {counted(export.calls, 'drill call' if context.drill else 'call')} to {path}."


def suggested_name(context: Context, format_name: str, partner: str = "") -> str:
    day, what = local(context.now(), context.agency.zone), "drill" if context.drill else "outage"
    whose = f"-for-{'-'.join(words_of(partner))}" if partner else ""
    return f"{what}{whose}-{day:%Y-%m-%d-%H%M}-{FORMATS[format_name].ending}"


def past_texts(export: Export, zone: tzinfo) -> tuple[str, ...]:
    return (
        f"{local(export.at, zone):%m/%d/%Y %H:%M}",
        f"{export.by} at {export.position}",
        f"{export.calls:,}",
        f"{export.format}, {export.profile}" if export.profile else export.format,
        f"{export.selection} (a copy)" if export.is_copy else export.selection,
        export.name,
    )
