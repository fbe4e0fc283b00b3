"""How large things may be. A limit is the same at entry and on receipt."""

from cadfallback.errors import Refused

NOTE_CHARACTERS = 20_000
FIELD_CHARACTERS = 500
TABLE_ROWS = 2_000_000
TABLE_LINES = 10_000_000
TABLE_BYTES = 1 << 30
TABLE_CELLS_A_ROW = 16_384
"""Excel sometimes saves every one of its columns, though they are blank."""
ARCHIVE_MEMBERS = 10_000
READER_BYTES = 4 << 30
"""The memory of the process that reads a spreadsheet or a street file."""
ATTACHMENT_BYTES = 1 << 30
PLAN_PDF_BYTES = 100 << 20
PLAN_PDF_MEMORY_BYTES = 1 << 30
PLAN_TEXT_BYTES = 1 << 20
SETTINGS_BYTES = 1 << 20


def checked_text(label: str, text: str, limit: int = FIELD_CHARACTERS) -> str:
    """Returns the text without its outer spaces, or refuses it and names the limit."""
    text = text.strip()
    if len(text) > limit:
        raise Refused(
            "text-too-long",
            f"The {label} has {len(text):,} characters and the limit is {limit:,}. Shorten it.",
        )
    return storable(text)


def storable(text: str) -> str:
    """Replaces half of a surrogate pair, from a broken paste or pipe: it cannot be stored."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def whole_number(name: str, typed: str) -> int:
    if not (typed.isascii() and typed.isdecimal() and len(typed) <= 6):
        raise Refused(
            "not-a-whole-number", f"“{name}” takes a whole number from 0 to 999999, such as 10."
        )
    return int(typed)
