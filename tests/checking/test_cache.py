import shutil
from dataclasses import replace

import pytest

from pluscalgen.checking import cache
from pluscalgen.checking.checker import Checker
from pluscalgen.checking.options import Options, Question
from pluscalgen.language.overrides import Overrides
from pluscalgen.language.source import read_source
from pluscalgen.runners import discovery
from support.cases import case_file

SOURCE = read_source(case_file("peterson-tso"))
QUESTION, OPTIONS = Question(("mutex",)), Options("spin", "local")


def ask(options=OPTIONS):
    """The result, and whether an engine ran."""
    searches = []
    with Checker(options) as checker:
        return checker.check(SOURCE, Overrides(), QUESTION, lambda *_: searches.append(1)), bool(
            searches
        )


@pytest.mark.spin
def test_a_result_comes_back_whole_and_damage_is_a_miss():
    result, searched = ask()
    assert searched
    assert ask() == (result, False)
    assert ask(replace(OPTIONS, cache=False)) == (result, True)
    (entry,) = cache.folder().iterdir()
    text = entry.read_bytes()
    for damaged in (text.replace(b"violated", b"holds"), text[:200], b"", b"\xff\x00"):
        entry.write_bytes(damaged)
        assert ask() == (result, True)
    assert ask() == (result, False)


@pytest.mark.spin
def test_unknown_is_never_stored():
    result, _ = ask(replace(OPTIONS, timeout=1e-6))
    assert result.exit_code == 3
    assert not cache.folder().exists()


@pytest.mark.spin
def test_a_cache_that_cannot_be_written_is_no_error():
    cache.folder().write_text("in the way", encoding="utf-8")
    assert ask()[0].exit_code == 1


def test_the_key_covers_all_that_can_change_a_result(tmp_path, monkeypatch):
    def key(source=SOURCE, overrides=None, question=QUESTION, options=OPTIONS):
        return cache.key_for(source, overrides or Overrides(), question, options)

    assert key() == key(options=replace(OPTIONS, timeout=5, memory_limit=100))
    keys = [
        key(),
        key(source=replace(SOURCE, text=SOURCE.text + "#")),
        key(source=replace(SOURCE, file="other.yaml")),
        key(overrides=Overrides({"N": 1})),
        key(overrides=Overrides({"N": True})),
        key(overrides=Overrides(memory="sc")),
        key(question=Question(everything=True)),
        key(options=replace(OPTIONS, engine="both")),
        key(options=replace(OPTIONS, runner="docker")),
    ]
    jar = shutil.copy(discovery.find_jar(), tmp_path / "other.jar")
    monkeypatch.setenv(discovery.JAR_VARIABLE, str(jar))
    keys.append(key())
    jar.write_bytes(b"a newer release")
    keys.append(key())
    monkeypatch.setattr(cache, "PACKAGE_FOLDER", tmp_path)
    keys.append(key())
    assert len(set(keys)) == len(keys)
