"""Decoding a text file."""

from __future__ import annotations

import codecs
import gzip
import logging
import zlib
from pathlib import Path

from spanwise._support.errors import InputError

logger = logging.getLogger("spanwise")

# UTF-32 first: its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path) -> str:
    """A file's text with ``\\n`` line ends. It may be gzipped, and in UTF-8, -16, -32 or Windows-1252."""
    try:
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed file is damaged or cut short: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    text = _decode(data, path).rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _decode(data: bytes, path: Path) -> str:
    encoding = marked_encoding(data)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"{path}: byte {error.start} is not valid {encoding}: the file is damaged") from None
    if b"\0" not in data:
        logger.warning("%s is not UTF-8, so it is read as Windows-1252: if names look wrong, save it as UTF-8", path)
    return data.decode("cp1252", errors="replace")
