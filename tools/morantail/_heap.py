"""A guard for the one part of a result file that has no checksum.

HDF5 keeps strings in "global heap collections" and believes the sizes in them, so a wrong byte there hangs or
crashes the interpreter. The layout is in the HDF5 File Format Specification, under "Global Heap".
"""

from __future__ import annotations

import mmap
import re
import struct
from typing import BinaryIO

SIGNATURE = re.compile(b"GCOL\x01\0\0\0")
HEADER = struct.Struct("<H6xQ")  # an object's index and size; a collection has its size in the same place


def heaps_are_sound(stream: BinaryIO) -> bool:
    with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as image:
        starts = [match.start() for match in SIGNATURE.finditer(image)]
        return all(_is_sound(image, start) for start in starts)


def _is_sound(image: mmap.mmap, start: int) -> bool:
    if start + HEADER.size > len(image):
        return False
    end: int = start + HEADER.unpack_from(image, start)[1]
    if end > len(image):
        return False
    at, seen = start + HEADER.size, 0
    while at + HEADER.size <= end:
        index, size = HEADER.unpack_from(image, at)
        if index == 0:  # the free space, which runs to the end
            return bool(at + size == end)
        if index <= seen:
            return False
        at, seen = at + HEADER.size + (size + 7) // 8 * 8, index
    return at <= end
