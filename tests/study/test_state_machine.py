"""Drives a study with any order of calls, against a model made of dicts."""

import shutil
import tempfile
import time
from pathlib import Path
from unittest import mock

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from benchmarks.harness import made_up_outputs
from iwsd_core import Study

NAMES = st.sampled_from(["ana", "ben", "chen"])
OUTPUTS = made_up_outputs(2, 2, 1, 3)


class Studies(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.now = time.time()
        self.clock = mock.patch(
            "iwsd_core.study.tickets.time", mock.Mock(time=lambda: self.now, time_ns=time.time_ns)
        )
        self.rounds_clock = mock.patch("iwsd_core.study.rounds.time", self.clock.start())
        self.rounds_clock.start()
        self.dealt, self.holding, self.current = [], {}, {}
        self.skipped, self.excluded, self.known, self.submitted = set(), set(), set(), 0

    @initialize(method=st.sampled_from(["iwsd-live", "iwsd-du"]))
    def create(self, method):
        self.method = method
        self.study = Study.create(
            self.folder / "s.db", OUTPUTS, method=method, tolerance=0, seed=0, overlap=0, pilot=1
        )

    def teardown(self):
        self.clock.stop()
        self.rounds_clock.stop()
        if hasattr(self, "study"):
            self.study.close()
        shutil.rmtree(self.folder)

    def counted(self):
        return {key: value for key, value in self.current.items() if key[0] not in self.excluded}

    @rule(name=NAMES)
    def next(self, name):
        ticket = self.study.next(name)
        self.known.add(name)
        if name in self.excluded or self.study.status().state == "done":
            assert ticket is None
        elif name in self.holding:
            assert ticket == self.holding[name]
        elif ticket:
            assert (name, ticket.output) not in self.skipped | self.current.keys()
            assert ticket.output not in [other.output for other in self.holding.values()]
            self.holding[name] = ticket
            self.dealt.append((name, ticket))

    def answered(self, name, ticket):
        if name in self.holding and self.holding[name].output == ticket.output:
            del self.holding[name]

    @precondition(lambda self: self.dealt)
    @rule(back=st.integers(1, 6), value=st.integers(1, 5))
    def submit_or_correct(self, back, value):
        name, ticket = self.dealt[-min(back, len(self.dealt))]
        self.study.submit(ticket.id, value)
        self.current[name, ticket.output] = value
        self.submitted += 1
        self.answered(name, ticket)

    @precondition(lambda self: self.dealt)
    @rule(back=st.integers(1, 3))
    def skip(self, back):
        name, ticket = self.dealt[-min(back, len(self.dealt))]
        self.study.skip(ticket.id)
        self.skipped.add((name, ticket.output))
        self.answered(name, ticket)

    @rule()
    def expire(self):
        self.now += 601
        self.holding.clear()

    @rule(name=NAMES, excluded=st.booleans())
    def exclude(self, name, excluded):
        if name in self.known:
            self.study.team.exclude(name, excluded)
            self.excluded = self.excluded | {name} if excluded else self.excluded - {name}
            self.holding.pop(name, None)

    @rule()
    def reopen(self):
        before = self.study.status()
        self.study.close()
        self.study = Study.open(self.folder / "s.db")
        after = self.study.status()
        assert (after.state, after.hypotheses) == (before.state, before.hypotheses)
        assert abs((after.bound or 0) - (before.bound or 0)) < 1e-6

    @invariant()
    def the_scores_are_the_models(self):
        history = self.study.scores(history=True)
        stored = history[history.status == "current"]
        assert len(history) == self.submitted
        assert (
            dict(zip(zip(stored.evaluator, stored.output, strict=True), stored.score, strict=True))
            == self.counted()
        )
        assert self.study.status().scores == len(stored) == len(self.counted())


TestStudies = Studies.TestCase
TestStudies.settings = settings(
    max_examples=20, stateful_step_count=35, deadline=None, derandomize=True, database=None
)
