"""A table as people save it reads the same as the clean one."""

import gzip
import io
import re
import unicodedata
import zipfile
from datetime import datetime, time

import openpyxl
import pytest

from app.errors import InvalidInput
from tests.support.files import HEADER, contents, read, save, workbook

NATIVE = HEADER + (
    "Zoë,007,2025-01-13T14:00:00Z,1800.5,SIB,1.557,9.25\n"
    "Zoë,007,2025-01-13T14:00:00Z,1800.5,ED,1204.75,\n"
    "1234.10,b,2025-02-01T09:30:00Z,600,,,\n"
)
BORIS = (
    "Observation id,Media duration (s),FPS,Subject,Behavior,Behavior type,Time\n"
    "007,1800.5,25.0,Zoë,SIB,START,1.557\n"
    "007,1800.5,25.0,Zoë,SIB,STOP,9.250\n"
    "007,1800.5,25.0,Zoë,ED,POINT,1204.750\n"
)
ZOE = {("Zoë", "007"): (1_800_500, [(1557, 9250, "SIB"), (1_204_750, None, "ED")])}
CLEAN = {"native": (NATIVE, ZOE | {("1234.10", "b"): (600_000, [])}), "boris": (BORIS, ZOE)}


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def joined(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def decimal_commas(text, separator):
    return re.sub(r"(?<!1234)\.", ",", text.replace(",", separator))


def open_document(text):
    rows = "".join(
        "<table:table-row>"
        + "".join(
            f'<table:table-cell office:value-type="string"><text:p>{c}</text:p></table:table-cell>'
            for c in row
        )
        + "</table:table-row>"
        for row in cells(text)
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="a">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


RESAVED = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda t: t.encode("utf-16-be"),
    "Windows-1252": lambda t: t.encode("cp1252"),
    "one Windows letter in UTF-8": lambda t: t.encode().replace("ë".encode(), b"\xeb", 1),
    "decomposed accents": lambda t: t.replace("ë", unicodedata.normalize("NFD", "ë"), 1),
    "semicolons": lambda t: t.replace(",", ";"),
    "semicolons and decimal commas": lambda t: decimal_commas(t, ";"),
    "tabs and decimal commas": lambda t: decimal_commas(t, "\t"),
    "thousands points": lambda t: decimal_commas(t, ";").replace("1204,", "1.204,"),
    "thousands commas": lambda t: t.replace("1800.5", '"1,800.5"'),
    "Windows line ends": lambda t: t.replace("\n", "\r\n"),
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "headers in capitals": lambda t: t.split("\n")[0].upper().replace("_", " ") + t[t.index("\n") :],
    "behaviours in lower case": lambda t: t.replace("SIB", " sib ").replace("START", "Start"),
    "spaces after separators": lambda t: t.replace(",", ", "),
    "all quoted": lambda t: joined([f'"{cell}"' for cell in row] for row in cells(t)),
    "title rows": lambda t: "sep=,\nWard 4; episodes; 2025\n\n" + t,
    "blank rows": lambda t: t.replace("\n", "\n\n,,,\n  \n"),
    "extra columns": lambda t: joined(["note", *row, ""] for row in cells(t)),
    "reversed columns": lambda t: joined(row[::-1] for row in cells(t)),
    "unsorted rows": lambda t: joined(cells(t)[:1] + cells(t)[:0:-1]),
    "totals row": lambda t: t + "Total,,,,,,1215.5\n",
    "repeated header": lambda t: t + t.splitlines()[0],
    "minutes and seconds": lambda t: t.replace("1204.75", "20:04.75").replace("1.557", "00:00:01.557"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "XLSX": lambda t: workbook([["Notes"]], [["Title"], [], *cells(t)]),
    "ODS": open_document,
}


@pytest.mark.parametrize("change", RESAVED)
@pytest.mark.parametrize("layout", CLEAN)
def test_resaved_table_reads_the_same(tmp_path, layout, change):
    text, expected = CLEAN[layout]
    assert contents(read(save(tmp_path, RESAVED[change](text)))) == expected


@pytest.mark.parametrize(
    "spelling",
    [
        "2025-01-13 09:00:00",
        "2025-01-13T14:00:00+00:00",
        "2025-01-13 19:30 +0530",
        "2025-01-13 14:00:00 UTC",
        "13/01/2025 09:00",
        "1/13/25 9:00 AM",
        "13.01.2025 09:00:00",
        "2025/01/13 09:00",
        "13 Jan 2025 09:00",
        "Monday, January 13, 2025 at 9:00 a.m.",
        "45670.375",
        "1736776800",
    ],
)
def test_date_spellings(tmp_path, spelling):
    path = save(tmp_path, f'{HEADER}P,s,"{spelling}",60,,,\n')
    assert read(path, timezone="America/New_York").sessions[0].started_at == 1_736_776_800_000


def test_workbook_numbers_keep_the_zeros_that_they_show(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER.strip().split(","))
    book.active.append(
        [1234.1, 7, datetime.fromisoformat("2025-01-13 14:00"), 600, "SIB", 1.557, time(0, 1, 30)]
    )
    book.active["A2"].number_format, book.active["B2"].number_format = "0.00", "000"
    book.active["F2"].number_format = "0.0"
    book.save(tmp_path / "a.xlsx")
    batch = read(tmp_path / "a.xlsx", timezone="UTC")
    assert contents(batch) == {("1234.10", "007"): (600_000, [(1557, 90_000, "SIB")])}
    assert batch.sessions[0].started_at == 1_736_776_800_000


def test_day_against_month_is_asked_unless_another_row_settles_it(tmp_path):
    text = f"{HEADER}P,a,01/02/2025 00:00Z,60,,,\n"
    with pytest.raises(InvalidInput, match=r"row 2, column 'session_start'.*--date-order"):
        read(save(tmp_path, text))
    january_2, february_1 = 1_735_776_000_000, 1_738_368_000_000
    assert read(save(tmp_path, text), date_order="mdy").sessions[0].started_at == january_2
    assert read(save(tmp_path, text + "P,b,13/02/2025 00:00Z,60,,,\n")).sessions[0].started_at == february_1


def test_decimal_against_thousands_is_asked(tmp_path):
    path = save(tmp_path, f'{HEADER}P,a,,3000,SIB,"1,250",\n')
    with pytest.raises(InvalidInput, match=r"row 2, column 'onset_s'.*--decimal"):
        read(path)
    assert read(path, decimal="comma").sessions[0].episodes[0].start_ms == 1250
    assert read(path, decimal="point").sessions[0].episodes[0].start_ms == 1_250_000


@pytest.mark.parametrize(("name", "encoding"), [("Иван", "cp1251"), ("山田", "cp932"), ("张伟", "gbk")])
def test_another_code_page_is_asked_for(tmp_path, name, encoding):
    path = save(tmp_path, f"{HEADER}{name},a,,60,,,\n".encode(encoding))
    with pytest.raises(InvalidInput, match="--encoding"):
        read(path)
    assert read(path, encoding=encoding).sessions[0].patient_id == name
