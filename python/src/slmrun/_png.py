"""A reader for the gray PNG files of a run folder, so that NumPy is all that the package needs."""

from __future__ import annotations

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_NONE, _SUB, _UP, _AVERAGE, _PAETH = range(5)


def decode(data: bytes) -> NDArray[np.uint8 | np.uint16]:
    """Return the pixels of a gray PNG of 8 or 16 bits, or raise ValueError."""
    try:
        chunks = _read_chunks(data)
        width, height, depth, colour, _, _, interlaced = struct.unpack(">IIBBBBB", chunks[b"IHDR"][0])
        raw = zlib.decompress(b"".join(chunks[b"IDAT"]))
    except (KeyError, struct.error, zlib.error):
        raise ValueError("it is cut short or damaged") from None
    if colour != 0 or depth not in (8, 16) or interlaced:
        raise ValueError("it is not the gray PNG that slmrun wrote; another program has saved it again")
    lines = np.frombuffer(raw, np.uint8).reshape(height, 1 + width * depth // 8)
    filters, differences = lines[:, 0], lines[:, 1:].reshape(height, width, depth // 8)
    if filters.max() > _PAETH:
        raise ValueError("it is damaged")
    unfilter = _unfilter_by_rows if filters.max() <= _UP else _unfilter_by_diagonals
    pixels = unfilter(filters, differences).reshape(height, -1)
    return pixels if depth == 8 else pixels.view(">u2").astype(np.uint16)


def _read_chunks(data: bytes) -> dict[bytes, list[bytes]]:
    if not data.startswith(_SIGNATURE):
        raise ValueError("it is not a PNG file")
    chunks: dict[bytes, list[bytes]] = {}
    at = len(_SIGNATURE)
    while b"IEND" not in chunks:
        length, kind = struct.unpack_from(">I4s", data, at)
        end = at + 8 + length
        if struct.unpack_from(">I", data, end)[0] != zlib.crc32(data[at + 4 : end]):
            raise ValueError("it is damaged: a checksum is wrong")
        chunks.setdefault(kind, []).append(data[at + 8 : end])
        at = end + 4
    return chunks


def _unfilter_by_rows(filters: NDArray[np.uint8], differences: NDArray[np.uint8]) -> NDArray[np.uint8]:
    pixels = differences.copy()
    for y in np.flatnonzero(filters):
        if filters[y] == _SUB:
            pixels[y] = np.cumsum(pixels[y], axis=0, dtype=np.uint8)
        elif y > 0:
            pixels[y] += pixels[y - 1]
    return pixels


def _unfilter_by_diagonals(filters: NDArray[np.uint8], differences: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A pixel depends on those to its left and above, so each anti-diagonal can be done at once."""
    height, width, size = differences.shape
    padded = np.zeros((height + 1, width + 1, size), np.int16)
    padded[1:, 1:] = differences
    flat = padded.reshape(-1, size)  # in which a step down and to the left is one of width
    for diagonal in range(height + width - 1):
        top, bottom = max(0, diagonal - width + 1), min(height, diagonal + 1)
        first = (top + 1) * (width + 1) + diagonal - top + 1
        here, left, above, corner = (
            flat[first - back :: width][: bottom - top] for back in (0, 1, width + 1, width + 2)
        )
        from_left, from_above, from_corner = abs(above - corner), abs(left - corner), abs(left + above - 2 * corner)
        paeth = np.where(from_above <= from_corner, above, corner)
        paeth = np.where((from_left <= from_above) & (from_left <= from_corner), left, paeth)
        here += np.choose(filters[top:bottom, None], (np.zeros_like(left), left, above, (left + above) // 2, paeth))
        here &= 0xFF
    return padded[1:, 1:].astype(np.uint8)
