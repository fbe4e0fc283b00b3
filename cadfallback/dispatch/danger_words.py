"""Whether a note reports a danger to life, by its words.

Calls are derived with this, so a change here needs a new `DERIVATION`.
"""

import re
from functools import lru_cache
from typing import Final

_WEAPONS: Final = (
    r"(?:hand|shot)?guns?|gun(?:shots?|fire|point|man)|firearms?|pistols?|revolvers?|rifles?|armed"
    r"|weapons?|kni(?:fe|ves)|machetes?|shots|shot(?! (?:gun|records?))|shoot(?:s|ing|er)?|gsw"
    r"|stab(?:s|bed|bing)?|bombs?|explos(?:ions?|ives?)|hostages?|barricaded"
)
_LIFE: Final = (
    r"(?:not|isnt|stopped|cant|cannot|barely|no longer) breath(?:e|ing)|no pulse|pulseless|cpr"
    r"|cardiac arrest|unconscious|unresponsive|turning blue|chok(?:ing|ed)|strangl(?:ing|ed)"
    r"|drowning|suicid(?:e|al)|(?:en)?trapped|entrapment|collaps(?:e|ed|ing)|on fire"
    r"|(?:live|power) (?:wires?|lines?)|officer down|mayday|premise hazard"
)
_DANGER: Final = re.compile(rf"\b(?:{_WEAPONS}|{_LIFE})\b")
# Only a denial that comes right before: "no, he has a gun" and "not sure if armed" are dangers.
_DENIAL: Final = re.compile(
    rf"\b(?:no|not|nobody|no one|negative|denies|without)(?: (?:known|any|is|on))? "
    rf"(?:(?:{_WEAPONS})(?: or|,| and) )?$"
)
_LONGEST_DENIAL: Final = 40


@lru_cache(maxsize=4096)
def speaks_of_danger(text: str) -> bool:
    """True for "shots fired" and "not breathing", and false for "no weapons"."""
    text = " ".join(text.lower().replace("'", "").replace("’", "").split())
    return any(
        not _DENIAL.search(text[max(0, found.start() - _LONGEST_DENIAL) : found.start()])
        for found in _DANGER.finditer(text)
    )
