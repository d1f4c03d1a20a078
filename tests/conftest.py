import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.commands import Wardcast  # noqa: E402
from tests.support.postgres import Postgres, find_binaries  # noqa: E402
from tests.support.waiting import missing  # noqa: E402
from tests.support.ward import Ward  # noqa: E402


@pytest.fixture(scope="session")
def postgres():
    if find_binaries() is None:
        missing("PostgreSQL's initdb")
    with Postgres() as server:
        yield server


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'ward.db'}"


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, sqlite_url):
    """An empty database, once of each kind."""
    return sqlite_url if request.param == "sqlite" else request.getfixturevalue("postgres").new_database()


@pytest.fixture
def ward(database_url):
    ward = Ward(database_url)
    yield ward
    ward.close()


@pytest.fixture
def wardcast(database_url, tmp_path):
    return Wardcast(database_url, tmp_path)
