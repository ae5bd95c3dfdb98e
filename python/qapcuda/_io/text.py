"""The one place where bytes become text."""

import codecs
import gzip
import io
import os
import zlib
from pathlib import Path
from typing import IO, NamedTuple

from qapcuda._atomic import write_file
from qapcuda._errors import warn

PathLike = str | os.PathLike[str]

_MIB = 2**20
_MAX_BYTES = 2048 * _MIB
_ALWAYS_UNPACKED = 256 * _MIB  # holds the largest matrices, even if they are all zeros
_MAX_EXPANSION = 50
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Content(NamedTuple):
    """A file, which is read only once because it may be a pipe."""

    path: str
    data: bytes  # unpacked
    stored_size: int

    def check_count(self, count: int, things: str, always_allowed: int) -> None:
        """Keeps a small file from standing for more than fits in memory."""
        if count > (limit := max(always_allowed, self.stored_size)):
            raise ValueError(
                f"{self.path} is too large: it has more than {limit:,} {things}, "
                "the limit for a file of its size"
            )

    def text(self, encoding: str | None, *, has_names: bool) -> str:
        """With all line ends as "\\n". A guessed code page is reported where names depend on it."""
        path, data = self.path, self.data
        marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        chosen = marked or encoding or _unmarked_utf16(data)
        try:
            text = data.decode(chosen or "utf-8")
        except LookupError as error:
            raise ValueError(f"there is no encoding called {encoding!r}") from error
        except UnicodeDecodeError as error:
            if chosen:
                raise ValueError(f"{path} is not valid {chosen} at byte {error.start}") from error
            text = data.decode("cp1252", errors="replace")
            if has_names:
                message = f"{path} was read as Windows-1252; if names look wrong, give its encoding"
                warn(message, UnicodeWarning)
        if "\0" in text:
            raise ValueError(f"{path} is not a text file")
        if "\r" in text:  # a line end that was converted twice is still one
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text.replace("\ufeff", "").removesuffix("\x1a")


def read_content(path: PathLike) -> Content:
    """Unpacks gzip, whatever the file is called."""
    with Path(path).open("rb") as file:
        stored = _read_past(file, _MAX_BYTES)
    if len(stored) > _MAX_BYTES:
        raise ValueError(f"{path} holds more than 2 GiB")
    data = stored
    if stored.startswith(b"\x1f\x8b"):
        try:
            packed: IO[bytes] = gzip.GzipFile(fileobj=io.BytesIO(stored))  # type: ignore[assignment]
            data = _read_past(packed, _unpacked_limit(len(stored), _ALWAYS_UNPACKED))
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"{path}: the gzip data is damaged ({error})") from error
        check_unpacked(str(path), len(data), len(stored), _ALWAYS_UNPACKED)
    return Content(str(path), data, len(stored))


def check_unpacked(path: str, size: int, stored_size: int, always_allowed: int) -> None:
    if size > (limit := _unpacked_limit(stored_size, always_allowed)):
        raise ValueError(
            f"{path} is too large: it unpacks to more than {limit // _MIB} MiB, "
            "the limit for a file of its size"
        )


def _unpacked_limit(stored_size: int, always_allowed: int) -> int:
    return min(max(always_allowed, _MAX_EXPANSION * stored_size), _MAX_BYTES)


def _read_past(file: IO[bytes], limit: int) -> bytes:
    """All of it, or a little more than the limit."""
    data = io.BytesIO()
    while data.tell() <= limit and (chunk := file.read(_MIB)):
        data.write(chunk)
    return data.getvalue()


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators leave every other byte zero."""
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) <= min(len(data), 400) // 8:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def write_text(path: PathLike, text: str) -> None:
    """Packs with gzip if the name ends in .gz."""
    content = text.encode()
    write_file(path, gzip.compress(content) if Path(path).suffix == ".gz" else content)
