"""The verbs that look someone up, log an attempt to reach them, and recall the staff."""

from collections.abc import Mapping, Sequence
from typing import Final

from cadfallback.directory import attempts, recall
from cadfallback.directory.calling import contact_meant
from cadfallback.directory.contacts import directory_of, kind_named, search, starts_words
from cadfallback.directory.records import (
    ARRIVED,
    CHAIN,
    COMING,
    DECLINED,
    KINDS,
    MESSAGE,
    NO_ANSWER,
    REACHED,
    RELEASED,
    STAFF,
    Contact,
)
from cadfallback.dispatch.context import Outcome
from cadfallback.dispatch.declarations.verb import Argument, Command, Tail, Verb
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.units.names import refuse_unit_or_call, unit_named
from cadfallback.errors import Refused
from cadfallback.outages.declaring import refuse_unless_site
from cadfallback.typed_times import coming_time
from cadfallback.wording import plain

# This is about what the command line shows without leaving out the middle.
_ANSWER_CHARACTERS: Final = 150
_BY_NAME: Final = "For a person, give the name: {} Pat Example; no answer"
_UNANSWERED: Final = {
    NO_ANSWER: "no answer|noanswer|na|busy",
    MESSAGE: "message|left message|left a message|msg|voicemail|vm",
}
_ATTEMPT_WORDS: Final = {REACHED: "reached|answered|yes|ok", **_UNANSWERED}
_RECALL_WORDS: Final = {
    COMING: "coming|yes",
    DECLINED: "cannot come|cannot|cant|cant come|not coming|declined",
    **_UNANSWERED,
    ARRIVED: "arrived|here",
    RELEASED: "released|sent home",
}


def _who(o: Command) -> Outcome:
    if not (typed := o.line.head.strip()):
        raise Refused(
            "contact-needed", "Say who: a name, a title, a kind of contact, or part of a number."
        )
    contacts = directory_of(o.context.agency)
    advice = "Try fewer letters" if contacts else "Add contacts in Plans, Directory"
    nobody = f"Nobody in the directory fits '{typed[:40]}'. {advice}"
    return Outcome(_in_brief(search(contacts, typed)) or nobody, is_answer=True)


def _in_brief(found: Sequence[Contact]) -> str:
    shown: list[str] = []
    for one in found:
        text = f"{one.label}: {one.phones_text}"
        if shown and sum(map(len, (*shown, text))) > _ANSWER_CHARACTERS:
            shown.append(f"{len(found) - len(shown):,} more in Plans, Directory")
            break
        shown.append(text)
    return " · ".join(shown)


def _tried(o: Command) -> Outcome:
    result, remark = _result_and_remark(o.line.text, _ATTEMPT_WORDS)
    is_chain = kind_named(o.line.head) == CHAIN
    contact = attempts.contact_progress(o.context, KINDS[CHAIN]).next if is_chain else None
    contact = contact or contact_meant(directory_of(o.context.agency), o.line.head)
    # A chief is often known by a call sign, so only a call's number is taken for a mistake.
    if not (contact.key or unit_named(o.context, contact.name)):
        example, advice = _BY_NAME.format("TRIED"), "For its caller, type CALLBACK {}."
        refuse_unit_or_call(o.context, contact.name, "a person", example, for_call=advice)
    return attempts.log_attempt(o.context, contact, result, remark, at=o.at)


def _recall(o: Command) -> Outcome:
    text, given = text_and_options(o.line.text, ("site", "eta"))
    contacts, words = directory_of(o.context.agency), plain(o.line.head).split()
    refuse_unless_site(o.context, given.get("site", ""))
    staff = [one for one in contacts if one.kind == STAFF and starts_words(words, one.name)]
    contact = contact_meant(staff or contacts, o.line.head)
    if not contact.key:
        example, advice = _BY_NAME.format("RECALL"), "To take it off its call, type FREE {}."
        refuse_unit_or_call(o.context, contact.name, "a person", example, for_unit=advice)
    result, remark = _result_and_remark(text, _RECALL_WORDS)
    return recall.log_recall(
        o.context,
        contact,
        result,
        site=given.get("site", ""),
        expected_at=coming_time(
            given.get("eta", ""), o.context.agency.zone, o.at or o.context.now()
        ),
        remark=remark,
        at=o.at,
    )


def _result_and_remark(text: str, words: Mapping[str, str]) -> tuple[str, str]:
    typed, _, remark = text.partition(";")
    for result, said in words.items():
        if plain(typed) in said.split("|"):
            return result, remark
    results = ", ".join(said.partition("|")[0] for said in words.values())
    raise Refused("result-needed", f"After the name and a semicolon, give one of: {results}.")


_TEXT = (Argument.TEXT,)

# fmt: off
DIRECTORY_VERBS: Final = (
    Verb("WHO", "name, title or digits", "Look someone up in the directory",
         _TEXT, Tail.NOTHING, _who, takes_time=False),
    Verb("TRIED", "who; result[; remark]", "Log an attempt: reached, no answer or message",
         _TEXT, Tail.NEEDED, _tried),
    Verb("RECALL", "who; result[; site=..][; eta=..]",
         "Staff recall: coming, cannot come, no answer, arrived", _TEXT, Tail.NEEDED, _recall),
)
# fmt: on
