"""The few things that are changed in the product's code while it is simulated."""

from contextlib import ExitStack, contextmanager
from functools import cache
from unittest.mock import patch

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from cadfallback.log import crypto
from sync.positions import feed
from sync.positions.attachments import incoming_file
from sync.positions.envelope import Envelopes


def repeatable_signatures():
    """Makes signing deterministic: an endorsement goes into event ids, and those break ties."""
    return patch.object(crypto, "_ECDSA", ec.ECDSA(hashes.SHA256(), deterministic_signing=True))


@contextmanager
def simulated(batch_bytes, in_order, counts):
    with ExitStack() as stack:
        stack.enter_context(repeatable_signatures())
        stack.enter_context(_signatures_checked_once())
        # A RAM disk may be smaller than the room that is kept for calls.
        stack.enter_context(patch.object(incoming_file, "ROOM_FOR_CALLS_BYTES", 0))
        for name in ("seal", "seal_for"):
            stack.enter_context(_counting(name, counts))
        if batch_bytes:
            stack.enter_context(patch.object(feed, "_BATCH_BYTES", batch_bytes))
            stack.enter_context(patch.object(feed, "_MOST_IN_ORDER", in_order))
        yield


def _signatures_checked_once():
    """Caches signature checks, which every laptop would repeat at a third of a run's cost."""
    check = crypto.PublicKey.signed
    keys = {}
    remembered = cache(lambda point, *signed: check(keys[point], *signed))

    def signed(key, *arguments):
        keys[key.point] = key
        return remembered(key.point, *arguments)

    return patch.object(crypto.PublicKey, "signed", signed)


def _counting(name, counts):
    """Counts messages by kind as they are sealed, after which they all look alike."""
    seal = getattr(Envelopes, name)

    def counted(*arguments):
        counts["messages", type(arguments[-1]).__name__] += 1
        return seal(*arguments)

    return patch.object(Envelopes, name, counted)
