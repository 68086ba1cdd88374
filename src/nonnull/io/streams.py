"""A file or standard input as blocks of whole UTF-8 lines, within limits."""

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

MOST_BYTES = 8 * 10**9
MOST_LINE_BYTES = 10**6
MOST_RATIO = 100
# Below this size, any compression ratio is harmless.
SMALL_BYTES = 16 * 10**6
BLOCK_BYTES = 4 * 2**20
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = "this is not a text table or an .xlsx workbook; save it as CSV or .xlsx"


class _Hashed(io.RawIOBase):
    def __init__(self, file: Any) -> None:
        self._file = file
        self.digest = hashlib.sha256()
        self.size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto(buffer)
        self.digest.update(memoryview(buffer)[:count])
        self.size += count
        return count


class Stream:
    """Reads its file once, hashing the bytes as they are stored."""

    def __init__(self, file: Any) -> None:
        self._raw = _Hashed(file)
        self._file = io.BufferedReader(self._raw)
        start = self._file.peek(8)
        for magic, opener in _DECOMPRESSORS.items():
            if start.startswith(magic):
                self._file = opener(self._file)
        self._size = 0
        self.start = self._read()

    @property
    def sha256(self) -> str:
        return self._raw.digest.hexdigest()

    @property
    def is_workbook(self) -> bool:
        return self.start.startswith(b"PK\x03\x04")

    def chunks(self) -> Iterator[bytes]:
        yield self.start
        yield from iter(self._read, b"")

    def blocks(self) -> Iterator[bytes]:
        """Each ends with a line feed, and outside quotes where that can be arranged."""
        rest = b""
        for chunk in self._narrow_chunks():
            text = rest + chunk
            # A carriage return at the end may be half of a pair.
            text, held = (text[:-1], b"\r") if text.endswith(b"\r") else (text, b"")
            if b"\r" in text:
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            end = last_row_end(text) if len(text) > BLOCK_BYTES // 2 else 0
            if end:
                yield _as_utf8(text[:end])
            rest = text[end:] + held
            if len(rest) - rest.rfind(b"\n") > MOST_LINE_BYTES:
                raise ValueError(
                    f"a line is longer than the limit of {MOST_LINE_BYTES:,} bytes; "
                    "give one row for each hypothesis"
                )
        if rest:
            yield _as_utf8(rest.rstrip(b"\r\n\x1a") + b"\n")

    def _narrow_chunks(self) -> Iterator[bytes]:
        encoding = _wide_encoding(self.start)
        if encoding is None:
            yield from self.chunks()
            return
        try:
            yield from (text.encode() for text in codecs.iterdecode(self.chunks(), encoding))
        except UnicodeError:
            raise ValueError(_NOT_TEXT) from None

    def _read(self) -> bytes:
        try:
            chunk = self._file.read(BLOCK_BYTES)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"the file is damaged or cut short ({error}); copy it again") from None
        self._size += len(chunk)
        _check_size(self._size)
        if self._size > max(SMALL_BYTES, MOST_RATIO * self._raw.size):
            raise ValueError(
                f"it unpacks to over {MOST_RATIO} times its size, which is the limit; "
                "if that is right, decompress it first"
            )
        return chunk


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Stream]:
    """The path "-" is standard input."""
    if path == "-" and sys.stdin.isatty():
        raise ValueError("nothing is piped in; give a file's name")
    try:
        file = nullcontext(sys.stdin.buffer) if path == "-" else Path(path).expanduser().open("rb")
    except OSError as error:
        raise ValueError(f"cannot open it: {error.strerror}; check the path") from None
    with file as handle:
        if path != "-":
            _check_size(os.fstat(handle.fileno()).st_size)
        yield Stream(handle)


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"it holds over {MOST_BYTES / 1e9:g} GB, which is the limit; "
            "keep only the needed columns, or a random subset of the rows"
        )


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = (start[first:400:2].count(0) for first in (0, 1))
    if max(even, odd) > len(start[:400]) / 4 > 5 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def count_bytes(text: bytes | memoryview, byte: bytes) -> int:
    """Several times faster than `bytes.count`, and it lets other threads run."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord(byte)))


def last_row_end(text: bytes) -> int:
    last = end = text.rfind(b"\n") + 1
    quotes = count_bytes(memoryview(text)[:end], b'"') if b'"' in text else 0
    for _ in range(200):
        if quotes % 2 == 0:
            return end or last
        earlier = text.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - text.count(b'"', earlier, end), earlier
    return last


def _as_utf8(block: bytes) -> bytes:
    """Numbers are the same in every legacy code page, so a wrong guess garbles only names."""
    if b"\0" in block:
        raise ValueError(_NOT_TEXT)
    if block.isascii():
        return block
    try:
        text = block.decode()
    except UnicodeDecodeError:
        text = block.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").encode()
