"""One finished member, as plain text and bytes that can be stored or sent."""

import functools
import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from traitcomm._errors import InputError, NumericalError
from traitcomm._results.dataset import Fields
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.sweep.kept import Kept
from traitcomm._studies.sweep.outputs import Output, compute

OK, INVALID, FAILED, CRASHED = "ok", "invalid", "failed", "crashed"
_NUMBER = np.dtype("<f8")


class Member(NamedTuple):
    number: int
    status: str
    reason: str = ""
    layout: str = ""  # JSON: the labels, and each array's dimensions and shape
    values: bytes = b""

    def output(self) -> Output:
        layout, start = parsed_layout(self.layout), 0
        arrays: Fields = {}
        flat = np.frombuffer(self.values, _NUMBER)
        for name, (dims, shape) in layout["arrays"].items():
            stop = start + math.prod(shape)
            arrays[name], start = (tuple(dims), flat[start:stop].reshape(shape)), stop
        return Output(arrays, layout["labels"])


@functools.lru_cache(maxsize=64)
def parsed_layout(layout: str) -> dict[str, Any]:
    return json.loads(layout)


def run_member(
    number: int,
    scenario: Callable[[], Scenario],
    name: str,
    kept: Kept,
    progress: Progress | None = None,
) -> Member:
    """Whatever goes wrong with one member becomes its status, so that the rest go on."""
    try:
        output = compute(scenario(), kept, progress)
    except Exception as error:
        return failed_member(number, error, name)
    arrays = {key: (dims, np.shape(values)) for key, (dims, values) in output.arrays.items()}
    values = (np.asarray(values, _NUMBER).tobytes() for _, values in output.arrays.values())
    layout = json.dumps({"labels": output.labels, "arrays": arrays})
    return Member(number, OK, "", layout, b"".join(values))


def failed_member(number: int, error: Exception, name: str) -> Member:
    if isinstance(error, InputError | NumericalError):
        status = INVALID if isinstance(error, InputError) else FAILED
        return Member(number, status, cause_of(error, name))
    return Member(number, CRASHED, f"{type(error).__name__}: {error}")


def cause_of(error: Exception, name: str) -> str:
    """A message on one line, without the scenario's name."""
    return " ".join(line.removeprefix(f"{name}: ") for line in str(error).splitlines())
