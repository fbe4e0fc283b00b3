"""Asserting that something is refused, and why, without depending on the message's words."""

import re
from contextlib import contextmanager

import pytest

from cadfallback.errors import Refused


@contextmanager
def refused(code, naming=""):
    """Expects a refusal with this code.

    `naming` is a pattern for a fact that the message must give, such as a row or a unit.
    """
    with pytest.raises(Refused) as caught:
        yield caught
    assert caught.value.code == code, caught.value.message
    assert re.search(naming, caught.value.message)
