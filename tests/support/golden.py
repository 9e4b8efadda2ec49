"""Compares text with a file. `UPDATE_GOLDEN=1` writes the file instead: read its diff."""

import os


def assert_golden(path, text):
    if os.environ.get("UPDATE_GOLDEN"):
        path.write_text(text, encoding="utf-8", newline="\n")
    assert text == path.read_text(encoding="utf-8")
