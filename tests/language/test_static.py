"""The one evaluator that the interpreter and the lowering share.

A fault here would be in both, where no differential test can see it. So these values come from the
language's definition, and none from Python's operators.
"""

import pytest

from pluscalgen.language import static
from pluscalgen.language.loader import load_text
from support.descriptions import body


def value_of(text):
    description = load_text(f"processes: {{p: {{code: skip}}}}\nobserve: ['{text}']")
    return static.evaluate(description.observe[0].expression, {})


def same(found, expected):
    return (type(found), found) == (type(expected), expected)


@pytest.mark.parametrize(
    ("dividend", "divisor", "quotient", "remainder"),
    [(7, 2, 3, 1), (-7, 2, -4, 1), (-6, 3, -2, 0), (-1, 5, -1, 4), (0, 1, 0, 0), (2, 7, 0, 2)],
)
def test_division_rounds_down(dividend, divisor, quotient, remainder):
    assert same(value_of(f"({dividend}) / {divisor}"), quotient)
    assert same(value_of(f"({dividend}) % {divisor}"), remainder)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + -5", -3),
        ("2 - 5", -3),
        ("-2 * 5", -10),
        ("-(2 - 5)", 3),
        ("max(-2, -5)", -2),
        ("min(-2, -5)", -5),
    ],
)
def test_arithmetic(text, expected):
    assert same(value_of(text), expected)


@pytest.mark.parametrize(
    ("operator", "less_equal_greater"),
    [("=", "FTF"), ("!=", "TFT"), ("<", "TFF"), ("<=", "TTF"), (">", "FFT"), (">=", "FTT")],
)
@pytest.mark.parametrize(
    "pairs",
    [
        [("-1", "0"), ("3", "3"), ("10", "9")],
        [("(1, 9)", "(2, 0)"), ("(1, 2)", "(1, 2)"), ("(1, 3)", "(1, 2)")],
    ],
    ids=["numbers", "tuples"],
)
def test_comparisons(operator, less_equal_greater, pairs):
    for (left, right), truth in zip(pairs, less_equal_greater, strict=True):
        assert same(value_of(f"{left} {operator} {right}"), truth == "T")


@pytest.mark.parametrize(
    ("operator", "table"), [("and", "FFFT"), ("or", "FTTT"), ("->", "TTFT"), ("<->", "TFFT")]
)
def test_truth_tables(operator, table):
    rows = [("false", "false"), ("false", "true"), ("true", "false"), ("true", "true")]
    for (left, right), truth in zip(rows, table, strict=True):
        assert same(value_of(f"{left} {operator} {right}"), truth == "T")
        assert same(value_of(f"not ({left} {operator} {right})"), truth == "F")


def test_only_a_divisor_that_is_reached_must_be_positive():
    assert value_of("false and 1 / 0 = 0") is False
    assert value_of("true or 1 % -1 = 0") is True
    for text in ("1 / 0", "1 % -1"):
        with pytest.raises(static.StaticError):
            value_of(text)


@pytest.mark.parametrize(
    ("head", "rounds"),
    [("-1..2", [-1, 0, 1, 2]), ("3..3", [3]), ("3..2", []), ("0..N * 2 if j % 2 = 1", [1, 3])],
)
def test_the_rounds_of_a_for(head, rounds):
    (loop,) = body(f"for j in {head}: skip")
    assert static.iterations(loop, {}) == rounds
