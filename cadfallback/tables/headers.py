"""The words of a column's header, however it was spelled, shortened or run together."""

import re
import unicodedata
from functools import lru_cache
from typing import Final

_SPELLINGS: Final = {
    "address": "addr addresses adress",
    "apartment": "apt suite",
    "arrive": "arrived arrival arriving arr arv arriv arrv arrvd onscene scene onsc atscene",
    "assign": "assigned assignment",
    "available": "avail inservice",
    "caller": "callers complainant rp",
    "clear": "cleared clearance clr clrd",
    "close": "closed closing complete completed completion",
    "code": "codes cd",
    "create": "created creation add added",
    "cross": "intersecting xst",
    "date": "dt",
    "date time": "datetime dttm dtm timestamp ts stamp",
    "department": "dept",
    "description": "desc descr descrip descript descriptions",
    "direction": "dir directional",
    "discipline": "disciplines",
    "dispatch": "dispatched dsp",
    "disposition": "dispo dispos dispositions",
    "enroute": "enrt enr",
    "entry": "entered",
    "hospital": "hosp",
    "incident": "inc incidents",
    "location": "loc",
    "note": "notes",
    "comment": "comments",
    "remark": "remarks",
    "number": "no num nbr nr numb",
    "open": "opened",
    "phone": "telephone tel",
    "priority": "pri prio prty priorities",
    "queue": "queued",
    "receive": "received recieved rcvd recd recv rcv receipt",
    "report": "reported rpt",
    "response": "respond responded responding resp",
    "station": "sta stn",
    "suffix": "sfx suf",
    "time": "tm",
    "transport": "transported transporting",
    "type": "typ types",
}
_PLAIN_WORDS: Final = """
    agency alarm apparatus area back beat block by cad call case cfs city class crew custody
    destination disp district event final first from full hospital house id initial master name
    narrative nature of officer on original plate post pre primary problem radio resource sign
    road source start status street text to unit units vehicle zone
"""
_MEANINGS: Final = {word: word for word in (*_PLAIN_WORDS.split(), *_SPELLINGS)} | {
    spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_PAIRS: Final = {
    "en route": "enroute",
    "in service": "available",
    "call back": "callback",
    "callsign": "call sign",
    "reporting party": "caller",
    "to arrive": "enroute",
}
_PAIR = re.compile(rf"\b(?:{'|'.join(_PAIRS)})\b")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_VOWEL = re.compile(r"[aeiou]")
_LONGEST_HEADER = 80


@lru_cache(maxsize=4096)
def header_words(header: str) -> frozenset[str]:
    """Returns a header's words: `incident` and `number` for `Inc #` or `INCIDENTNUM`."""
    if len(header) > _LONGEST_HEADER:
        return frozenset()
    plain = unicodedata.normalize("NFKD", header.replace("#", " number ").replace("'", ""))
    words = _WORD.findall(plain.encode("ascii", "ignore").decode())
    text = " ".join(_meaning(word) or _unshortened(word) or word for word in map(str.lower, words))
    return frozenset(_PAIR.sub(lambda pair: _PAIRS[pair[0]], text).split())


@lru_cache(maxsize=4096)
def _meaning(word: str) -> str | None:
    """Returns the usual spelling of a known word, or of several that are run together."""
    if word in _MEANINGS:
        return _MEANINGS[word]
    for cut in range(len(word) - 2, 1, -1):
        if word[:cut] in _MEANINGS and (rest := _meaning(word[cut:])):
            return f"{_MEANINGS[word[:cut]]} {rest}"
    return None


def _unshortened(word: str) -> str | None:
    """Returns the usual spelling of a known word that has lost some vowels, as `EVNT` has."""
    if len(word) >= 4:
        for known, meaning in _MEANINGS.items():
            if known[0] == word[0] and re.fullmatch(_VOWEL.sub(r"\g<0>?", known), word):
                return meaning
    return None
