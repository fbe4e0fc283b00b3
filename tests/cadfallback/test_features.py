import importlib
import pkgutil

import pytest

import cadfallback
import sync
from cadfallback.agency.agency import Settings
from cadfallback.features import FEATURES, RECORDS, VERBS, ranked
from cadfallback.log.policy import Erased, IfRevoked, Policy, Undo, written_by_anyone
from cadfallback.log.records import Record, RecordKinds


def modules_of(*packages):
    found = (m for one in packages for m in pkgutil.walk_packages(one.__path__, f"{one.__name__}."))
    return [importlib.import_module(module.name) for module in found]


def test_every_kind_of_record_in_the_source_is_declared():
    values = [value for module in modules_of(cadfallback, sync) for value in vars(module).values()]
    kinds = {one for one in values if isinstance(one, type) and issubclass(one, Record)}
    assert {kind for kind in kinds if hasattr(kind, "topic")} == set(RECORDS.values())


def test_every_feature_in_the_source_is_listed():
    values = [value for module in modules_of(cadfallback) for value in vars(module).values()]
    declared = {id(one) for one in values if isinstance(one, type(FEATURES[0]))}
    assert declared == set(map(id, FEATURES))


def test_a_record_cannot_be_declared_without_a_policy_of_its_own():
    class Bare(Record, frozen=True):
        topic = "bare"

    class Inheriting(Settings, frozen=True):
        topic = "inheriting"

    for kind in (Bare, Inheriting):
        with pytest.raises(TypeError, match=kind.__name__):
            RecordKinds([kind])


def test_a_policy_cannot_leave_out_who_may_write():
    with pytest.raises(TypeError, match="needs_administrator"):
        Policy(audit=None, conflict=None, undo=Undo.NEVER, if_revoked=Settings.policy.if_revoked)


def test_a_policy_cannot_leave_out_whether_the_record_is_erased():
    with pytest.raises(TypeError, match="erased"):
        written_by_anyone(Undo.NEVER, IfRevoked.HOLD)


def test_a_record_is_erased_by_a_field_that_it_has_and_never_from_the_startup_file():
    for kind in RECORDS.values():
        erased = kind.policy.erased
        assert isinstance(erased, Erased) or erased in kind.__struct_fields__, kind
        assert erased is Erased.NEVER or not kind.policy.needed_at_start, kind


def test_the_kinds_that_the_last_release_erases_are_still_erased():
    erased = {topic: kind.policy.erased for topic, kind in RECORDS.items()}
    assert erased.items() >= {
        *(("handover", Erased.WITH_CALL), ("broadcast", "canceled_at"), ("emergency", "ended_at")),
        *(("shift-log", "at"), ("message", "at")),
    }


def test_a_record_that_no_feature_declares_is_not_saved(session):
    class Stray(Record, frozen=True):
        topic = "stray"
        policy = Settings.policy

    with pytest.raises(TypeError, match="Stray"):
        session.agency.save(Stray("one"))
    assert session.agency.records.all(Stray) == []


def test_two_kinds_of_record_cannot_share_a_topic():
    class Rival(Record, frozen=True):
        topic = Settings.topic
        policy = Settings.policy

    with pytest.raises(TypeError, match="Rival"):
        RecordKinds([Settings, Rival])


def test_two_features_cannot_share_a_rank_or_a_verb():
    assert ranked([{30: "c", 10: "a"}, {20: "b"}]) == ("a", "b", "c")
    with pytest.raises(ValueError, match="20"):
        ranked([{20: "a"}, {20: "b"}])
    groups = [verbs for feature in FEATURES for verbs in feature.verbs.values()]
    assert sum(map(len, groups)) == len(VERBS)
