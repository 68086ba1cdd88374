"""Compressed files, known by their first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from typing import Any

from nonnull.io.optional import library

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
# zstandard cannot limit its output, so it is fed little at a time.
_ZSTD_BYTES = 2048


class _Zstd(io.RawIOBase):
    """zstandard's own reader takes a file that is cut short for a whole one."""

    def __init__(self, file: Any) -> None:
        self._zstandard = library("zstandard", "a zstd file")
        self._decompressor = self._zstandard.ZstdDecompressor(max_window_size=2**31)
        self._frame = self._decompressor.decompressobj()
        self._file, self._ready = file, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._ready:
            packed = (self._frame.eof and self._frame.unused_data) or self._file.read(_ZSTD_BYTES)
            if not packed:
                if self._frame.eof:
                    return 0
                raise EOFError("it ends in the middle of a zstd frame")
            if self._frame.eof:
                self._frame = self._decompressor.decompressobj()
            try:
                self._ready = memoryview(self._frame.decompress(packed))
            except self._zstandard.ZstdError as error:
                raise OSError(error) from None
        count = min(len(buffer), len(self._ready))
        buffer[:count], self._ready = self._ready[:count], self._ready[count:]
        return count


_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    # pzstd starts with a frame that is to be skipped.
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda file: io.BufferedReader(_Zstd(file)),
}


def decompressed(file: Any) -> Any:
    """The file itself, if it is not compressed."""
    start = file.peek(10)
    return next((open_(file) for magic, open_ in _OPENERS.items() if re.match(magic, start)), file)
