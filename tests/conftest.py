import gc
import shutil

import pytest
from argon2 import PasswordHasher, profiles

from app._collector import collect_less_often

pytest.register_assert_rewrite("tests.support")
# A pass over all the libraries that the tests load takes longer than most tests do.
collect_less_often()

from app.migrate import open_database  # noqa: E402
from tests.support.forked import ForkedWardcast  # noqa: E402
from tests.support.postgres import POSTGRES_EXTENDED, Postgres, find_binaries  # noqa: E402
from tests.support.waiting import missing  # noqa: E402
from tests.support.ward import ManualClock, Ward  # noqa: E402


def pytest_collection_modifyitems(items):
    """Files of slow tests alone go first, so that no core is left waiting for one at the end."""
    with_quick_tests = {item.path for item in items if not item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path in with_quick_tests)
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def quick_password_hashes():
    """Only in this process. Commands and the servers that they start hash at the real cost."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("app.access.hashing._hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))
        yield


@pytest.fixture(scope="session")
def postgres():
    if find_binaries() is None:
        missing("PostgreSQL's initdb")
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def migrated_sqlite(tmp_path_factory):
    path = tmp_path_factory.mktemp("migrated") / "ward.db"
    open_database(f"sqlite:///{path}", ManualClock()).close()
    return path


@pytest.fixture(scope="session")
def migrated_postgres(postgres):
    url = postgres.new_database()
    open_database(url, ManualClock()).close()
    return url.rpartition("/")[2]


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'ward.db'}"


@pytest.fixture(params=POSTGRES_EXTENDED)
def database_url(request, sqlite_url, tmp_path):
    """An empty database, once of each kind. For a `ward`, which would only migrate it, it is migrated."""
    fixture, migrated = request.getfixturevalue, "ward" in request.fixturenames
    if request.param == "postgres":
        server = fixture("postgres")
        url = server.new_database(fixture("migrated_postgres") if migrated else "template1")
        request.addfinalizer(lambda: server.drop_database(url))
        return url
    if migrated:
        shutil.copy(fixture("migrated_sqlite"), tmp_path / "ward.db")
    return sqlite_url


@pytest.fixture
def ward(database_url):
    ward = Ward(database_url)
    yield ward
    ward.close()


@pytest.fixture
def wardcast(database_url, tmp_path):
    return ForkedWardcast(database_url, tmp_path)
