"""Says in plain words what a finite run shows."""

from typing import assert_never

from pluscalgen.counterexample import Goal
from pluscalgen.interpreter import RETRY
from pluscalgen.interpreter.state import spell, values_read
from pluscalgen.language import tree
from pluscalgen.language.walk import expressions_in, is_ncs
from pluscalgen.properties import property_named
from pluscalgen.traces.finite import watcher
from pluscalgen.traces.story import Access, Account, Story, in_steps, sentences, series
from pluscalgen.traces.waiting import arrives


def explain_finite(story: Story, goal: Goal) -> Account:
    match claim := property_named(goal.property).claim:
        case "mutex":
            return _mutex(story)
        case "assertions":
            return _assertions(story)
        case "outcomes":
            return _outcome(story)
        case "fifo":
            return _fifo(story, goal)
        case "overtaking":
            return _overtaking(story, goal)
        case "invariant":
            return _invariant(story, story.description.invariant(goal.property))
        case "liveness":
            raise AssertionError(f"no finite run violates {goal.property}")
        case _:
            assert_never(claim)


def formulas_of(story: Story, goal: Goal | None) -> list[tree.Formula]:
    """Those that the goal is about, if any."""
    name = goal.property if goal else None
    if name in (None, "outcomes", "assertions") and story.interpreter.is_final(story.run.last):
        return list(story.description.observe)
    return [each for each in story.description.invariants if each.name == name]


def wait_in_question(story: Story, goal: Goal) -> tuple[int, int] | None:
    """The process that is passed or overtaken, and the step with which it starts to wait."""
    memos = watcher(story.interpreter, goal).memos(story.run)
    if goal.property == "fifo":
        victim = memos[-1].passed
    elif most := max(memos[-1].overtaken):
        victim = memos[-1].overtaken.index(most)
    else:
        return None
    since = max(
        (k for k, memo in enumerate(memos, 1) if victim not in memo.queue.waiting), default=0
    )
    return victim, since


def waits_from(story: Story, victim: int, since: int) -> str:
    if not since:
        return f"{story.names[victim]} is waiting from the start"
    return (
        f"{story.names[victim]} finishes its doorway in step {since}, and is waiting from then on"
    )


def _when(story: Story) -> str:
    return f"After step {len(story.run.steps)}" if story.run.steps else "At the start"


def _mutex(story: Story) -> Account:
    inside = story.interpreter.in_cs(story.run.last)
    both = story.listed(inside)
    causes = [cause for each in inside[:2] if (cause := _stale_read(story, each))]
    disables = any(
        isinstance(step.statement, tree.Simple) and step.statement.keyword == "disable_interrupts"
        for step in story.run.steps
    )
    if disables and not story.description.machine.can_preempt:
        causes.append("Disabling interrupts does not stop a process on another processor")
    fact = f"{_when(story)}, {both} are in the critical section together"
    return Account(f"{both} are in cs together", sentences(fact, *causes))


def _stale_read(story: Story, process: int) -> str | None:
    """A value that the process saw on its way in, and that another process had yet to change."""
    own = [(n, step) for n, step in story.numbered() if step.process == process]
    first = 1 + max((n for n, s in own if is_ncs(s.statement) or s.exit == RETRY), default=0)
    accesses = story.shared_accesses(first)
    acting = {n for n, step in own if not isinstance(step.statement, tree.Assert)}
    latest = {each.slot: each for each in accesses if each.number in acting and each.is_read}
    for read in sorted(latest.values(), key=lambda each: -each.number):
        seen = f"{story.names[process]} reads {read} in step {read.number}"
        for other, thread in enumerate(story.states[read.number].threads):
            pending = dict(thread.buffer).get(read.slot.offset, read.value)
            if other != process and pending != read.value:
                write = f"{read.slot.name} := {spell(pending)}"
                return f"{seen}, while {write} is still in the store buffer of {story.names[other]}"
        for later in accesses:
            changes = not later.is_read and later.slot == read.slot and later.value != read.value
            if changes and later.process != process and later.number > read.number:
                writer = story.names[later.process]
                return f"{seen}, before {writer} writes {later} in step {later.number}"
    return None


