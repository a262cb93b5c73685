"""What came of one task, as plain text and bytes that can be stored or sent."""

import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from traitcomm._errors import InputError, NumericalError
from traitcomm._results.dataset import Fields
from traitcomm._solve.stepping import Progress

OK, INVALID, FAILED, CRASHED = "ok", "invalid", "failed", "crashed"
_NUMBER = np.dtype("<f8")


class Output(NamedTuple):
    arrays: Fields  # with all their dimensions
    labels: dict[str, list[Any]]  # of the dimensions along which outputs are matched by label


# A task can be pickled. It calls its argument now and then, which raises if it is to stop.
Task = Callable[[Progress | None], Output]
Tasks = Callable[[int], Task]  # by number


class Outcome(NamedTuple):
    number: int
    status: str
    reason: str = ""
    layout: str = ""  # JSON: the labels, and each array's dimensions and shape
    values: bytes = b""

    def output(self) -> Output:
        layout, start = json.loads(self.layout), 0
        arrays: Fields = {}
        flat = np.frombuffer(self.values, _NUMBER)
        for name, (dims, shape) in layout["arrays"].items():
            stop = start + math.prod(shape)
            arrays[name], start = (tuple(dims), flat[start:stop].reshape(shape)), stop
        return Output(arrays, layout["labels"])


def attempt(number: int, tasks: Tasks, progress: Progress | None = None) -> Outcome:
    """Whatever goes wrong with one task becomes its status, so that the rest go on."""
    try:
        output = tasks(number)(progress)
    except InputError as error:
        return Outcome(number, INVALID, str(error))
    except NumericalError as error:
        return Outcome(number, FAILED, str(error))
    except Exception as error:
        return Outcome(number, CRASHED, f"{type(error).__name__}: {error}")
    arrays = {key: (dims, np.shape(values)) for key, (dims, values) in output.arrays.items()}
    values = (np.asarray(values, _NUMBER).tobytes() for _, values in output.arrays.values())
    layout = json.dumps({"labels": output.labels, "arrays": arrays})
    return Outcome(number, OK, "", layout, b"".join(values))


def cause_of(message: object, name: str) -> str:
    """A message on one line, without the scenario's name."""
    return " ".join(line.removeprefix(f"{name}: ") for line in str(message).splitlines())
