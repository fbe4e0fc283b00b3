"""The words that a call is found by. Letter case, accents and punctuation do not count."""

import re
import unicodedata
from typing import Final

from cadfallback.dispatch.call import Call

# Nobody can search for these by accident: their first character is never part of a word.
_BOOK_WORDS: Final = {False: "§real", True: "§drill"}
_SHORTEST_PREFIX: Final = 3
_MOST_WORDS: Final = 20
_WORD: Final = re.compile(r"[^\W_]+")
_PHONE: Final = re.compile(r"[\d\s().+-]+")


def words_of(text: str) -> list[str]:
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("đ", "d"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _WORD.findall(text)


def indexed_words(call: Call) -> str:
    card = call.card
    digits = _digits(card.caller_phone)
    texts = (
        call.number,
        call.number.rpartition("-")[2].lstrip("0"),
        *(card.location, card.type, card.type_description, card.caller_name, card.caller_address),
        *(card.caller_phone, digits[-10:], digits[-7:], digits[-4:]),
        *(card.report_number, card.plate, card.source_number, call.disposition),
        *(f"{assignment.unit} {assignment.destination}" for assignment in call.assignments),
        *(note.text for note in call.notes),
    )
    return " ".join([_BOOK_WORDS[call.drill], *words_of(" ".join(texts))])


def match_query(text: str, drill: bool) -> str | None:
    """A full-text query for calls that have every word, or None if the text has no words."""
    words = words_of(text)[:_MOST_WORDS]
    if not words:
        return None
    query = " AND ".join(map(_term, words))
    if _PHONE.fullmatch(text) and len(digits := _digits(text)) >= 7:
        query = f'({query}) OR "{digits[-10:]}"'
    return f'({query}) AND "{_BOOK_WORDS[drill]}"'


def _term(word: str) -> str:
    """The start of a word finds it. A number must be whole: 412 is not 4120, nor P1 P11."""
    is_prefix = len(word) >= _SHORTEST_PREFIX and word.isalpha()
    return f'"{word}"*' if is_prefix else f'"{word}"'


def _digits(text: str) -> str:
    return re.sub(r"[^0-9]", "", text)
