"""Reads a file's bytes as text, whichever way an editor saved them."""

import codecs
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from pluscalgen.errors import InputError, Problem
from pluscalgen.language import limits

# The little-endian mark of UTF-32 begins with that of UTF-16, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DOCUMENTS = (b"PK\x03\x04", b"%PDF-", b"{\\rtf")
# Unlikely in Windows-1252: the UTF-8 of a letter or symbol, or a word of another alphabet.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x8a]|[\x80-\x9f\xa1-\xff]{4}")


@dataclass(frozen=True)
class Source:
    file: str
    text: str
    """With `\\n` between its lines."""


def read_source(path: str | Path) -> Source:
    """`-` is standard input."""
    file = "<stdin>" if str(path) == "-" else str(path)
    try:
        data = _read(path)
    except FileNotFoundError:
        raise _refusal(file, "no such file", _similar_file(Path(path))) from None
    except (OSError, ValueError) as error:
        # Windows reports a folder as a matter of permission.
        if isinstance(error, IsADirectoryError) or (
            sys.platform == "win32" and Path(path).is_dir()
        ):
            raise _refusal(file, "this is a folder", "name a YAML file in it") from None
        reason = getattr(error, "strerror", None) or str(error)
        raise _refusal(file, f"cannot read this file: {reason.lower()}") from None
    require_small(file, len(data))
    return Source(file, _decode(file, data).replace("\r\n", "\n").replace("\r", "\n"))


def require_small(file: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise _refusal(file, f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes")


def _read(path: str | Path) -> bytes:
    if str(path) != "-":
        with Path(path).open("rb") as stream:
            return stream.read(limits.FILE_BYTES + 1)
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    return sys.stdin.buffer.read(limits.FILE_BYTES + 1)


def _decode(file: str, data: bytes) -> str:
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            continue
        if encoding == "cp1252" and _NOT_WESTERN.search(data):
            break
        return text
    if b"\0" not in data and not data.startswith(_DOCUMENTS):
        raise _unknown_encoding(file, data)
    raise _refusal(file, "this is not a text file that we can read", "save it as plain UTF-8 text")


def _unknown_encoding(file: str, data: bytes) -> InputError:
    lines = data.decode("utf-8-sig", "replace").split("\n")
    row = next((row for row, line in enumerate(lines) if "\ufffd" in line), 0)
    column = max(lines[row].find("\ufffd"), 0) + 1
    message = "the file is neither UTF-8, UTF-16 nor Windows-1252"
    advice = "save it as UTF-8, and retype this character if it stays wrong"
    return InputError([Problem(file, message, row + 1, column, 1, lines[row], advice)])


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if data.startswith(_DOCUMENTS):
        return []
    # Mostly ASCII in UTF-16 with no mark: every other byte is zero.
    for encoding, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if high_bytes.count(0) > len(data) // 4:
            return [encoding]
    return ["utf-8", "cp1252"]


def _similar_file(path: Path) -> str:
    from difflib import get_close_matches

    try:
        names = [each.name for each in path.parent.glob("*.y*ml")]
    except OSError:
        return ""
    close = get_close_matches(path.name, names, n=1, cutoff=0.75)
    return f"did you mean '{path.parent / close[0]}'?" if close else ""


def _refusal(file: str, message: str, suggestion: str = "") -> InputError:
    return InputError([Problem(file, message, suggestion=suggestion)])
