"""Saves an edited description in the way that the user's editor saved the original."""

from difflib import SequenceMatcher

from pluscalgen.language.document.source_map import LINE_BREAKS, cleaned
from pluscalgen.language.source import Source, decode


def resaved(source: Source, edited: str) -> bytes:
    """Returns the bytes of the file with the edits, which were made to its cleaned text.

    The encoding and its mark stay. So does every byte of a line that was not edited, and a new line
    ends as the one before it does.
    """
    original = decode(source.file, source.data or source.text.encode())
    old_lines = LINE_BREAKS.split(original.text)
    old_ends = LINE_BREAKS.findall(original.text)
    new_lines = edited.split("\n")
    kept = _kept_lines(list(map(cleaned, old_lines)), new_lines)
    pieces, end = [], old_ends[0] if old_ends else "\n"
    for number, line in enumerate(new_lines):
        if number in kept:
            line = old_lines[kept[number]]
            if kept[number] < len(old_ends):
                end = old_ends[kept[number]]
        pieces += [line, end]
    return original.mark + "".join(pieces[:-1]).encode(original.encoding)


def _kept_lines(old: list[str], new: list[str]) -> dict[int, int]:
    """For each new line that is an old one, gives the number that it had."""
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    return {block.b + n: block.a + n for block in blocks for n in range(block.size)}
