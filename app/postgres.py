"""Connections to PostgreSQL that fail promptly when the server is gone, or there but silent.

A time limit on statements would cut off a long import. So a connection that has waited a while asks
whether the server still answers a new one, and gives up only if it does not. A pooler answers logins by
itself, so a connection counts only once it has answered a query.
"""

import threading
import time
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.waiting import Ready
from sqlalchemy import URL, Engine, create_engine, event, exc

_Result = TypeVar("_Result")
_PATIENCE_S = 1
_FIRST_ANSWER_S = 2
_SILENT = "it does not answer"
# How PgBouncer refuses a login when it is the server behind it that is silent.
_NO_SERVER = ("cannot connect to server", "server login has been failing")
_CONNECT_DEFAULTS: dict[str, Any] = {
    "application_name": "wardcast",
    "client_encoding": "utf8",
    "connect_timeout": 2,
    "tcp_user_timeout": 5000,
    "keepalives_idle": 2,
    "keepalives_interval": 1,
    "keepalives_count": 3,
}
# With these the server frees the locks of a replica whose machine has vanished.
_SESSION_SETTINGS = {"tcp_keepalives_idle": "5", "tcp_keepalives_interval": "1", "tcp_keepalives_count": "5"}


class _Silence(psycopg.OperationalError):
    pass


class Server:
    def __init__(self, url: URL) -> None:
        self._url = url
        self._parameters = _CONNECT_DEFAULTS | dict(url.get_dialect()().create_connect_args(url)[1])
        self._probing = threading.Lock()
        self._silent = False
        self._probed_at = self._heard_at = float("-inf")

    def engine(self, isolation_level: str, settings: dict[str, str], **pool: Any) -> Engine:
        engine = create_engine(self._url, isolation_level=isolation_level, **pool)

        @event.listens_for(engine, "do_connect")
        def connect(_dialect: object, _record: object, _args: object, parameters: dict[str, Any]) -> Any:
            connection = self.connect(**parameters)
            try:
                for setting in (_SESSION_SETTINGS | settings).items():
                    connection.execute("SELECT set_config(%s, %s, false)", setting)
                connection.commit()
            except BaseException:
                connection.close()
                raise
            return connection

        event.listen(engine, "checkout", _replace_if_closed)
        return engine

    def connect(self, **parameters: Any) -> psycopg.Connection:
        if self._silent:
            raise _Silence(_SILENT)
        try:
            connection = _answering(self._parameters | parameters)
        except (psycopg.errors.ConnectionTimeout, _Silence):
            self._silent = time.monotonic() - self._heard_at > _PATIENCE_S
            raise
        connection.server = self
        return connection

    def known_to_be_silent(self) -> bool:
        """During a silence one caller at a time waits for a probe, and the others are refused at once."""
        if not self._silent or self._probing.locked():
            return self._silent
        return self.is_silent()

    def is_silent(self) -> bool:
        with self._probing:
            if time.monotonic() - self._probed_at > _PATIENCE_S:
                self._silent = self._probe_goes_unanswered()
                self._probed_at = time.monotonic()
            return self._silent

    def note_answer(self) -> None:
        self._heard_at = time.monotonic()

    def _probe_goes_unanswered(self) -> bool:
        asked_at = time.monotonic()
        try:
            _answering(self._parameters).close()
        except (psycopg.errors.ConnectionTimeout, _Silence):
            return self._heard_at < asked_at  # a server that answers others is only busy
        except psycopg.OperationalError:
            pass  # a refusal, such as "too many clients", is an answer
        return False


def _answering(parameters: dict[str, Any]) -> "_WatchedConnection":
    """A new connection that has reached PostgreSQL itself."""
    try:
        connection = _WatchedConnection.connect(**parameters)
    except psycopg.OperationalError as error:
        if any(words in str(error) for words in _NO_SERVER):
            raise _Silence(_SILENT) from error
        raise
    try:
        asked_for, connection.autocommit = connection.autocommit, True
        connection.execute("SELECT 1")
        connection.autocommit = asked_for
    except psycopg.OperationalError as error:
        connection.close()
        raise _Silence(f"{_SILENT}, or its pooler has no connection to spare") from error
    return connection


class _WatchedConnection(psycopg.Connection):
    server: Server | None = None

    def wait(self, gen: PQGen[_Result], *args: Any, **kwargs: Any) -> _Result:
        try:
            return super().wait(_watch(gen, self.server), *args, **kwargs)
        except _Silence:
            self.close()
            raise


def _watch(exchange: PQGen[_Result], server: Server | None) -> PQGen[_Result]:
    """psycopg resumes an exchange about ten times a second, even when its socket is not ready.

    Without a `server` it is a connection's first exchange, which is never a long one.
    """
    ask_at = time.monotonic() + (_PATIENCE_S if server else _FIRST_ANSWER_S)
    try:
        waiting_for = next(exchange)
        while True:
            ready = yield waiting_for
            if ready & Ready.R:
                if server:
                    server.note_answer()
            elif time.monotonic() > ask_at:
                if server is None or server.is_silent():
                    raise _Silence(_SILENT)
                ask_at = time.monotonic() + _PATIENCE_S
            waiting_for = exchange.send(ready)
    except StopIteration as done:
        result: _Result = done.value
        return result


def _replace_if_closed(connection: psycopg.Connection, _record: object, _proxy: object) -> None:
    """Spares the first request after a restart of the server, without the round trip of a ping."""
    try:
        connection.pgconn.consume_input()  # the server's farewell
        connection.pgconn.consume_input()  # the end of the stream
    except psycopg.OperationalError as error:
        raise exc.DisconnectionError from error
