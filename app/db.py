"""Transactions on SQLite or PostgreSQL, with the settings that make a commit durable."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Connection, Engine, PoolProxiedConnection, Table, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.pool import ConnectionPoolEntry

from app.clock import Clock, SteadyClock, system_clock
from app.errors import InvalidInput, Unavailable
from app.outages import READ_ONLY, WriteWatch, is_outage, why_refused
from app.prepared import Prepared, Values
from app.sqlite import driver, empty_log
from app.sqlite import engine as sqlite_engine

if TYPE_CHECKING:
    from app.postgres import Server

_log = logging.getLogger(__name__)
_LOCK_WAIT_S = 5
_POOL = {"pool_size": 8, "max_overflow": 8, "pool_timeout": 3, "hide_parameters": True}
_POSTGRES_READER = {"lock_timeout": f"{_LOCK_WAIT_S}s"}
# A frozen replica must not hold a ward's counter for ever.
_POSTGRES_WRITER = _POSTGRES_READER | {"idle_in_transaction_session_timeout": "60s"}


class Transaction:
    """One connection and one reading of the clock."""

    def __init__(self, connection: Connection, now: int) -> None:
        self.connection = connection
        self.now = now
        self.execute = connection.execute
        self.scalar = connection.scalar
        self._after_commit: list[Callable[[], object]] = []

    @property
    def is_postgres(self) -> bool:
        return self.connection.dialect.name == "postgresql"

    def run(self, statement: Prepared, values: Values) -> list[Any]:
        try:
            return statement.run(
                self.connection.connection.driver_connection, self.connection.dialect, values
            )
        except exc.DBAPIError as error:
            if error.connection_invalidated:
                self.connection.invalidate()
            raise

    def after_commit(self, action: Callable[[], object]) -> None:
        """Run `action` only once this transaction is known to have committed."""
        self._after_commit.append(action)

    def upsert(self, table: Table) -> postgresql.Insert | sqlite.Insert:
        """An INSERT that takes `on_conflict_do_nothing` and `on_conflict_do_update`."""
        return postgresql.insert(table) if self.is_postgres else sqlite.insert(table)

    def _committed(self) -> None:
        for action in self._after_commit:
            action()


class Database:
    def __init__(self, url: str, clock: Clock = system_clock) -> None:
        self.url = _parse_url(url)
        self.clock = SteadyClock.on(clock)
        self.writes = WriteWatch()
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self.server: Server | None = None
        if self.is_postgres:
            from app import postgres  # the driver is slow to import

            self.server = postgres.Server(self.url)
            self._writer = self.server.engine("READ COMMITTED", _POSTGRES_WRITER, **_POOL)
            self._reader = self.server.engine("REPEATABLE READ", _POSTGRES_READER, **_POOL)
            self._lone_reader: Engine = self._reader.execution_options(isolation_level="AUTOCOMMIT")
        else:
            self._writer = sqlite_engine(self.url, "BEGIN IMMEDIATE", _LOCK_WAIT_S, **_POOL)
            self._reader = self._lone_reader = sqlite_engine(self.url, "BEGIN", _LOCK_WAIT_S, **_POOL)
        self._times_read_only = 0
        event.listen(self._writer, "checkout", self._replace_if_read_only)
        self._sqlite_turn = threading.Lock()
        self._writes = 0
        self._lull = threading.Condition()

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """Commits on leaving the block, so an answer given after it is durable."""
        with self._counted_write(), self._turn_to_write(), self._transaction(self._writer) as tx:
            yield tx

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """One consistent snapshot. Keep it short: on SQLite without WAL it holds writers back."""
        with self._transaction(self._reader) as tx:
            yield tx

    @contextmanager
    def read_once(self) -> Iterator[Transaction]:
        """For SELECTs that need no common snapshot, which saves two round trips."""
        with self._transaction(self._lone_reader) as tx:
            yield tx

    def look_up(self, query: Prepared, values: Values) -> list[Any]:
        """One SELECT, without the cost of a transaction."""
        with self._outages_named(), closing(self._pooled_reader()) as pooled:
            connection: Any = pooled.driver_connection
            try:
                if self.is_postgres:
                    connection.autocommit = True
                rows = query.run(connection, self._reader.dialect, values)
                if self.is_postgres:
                    connection.autocommit = False
            except BaseException:
                pooled.invalidate()
                raise
        return rows

    def wait_for_lull(self, seconds: float) -> None:
        """Until this process has no write under way, or the time is up."""
        with self._lull:
            self._lull.wait_for(lambda: not self._writes, seconds)

    def forget_deleted(self) -> None:
        """Call it after erasing. SQLite overwrites deleted rows, but its log still has their old pages."""
        if not self.is_postgres and not empty_log(self.url):
            _log.warning("erased rows stay in SQLite's log for now, because it is in use")

    def close(self) -> None:
        self._writer.dispose()
        self._reader.dispose()

    def _pooled_reader(self) -> PoolProxiedConnection:
        failure = self._reader.dialect.loaded_dbapi.Error
        try:
            return self._reader.raw_connection()
        except failure as error:
            raise exc.DBAPIError.instance(None, None, error, failure) from error

    @contextmanager
    def _transaction(self, engine: Engine) -> Iterator[Transaction]:
        with self._outages_named(), engine.begin() as connection:
            tx = Transaction(connection, self.clock())
            yield tx
        tx._committed()

    @contextmanager
    def _outages_named(self) -> Iterator[None]:
        if self.server is not None and self.server.known_to_be_silent():
            raise Unavailable("the database is unavailable: it does not answer")
        try:
            yield
        except (exc.SQLAlchemyError, driver.OperationalError) as error:
            if refusal := why_refused(error):
                self._note_refusal(refusal)
                raise Unavailable(f"the database is unavailable: {refusal}") from None
            if not is_outage(error):
                raise
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise Unavailable(f"the database is unavailable: {cause}") from error

    def _note_refusal(self, refusal: str) -> None:
        self.writes.note_refusal(refusal)
        if refusal == READ_ONLY:
            self._times_read_only += 1

    def _replace_if_read_only(self, _connection: object, entry: ConnectionPoolEntry, _proxy: object) -> None:
        """A connection stays read-only, or on the standby, for as long as it lives."""
        if entry.info.setdefault("times_read_only", self._times_read_only) != self._times_read_only:
            raise exc.DisconnectionError

    @contextmanager
    def _counted_write(self) -> Iterator[None]:
        with self._lull:
            self._writes += 1
        try:
            yield
        finally:
            with self._lull:
                self._writes -= 1
                if not self._writes:
                    self._lull.notify_all()

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        # SQLite's own wait polls and is unfair, so this process's writers queue here first.
        if self.is_postgres:
            yield
            return
        if not self._sqlite_turn.acquire(timeout=_LOCK_WAIT_S):
            raise Unavailable("the database is unavailable: it is busy with another write")
        try:
            yield
        finally:
            self._sqlite_turn.release()


def _parse_url(text: str) -> URL:
    examples = "such as sqlite:///ward.db or postgresql+psycopg://user@host/name"
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError) as error:
        raise InvalidInput(f"WARDCAST_DATABASE_URL is not a database URL, {examples}") from error
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InvalidInput(f"WARDCAST_DATABASE_URL must name a SQLite file or PostgreSQL, {examples}")
    return url
