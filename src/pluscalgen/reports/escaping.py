"""Keep a user's text as text in the formats that we write."""

from __future__ import annotations

import re

from pluscalgen.diagrams.labels import one_line

# An underscore inside a word starts no emphasis, so names such as `want_p` stay readable.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]|~$#!]|(?<![^\W_])_|_(?![^\W_])")
_MARKDOWN_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_MARKDOWN_BLOCK_START = re.compile(r"^(?:\d+(?=[.)](?: |$))|(?=[-+=](?:[-= ]|$)))")
_QUOTED_CODE = re.compile(r"`([^`]+)`")


def code_spans(text: str) -> list[tuple[str, bool]]:
    """The pieces of one of our sentences, each with whether it stood between backquotes."""
    pieces = enumerate(_QUOTED_CODE.split(one_line(text)))
    return [(piece, place % 2 == 1) for place, piece in pieces if piece]


def markdown(text: str) -> str:
    """Text for one line of Markdown: a paragraph, a heading or a table cell."""
    escaped = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", one_line(text)).translate(_MARKDOWN_ENTITIES)
    return _MARKDOWN_BLOCK_START.sub(r"\g<0>\\", escaped)