def _assertions(story: Story) -> Account:
    steps = story.run.steps
    if steps and (fault := steps[-1].fault):
        name, place = story.names[steps[-1].process], story.place(story.run.last, steps[-1].process)
        assert steps[-1].statement is not None
        line = steps[-1].statement.position.line
        at = "" if fault.reason.startswith("`") else f" at {place}"
        fact = f"In step {len(steps)}, {name} fails{at} on line {line}: {fault.reason}"
        return Account(f"{name} fails on line {line}", sentences(fact, _lost_update(story)))
    formula, reason = next(
        (each, fault.reason)
        for each in story.description.observe
        if (fault := story.interpreter.evaluate(each, story.run.last).fault)
    )
    fact = f"All processes have ended, and the observed `{formula.text}` has no value: {reason}"
    return Account("an observed expression has no value", sentences(fact))


def _invariant(story: Story, invariant: tree.Formula) -> Account:
    last = story.run.last
    reading = story.interpreter.evaluate(invariant, last)
    fact = f"{_when(story)}, `{invariant.text}`"
    if reading.fault:
        return Account(
            "has no value in some state", sentences(f"{fact} has no value: {reading.fault.reason}")
        )
    parts = expressions_in(invariant.expression)
    located = {each.process.family for each in parts if isinstance(each, tree.At)}
    reasons = values_read(reading.events, None) + [
        f"{process.name} is at {story.place(last, number)}"
        for number, process in enumerate(story.description.processes)
        if process.family.name in located
    ]
    because = f": {series(reasons, most=12)}" if reasons else ""
    return Account(f"false {_when(story).lower()}", sentences(f"{fact} is false{because}"))


def _outcome(story: Story) -> Account:
    row = story.interpreter.row(story.run.last) or ()
    columns = zip(story.description.observe, row, strict=True)
    values = series((f"{each.name} = {spell(value)}" for each, value in columns), most=12)
    fact = f"All processes have ended, with {values}"
    return Account(f"a run that ends with {values}", sentences(fact, _lost_update(story)))


def _lost_update(story: Story) -> str | None:
    """The first write that wipes out one made since the writer last looked."""
    reads: dict[object, Access] = {}
    writes: dict[object, Access] = {}
    for access in story.shared_accesses():
        if access.is_read:
            reads[access.process, access.slot] = access
        elif not story.run.steps[access.number - 1].flush:
            read = reads.pop((access.process, access.slot), None)
            lost = writes.get(access.slot)
            if read and lost and lost.number > read.number and access.kind == "write":
                return (
                    f"{story.names[access.process]} reads {read} in step {read.number} and writes "
                    f"{access} in step {access.number}, so the update that "
                    f"{story.names[lost.process]} makes in step {lost.number} is lost"
                )
            writes[access.slot] = access
    return None


def _fifo(story: Story, goal: Goal) -> Account:
    wait = wait_in_question(story, goal)
    assert wait is not None
    later = story.run.steps[-1].process
    left = max(
        n for n, step in story.numbered() if step.process == later and is_ncs(step.statement)
    )
    first, second = story.names[wait[0]], story.names[later]
    passes = (
        f"{second} leaves ncs later, in step {left}, "
        f"yet arrives at cs first, in step {len(story.run.steps)}"
    )
    return Account(
        f"{second} comes after {first} but enters first",
        sentences(waits_from(story, *wait), passes),
    )


def _overtaking(story: Story, goal: Goal) -> Account:
    wait = wait_in_question(story, goal)
    if wait is None:
        return Account("nobody is overtaken", "Nobody arrives at cs while another is waiting.")
    victim, since = wait
    arrivals = [
        (n, step) for n, step in story.numbered(since + 1) if arrives(story.interpreter, step)
    ]
    others = sorted({step.process for _, step in arrivals})
    times = {1: "once", 2: "twice"}.get(len(arrivals), f"{len(arrivals)} times")
    overtakes = (
        f"Meanwhile {story.listed(others)} arrive{'s' * (len(others) == 1)} at cs, "
        f"{in_steps([number for number, _ in arrivals])}"
    )
    headline = f"{story.names[victim]} is overtaken {times}"
    return Account(headline, sentences(waits_from(story, victim, since), overtakes))
