"""A sheet below its header: cells by column, read with the sheet's own conventions."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from functools import cache
from itertools import islice
from typing import TypeVar

from app.errors import InvalidInput
from app.imports import values
from app.imports.options import DateOrder, DecimalMark, asking
from app.imports.record import Recorder
from app.imports.schemas import TablePreview
from app.imports.sheets import Row, Sheet
from app.imports.text import fold, quoted
from app.imports.units import Unit

_T = TypeVar("_T")
_ROWS_OF_EVIDENCE = 2000
_ROWS_SHOWN = 6
_TOTALS = frozenset({"total", "totals", "total:", "grand total", "subtotal"})


class Table:
    """Columns are indexes. A column that the table lacks is None, and its cells are empty."""

    def __init__(self, sheet: Sheet, head: list[Row], recorder: Recorder) -> None:
        """`head` is the sheet's rows down to and including the header."""
        self.place = sheet.place
        self.preamble = [[cell for cell in cells if cell] for _, cells in head[:-1]]
        self.header_row, self.header = head[-1]
        self.folded = [fold(name) for name in self.header]
        self.last_namesake_counts = False
        self.takes_epoch_times = False
        # Of bare numbers, for the columns where they are not seconds.
        self.units: dict[int, Unit] = {}
        self._printed_header = self.header
        self._sheet = sheet
        self._options, self._warn = recorder.options, recorder.warn
        self._number_columns: list[int] = []
        self._date_columns: list[int] = []
        self._width = 0
        self.decimal_mark = cache(self._find_decimal_mark)
        self.date_order = cache(self._find_date_order)

    def has(self, *names: str) -> bool:
        return any(fold(name) in self.folded for name in names)

    def column(self, *names: str, numbers: bool = False, dates: bool = False) -> int | None:
        """The column with the first of these names. Its `numbers` or `dates` help settle ambiguous ones."""
        found = next((fold(name) for name in names if self.has(name)), None)
        if found is None:
            return None
        index = max(at for at, name in enumerate(self.folded) if name == found)
        if self.folded.count(found) > 1 and not self.last_namesake_counts:
            raise InvalidInput(
                f"{self.place}, row {self.header_row}: two columns are named {quoted(self.header[index])}."
            )
        return self.use(index, numbers=numbers, dates=dates)

    def use(self, index: int, *, numbers: bool = False, dates: bool = False) -> int:
        self._width = max(self._width, index + 1)
        if numbers:
            self._number_columns.append(index)
        if dates:
            self._date_columns.append(index)
        return index

    def required(self, *names: str, numbers: bool = False, dates: bool = False) -> int:
        index = self.column(*names, numbers=numbers, dates=dates)
        if index is None:
            raise InvalidInput(f"{self.place}, row {self.header_row}: the column {names[0]!r} is missing.")
        return index

    def rename(self, header: list[str]) -> None:
        """For a header that does not match the rows below it."""
        self.header, self.folded = header, [fold(name) for name in header]

    def first_rows(self, count: int) -> list[list[str]]:
        """As wide as the header at least, and unchecked."""
        below = (cells for number, cells in self._sheet.rows() if number > self.header_row)
        return [cells + [""] * (len(self.header) - len(cells)) for cells in islice(below, count)]

    def preview(self, fields: Mapping[str, int | None]) -> TablePreview:
        width = len(self.header)
        return TablePreview(
            place=self.place,
            header=list(map(str, self.header)),
            rows=[[str(text[:80]) for text in cells[:width]] for cells in self.first_rows(_ROWS_SHOWN)],
            fields={field: column for field, column in fields.items() if column is not None},
        )

    def columns_starting(self, prefix: str) -> list[int]:
        return [index for index, name in enumerate(self.folded) if name.startswith(prefix)]

    def stated(self, key: str) -> str:
        """The value beside `key` in the rows above the header."""
        return next((row[1] for row in self.preamble if len(row) > 1 and fold(row[0]) == fold(key)), "")

    def rows(self) -> Iterator[Row]:
        """Rows as wide as the header. A header that is repeated, as in joined files, is passed over."""
        width, short_row = len(self.header), None
        for number, cells in self._sheet.rows():
            if number <= self.header_row or cells == self._printed_header:
                continue
            if cells[0].lower() in _TOTALS and "" in cells and not any(map(str.isalpha, "".join(cells[1:]))):
                self._warn(f"{self.place}, row {number} looks like a row of totals, and was left out.")
                continue
            if self._sheet.delimiter:
                if len(cells) > width and any(cells[width:]):
                    raise InvalidInput(
                        f"{self.place}, row {number}: the row has {len(cells)} cells and the header {width}. "
                        f"Put quotation marks around values that contain {self._sheet.delimiter!r}."
                    )
                short_row = number if len(cells) < self._width else None
            yield number, cells if len(cells) >= width else cells + [""] * (width - len(cells))
        if short_row and self._sheet.ends_midline:
            raise InvalidInput(f"{self.place}, row {short_row}: the file ends in the middle of this row.")

    def error(self, row: Row, column: int | None, problem: str) -> InvalidInput:
        """`problem` continues a sentence that starts with the cell's value."""
        if column is None:
            return asking(f"{self.place}, row {row[0]}: {problem}.")
        value = quoted(row[1][column]) if row[1][column] else "the empty cell"
        return asking(f"{self.where(row, column)}: {value} {problem}.")

    def where(self, row: Row, column: int | None = None) -> str:
        named = "" if column is None else f", column {quoted(self.header[column])}"
        return f"{self.place}, row {row[0]}{named}"

    def milliseconds(self, row: Row, column: int) -> int:
        try:
            return values.to_milliseconds(
                row[1][column],
                self.decimal_mark,
                self.units.get(column, "s"),
                or_epoch=self.takes_epoch_times,
            )
        except values.BadValue as problem:
            raise self.error(row, column, str(problem)) from None

    def optional_milliseconds(self, row: Row, column: int | None) -> int | None:
        return None if column is None or values.is_missing(row[1][column]) else self.milliseconds(row, column)

    def read(self, row: Row, column: int, parse: Callable[[str], _T]) -> _T:
        try:
            return parse(row[1][column])
        except values.BadValue as problem:
            raise self.error(row, column, str(problem)) from None

    def datetime(self, text: str) -> datetime:
        return values.to_datetime(text, self.date_order)

    def _find_decimal_mark(self) -> DecimalMark | None:
        if self._options.decimal:
            return self._options.decimal
        rows, marks, commas = self.rows(), set[DecimalMark](), False
        while not marks and (some := list(islice(rows, _ROWS_OF_EVIDENCE))):
            cells = [row[index] for _, row in some for index in self._number_columns]
            marks = values.decimal_marks_shown(cells)
            commas = commas or any("," in text for text in cells)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        if not commas:
            return "point"
        return "comma" if self._sheet.delimiter == ";" else None

    def _find_date_order(self) -> DateOrder | None:
        cells = (row[index] for _, row in self.rows() for index in self._date_columns)
        return self._options.date_order or values.date_order_shown(cells)


def cell(row: Row, column: int | None) -> str:
    return "" if column is None else row[1][column]
