import pytest

from tests.support.partners import sign


@pytest.fixture
def pine(session):
    return sign(session)
