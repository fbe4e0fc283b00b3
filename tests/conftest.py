"""A real encrypted store on disk for each test, under a clock that the test moves."""

import os
import shutil
import sys
from datetime import datetime

import pytest
from hypothesis import settings

from cadfallback.clock import instant_of
from cadfallback.commands.interpreter import carry_out
from cadfallback.log import keyring
from cadfallback.session.creating import set_up
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR, PASSWORD, QUICK_ROUNDS, START, ZONE
from tests.support.disks import small_disk  # noqa: F401
from tests.support.town import add_town

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Compiling the program takes longer than most commands do, and it is started hundreds of times.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The key file says how slow each password is, so those processes sign in quickly too.
keyring.PASSWORD_ROUNDS = QUICK_ROUNDS
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_SHORT_FILES = ("tests/cadfallback/", "tests/forms/")


def pytest_configure(config):
    # Left to itself, xdist hands out the files with the fewest tests last, and they take longest.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    """The workers then end on short files, and so together."""
    items.sort(key=lambda item: item.nodeid.startswith(_SHORT_FILES))


class StillClock:
    def __init__(self):
        self.set(START)

    def __call__(self):
        return self.now

    def set(self, iso):
        self.now = instant_of(datetime.fromisoformat(iso))

    def advance(self, *, seconds=0, minutes=0, hours=0):
        self.now += round(1000 * (seconds + 60 * minutes + 3600 * hours))


@pytest.fixture(scope="session")
def founded(tmp_path_factory):
    """A newly set up folder and its keys, to copy."""
    path = tmp_path_factory.mktemp("founded")
    with set_up(
        path,
        agency="Exampleton 911",
        position="B",
        timezone=ZONE,
        administrator=OPERATOR,
        password=PASSWORD,
        clock=StillClock(),
    ) as session:
        return path, session.keys


@pytest.fixture
def data(founded, tmp_path):
    return shutil.copytree(founded[0], tmp_path / "data")


@pytest.fixture
def clock():
    return StillClock()


@pytest.fixture
def session(founded, data, clock):
    with Session(data / "store.db", founded[1], OPERATOR, clock=clock) as session:
        yield session


@pytest.fixture
def context(session):
    return session.context()


@pytest.fixture
def town(session):
    """The atlas of a station that has street files."""
    return add_town(session)


@pytest.fixture
def run(context):
    """Carries out commands, and returns the outcome of the last."""
    return lambda *lines: [carry_out(context, line) for line in lines][-1]
