from contextlib import closing

from sqlalchemy import func, select

from app.migrate import open_database
from app.wards.store import add_ward
from app.wards.tables import wards
from tests.support.ward import TESTER

COUNT = select(func.count()).select_from(wards)


def test_a_read_is_one_snapshot_on_a_connection_that_a_lone_select_has_used(postgres):
    with closing(open_database(postgres.new_database())) as db:
        with db.read_once() as tx:
            assert tx.scalar(COUNT) == 1
        with db.read() as reading:
            assert reading.scalar(COUNT) == 1
            with db.write() as tx:
                add_ward(tx, TESTER, "east")
            assert reading.scalar(COUNT) == 1
