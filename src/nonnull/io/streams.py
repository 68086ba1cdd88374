"""A file or standard input as blocks of whole UTF-8 lines, within limits."""

import codecs
import hashlib
import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

import numpy as np

from nonnull.io.compression import DAMAGE, decompressed
from nonnull.io.signatures import HDF5, NOT_TEXT, form_of

MOST_BYTES = 8 * 10**9
MOST_LINE_BYTES = 10**6
MOST_RATIO = 100
# Below this size, any compression ratio is harmless.
SMALL_BYTES = 16 * 10**6
BLOCK_BYTES = 4 * 2**20
# Only a small part of an .h5ad file is read, and hashing the rest could take minutes.
MOST_HASHED_BYTES = 10**9
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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
    """Reads its file, hashing the bytes as they are stored. `stack` closes what it opens, and
    `archive` is the stream that holds this one's file, if any does.
    """

    def __init__(self, file: Any, stack: ExitStack, archive: "Stream | None" = None) -> None:
        self._stack = stack
        self._whole: IO[bytes] | None = None
        can_seek = archive is None and file.seekable() and file.tell() == 0
        self._length = file.seek(0, io.SEEK_END) if can_seek else 0
        if can_seek:
            file.seek(0)
        raw = _Hashed(file)
        self.outermost: _Hashed = archive.outermost if archive else raw
        packed = io.BufferedReader(raw)
        with _unpacking():
            self._file = decompressed(packed)
        self._as_stored = file if can_seek and self._file is packed else None
        self._size, self._is_hashed = 0, True
        self.start = self._read()
        self.form = form_of(self.start)
        if self.form != HDF5:
            check_size(self._length)

    @property
    def sha256(self) -> str:
        """Once it has all been read. Empty for a very large .h5ad file."""
        return self.outermost.digest.hexdigest() if self._is_hashed else ""

    def whole(self) -> IO[bytes]:
        """A file to seek in. What is piped in or compressed is first copied to a temporary one."""
        if self._whole is None:
            self._whole = self._as_stored or self._copy()
            self._is_hashed = self._whole is not self._as_stored or not (
                self.form == HDF5 and self._length > MOST_HASHED_BYTES
            )
            while self._is_hashed and self._read():
                pass
        self._whole.seek(0)
        return self._whole

    def check_unpacked(self, size: int) -> None:
        check_size(size)
        if size > max(SMALL_BYTES, MOST_RATIO * max(self.outermost.size, self._length)):
            raise ValueError(
                f"it unpacks to over {MOST_RATIO} times its size, which is the limit; "
                "if that is right, decompress it first, or save it without compression"
            )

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
            raise ValueError(NOT_TEXT) from None

    def _read(self) -> bytes:
        with _unpacking():
            chunk = self._file.read(BLOCK_BYTES)
        self._size += len(chunk)
        self.check_unpacked(self._size)
        return chunk

    def _copy(self) -> IO[bytes]:
        try:
            copy = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            copy.writelines(self.chunks())
            copy.flush()
        except OSError as error:
            raise ValueError(
                f"cannot make a temporary copy of it: {error.strerror}; set TMPDIR to a folder "
                "with room, or give it as a file that is not compressed"
            ) from None
        return copy


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise ValueError(f"the file is damaged or cut short ({error}); copy it again") from None


def check_size(size: int) -> None:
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
        raise ValueError(NOT_TEXT)
    if block.isascii():
        return block
    try:
        text = block.decode()
    except UnicodeDecodeError:
        text = block.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").encode()
