"""A verdict that a release gave stays. `make differential` compares many more."""

import pytest

from support.generator import sample
from support.releases import REFUSED, RELEASES, changes, compare, descriptions_in, unpack
from support.runs import fault

HOLDS, VIOLATED, UNKNOWN = ["holds", None], ["violated", None], ["unknown", None]


@pytest.mark.spin
@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_the_verdicts_of_a_release_stay(tmp_path, release):
    stored = descriptions_in(tree := unpack(release, tmp_path))
    texts = {name: stored[name] for name in ("specs/peterson.yaml", "specs/lock-variable.yaml")}
    texts |= {f"program {n}": text for n, text in enumerate(sample(2031, 4, max_states=300))}
    if release == RELEASES[0]:
        texts["waiting"] = fault("named-waiting").text  # The second release hangs on it.
    compared = list(compare(release, tree, texts))
    assert compared[0][1]["mutex"] == HOLDS
    assert {name: found for name, _, found in compared if found} == {}


@pytest.mark.parametrize(
    ("old", "new", "corrected", "is_kept"),
    [
        ({"a": HOLDS}, {"a": HOLDS, "b": VIOLATED}, None, True),
        ({"a": UNKNOWN}, {"a": VIOLATED}, None, True),
        (REFUSED, {"a": HOLDS}, None, True),
        ({"a": HOLDS}, {"a": VIOLATED}, None, False),
        ({"a": HOLDS}, {"a": UNKNOWN}, None, False),
        ({"a": HOLDS}, {}, None, False),
        ({"a": HOLDS}, REFUSED, None, False),
        ({"a": ["holds", [1]]}, {"a": ["holds", [True]]}, None, False),
        ({"a": HOLDS}, {"a": VIOLATED}, {"a": VIOLATED}, True),
        ({"a": HOLDS}, {"a": HOLDS}, {"a": VIOLATED}, False),
        ({"a": HOLDS}, {"a": HOLDS}, {"a": HOLDS}, False),
        ({"a": HOLDS}, REFUSED, REFUSED, True),
        ({"a": HOLDS}, {"a": HOLDS}, REFUSED, False),
    ],
)
def test_what_counts_as_a_change(old, new, corrected, is_kept):
    assert (changes(old, new, corrected) == []) == is_kept
