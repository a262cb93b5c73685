"""Imports point one way, and the public names are the ones that are meant."""

import ast
import importlib
import inspect
import re
import typing
from pathlib import Path

import traitcomm as tc
from traitcomm._kinds import KINDS

PACKAGE = Path(tc.__file__).parent
ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"
HELPERS = ["_version", "_errors", "_limits", "_arrays", "_display", "_kinds"]


def test_a_package_imports_only_from_those_above_it_in_the_docs():
    order = HELPERS + re.findall(r"^\| `(\w+)` \|", ARCHITECTURE.read_text("utf-8"), re.M)
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if own.startswith("__"):
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "traitcomm":
                used = [*node.module.split("."), node.names[0].name][1]
                if path.name == "schema.py" and node.names[0].name in ("description", "idle_keys"):
                    continue  # A scenario asks, on demand, for what is derived from it.
                assert order.index(used) <= order.index(own), f"{path.name}: {node.module}"


def test_every_public_name_exists_and_is_described():
    for module in (tc, tc.plots, tc.population):
        for name in module.__all__:
            value = getattr(module, name)
            assert not callable(value) or typing.get_origin(value) or value.__doc__, name


def public_functions():
    for module in (tc, tc.plots, tc.population):
        for value in (getattr(module, name) for name in module.__all__):
            members = vars(value).items() if inspect.isclass(value) else [("", value)]
            yield from (f for name, f in members if inspect.isfunction(f) and name[:1] != "_")


def own_classes(hint):
    for part in hint if isinstance(hint, list) else typing.get_args(hint):
        yield from own_classes(part)
    if inspect.isclass(hint) and hint.__module__.startswith("traitcomm"):
        yield hint.__name__


def test_type_hints_resolve_and_name_only_public_types():
    public = {*tc.__all__, *tc.population.__all__}
    for function in public_functions():
        hints = typing.get_type_hints(function)
        assert "return" in hints, function
        assert set(own_classes(list(hints.values()))) <= public, function


def test_every_kind_has_its_summary_and_figure():
    for kind in KINDS.values():
        assert callable(importlib.import_module(f"traitcomm.plots.{kind.figure}").figure)
        if kind.summary:
            assert callable(importlib.import_module(f"traitcomm.{kind.summary}").summary_tables)


def test_every_plot_is_in_the_docs():
    text = ARCHITECTURE.with_name("outputs.md").read_text("utf-8")
    assert [name for name in tc.plots.__all__ if f"`{name}`" not in text] == ["overview"]
