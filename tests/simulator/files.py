"""A second round of faults, in which small files are added, replaced, removed and damaged."""

from functools import partial

from cadfallback.agency.attachments import Attachment
from sync.positions.node import BEAT_MS
from tests.simulator import faults
from tests.simulator.checks import members, require
from tests.support.attached import attach, files_of, has_sound, spoil, stored_names

_NAMES = ("County", "City")
_LONGEST_FETCH_MS = 120_000


def work_on_files(world, laptop):
    """Adds or removes a file. Names are few, so that editions replace each other and conflict."""
    chance = world.chance
    name = chance.choice(_NAMES)
    if chance.random() < 0.2:
        if world.command(laptop, lambda session: files_of(session).remove("streets", name)):
            world.counts["work", "files removed"] += 1
    elif world.command(laptop, partial(attach, name=name, size=chance.randint(1, 150_000))):
        world.counts["work", "files added or replaced"] += 1


def damaged_file(world, laptop):
    """Damages a file on disk. Others may be sent the bad copy before a reader finds it."""
    files = files_of(laptop.session)
    for attachment in files.usable()[:1]:
        spoil(laptop.session, attachment)
        world.network.after(world.chance.randrange(4000), files.discard_if_damaged, attachment)
        world.count_fault("files damaged on disk")


FILE_FAULTS = {
    faults.partition: 3,
    faults.one_way_link: 1,
    faults.crash: 4,
    faults.failed_write: 2,
    faults.backup: 1,
    faults.bundle: 2,
    damaged_file: 3,
}


def check_files(world):
    """Requires each member to get every listed file that any has, and to keep no useless one."""
    deadline = world.network.now + _LONGEST_FETCH_MS
    while complaint := next(_complaints(members(world)), ""):
        require(world.network.now < deadline, complaint)
        world.network.run_for(BEAT_MS)


def _complaints(laptops):
    for laptop in laptops:
        files = files_of(laptop.session)
        for listed in files.listed():
            is_anywhere = any(files_of(other.session).is_here(listed) for other in laptops)
            if is_anywhere and not has_sound(laptop.session, listed):
                yield f"{laptop.name} lacks a file that another has"
        of_use = {*map(files.path, files.usable()), *map(files.part, files.missing())}
        for name in stored_names(laptop.session) - {path.name for path in of_use}:
            # A backup that is put back may leave a file with no record anywhere.
            if name.endswith(".part") or laptop.session.agency.records.get(Attachment, name):
                yield f"{laptop.name} keeps a file that is of no use"
