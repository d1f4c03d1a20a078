"""An engine's state as bytes, bit for bit."""

import struct

import numpy as np

from inference.families.base import Floats

# Raise this whenever the same history would give an engine another state, so that stored ones are rebuilt.
_FORMAT = 1
_HEADER = struct.Struct("<BB")


class UnreadableState(ValueError):
    """The bytes are not a state of this engine in this release. Replaying the history gives it again."""


def pack_arrays(*arrays: Floats | None) -> bytes:
    """None stands for an array that the engine can work out, and takes no room."""
    sizes = struct.pack(f"<{len(arrays)}I", *(0 if array is None else array.size for array in arrays))
    values = (np.asarray(array, "<f8").tobytes() for array in arrays if array is not None)
    return b"".join([_HEADER.pack(_FORMAT, len(arrays)), sizes, *values])


def unpack_arrays(content: bytes, *shapes: tuple[int, ...]) -> list[Floats | None]:
    try:
        if _HEADER.unpack_from(content) != (_FORMAT, len(shapes)):
            raise ValueError("it has another format")
        sizes = struct.unpack_from(f"<{len(shapes)}I", content, _HEADER.size)
        values = np.frombuffer(content, "<f8", offset=_HEADER.size + 4 * len(shapes))
        if len(values) != sum(sizes):
            raise ValueError(f"it has {len(values)} numbers, not {sum(sizes)}")
        parts = np.split(values, np.cumsum(sizes, dtype=np.intp))
        return [
            part.astype(np.float64).reshape(shape) if part.size else None
            for part, shape in zip(parts, shapes, strict=False)
        ]
    except (ValueError, struct.error) as error:
        raise UnreadableState(f"the stored state cannot be read: {error}") from error


def required(array: Floats | None) -> Floats:
    if array is None:
        raise UnreadableState("the stored state cannot be read: a part is missing")
    return array
