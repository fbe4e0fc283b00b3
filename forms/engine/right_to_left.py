"""Arabic and Hebrew words, for a PDF, which draws letters from the left and joins none.

This is the part of Unicode's rules that a name or a sentence inside English text needs.
"""

import re
import unicodedata
from functools import cache
from typing import Final

_LETTER: Final = (
    "[\u0591-\u05f4\u0610-\u065f\u066e-\u06ef\u06fa-\u06ff\u0750-\u077f\ufb1d-\ufdfc\ufe70-\ufefc]"
)
_NUMBER: Final = r"\d+(?:[-.,:/]\d+)*"
_PHRASE: Final = re.compile(rf"{_LETTER}(?:(?:[\d .,:/!?'\"\u060c\u061b\u061f-])*{_LETTER})*")
# A number keeps its own order inside a phrase.
_NUMBER_OR_CHARACTER: Final = re.compile(rf"{_NUMBER}|.")


def joined(text: str) -> str:
    """The text with each Arabic letter in the form that its neighbors call for."""
    return _PHRASE.sub(lambda phrase: _joined_phrase(phrase[0]), text)


def in_drawing_order(line: str) -> str:
    """The line with each right-to-left phrase turned around."""
    return _PHRASE.sub(lambda phrase: "".join(_NUMBER_OR_CHARACTER.findall(phrase[0])[::-1]), line)


def _joined_phrase(phrase: str) -> str:
    forms = _letter_forms()
    drawn = list(phrase)
    places = [place for place, letter in enumerate(phrase) if not unicodedata.combining(letter)]
    letters = [" ", *(phrase[place] for place in places), " "]
    for place, before, letter, after in zip(
        places, letters, letters[1:], letters[2:], strict=False
    ):
        if (after, "<final>") in forms and (letter, "<initial>") in forms:
            form = "<medial>" if (before, "<initial>") in forms else "<initial>"
        else:
            form = "<final>" if (before, "<initial>") in forms else ""
        drawn[place] = forms.get((letter, form), letter)
    return "".join(drawn)


@cache
def _letter_forms() -> dict[tuple[str, str], str]:
    """Unicode's presentation forms, by letter and by place in the word."""
    forms = {}
    for code in (*range(0xFB50, 0xFC00), *range(0xFE70, 0xFF00)):
        match unicodedata.decomposition(chr(code)).split():
            case [form, letter]:
                forms[chr(int(letter, 16)), form] = chr(code)
    return forms
