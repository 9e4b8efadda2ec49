"""The corners that docs/semantics.md settles."""

import pytest

from pluscalgen.interpreter import RETRY, Interpreter
from support.cases import case
from support.reference import reference_verdicts
from support.runs import program, scheduled

ACCESS = "machine: {atomicity: access}\n"
TSO = "machine: {memory: tso, buffer: 2}\n"
CELLS = "shared: {x: 1, y: 2, b: false, a: {index: -1..1, init: [5, 6, 7]}}\n"


def outcomes(description):
    return reference_verdicts(description, ["outcomes"])["outcomes"].value


def alone(description):
    """The steps of the first process, as long as it can move."""
    interpreter = Interpreter(description)
    state, steps = next(interpreter.initial_states()), []
    while step := next(interpreter.steps(state, 0), None):
        steps.append(step)
        if step.outcome != "ok" or step.exit == RETRY:
            break
        state = step.state
    return steps


@pytest.mark.parametrize("machine", ["", ACCESS, TSO])
@pytest.mark.parametrize(
    ("code", "rows"),
    [
        ("y := x + fetch_and_add(x, 10) + x", [[11, 13, 0]]),
        ("y := r + exchange(r, 4) + r", [[1, 4, 4]]),
        ("x := -7 / 2; y := -7 % 2", [[-4, 1, 0]]),
        ("b := x = 1 or test_and_set(r) = 0", [[1, 2, 0]]),
        ("a[fetch_and_add(r, 1)] += 1; x := a[0]", [[7, 2, 1]]),
        ("swap(x, a[-1]); y := a[-1]", [[5, 1, 0]]),
        ("if compare_and_swap(x, 0, 999): r := 1", [[1, 2, 0]]),
        ("x := count(a[k] > 5 for k in -1..1); y := max(a) - min(a)", [[2, 2, 0]]),
        ("x := sum(k for k in -1..1 if a[k] != 5)", [[1, 2, 0]]),
        ("if (x, y) < (1, 3): r := 1", [[1, 2, 1]]),
        ("r := x + choose(0..1) + y + choose(0..1) * 10", [[1, 2, n] for n in (3, 4, 13, 14)]),
        ("atomic:\n  for k in 1..3 if k != 2: x += k\n  if x = 5: y := 0", [[5, 0, 0]]),
    ],
)
def test_one_process_computes_the_same_on_every_machine(machine, code, rows):
    assert outcomes(program(machine + CELLS + "observe: [x, y, p.r]", "{r: 0}", p=code)) == rows


@pytest.mark.parametrize(
    ("code", "accesses"),
    [
        ("x := x + x", [["x"], ["x"], ["x"]]),
        ("a[x] := y", [["x"], ["y"], ["a[1]"]]),
        ("r := r + x + r", [["x"]]),
        ("r := exchange(a[x], y)", [["x"], ["y"], ["a[1]", "a[1]"]]),
        ("r := x + exchange(r, 1)", [["x"], []]),
        ("assert x < y", [["x", "y"]]),
        ("atomic: x := y", [["y", "x"]]),
        ("await x = 1 and y = 0", [["x"], ["y"]]),
    ],
)
def test_each_access_is_a_step(code, accesses):
    steps = alone(program(ACCESS + CELLS, "{r: 0}", p=code))
    touched = [[s.name for _, s, _ in step.events if s.key.process is None] for step in steps]
    assert touched == accesses


@pytest.mark.parametrize(
    ("code", "steps", "outcome", "reason"),
    [
        ("x := a[y]", 2, "fails", "the index 2 is outside a, which has -1..1"),
        ("a[y] := x", 3, "fails", "the index 2 is outside a, which has -1..1"),
        ("x := 1 / (x - 1)", 1, "fails", "the divisor in 1 / 0 is below 1"),
        ("r := choose(1..r)", 1, "fails", "there is nothing to choose from 1..0"),
        ("r := max(k for k in 0..1 if k < r)", 1, "fails", "max is taken of no values"),
        ("r := 4", 1, "fails", "r would become 4, outside its range 0..3"),
        ("assert x = y + r", 1, "fails", "`assert x = y + r` is false, as x = 1, y = 2, r = 0"),
        ("x := -256", 1, "cut", "x would become -256, past its bound of 255"),
    ],
)
def test_steps_that_lead_nowhere(code, steps, outcome, reason):
    run = alone(program(ACCESS + CELLS, "{r: {init: 0, range: 0..3}}", p=code))
    assert (len(run), run[-1].outcome, run[-1].fault.reason) == (steps, outcome, reason)


