"""What other people's contact lists call their columns, and their kinds of contact."""

import re
from typing import Final

from cadfallback.directory.contacts import digits_of
from cadfallback.directory.phone_numbers import is_phone
from cadfallback.directory.records import CHAIN, PHONES, STAFF
from cadfallback.tables.field import Field, mostly
from cadfallback.wording import plain

_CELL: Final = "cell|cellular|cellphone|mobile|mob|wireless|sms"
_HOME: Final = "home|residence|res"
_EMERGENCY: Final = "emergency|emerg|afterhours|after|24|hotline|night|oncall|noc"
_OFFICE: Final = "office|work|business|bus|desk|direct|admin|administrative|day|daytime|non"
_OTHER: Final = "other|alt|alternate|alternative|backup|secondary|pager|satellite|sat"
# The first that fits counts: `Work cell` is a cell, and `Non-emergency` is an office.
_PHONE_WORDS: Final = {
    "cell": _CELL,
    "home": _HOME,
    "office": _OFFICE,
    "emergency": _EMERGENCY,
    "other": _OTHER,
}

TURN: Final = re.compile(r"#?(\d{1,3})(?:st|nd|rd|th|\.0*)?", re.IGNORECASE)

# The first that fits counts. `Chief` alone puts nobody in the chain of authority.
_KIND_WORDS: Final = {
    CHAIN: "chain of authority|chain of command|succession",
    "eoc": "eocs?|emergency operations cent(?:er|re)s?",
    "carrier": "carriers?|telcos?|(?:tele)?phone compan(?:y|ies)|telecoms?|ilec|lec",
    "vendor": "vendors?|contractors?|suppliers?|electricians?|hvac|inc|llc|ltd",
    "partner": "partners?|(?:backup|neighbou?ring|alternate) (?:psap|cent(?:er|re))s?",
    STAFF: "staff|employees?|personnel|dispatchers?|telecommunicators?|call ?takers?|trainees?"
    "|(?:shift|communications|dispatch) (?:supervisor|officer|lead)s?",
    "agency": "outside|utility|utilities|railroads?|railways?|highways?|hospitals?|public works"
    "|state (?:patrol|police)|911 board|poison|red cross|weather service",
}
# These say enough under a heading such as `Category`, and too little within a name.
_BARE_KIND_WORDS: Final = {
    CHAIN: "authority|chain|command|management|leadership",
    "partner": "psaps?|neighbou?rs?|mutual aid",
    STAFF: "internal|supervisors?",
    "agency": "agency|agencies|external|government",
    "other": "other|misc|miscellaneous",
}
_PHONE_LABEL: Final = re.compile("|".join(_PHONE_WORDS.values()), re.IGNORECASE)
_EMAIL: Final = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_NOT_A_PHONE: Final = (
    "fax facsimile ext extension extn x type label id badge zip postal address street ssn "
    "account ticket license date email mail radio"
)


def kind_implied(text: str) -> str:
    """Gives the kind of contact that a title or an organization suggests, or a blank."""
    return _first_fitting(_KIND_WORDS, plain(text))


def kind_stated(text: str) -> str:
    """Gives the kind that a file's own word for one means, or a blank."""
    return kind_implied(text) or _first_fitting(_BARE_KIND_WORDS, plain(text))


def phone_field(label: str) -> str:
    """Gives the field for a number's label, such as `cell` for `Mobile`."""
    return _first_fitting(_PHONE_WORDS, plain(label)) or "phone"


def _first_fitting(patterns: dict[str, str], text: str) -> str:
    return next((name for name, w in patterns.items() if re.search(rf"\b(?:{w})\b", text)), "")


def _is_words(text: str) -> bool:
    return sum(map(str.isalpha, text)) > len(digits_of(text)) and "@" not in text


def _could_be_dialed(text: str) -> bool:
    """Accepts an extension or a foreign number too, but not the `0800-1600` of office hours."""
    digits = len(digits_of(text))
    return is_phone(text) or digits > 8 or (3 <= digits <= 5 and not _is_words(text))


def _phone(name: str, headers: str, never: str = "", *, by_values: bool = False) -> Field:
    return Field(
        name,
        "Other phone" if name == "other" else PHONES[name],
        headers,
        never=f"{_NOT_A_PHONE} {never.replace('|', ' ')}",
        fits=mostly(_could_be_dialed, 0.3),
        recognizes=mostly(is_phone) if by_values else None,
        gathers=True,
    )


def _words(name: str, label: str, headers: str, vague: str = "") -> Field:
    return Field(name, label, headers, vague, fits=mostly(_is_words, 0.5))


CONTACT_FIELDS: Final = (
    Field(
        "name",
        "Name",
        "full|display name, name, contact|employee|staff|person|member name, contact person, "
        "point contact, poc|employee|person|who, staff member",
        vague_headers="contact|staff|personnel|dispatcher|telecommunicator|line|representative|rep",
        fits=mostly(_is_words, 0.5),
        recognizes=mostly(lambda text: _is_words(text) and " " in text),
        instead="last organization title",
        leftmost=True,
        required=True,
        unless=("first", "last", "organization", "title"),
    ),
    _words("first", "First name", "first|given name *, first|fname|forename|givenname, f name"),
    _words("last", "Last name", "last|family name *, last|lname|surname|lastname, l name"),
    _words(
        "title",
        "Title",
        "job|position|organization title, title|position|role *, job|rank|function",
        "service|services|trade|responsibility|purpose|classification, service type|provided",
    ),
    _words(
        "organization",
        "Organization",
        "organization|organisation|org|company|agency|vendor|carrier|employer|firm, "
        "organization|organisation|org|company|agency|vendor|carrier|business name",
        "psap|center|eoc|department|provider|entity|jurisdiction|facility|site|location, "
        "psap|center|eoc|department|provider|facility|site name",
    ),
    Field(
        "kind",
        "Kind",
        "kind|category|categories, contact type|kind|category|group, type",
        vague_headers="group|section|list|class",
        fits=lambda values: not mostly(_PHONE_LABEL.fullmatch)(values),
    ),
    Field(
        "order",
        "Call order",
        "order *, call sequence|priority, sequence|seq|succession",
        vague_headers="priority|rank|turn",
        fits=mostly(TURN.fullmatch),
    ),
    _phone(
        "phone",
        "phone|phones|ph|landline *, contact|main|line number, main line",
        "|".join(_PHONE_WORDS.values()),
        by_values=True,
    ),
    _phone("office", f"{_OFFICE} *", f"{_CELL}|{_HOME}|after"),
    _phone("cell", f"{_CELL} *"),
    _phone("home", f"{_HOME} *", _CELL),
    _phone("emergency", f"{_EMERGENCY} *", f"{_CELL}|{_HOME}|non"),
    _phone("other", f"{_OTHER} *", by_values=True),
    Field("extension", "Extension", "ext|extension|extn *, x", fits=mostly(digits_of, 0.3)),
    Field(
        "phone_type",
        "Type of phone",
        "phone|number type|label *",
        vague_headers="type",
        fits=mostly(_is_words),
        gathers=True,
    ),
    Field(
        "email",
        "Email",
        "email|mail, email|mail address, e mail, e mail address",
        vague_headers="email|mail *",
        fits=mostly(_EMAIL.search, 0.3),
        recognizes=mostly(_EMAIL.fullmatch),
        gathers=True,
    ),
    Field("notes", "Notes", "note|comment|remark|instructions *, account|circuit *", gathers=True),
)
