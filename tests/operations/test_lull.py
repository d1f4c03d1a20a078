import threading
from contextlib import closing, suppress

from app.db import Database


def test_a_lull_comes_when_the_last_write_has_ended_even_in_failure(sqlite_url):
    with closing(Database(sqlite_url)) as db:
        waiting = threading.Thread(target=db.wait_for_lull, args=(600,), daemon=True)
        with suppress(ZeroDivisionError), db.write():
            waiting.start()
            waiting.join(0.2)
            assert waiting.is_alive()
            raise ZeroDivisionError
        waiting.join(60)
        assert not waiting.is_alive()
