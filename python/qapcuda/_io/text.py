"""The one place where bytes become text."""

import codecs
import gzip
import os
import re
import warnings
import zlib
from pathlib import Path

from qapcuda._io.atomic import write_file

PathLike = str | os.PathLike[str]

_MAX_BYTES = 2**31
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """Unpacks gzip, whatever the file is called."""
    with Path(path).open("rb") as file:
        is_packed = file.peek(2)[:2] == b"\x1f\x8b"
        source = gzip.GzipFile(fileobj=file) if is_packed else file
        content = bytearray()
        try:
            while len(content) <= _MAX_BYTES and (chunk := source.read(2**20)):
                content += chunk
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"{path}: the gzip data is damaged ({error})") from error
    if len(content) > _MAX_BYTES:
        raise ValueError(f"{path} holds more than 2 GiB")
    return bytes(content)


def decode(path: PathLike, content: bytes, encoding: str | None, *, has_names: bool) -> str:
    """With all line ends as "\\n". A guessed code page is reported where names depend on it."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError as error:
        raise ValueError(f"there is no encoding called {encoding!r}") from error
    except UnicodeDecodeError as error:
        if chosen:
            raise ValueError(f"{path} is not valid {chosen} at byte {error.start}") from error
        text = content.decode("cp1252", errors="replace")
        if has_names:
            message = f"{path} was read as Windows-1252; if names look wrong, give its encoding"
            warnings.warn(message, UnicodeWarning, stacklevel=4)
    if "\0" in text:
        raise ValueError(f"{path} is not a text file")
    return re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").removesuffix("\x1a")


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators leave every other byte zero."""
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) <= min(len(content), 400) // 8:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def write_text(path: PathLike, text: str) -> None:
    """Packs with gzip if the name ends in .gz."""
    content = text.encode()
    write_file(path, gzip.compress(content) if Path(path).suffix == ".gz" else content)
