"""Says in plain words what a loop shows."""

from pluscalgen.counterexample import Goal
from pluscalgen.traces.acceptance import acceptance_of
from pluscalgen.traces.conduct import Conduct
from pluscalgen.traces.explain_finite import waits_from
from pluscalgen.traces.story import Account, Story, in_steps, sentences, series
from pluscalgen.traces.validate import conditions_met
from pluscalgen.traces.waiting import arrives, queues_along


class LoopStory:
    def __init__(self, story: Story, goal: Goal) -> None:
        self._story, self._rule, self._conduct = story, acceptance_of(goal), Conduct(story)
        self._everyone = story.interpreter.processes
        self._first = len(story.run.steps) - len(story.run.loop) + 1
        victims = [end.victim for end in conditions_met(story.run, goal) if end.victim is not None]
        self.victim = min(victims, key=lambda each: not self._conduct.own[each], default=None)
        """One that visibly tries makes the better story."""

    def idle(self) -> dict[str, str]:
        """For each process with no step in the loop, why."""
        return {
            self._story.names[each]: self._conduct.why_idle(each, self.victim is not None)
            for each in self._everyone
            if not self._conduct.own[each]
        }

    def waiting_since(self) -> int:
        queues = enumerate(queues_along(self._story.run), 1)
        return max((k for k, queue in queues if self.victim not in queue.waiting), default=0)

    def account(self) -> Account:
        if self.victim is None:
            return self._livelock() if self._rule.recurs else self._deadlock()
        if self._rule.victim == "waiting":
            return self._overtaken(self.victim)
        return self._kept_out(self.victim)

    def _unfinished(self) -> list[int]:
        last = self._story.run.last
        return [p for p in self._everyone if not self._story.interpreter.has_ended(last, p)]

    def _deadlock(self) -> Account:
        story, stuck = self._story, self._unfinished()
        told = self._conduct.doings(stuck)
        if ended := [each for each in self._everyone if each not in stuck]:
            told.append(f"{story.listed(ended)} {'has' if len(ended) == 1 else 'have'} ended")
        if inversion := self._conduct.inversion():
            return Account("priority inversion", sentences(*told, inversion))
        who = "all processes" if len(stuck) > 2 and not ended else story.listed(stuck)
        close = "No shared variable changes any more, and this goes on forever"
        return Account(self._rule.headline.format(who), sentences(*told, close))

    def _livelock(self) -> Account:
        states = self._story.states[self._first - 1 :]
        changing = [
            slot.name
            for slot in self._story.interpreter.layout.shared
            if len({state.memory[slot.offset] for state in states}) > 1
        ]
        close = f"Nobody enters cs, although {series(changing)} never stop"
        close += " changing" if len(changing) > 1 else "s changing"
        told = self._conduct.doings(self._unfinished())
        return Account(self._rule.headline, sentences(*told, close))

    def _kept_out(self, victim: int) -> Account:
        conduct, name = self._conduct, self._story.names[victim]
        others = [each for each in self._everyone if each != victim and not conduct.is_out(each)]
        if entering := [each for each in others if conduct.enters(each)]:
            verb = "enters" if len(entering) == 1 else "enter"
            told = conduct.doings([victim])
            told.append(f"Meanwhile {self._story.listed(entering)} {verb} cs again and again")
        else:
            told = conduct.doings([victim, *others])
            told.append(conduct.no_help(victim) or "From then on, nobody enters cs")
        return Account(self._rule.headline.format(name), sentences(*told, conduct.inversion()))

    def _overtaken(self, victim: int) -> Account:
        story, name = self._story, self._story.names[victim]
        steps = story.numbered(self._first)
        arrivals = {n: step.process for n, step in steps if arrives(story.interpreter, step)}
        others = sorted(set(arrivals.values()))
        told = [
            waits_from(story, victim, self.waiting_since()),
            f"{story.listed(others)} arrive{'s' * (len(others) == 1)} at cs each time round, "
            f"{in_steps(list(arrivals))}",
        ]
        if self._conduct.own[victim] or not self._conduct.is_always_able(victim):
            told += self._conduct.doings([victim])
        else:
            told.append(f"{name} could move, but nothing limits how slow it may be")
        return Account(self._rule.headline.format(name), sentences(*told))
