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
    r"|\d+ ?(?:gauge|ga|cal|caliber|mm)|glocks?|ar-?15|ak-?47|ammo|ammunition|axe|hatchet|sword"
    r"|crossbow|baseball bat|crowbar|box ?cutter|razor|taser|gasoline|propane|kill(?:s|ed|ing)?"
)
_LIFE: Final = (
    r"(?:not|isnt|stopped|cant|cannot|barely|no longer) breath(?:e|ing)|no pulse|pulseless|cpr"
    r"|cardiac arrest|unconscious|unresponsive|turning blue|chok(?:ing|ed)|strangl(?:ing|ed)"
    r"|drowning|suicid(?:e|al)|(?:en)?trapped|entrapment|collaps(?:e|ed|ing)|on fire|flames"
    r"|(?:live|power) (?:wires?|lines?)|officer down|mayday|premise hazard"
    r"|(?:still|stuck|people|kids?|child|children|baby|someone|person) (?:(?:is|are) )?inside"
    r"|cant get out|jump(?:ed|ing|er)|seizing|bleeding (?:badly|heavily|out)|violent|combative"
    r"|pass(?:ed|ing) out|(?:wont|cant|not) (?:wake|waking)|not responding"
    r"|(?:still|stuck) in (?:the |an? )?(?:house|home|building|apartment|basement|water|there)"
)
_DANGER: Final = re.compile(rf"\b(?:{_WEAPONS}|{_LIFE})\b")
# Only a denial that comes right before: "no, he has a gun" and "not sure if armed" are dangers.
_DENIAL: Final = re.compile(
    rf"\b(?:no|not|nobody|no one|negative|denies|without)(?: (?:known|any|is|on))? "
    rf"(?:(?:{_WEAPONS})(?: or|,| and) )?$"
)
_LONGEST_DENIAL: Final = 40

_WORD: Final = re.compile("[a-z]+")
_OFTEN_MISTYPED: Final = (
    *("knife", "weapon", "pistol", "handgun", "shotgun", "shooting", "stabbed", "stabbing"),
    *("stopped", "breathing", "unconscious", "unresponsive", "choking", "suicidal", "trapped"),
)
# A letter left out, or two swapped. A wrong letter makes "shouting" of "shooting".
_SLIPS: Final = {
    slip: word
    for word in _OFTEN_MISTYPED
    for n in range(1, len(word) - 1)
    for slip in (word[:n] + word[n + 1 :], word[:n] + word[n + 1] + word[n] + word[n + 2 :])
}


@lru_cache(maxsize=4096)
def speaks_of_danger(text: str) -> bool:
    """Whether the text reports a danger to life.

    True for "shots fired" and "not breathing", and false for "no weapons".
    """
    text = " ".join(text.lower().replace("'", "").replace("’", "").split())
    if not _SLIPS.keys().isdisjoint(_WORD.findall(text)):
        text = _WORD.sub(lambda word: _SLIPS.get(word[0], word[0]), text)
    return any(
        not _DENIAL.search(text[max(0, found.start() - _LONGEST_DENIAL) : found.start()])
        for found in _DANGER.finditer(text)
    )
