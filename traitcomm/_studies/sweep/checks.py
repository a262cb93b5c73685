"""Mistakes in a design that show before any member is computed."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from traitcomm._errors import InputError, suggest, warning_once
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._results.dataset import DIMENSIONS, TALLIES
from traitcomm._results.run import check_output_size
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.chain import RATES, STATE
from traitcomm._solve.stepping import IN_A_RESULT
from traitcomm._studies.sweep.axes import Axis, Design, settings_text
from traitcomm._studies.sweep.figures import DESCRIPTIONS as FIGURES
from traitcomm._studies.sweep.member import STABILITY, Kept
from traitcomm._studies.tasks.outcome import cause_of

_RANDOM_COMPANIONS = 30
# Checks run on one thread before any member does. Numbers that are wrong are so at their ends.
_MOST_NUMBERS_CHECKED = 10
_MOST_OTHERS_CHECKED = 200


def member_scenario(base: Scenario, design: Design, member: int) -> Scenario:
    try:
        return base._changed(design.settings(member))
    except InputError as error:
        raise InputError(str(error).replace(" (override): ", ": ")) from None


def check_design(base: Scenario, design: Design, kept: Kept, replicates: int | None) -> None:
    where = f"{base.name}: sweep"
    sizes: dict[str, int] = {}
    times: set[float] = set()
    noisy = False
    for scenario, model in _probes(base, design, kept):
        own = {"group": model.groups.w_inf.size, "gear": len(model.gears), "w": model.grid.size}
        own["resource_name"] = len(model.resource.names)
        own["w_resource"] = model.resource.grid.size
        sizes = {dim: max(size, sizes.get(dim, 0)) for dim, size in own.items()}
        noisy |= scenario.noise.sigma > 0
        if not kept.steady:
            times.update(kept.saves(scenario._timeline)[1].tolist())
    if replicates and not noisy:
        raise InputError(f"{where}.replicates: would all be the same; set noise.sigma above 0.")
    if isinstance(kept.times, tuple):
        for time in kept.times:
            if not any(math.isclose(time, saved, abs_tol=1e-9) for saved in times):
                line = scenario._timeline
                raise InputError(
                    f"{where}.times: {time:g} is not a saved time. Runs save every "
                    f"{line.steps_per_save * line.dt:g} from {line.start:g} to "
                    f"{line.start + line.years:g}."
                )
    shapes = _variables(kept)
    names = [
        name for name in kept.names_in(model) if name not in model.extensions or name in shapes
    ]
    for name in names:
        if "resource_name" in shapes.get(name, ()) and not sizes["resource_name"]:
            raise InputError(f'{where}.keep: "{name}" needs [resources]. Keep "resource".')
        if name not in shapes:
            raise InputError(f'{where}.keep: there is no "{name}". {suggest(name, shapes)}')
    saves = 1 if kept.steady or kept.times == "last" else len(times)
    numbers = sum(math.prod(sizes[dim] for dim in shapes[name]) for name in names)
    needed = 8 * design.size * saves * numbers
    if needed > MAX_OUTPUT_BYTES:
        raise InputError(
            f"{where}: {design.size:,} members of {saves:,} times and {numbers:,} numbers each "
            f"would take {needed / 1e9:.3g} GB, over the limit of {MAX_OUTPUT_BYTES / 1e9:g} GB. "
            'Keep fewer times (times = "last") or variables (keep = ["biomass"]), or use fewer '
            "members."
        )


def _probes(base: Scenario, design: Design, kept: Kept) -> Iterator[tuple[Scenario, Model]]:
    """A valid member for each value. A value that fits with no others is a mistake."""
    random = np.random.default_rng(0)
    companions = [
        [0] * len(design.axes),
        [size - 1 for size in design.shape],
        *random.integers(design.shape, size=(_RANDOM_COMPANIONS, len(design.axes))).tolist(),
    ]
    refusals: dict[int, InputError] = {}
    mistakes, any_valid, warned = [], False, set[str]()
    for which, axis in enumerate(design.axes):
        for position in _positions_to_check(axis):
            places = ([*other[:which], position, *other[which + 1 :]] for other in companions)
            members = [int(np.ravel_multi_index(place, design.shape)) for place in places]
            for member in members:
                if member in refusals:
                    continue
                try:
                    scenario = member_scenario(base, design, member)
                    with warning_once(warned):
                        model = build_model(scenario)
                    if not kept.steady:
                        check_output_size(scenario, model)
                except InputError as error:
                    refusals[member] = error
                    continue
                any_valid = True
                yield scenario, model
                break
            else:
                mistakes.append(members[0])
            if mistakes and (any_valid or len(mistakes) > 2):
                raise _mistake(base.name, design, mistakes[0], refusals[mistakes[0]])
    if mistakes:
        raise _mistake(base.name, design, mistakes[0], refusals[mistakes[0]])


def _positions_to_check(axis: Axis) -> Sequence[int]:
    size, columns = len(axis.settings), axis.coordinates.values()
    numeric = all(one.dtype.kind in "iuf" for one in columns)
    most = _MOST_NUMBERS_CHECKED if numeric else _MOST_OTHERS_CHECKED
    if axis.name == "case" or (size <= most and axis.name not in ("sample", "replicate")):
        return range(size)
    ends = (at for one in columns for at in np.argsort(one.values)[[0, -1]])
    return sorted({0, min(1, size - 1), *map(int, ends)})


def _mistake(name: str, design: Design, member: int, error: InputError) -> InputError:
    settings = settings_text(design.settings(member))
    if "case" in design.coordinates:
        case = design.coordinates["case"].values.item(member * design.shape[0] // design.size)
        settings = f"case {case!r}" + (f": {settings}" if settings else "")
    return InputError(f"{name}: sweep: {cause_of(error, name)} (The member with {settings}.)")


def _variables(kept: Kept) -> dict[str, tuple[str, ...]]:
    """The dimensions of everything that can be kept."""
    left_out = (RATES | STATE).keys() - {*IN_A_RESULT, *TALLIES}
    shapes = {name: dims for name, dims in DIMENSIONS.items() if name not in left_out}
    shapes |= {"excluded": ("group",), **dict.fromkeys(FIGURES, ())}
    if kept.steady:
        shapes = {name: dims for name, dims in shapes.items() if name not in TALLIES}
        shapes |= dict.fromkeys(("residual", *STABILITY), ())
    return shapes
