import pytest

from app.migrate import open_database


@pytest.fixture
def db(database_url):
    db = open_database(database_url)
    yield db
    db.close()
