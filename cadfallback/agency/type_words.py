"""Finding call types' search words in typed text.

A search word is a word or a phrase: `heart attack`. `/` gives a choice of words, as in
`grass/brush fire`, and `+` joins phrases that may stand anywhere in the text: `chest + pain`.
Letter case, accents, plurals, articles and the like make no difference.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import Final, NamedTuple

from cadfallback.limits import FIELD_CHARACTERS

Phrase = tuple[str, ...]

_SHORTHAND: Final = (
    (re.compile(r"['’`]|(?<=\b[a-z])\.(?=[a-z]\b)"), ""),
    (re.compile(r"\bw/o\b"), " without "),
    (re.compile(r"\bw/"), " with "),
    (re.compile(r"&"), " and "),
)
# No phrase reaches across one of these: "fire, alarm sounding" is no fire alarm.
_TOKEN: Final = re.compile(r"[^\W_]+|[,;:.!?()]|\s-|-\s")
_PAUSE: Final = ","
_PLURAL: Final = re.compile(r"(?<=ch|sh|ss)es$|(?<=[a-z]{2}[^siu])(?<!^ga)s$")
_SKIPPED: Final = re.compile("an?|the|is|are|was|were|been|be|my|his|her|their|our|its")
_MOST_SPELLINGS: Final = 400
_SHORT_WORD: Final = 5
_LONG_WORD: Final = 8
_VERY_LONG_WORD: Final = 10

_HARMLESS: Final = """
and, or, of, on, in, at, to, for, from, by, with, near, behind, about, again, guy, lady, adult,
it, he, she, they, i, we, this, that, some, someone, somebody, 1, 2, 3, one, two, three,
man, men, woman, women, male, female, person, people, subject, subj, caller, rp, victim, neighbor,
customer, group, couple, juvenile, teen, elderly, driver, driving, suspect, owner, resident,
car, vehicle, veh, auto, motor, truck, van, bike, bicycle, phone, wallet, purse, package, mail,
house, home, residence, residential, commercial, business, building, apartment, apt, store, school,
street, st, road, rd, ave, highway, yard, driveway, outside, upstairs, downstairs, next door, front,
back, parking lot/garage, ground level, on floor, bed, chair, power, property, credit card, 911,
call, complaint, report, reported, check, request, need, problem, activity, possible, poss, minor,
petty, grand, illegal, illegally, loose, sounding, going off, activation, activated, automatic,
beeping, chirping, only, cold, past, earlier, yesterday, overnight, last night, gone, small,
no/non/without/denies/neg injury/inj/weapon/gun/smoke/fire/flame/symptom/pain/bleeding,
not/nobody hurt/injured/armed, no one hurt/injured, uninjured, unarmed, no smoke or fire/flame,
no fire/flame or smoke, nothing showing, seen, showing, fire department/dept/station/lane,
gas station, corner, roadway, shed, garage, out of bed/chair, in custody, low/dead battery,
hanging out/around, mother, mom, father, dad, wheelchair, out of wheelchair, mailbox, beer, text,
handicap, spot, space
"""
"""What says nothing of how urgent a call is, or says that a danger is absent."""


def words_of(text: str) -> Phrase:
    """Returns the words in small letters and without accents, with a comma at each pause."""
    # A longer paste is refused when it is sent, and must not slow the keys until then.
    text = unicodedata.normalize("NFKD", text[:FIELD_CHARACTERS].casefold())
    text = text if text.isascii() else "".join(c for c in text if not unicodedata.combining(c))
    for shorthand, meaning in _SHORTHAND:
        text = shorthand.sub(meaning, text)
    tokens = (token if token.isalnum() else _PAUSE for token in _TOKEN.findall(text))
    return tuple(token for token in tokens if not _SKIPPED.fullmatch(token))


@lru_cache(maxsize=4096)
def _singular(word: str) -> str:
    return f"{word[:-3]}y" if len(word) > 4 and word.endswith("ies") else _PLURAL.sub("", word)


@lru_cache(maxsize=4096)
def _spellings(part: str) -> tuple[Phrase, ...]:
    """Returns each phrase that one such as `grass/brush fire` stands for."""
    choices = [[words_of(one) for one in word.split("/")] for word in part.split()]
    phrases = (sum(chosen, ()) for chosen in islice(product(*choices), _MOST_SPELLINGS))
    return tuple(filter(None, (_without_pauses(phrase) for phrase in phrases)))


def _without_pauses(words: Iterable[str]) -> Phrase:
    return tuple(word for word in words if word != _PAUSE)


def _stems(words: Iterable[str]) -> Phrase:
    return tuple(map(_singular, words))


class _Search(NamedTuple):
    code: str
    parts: tuple[frozenset[Phrase], ...]
    """One phrase of each must be in the text."""


class TypeWordMatch(NamedTuple):
    codes: set[str]
    """The codes of the types whose search words are in the text."""
    is_whole: bool
    """Every other word is known to be harmless."""


class TypeWordIndex:
    """Finds search words in text. One within another does not count: `fire` in `fire alarm`."""

    def __init__(self, names: Mapping[str, Iterable[str]], words: Mapping[str, Iterable[str]]):
        """Takes both by code. A name, such as a description, is a phrase just as written."""
        self._harmless = {_stems(one) for part in _HARMLESS.split(",") for one in _spellings(part)}
        self._searches: defaultdict[Phrase, list[_Search]] = defaultdict(list)
        self._written: list[tuple[str, str]] = []
        for code, texts in names.items():
            for name in (_without_pauses(words_of(text)) for text in texts):
                if name and _stems(name) not in self._harmless:
                    self._add(code, [[name]])
        for code, texts in words.items():
            for text in texts:
                self._add(code, list(filter(None, map(_spellings, text.split("+")))))
        self._phrases = {*self._harmless, *self._searches}
        self._starts = {phrase[:n] for phrase in self._phrases for n in range(1, len(phrase) + 1)}

    def _add(self, code: str, parts: Sequence[Sequence[Phrase]]) -> None:
        search = _Search(code, tuple(frozenset(map(_stems, part)) for part in parts))
        for phrase in frozenset().union(*search.parts):
            self._searches[phrase].append(search)
        if len(parts) == 1:
            self._written += [(" ".join(phrase), code) for phrase in parts[0]]

    def find(self, text: str, *, mend_spelling: bool = False) -> TypeWordMatch:
        words = words_of(text)
        places = self._places(
            [self._readings(w) if mend_spelling else [_singular(w)] for w in words]
        )
        fits = self._fits(places)
        codes = {one.code for one, own in fits.items() if not any(own < b for b in fits.values())}
        known = {n for own in fits.values() for n in own}
        # No word is made harmless by mending it: `there` is not `three`.
        for phrase in self._harmless.intersection(places):
            known.update(n for n in places[phrase] if _singular(words[n]) in phrase)
        return TypeWordMatch(
            codes, all(n in known or word == _PAUSE for n, word in enumerate(words))
        )

    def share_a_word(self, one: str, other: str) -> bool:
        """Says whether one search word fits both texts, as for `stolen car` and `auto theft`."""
        places = (self._places([[stem] for stem in _stems(words_of(t))]) for t in (one, other))
        first, second = map(self._fits, places)
        return not first.keys().isdisjoint(second)

    def begun(self, text: str) -> set[str]:
        """Returns the types with a search word that the text is, but for its last letters."""
        words = _without_pauses(words_of(text))
        if not words or _stems(words) in self._harmless:
            return set()
        start = " ".join(words)
        return {
            code
            for written, code in self._written
            if written.startswith(start) and " " not in written[len(start) :]
        }

    def _fits(self, places: Mapping[Phrase, set[int]]) -> dict[_Search, set[int]]:
        """Returns the search words that are wholly in the text, with the numbers of their words."""
        return {
            search: {n for part in search.parts for one in part & {*places} for n in places[one]}
            for search in {one for phrase in places for one in self._searches.get(phrase, ())}
            if all(not part.isdisjoint(places) for part in search.parts)
        }

    def _places(self, readings: Sequence[Sequence[str]]) -> dict[Phrase, set[int]]:
        """Maps each phrase in the text that no longer one covers to the numbers of its words."""
        places: defaultdict[Phrase, set[int]] = defaultdict(set)
        covered = 0
        for first in range(len(readings)):
            found = list(self._phrases_from(readings[first:]))
            longest = max(map(len, found), default=0)
            if first + longest > covered:
                covered = first + longest
                for phrase in (one for one in found if len(one) == longest):
                    places[phrase].update(range(first, covered))
        return places

    def _phrases_from(self, readings: Sequence[Sequence[str]]) -> Iterator[Phrase]:
        begun: list[Phrase] = [()]
        for choices in readings:
            longer = ((*phrase, word) for phrase in begun for word in choices)
            if not (begun := [phrase for phrase in longer if phrase in self._starts]):
                return
            yield from self._phrases.intersection(begun)

    def _readings(self, word: str) -> list[str]:
        """Returns the word, or if it is not known, those that start alike and are a typo away."""
        stem = _singular(word)
        alike = self._words_by_initial.get(stem[0], set())
        if stem in alike or not word.isalpha():
            return [stem]
        near = [known for known in alike if _is_typo(stem, known)]
        # A letter is more often left out than put in: `breating` is not `beating`.
        return [known for known in near if len(known) == max(map(len, near))]

    @cached_property
    def _words_by_initial(self) -> dict[str, set[str]]:
        found: defaultdict[str, set[str]] = defaultdict(set)
        for phrase in self._phrases:
            for word in phrase:
                found[word[0]].add(word)
        return found


def _is_typo(typed: str, meant: str) -> bool:
    """Says whether the word is a typo for the other.

    The shorter a word, the likelier that one letter makes another word of it: short, shot.
    """
    from rapidfuzz.distance import OSA  # Most launches never need it.

    edits = OSA.distance(typed, meant, score_cutoff=2)
    if len(typed) >= _LONG_WORD:
        return edits <= (2 if len(typed) >= _VERY_LONG_WORD else 1)
    lacks_a_letter = len(meant) > len(typed) >= _SHORT_WORD
    return edits == 1 and (lacks_a_letter or sorted(typed) == sorted(meant))
