"""Programs written against a release keep working, and the files that it wrote open whole."""

import inspect
import io
import json
import pkgutil
from inspect import Parameter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import typer
import xarray as xr

import traitcomm as tc
from traitcomm._cli.app import app

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
COMMANDS = {
    release / line.split()[-1]: line.split()[1:]
    for release in RELEASES
    for line in (release / "commands.txt").read_text().splitlines()
}
SOLVED = [path for path, words in COMMANDS.items() if words[0] in ("run", "steady")]


def label(path):
    return f"{path.parent.name}/{path.name}"


def interface(release):
    return json.loads((release / "interface.json").read_text()).items()


def broken_calls(function, released):
    """What a call that suited the `released` arguments would now stumble over."""
    now = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    by_keyword = {
        p.name for p in now if p.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    }
    kinds, names = [entry.split()[0] for entry in released], [e.split()[1] for e in released]
    for place, (kind, name) in enumerate(zip(kinds, names, strict=True)):
        if kind.startswith("VAR"):
            kept = any(p.kind.name == kind for p in now)
        elif kind == "KEYWORD_ONLY":
            kept = name in by_keyword
        else:
            there = now[place] if place < len(now) else Parameter("gone", Parameter.KEYWORD_ONLY)
            kept = there.kind <= Parameter.POSITIONAL_OR_KEYWORD
            kept &= kind == "POSITIONAL_ONLY" or (there.name == name and name in by_keyword)
        if not kept:
            yield f"lost {name}"
    for new in now:
        optional = new.default is not Parameter.empty or new.kind in (
            Parameter.VAR_POSITIONAL,
            Parameter.VAR_KEYWORD,
        )
        if new.name not in names and not optional:
            yield f"now needs {new.name}"


def test_a_moved_or_newly_required_argument_is_noticed():
    released = ["POSITIONAL_OR_KEYWORD a", "POSITIONAL_OR_KEYWORD b", "KEYWORD_ONLY c"]
    assert not list(broken_calls(lambda a, b, c=1, d=2: None, released))
    assert list(broken_calls(lambda a, d, b: None, released)) == ["lost b", "lost c", "now needs d"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_and_argument_is_there(release):
    for name, arguments in interface(release):
        if name.startswith("traitcomm."):
            owner, _, last = name.rpartition(".")
            owner = pkgutil.resolve_name(owner)
            assert last in getattr(owner, "__all__", dir(owner)), name
            if inspect.isfunction(value := getattr(owner, last)):
                assert not list(broken_calls(value, arguments)), name
            else:
                assert not arguments, name


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_command_and_flag_is_there(release):
    root = typer.main.get_command(app)
    for name, flags in interface(release):
        if name.startswith("command "):
            command = root.get_command(typer.Context(root), name.split()[1])
            assert set(flags) <= {flag for option in command.params for flag in option.opts}, name


@pytest.mark.parametrize("path", COMMANDS, ids=label)
def test_a_stored_file_opens_whole_and_draws(path):
    result = tc.open_result(path)
    with xr.open_dataset(path, decode_times=False, decode_timedelta=False) as written:
        for name, variable in written.variables.items():
            assert result.variables[name].equals(variable), name
            assert variable.attrs.keys() <= result[name].attrs.keys(), name
        assert written.attrs.keys() <= result.attrs.keys()
    figure = tc.plots.overview(result)
    figure.savefig(io.BytesIO(), dpi=20)
    assert any(axes.has_data() for axes in figure.axes)
    plt.close(figure)


def numbers(result, name):
    # An eigenvalue is one number, whose error is shared by both parts. Taken alone, a small
    # imaginary part in c61be55/steady.nc is itself 3e-5 from that of the whole Jacobian.
    if name.startswith("eigenvalue_"):
        return result.eigenvalue_real.values + 1j * result.eigenvalue_imag.values
    return result[name].values.astype(float)


def assert_same_numbers(again, stored, names):
    # A steady state is found to a tolerance, and elasticities and eigenvalues by differences.
    tolerance = 1e-9 if stored.kind == "run" else 1e-5
    for name in names:
        wanted = numbers(stored, name)
        floor = tolerance * 1e-3 * np.nanmax(np.abs(wanted), initial=0)
        np.testing.assert_allclose(numbers(again, name), wanted, tolerance, floor, err_msg=name)


@pytest.mark.parametrize("path", SOLVED, ids=label)
def test_a_command_gives_its_numbers_again(path, cli):
    stored = tc.open_result(path)
    assert cli(*COMMANDS[path]).code == 0
    assert_same_numbers(tc.open_result(path.name), stored, set(stored.data_vars) - {"residual"})


@pytest.mark.parametrize("path", SOLVED, ids=label)
def test_a_stored_scenario_gives_its_numbers_again(path):
    stored = tc.open_result(path)
    solve = tc.simulate if stored.kind == "run" else tc.steady_state
    assert_same_numbers(solve(tc.load_scenario(path)), stored, ("biomass", "ssb", "catch_rate"))
