"""The files that an import's arguments stand for."""

from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import NamedTuple

from app.errors import InvalidInput

_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".boris", ".gz"}


class Source(NamedTuple):
    name: str
    path: Path
    in_folder: bool = False

    @property
    def folders(self) -> tuple[str, ...]:
        """Those that it lies in, outermost first. An upload has only what its name gives."""
        return (self.path.resolve() if self.name == str(self.path) else PurePath(self.name)).parts[:-1]


def find_sources(paths: Iterable[Path]) -> list[Source]:
    """Files as given, and the data files anywhere inside folders."""
    sources = []
    for path in paths:
        if not path.is_dir():
            sources.append(Source(str(path), path))
            continue
        inside = [file for file in sorted(path.rglob("*")) if _is_data_file(file.relative_to(path), path)]
        if not inside:
            raise InvalidInput(f"{path}: the folder has no {', '.join(sorted(_DATA_SUFFIXES))} files.")
        sources += [Source(str(file), file, in_folder=True) for file in inside]
    return sources


def _is_data_file(relative: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in relative.parts)
    return not hidden and relative.suffix.lower() in _DATA_SUFFIXES and (folder / relative).is_file()
