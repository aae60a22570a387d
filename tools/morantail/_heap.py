"""A guard for the one part of a result file that has no checksum.

HDF5 keeps strings in "global heap collections" and believes the sizes in them, so a wrong byte there hangs or
crashes the interpreter. The layout is in the HDF5 File Format Specification, under "Global Heap".
"""

from __future__ import annotations

import re
import struct

SIGNATURE = re.compile(b"GCOL\x01\0\0\0")
HEADER = struct.Struct("<H6xQ")  # an object's index and size; a collection has its size in the same place


def heaps_are_sound(image: bytes) -> bool:
    return all(_is_sound(image, match.start()) for match in SIGNATURE.finditer(image))


def _is_sound(image: bytes, start: int) -> bool:
    """Objects may have any numbers, in any order: editing a file frees some and reuses others."""
    if start + HEADER.size > len(image):
        return False
    end: int = start + HEADER.unpack_from(image, start)[1]
    if end > len(image):
        return False
    at, seen = start + HEADER.size, set()
    while at + HEADER.size <= end:
        index, size = HEADER.unpack_from(image, at)
        if index == 0:  # the free space, which runs to the end
            return bool(at + size == end)
        if index in seen:
            return False
        seen.add(index)
        at += HEADER.size + (size + 7) // 8 * 8
    return at <= end
