"""Splits code into tokens, and brings the many spellings of a symbol down to one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pluscalgen.cancellation import checkpoint

_SPELLINGS = {
    ":=": "← ⟵ ⇐ ≔ 🡨 🡐",
    "=": "==",
    "!=": "≠ <> /=",
    "<=": "≤ ⩽ ≦",
    ">=": "≥ ⩾ ≧",
    "and": "&& ∧ ⋀ /\\",
    "or": "|| ∨ ⋁ \\/",
    "not": "! ¬ ￢",
    "->": "→ ⟶ ⇒ ⟹ => 🡪 🡒",
    "<->": "↔ ⟷ ⇔ ⟺ <=>",
    "*": "× ∗ · ⋅",
    "/": "÷ ∕",
    "%": "mod",
    "..": "... … ‥",
    "in": "∈",
    "true": "TRUE True",
    "false": "FALSE False",
}
_FIRST_SPELLING = {each: first for first, others in _SPELLINGS.items() for each in others.split()}
DASHES = "‐‑‒–—―−﹣"

_ALWAYS_KEYWORDS = "if elif else while for in and or not mod true false"
RESERVED = frozenset({*_ALWAYS_KEYWORDS.split(), *filter(str.isalpha, _FIRST_SPELLING)})
# These are keywords only where a statement starts and they are not assigned to.
STATEMENT_WORDS = frozenset(
    {"loop", "repeat", "until", "either", "atomic", "await", "assert", "goto", "break", "doorway"}
    | {"cs", "ncs", "skip", "fence", "disable_interrupts", "enable_interrupts"}
)
SECTIONS = {"CS": "cs", "NCS": "ncs"}
_AFTER_TARGET = (":=", "=", "+=", "-=", "++", "--", "[", "<")

_TOKEN = re.compile(
    r"""(?P<NAME> [A-Za-z_]\w* )
      | (?P<NUMBER> \d\w* (?:\.\d+)? )
      | (?<=[\w)\]]) - (?=-[\w(]) | - (?=-\d)    # x--1 subtracts a negative number
      | <-> | <=> | \.\.\.? | [-+:=!<>/]= | [-=<]> | \+\+ | -- | && | \|\| | /[\\/*] | \\/
      | \S""",
    re.VERBOSE | re.ASCII,
)


class Token(NamedTuple):
    kind: str
    """NAME, NUMBER, BOOLEAN, or the first spelling of a keyword or symbol."""
    word: str
    start: int
    end: int


class _Plain(dict[int, str]):
    """For `str.translate`: the ASCII character that plays the same part as another."""

    def __missing__(self, code: int) -> str:
        checkpoint()
        character = chr(code)
        if character in _FIRST_SPELLING:
            return character
        if character in "\u200c\u200d\ufe0f":  # two joiners, and the mark of an emoji
            return " " if character == "\ufe0f" else "a"
        if character in DASHES:
            return "-"
        if 0xFF01 <= code <= 0xFF5E and not character.isalpha():  # full-width forms
            return chr(code - 0xFEE0)
        return "a" if character.isalnum() or ("a" + character).isidentifier() else character


_PLAIN = _Plain({code: chr(code) for code in range(128)})


def is_word(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z_]\w*", text.translate(_PLAIN), re.ASCII))


def scan(text: str, offset: int) -> Iterator[Token]:
    """The tokens of one line, which starts at `offset`."""
    previous = ";"
    for found in _TOKEN.finditer(text.translate(_PLAIN)):
        word = text[found.start() : found.end()] if found.lastgroup == "NAME" else found[0]
        if word == "#" or (word == "//" and previous == ";"):
            return
        kind = found.lastgroup if found.lastgroup and word not in RESERVED else None
        word = _FIRST_SPELLING.get(word, word)
        previous = kind or ("BOOLEAN" if word in ("true", "false") else word)
        yield Token(previous, word, offset + found.start(), offset + found.end())


def with_statement_words(tokens: list[Token]) -> list[Token]:
    """Settles what depends on where a token stands in a line of code."""
    settled: list[Token] = []
    in_target, depth = False, 0
    for place, token in enumerate(tokens):
        following = tokens[place + 1] if place + 1 < len(tokens) else token
        if settled and settled[-1].end > token.start:
            continue
        depth += (token.kind == "[") - (token.kind == "]")
        if not settled or settled[-1].kind in (":", ";"):
            word = SECTIONS.get(token.word, token.word)
            if word in STATEMENT_WORDS and following.kind not in _AFTER_TARGET:
                token = token._replace(kind=word, word=word)
            in_target = token.kind == "NAME"
        elif in_target and not depth and token.kind != "]":
            in_target = False
            # `x <- 1` assigns, but `x<-1` in an expression compares.
            if (token.kind, following.kind, following.start) == ("<", "-", token.end):
                token = Token(":=", ":=", token.start, following.end)
        settled.append(token)
    return settled
