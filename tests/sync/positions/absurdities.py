"""Strategies for damaged bytes, and for what a faulty position might sign."""

from hypothesis import note
from hypothesis import strategies as st
from msgspec import inspect

from cadfallback.agency.agency import Settings
from cadfallback.agency.attachments import Attachment
from cadfallback.agency.entries import CallType, Disposition, Priority, RosterUnit
from cadfallback.agency.people import Operator, Position
from cadfallback.clock import EARLIEST, LATEST
from cadfallback.dispatch.delivery.receipts import RECEIPT
from cadfallback.dispatch.model.activation import Activation
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import CALL, UNIT, CallOpened
from cadfallback.features import CHANGES
from cadfallback.limits import NOTE_CHARACTERS
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Body, Header
from tests.support.signing import OMITTED

RECORDS = (
    Settings,
    CallType,
    Disposition,
    Priority,
    RosterUnit,
    Operator,
    Position,
    Activation,
    Attachment,
)

NUMBERS = (0, 1, 2, 3, -1, 2**32, 2**53, 2**63 - 1, 2**64 - 1, -(2**63), EARLIEST, LATEST)
TEXTS = ("", " ", "-", "1", "²", "\0", "a-b", "../..", "{0}", "x" * 500)
TOO_LONG = ("x" * 501, "x" * (NOTE_CHARACTERS + 1))

anything = st.recursive(
    st.sampled_from([None, True, 1.5, float("nan"), b"", b"\xff", *NUMBERS, *TEXTS, *TOO_LONG]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["a", 1]), inner),
    max_leaves=3,
)


@st.composite
def damaged(draw, sound):
    """Draws a sound byte string that is cut, flipped, extended, reordered or spliced."""
    one, other = draw(st.sampled_from(sound)), draw(st.sampled_from(sound))
    # Drawn as shares of the length, since signatures differ in length from run to run.
    i, j = sorted(draw(st.integers(0, 9999)) * len(one) // 10_000 for _ in range(2))
    flipped, extra = one[i] ^ 1 << draw(st.integers(0, 7)), draw(st.binary(min_size=1))
    ways = {
        "cut": one[:i],
        "flipped": one[:i] + bytes([flipped]) + one[i + 1 :],
        "extended": one + extra,
        "reordered": one[:i] + one[j:] + one[i:j],
        "spliced": one[:i] + other[j:],
    }
    return ways[draw(st.sampled_from(list(ways)))]


class Absurdities:
    """Draws values, mostly of the right type and naming real things, so that they get far."""

    def __init__(self, draw, receiver, sender):
        self._draw = draw
        # Drawn one by one, choices would mostly repeat from one example to the next.
        self._chance = draw(st.randoms(use_true_random=True))
        log, context = receiver.log, receiver.session.context()
        events, calls = log.journal.latest(100), context.calls.open(False)
        self._calls = [call.id for call in calls]
        self.event_ids = [event.id for event in events if self._calls[0] in event.about.values()]
        self._subjects = sorted({pair for event in events for pair in event.about.items()})
        self._texts = ["P1", "P2", calls[0].bare_number.rpartition("-")[0], *self._calls]
        self._bytes = [b"", b"\xff" * 12, b"\x04" * 65, sender.address, receiver.address]
        self._bytes += [events[0].writer, sender.log.identity.signer.public_key]

    def event(self, writer):
        kind = self._pick([*CHANGES, FieldsSet, FieldsSet, FieldsSet, CallOpened])
        about, change = self._about(kind), self.value(inspect.type_info(kind))
        if isinstance(change, dict) and issubclass(kind, FieldsSet):
            record = next((record for record in RECORDS if record.topic in about), Card)
            change["values"] = self._some_fields(record, 3)
        body = {"follows": self._chance.sample(self.event_ids, self._pick([0, 1, 2]))}
        body |= self._some_fields(Body, 1, st.just(OMITTED)) if self._one_in(4) else {}
        header = self._some_fields(Header, 1, st.just(OMITTED)) if self._one_in(5) else {}
        note(f"{kind.kind} {change} {about} {header} {body}")
        return writer.event(kind.kind, change, about, header=header, body=body)

    def value(self, kind):
        """Draws a value for a type as msgspec describes it."""
        if self._one_in(30):
            return self._draw(anything)
        match kind:
            case inspect.StructType(array_like=False):
                tag = {kind.tag_field: kind.tag} if kind.tag else {}
                return tag | {field.name: self.value(field.type) for field in kind.fields}
            case inspect.StructType() | inspect.NamedTupleType():
                return [self.value(field.type) for field in kind.fields]
            case inspect.TupleType():
                return [self.value(item) for item in kind.item_types]
            case inspect.ListType() | inspect.VarTupleType():
                return [self.value(kind.item_type) for _ in range(self._pick([0, 1, 2]))]
            case inspect.UnionType():
                return self.value(self._pick(kind.types))
        return self._plain(kind)

    def _plain(self, kind):
        match kind:
            case inspect.IntType():
                low, high = -(2**63) if kind.ge is None else kind.ge, kind.le or 2**64
                return self._pick([n for n in NUMBERS if low <= n <= high])
            case inspect.StrType():
                return self._pick(self._pick([self.event_ids, self._texts, TEXTS]))
            case inspect.BytesType():
                return self._pick([b for b in self._bytes if kind.max_length in (None, len(b))])
            case inspect.BoolType():
                return self._one_in(2)
            case inspect.EnumType():
                return self._pick(list(kind.cls))
        return self._draw(anything)

    def _about(self, kind):
        call, unit = self._pick([*self._calls, "new", ""]), self._pick(["P1", "P2", "", "p 9"])
        usual = [
            {CALL: self._calls[0]},
            {CALL: call, UNIT: unit},
            {UNIT: unit},
            {RECEIPT: call},
            {},
        ]
        record = {self._pick(RECORDS).topic: self._pick(TEXTS)}
        others = [dict([self._pick(self._subjects)]), record]
        return self._pick(others if kind is FieldsSet and self._one_in(2) else usual + others)

    def _some_fields(self, struct, most, rarely=anything):
        fields = inspect.type_info(struct).fields
        chosen = [self._pick(fields) for _ in range(self._chance.randint(1, most))]
        return {
            field.name: self._draw(rarely) if self._one_in(4) else self.value(field.type)
            for field in chosen
        }

    def _pick(self, choices):
        return self._chance.choice(choices)

    def _one_in(self, times):
        return self._chance.randrange(times) == 0
