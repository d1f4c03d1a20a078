"""Statements that go straight to the driver, for the few that every heartbeat or onset runs.

SQLAlchemy still writes their SQL and converts their values. Its work on each execution is left out, because
that takes longer than such a statement does.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping
from typing import Any

from sqlalchemy import Dialect, Insert, Select, Update, exc
from sqlalchemy.sql.compiler import SQLCompiler

Values = Mapping[str, Any]


class Prepared:
    """Rows are named tuples. An INSERT or UPDATE sets the columns that its values name."""

    def __init__(self, statement: Select[*tuple[Any, ...]] | Insert | Update) -> None:
        self._statement = statement
        self._compiled: dict[tuple[str, ...], _Compiled] = {}

    def run(self, connection: Any, dialect: Dialect, values: Values) -> list[Any]:
        """On the driver's own connection. It fails with the errors that SQLAlchemy would raise."""
        form = (dialect.name, *values)
        if form not in self._compiled:
            self._compiled[form] = _Compiled(self._statement, dialect, list(values))
        try:
            return self._compiled[form].run(connection, values)
        except dialect.loaded_dbapi.Error as error:
            lost = dialect.is_disconnect(error, connection, None)
            raise exc.DBAPIError.instance(
                None, None, error, dialect.loaded_dbapi.Error, connection_invalidated=lost
            ) from error


class _Compiled:
    def __init__(
        self, statement: Select[*tuple[Any, ...]] | Insert | Update, dialect: Dialect, names: list[str]
    ) -> None:
        compiled = statement.compile(dialect=dialect, column_keys=names)
        assert isinstance(compiled, SQLCompiler)
        if compiled.post_compile_params or compiled.prefetch:
            raise ValueError("a prepared statement takes no list, and no column's default from Python")
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        if unknown := set(names) - binds.keys():
            raise ValueError(f"the statement has no place for {sorted(unknown)}")
        self._sql, self._order = compiled.string, compiled.positiontup
        self._fixed = {name: bind.effective_value for name, bind in binds.items() if not bind.required}
        self._writers: dict[str, Callable[[Any], Any]] = {
            name: write
            for name, bind in binds.items()
            if (write := bind.type.dialect_impl(dialect).bind_processor(dialect))
        }
        columns = statement.exported_columns
        self._row: Any = namedtuple("Row", map(str, columns.keys()), rename=True)  # type: ignore[misc]
        self._dialect, self._types = dialect, [column.type.dialect_impl(dialect) for column in columns]
        self._readers: dict[int, Callable[[Any], Any]] | None = None

    def run(self, connection: Any, values: Values) -> list[Any]:
        bound = {**self._fixed, **values}
        for name, write in self._writers.items():
            bound[name] = write(bound[name])
        parameters = bound if self._order is None else [bound[name] for name in self._order]
        cursor = connection.execute(self._sql, parameters)
        if not self._types:
            return []
        if self._readers is None:  # they can depend on the types that the database reports
            self._readers = {
                place: read
                for place, (kind, reported) in enumerate(zip(self._types, cursor.description, strict=True))
                if (read := kind.result_processor(self._dialect, reported[1]))
            }
        rows = [list(row) for row in cursor.fetchall()]
        for place, convert in self._readers.items():
            for row in rows:
                row[place] = convert(row[place])
        return [self._row._make(row) for row in rows]
