"""A sheet below its header: cells by column, read with the sheet's own conventions."""

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache
from itertools import islice

from app.errors import InvalidInput
from app.imports import values
from app.imports.options import DateOrder, DecimalMark
from app.imports.record import Recorder
from app.imports.sheets import Row, Sheet
from app.imports.text import fold, quoted

_ROWS_OF_EVIDENCE = 2000
_TOTALS = frozenset({"Total", "Totals", "TOTAL", "total"})


class Table:
    """Columns are indexes. A column that the table lacks is None, and its cells are empty."""

    def __init__(self, sheet: Sheet, head: list[Row], recorder: Recorder) -> None:
        """`head` is the sheet's rows down to and including the header."""
        self.place = sheet.place
        self.preamble = [[cell for cell in cells if cell] for _, cells in head[:-1]]
        self.header_row, self.header = head[-1]
        self.folded = [fold(name) for name in self.header]
        self.last_namesake_counts = False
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

    def columns_starting(self, prefix: str) -> list[int]:
        return [index for index, name in enumerate(self.folded) if name.startswith(prefix)]

    def stated(self, key: str) -> str:
        """The value beside `key` in the rows above the header."""
        return next((row[1] for row in self.preamble if len(row) > 1 and fold(row[0]) == fold(key)), "")

    def rows(self) -> Iterator[Row]:
        """Rows as wide as the header. A header that is repeated, as in joined files, is passed over."""
        width, short_row = len(self.header), None
        for number, cells in self._sheet.rows():
            if number <= self.header_row or cells == self.header:
                continue
            if cells[0] in _TOTALS and "" in cells and not any(map(str.isalpha, "".join(cells[1:]))):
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
            return InvalidInput(f"{self.place}, row {row[0]}: {problem}.")
        value = quoted(row[1][column]) if row[1][column] else "the empty cell"
        return InvalidInput(f"{self.where(row, column)}: {value} {problem}.")

    def where(self, row: Row, column: int | None = None) -> str:
        named = "" if column is None else f", column {quoted(self.header[column])}"
        return f"{self.place}, row {row[0]}{named}"

    def milliseconds(self, row: Row, column: int) -> int:
        try:
            return values.to_milliseconds(row[1][column], self.decimal_mark)
        except values.BadValue as problem:
            raise self.error(row, column, str(problem)) from None

    def optional_milliseconds(self, row: Row, column: int | None) -> int | None:
        return None if column is None or values.is_missing(row[1][column]) else self.milliseconds(row, column)

    def read(self, row: Row, column: int, parse: Callable[[str], int]) -> int:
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