def test_bounds_can_be_ignored():
    interpreter = Interpreter(program("shared: {x: 255}", p="x++"), ignore_bounds=True)
    [step] = interpreter.successors(next(interpreter.initial_states()))
    assert (step.outcome, step.state.memory) == ("ok", (256,))


def test_a_failed_await_keeps_its_side_effects_and_skips_the_rest_of_its_block():
    code = "atomic:\n  await fetch_and_add(x, 1) = 0\n  y := 0"
    [step] = alone(program("shared: {x: 1, y: 2}", p=code))
    assert (step.exit, step.state.memory) == (RETRY, (2, 2))


def test_a_failed_await_with_no_effect_is_a_step_to_the_same_state():
    run = scheduled(program("shared: {b: false}", p="await b"), "0")
    assert run.last == run.initial


@pytest.mark.parametrize("code", ["fence", "atomic: y := 0", "unlock(b)", "r := exchange(r, 1)"])
def test_what_waits_for_an_empty_store_buffer(code):
    description = program(TSO + CELLS, "{r: 0}", p=f"x := 0\n{code}")
    assert len(alone(description)) == 1
    run = scheduled(description, "0 f0 0")
    assert run.interpreter.is_final(run.last)


def test_a_process_reads_its_own_buffer_and_a_full_buffer_cuts():
    steps = alone(program(TSO + CELLS, p="x := 3; x := 4; assert x = 4; y := 0"))
    assert [step.outcome for step in steps] == ["ok", "ok", "ok", "cut"]
    assert steps[-1].state.memory[0] == 1
    assert steps[-1].fault.variable is None


def test_waiting_for_its_buffer_leaves_a_process_ready_unless_its_lock_is_taken():
    for taken in (False, True):
        head = f"machine: {{memory: tso, scheduler: priority}}\nshared: {{x: 0, m: {taken}}}"
        run = scheduled(program(head, p="x := 1; lock(m)"), "0")
        assert not run.interpreter.is_able(run.last, 0)
        assert run.interpreter.is_ready(run.last, 0) != taken


def test_interrupts_stay_disabled_after_the_end():
    run = scheduled(
        program("machine: {scheduler: uniprocessor}", p="disable_interrupts", q="skip"), "0"
    )
    assert run.interpreter.successors(run.last) == []


def test_a_higher_priority_preempts_once_it_has_left_ncs():
    run = scheduled(case("priority-spinlock"), "0 1")
    assert [run.interpreter.preempted_by(state, 0) for state in run.states] == [None, None, 1]


def test_start_states_are_lazy_and_can_be_pinned():
    interpreter = Interpreter(program("shared: {a: {index: 1..9, one_of: [0, 1]}}", p="skip"))
    slots = interpreter.layout.shared
    assert next(interpreter.initial_states()).memory == (0,) * 9
    pinned = interpreter.initial_states({slot.key: 1 for slot in slots[1:]})
    assert [state.memory for state in pinned] == [(0,) + (1,) * 8, (1,) * 9]
    assert list(interpreter.initial_states({slots[0].key: 2})) == []


def test_formulas_with_no_value():
    description = program(CELLS + "invariants: {fine: 'a[y] > 0'}\nobserve: ['a[y]']", p="skip")
    verdicts = reference_verdicts(description)
    assert (verdicts["fine"].shortest, verdicts["assertions"].shortest) == (0, 1)
    assert verdicts["outcomes"].value == []
