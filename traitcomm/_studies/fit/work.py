"""A fit's tasks, numbered as they come, so that a fit that is run again finds them stored."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._solve.stepping import Progress
from traitcomm._studies.fit.problem import Problem, Trials
from traitcomm._studies.fit.repeatable import one_blas_thread
from traitcomm._studies.tasks.outcome import OK, Output, Task
from traitcomm._studies.tasks.runner import Runner

Arrays = dict[str, FloatArray]


class Work:
    """It counts the runs of the model, and reports them against those that are `expected`."""

    def __init__(self, runner: Runner, progress: Progress | None) -> None:
        self._runner, self._progress, self._tasks = runner, progress, 0
        self.trials, self.failed, self.first_failure = 0, 0, ""
        self.expected = 0

    def run(self, tasks: Sequence[Task], trials_each: int) -> list[Arrays]:
        first, checkpoint = self._tasks, self._runner.checkpoint
        numbers = range(first, first + len(tasks))
        self._tasks += len(tasks)

        def report(_: int) -> None:
            done = self.trials + trials_each * len(checkpoint.finished.intersection(numbers))
            if self._progress:
                self._progress(done, max(self.expected, self.trials + trials_each * len(tasks)) + 1)

        if not checkpoint.finished.issuperset(numbers):
            self._runner.run(numbers, lambda n: partial(_repeatably, tasks[n - first]), report)
        found = []
        for outcome in map(checkpoint.outcome, numbers):
            if outcome.status != OK:
                raise InputError(f"the fit was stopped, as a trial crashed: {outcome.reason}")
            arrays, labels = outcome.output()
            trials, failed, reason = labels["trials"]
            self.trials, self.failed = self.trials + trials, self.failed + failed
            self.first_failure = self.first_failure or reason
            found.append({name: values for name, (_, values) in arrays.items()})
        return found

    def logs(self, problem: Problem, points: Any) -> FloatArray:
        """One trial at each point, all at once."""
        found = self.run([partial(_trial, problem, x) for x in points], 1)
        return np.array([one["logs"] for one in found])


def output(trials: Trials | None, **arrays: Any) -> Output:
    """What a task gives back."""
    failures = trials.failures if trials else []
    counts = [trials.count if trials else 0, len(failures), failures[0] if failures else ""]
    return Output({name: ((), np.asarray(a)) for name, a in arrays.items()}, {"trials": counts})


def _repeatably(task: Task, progress: Progress | None) -> Output:
    with one_blas_thread():  # A cluster's worker is a process with settings of its own.
        return task(progress)


def _trial(problem: Problem, x: FloatArray, progress: Progress | None) -> Output:
    trials = Trials(problem, progress)
    logs = trials.logs(x)
    return output(trials, logs=logs)
