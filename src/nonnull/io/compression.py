"""Compressed files, known by their first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

from nonnull.io.optional import library

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_PACKED_BYTES = 2**16
# zstandard cannot limit its output, so it is fed little at a time.
_ZSTD_BYTES = 2048


class _Frames(io.RawIOBase):
    """One compressed part after another. The readers of bz2 and lzma stop in silence at a later
    part that is damaged, and zstandard's takes a file that is cut short for a whole one.
    """

    def __init__(self, file: Any, new_frame: Callable[[], Any]) -> None:
        self._file, self._new_frame, self._frame = file, new_frame, new_frame()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        part = b""
        while not part:
            packed = b""
            if self._frame.eof:
                # Zeros may pad a part.
                rest = chain([self._frame.unused_data], iter(self._read, b""))
                if not (packed := next(filter(None, (r.lstrip(b"\0") for r in rest)), b"")):
                    return 0
                self._frame = self._new_frame()
            elif self._frame.needs_input and not (packed := self._read()):
                raise EOFError("it ends in the middle of a compressed part")
            part = self._frame.decompress(packed, len(buffer))
        buffer[: len(part)] = part
        return len(part)

    def _read(self) -> bytes:
        return self._file.read(_PACKED_BYTES)


class _ZstdFrame:
    """zstandard's decompressor, made to behave as those of the standard library do."""

    def __init__(self) -> None:
        self._zstandard = library("zstandard", "a zstd file")
        self._frame = self._zstandard.ZstdDecompressor(max_window_size=2**31).decompressobj()
        self._packed = self._ready = memoryview(b"")
        self.eof, self.needs_input, self.unused_data = False, True, b""

    def decompress(self, packed: bytes, most: int) -> bytes:
        self._packed = self._packed or memoryview(packed)
        while self._packed and not (self._ready or self._frame.eof):
            try:
                self._ready = memoryview(self._frame.decompress(self._packed[:_ZSTD_BYTES]))
            except self._zstandard.ZstdError as error:
                raise OSError(error) from None
            self._packed = self._packed[_ZSTD_BYTES:]
        part, self._ready = self._ready[:most], self._ready[most:]
        self.eof = self._frame.eof and not self._ready
        self.needs_input = not (self._packed or self._ready)
        if self.eof:
            self.unused_data = self._frame.unused_data + self._packed
        return bytes(part)


_FRAMES: dict[bytes, Callable[[], Any]] = {
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.BZ2Decompressor,
    rb"\xfd7zXZ": partial(lzma.LZMADecompressor, lzma.FORMAT_XZ),
    # pzstd starts with a frame that is to be skipped.
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _ZstdFrame,
}


def decompressed(file: Any) -> Any:
    """The file itself, if it is not compressed."""
    start = file.peek(10)
    for signature, new_frame in _FRAMES.items():
        if re.match(signature, start):
            return io.BufferedReader(_Frames(file, new_frame))
    return gzip.open(file) if start.startswith(b"\x1f\x8b") else file
