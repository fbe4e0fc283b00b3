"""What can be interrupted. Each works in a folder that holds `data`, and `out` for a USB stick."""

from contextlib import closing, suppress

import pytest

from cadfallback.agency.editing import import_entries
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.operators import change_password
from cadfallback.errors import Refused
from cadfallback.list_import import finish_import
from cadfallback.log.schema import MIGRATIONS, migrate
from cadfallback.log.store import Store
from cadfallback.log.verify import verify
from cadfallback.places.hazards import Hazard
from cadfallback.places.lookup.locate import locate
from cadfallback.session.creating import set_up
from cadfallback.session.signing_in import sign_in
from sync.cad.exports.sent import past_exports
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.agency import OPERATOR, PASSWORD, ZONE
from tests.support.attached import attach, files_of
from tests.support.exports import export, rows_of
from tests.support.long_jobs import import_list
from tests.support.positions import joined, locations, type_at
from tests.support.town import STREETS, add_file

NEW_PASSWORD = "another long one"


def found(place):
    answers = {"agency": "Exampleton 911", "position": "B", "timezone": ZONE}
    return set_up(place / "data", administrator=OPERATOR, password=PASSWORD, **answers)


def signed_in(place, password=PASSWORD):
    return sign_in(place / "data", OPERATOR, password)


class Operation:
    stages = (False, True)
    """All that `stage` may find, from not begun to done. Anything else is half done."""
    stride = 1
    """Within a transaction, every statement is interrupted, or only one in so many."""

    def prepare(self, place):
        with found(place) as session:
            type_at(session, "ON P1", "NEW NOISE; 1 Elm St", "D LAST P1")
            self.add(session, place)

    def add(self, session, place):
        pass

    def run(self, place, begin):
        """Does the operation, calling `begin` once the writes that count are about to start."""
        with signed_in(place) as session:
            begin()
            self.do(session, place)

    def found_at(self, place):
        with self.opened(place) as session:
            assert verify(session.log).findings == []
            assert "1 Elm St" in locations(session)
            return self.stage(session, place)

    def opened(self, place):
        return signed_in(place)


class Command(Operation):
    stages = (("1 Elm St", 1), ("2 Oak Ave", 2))

    def do(self, session, place):
        type_at(session, "STOP! P1; 2 Oak Ave")

    def stage(self, session, place):
        context = session.context()
        return context.call(context.unit("P1").call.id).card.location, len(locations(session))


class ListImport(Operation):
    stages = (1, 4)

    def do(self, session, place):
        import_entries(session.agency, [RosterUnit(f"E{n}", zone="East") for n in "123"], ["zone"])

    def stage(self, session, place):
        finish_import(session.context(), session.update_key_file)
        return len(session.agency.roster(False))


class LongHazardImport(Operation):
    """It takes several steps, and the last of them alerts the open call."""

    stride = 40
    stages = ((0, 0), (250, 1))

    def add(self, session, place):
        rows = (f"{number} Elm St,Dog {number}" for number in range(1, 251))
        (place / "hazards.csv").write_text("\n".join(("Address,Hazard", *rows)))

    def do(self, session, place):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Store, "is_step_over", True)
            import_list(session.context(), "hazards", place / "hazards.csv")

    def stage(self, session, place):
        finish_import(session.context(), session.update_key_file)
        assert verify(session.log).findings == []
        (call,) = session.context().calls.open(False)
        return len(session.agency.records.all(Hazard)), len(call.notes)


class StreetImport(Operation):
    stride = 3
    stages = ((True, False), (False, True))

    def add(self, session, place):
        add_file(session, "streets", STREETS[:1])

    def do(self, session, place):
        add_file(session, "streets", STREETS[4:5])

    def stage(self, session, place):
        assert files_of(session).missing() == []
        session.atlas.refresh()
        found = (locate(session.atlas, text) for text in ("412 N Main St", "120 Cedar St"))
        return tuple(each.status == "verified" for each in found)


class BundleRead(Operation):
    # Its events are stored before its files.
    stages = ((1, 0), (2, 0), (2, 1))

    def add(self, session, place):
        with joined(session, place / "other", "C") as other:
            type_at(other, "NEW FALL; 2 Oak Ave")
            attach(other, size=20_000)
            write_bundle(other, place / "out" / "stick.cfbundle")

    def do(self, session, place):
        troubles = read_bundle(session, place / "out" / "stick.cfbundle").troubles
        if troubles:
            raise Refused("backup-failed", troubles[0])

    def stage(self, session, place):
        files = files_of(session)
        assert not any(map(files.is_damaged, files.listed()))
        return len(locations(session)), len(files.usable())


class BundleWrite(Operation):
    def do(self, session, place):
        write_bundle(session, place / "out" / "stick.cfbundle")

    def stage(self, session, place):
        stick = place / "out" / "stick.cfbundle"
        assert not stick.exists() or not read_bundle(session, stick).troubles
        return stick.exists()


class Export(Operation):
    # The file, then its manifest, and only then do its calls count as sent.
    stages = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1))

    def do(self, session, place):
        export(session.context(), "csv", place / "out" / "calls.csv")

    def stage(self, session, place):
        file = place / "out" / "calls.csv"
        assert not file.exists() or [row["location"] for row in rows_of(file)] == ["1 Elm St"]
        manifests = list((place / "out").glob("calls*manifest*"))
        return int(file.exists()), len(manifests), len(past_exports(session.context()))


class KeyFile(Operation):
    stages = (PASSWORD, NEW_PASSWORD)

    def do(self, session, place):
        try:
            change_password(session, PASSWORD, NEW_PASSWORD)
        except Refused:
            # The store has the new one already. This is what signing in to the window does.
            session.update_key_file()

    def opened(self, place):
        return signed_in(place, self.stage(None, place))

    def stage(self, session, place):
        with suppress(Refused):
            signed_in(place, NEW_PASSWORD).close()
            return NEW_PASSWORD
        return PASSWORD


class SetUp(Operation):
    stride = 100

    def prepare(self, place):
        pass

    def run(self, place, begin):
        begin()
        found(place).close()

    def found_at(self, place):
        try:
            session = signed_in(place)
        except Refused as refusal:
            assert "not set up" in str(refusal)
            return False
        with session:
            assert verify(session.log).findings == []
            return bool(type_at(session, "NEW NOISE").call)


class Migration(Operation):
    def prepare(self, place):
        """Makes a store of format 1, which is today's without the tables that later ones add."""
        super().prepare(place)
        with signed_in(place) as session, closing(Store(place / "first.db", b"k" * 32)) as first:
            migrate(first, MIGRATIONS[:1])
            tables = "SELECT name FROM sqlite_master WHERE type = 'table'"
            for (table,) in set(session.store.rows(tables)) - set(first.rows(tables)):
                session.store.run(f"DROP TABLE {table}")
            session.store.run("PRAGMA user_version = 1")

    def run(self, place, begin):
        begin()
        signed_in(place).close()

    def stage(self, session, place):
        """Checks that opening finished the migration, and left a whole copy in the old format."""
        with closing(Store(place / "data" / "store.format1.db", session.keys.store_key)) as copy:
            assert copy.value("PRAGMA user_version") == 1
            assert copy.value("SELECT count(*) FROM calls") == 1
        return session.store.value("PRAGMA user_version") == len(MIGRATIONS)


OPERATIONS = {kind.__name__: kind() for kind in Operation.__subclasses__()}
