"""The bytes of a file or of standard input: decompressed, hashed, and kept within limits.

Both the compression and the form of a file are known by its first bytes, never by its name.
"""

import bz2
import codecs
import gzip
import hashlib
import importlib
import io
import lzma
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

MOST_BYTES = 8 * 10**9
MOST_LINE_BYTES = 10**6
MOST_RATIO = 100
# Below this size, any compression ratio is harmless.
SMALL_BYTES = 16 * 10**6
BLOCK_BYTES = 4 * 2**20
# Only a small part of an .h5ad file is read, and hashing the rest could take minutes.
MOST_HASHED_BYTES = 10**9
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
TEXT, ZIP, WORKBOOK, PARQUET, HDF5 = "text", "zip", "workbook", "Parquet", "HDF5"
NOT_TEXT = (
    "this is not a text table, an .xlsx workbook, a Parquet file or an .h5ad file; save it as CSV"
)
SAVE_AS_XLSX = "open it in a spreadsheet, and save it as .xlsx or CSV"
# PAR1 is also a gene, so the byte that starts a page or a schema is asked for too.
_READ = {rb"PK(\x03\x04|\x05\x06)": ZIP, rb"PAR1[\x00-\x08\x15-\x1f]": PARQUET, rb"\x89HDF": HDF5}
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": f"a legacy .xls workbook, or one with a password; {SAVE_AS_XLSX}, "
    "with no password",
    rb"X\n\0\0\0": 'an .rds file; in R, run write.csv(as.data.frame(readRDS(FILE)), "table.csv")',
    rb"RD[AX][23]\n": 'an .RData file; in R, load() it, and run write.csv(TABLE, "table.csv")',
    rb"ARROW1\0|FEA1.{0,200}\0": "a Feather file; in Python, run "
    'pandas.read_feather(FILE).to_parquet("table.parquet")',
    rb"\x80[\x02-\x05]": "a pickle, which can run code when it is read; if you trust it, run "
    'pandas.read_pickle(FILE).to_csv("table.csv") in Python',
    rb".{257}ustar[\0 ][0 ][0\0]": "a tar archive; unpack it with tar -xf, and give the table",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it, and give the table",
}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_PACKED_BYTES = 2**16
# zstandard cannot limit its output, so it is fed little at a time.
_ZSTD_BYTES = 2048


class _Hashed(io.RawIOBase):
    """Passes a file's bytes on, and keeps their count and their SHA-256."""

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
    """A file's decompressed bytes. `form` says what they are, and `start` is the first chunk.

    `stack` closes any temporary copy. `archive` is the zip file that this file is in, if any.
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
            self._file = _decompressed(packed)
        self._as_stored = file if can_seek and self._file is packed else None
        self._size, self._is_hashed = 0, True
        self.start = self._read()
        self.form = _form_of(self.start)
        if self.form != HDF5:
            check_size(self._length)

    @property
    def sha256(self) -> str:
        """Of the bytes as stored, once all are read. Empty for a very large .h5ad file."""
        return self.outermost.digest.hexdigest() if self._is_hashed else ""

    def whole(self) -> IO[bytes]:
        """A file to seek in. What is piped in or compressed is first copied to a temporary one."""
        if self._whole is None:
            self._whole = self._as_stored or self._copy()
            is_large_h5ad = self.form == HDF5 and self._length > MOST_HASHED_BYTES
            self._is_hashed = not (is_large_h5ad and self._whole is self._as_stored)
            while self._is_hashed and self._read():
                pass
        self._whole.seek(0)
        return self._whole

    def check_unpacked(self, size: int) -> None:
        """Refuse a file that unpacks to too many bytes, in all or for its stored size."""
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
        """The text as blocks of whole UTF-8 lines. If it can, a block ends outside quotes."""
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
        """The chunks, with UTF-16 and UTF-32 converted to UTF-8."""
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
    """UTF-16 or UTF-32, if a byte-order mark or a zero in every second byte shows it."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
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
    """The end of the last line that leaves no quote open, or failing that of the last line."""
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


def _form_of(start: bytes) -> str:
    """One of the forms that are read. Any other that is known is refused, with advice."""
    for signature, advice in _REFUSED.items():
        if re.match(signature, start, re.DOTALL):
            raise ValueError(f"this is not a text table, but {advice}")
    return next((form for signature, form in _READ.items() if re.match(signature, start)), TEXT)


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
                if not (packed := self._past_padding()):
                    return 0
                self._frame = self._new_frame()
            elif self._frame.needs_input and not (packed := self._file.read(_PACKED_BYTES)):
                raise EOFError("it ends in the middle of a compressed part")
            part = self._frame.decompress(packed, len(buffer))
        buffer[: len(part)] = part
        return len(part)

    def _past_padding(self) -> bytes:
        """The start of the next part, after any zeros. Empty at the end of the file."""
        packed = self._frame.unused_data.lstrip(b"\0")
        while not packed and (more := self._file.read(_PACKED_BYTES)):
            packed = more.lstrip(b"\0")
        return packed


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


def _decompressed(file: Any) -> Any:
    """The file itself, if it is not compressed."""
    start = file.peek(10)
    for signature, new_frame in _FRAMES.items():
        if re.match(signature, start):
            return io.BufferedReader(_Frames(file, new_frame))
    return gzip.open(file) if start.startswith(b"\x1f\x8b") else file


def on_disk(path: str | os.PathLike[str]) -> IO[bytes]:
    try:
        return Path(path).expanduser().open("rb")
    except OSError as error:
        raise ValueError(f"cannot open it: {error.strerror}; check the path") from None


def library(module: str, needed_for: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"reading {needed_for} needs the package {package}; run: pip install {package}"
        ) from None
