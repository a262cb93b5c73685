"""The reference lists every public name, and the examples in the docstrings give what they show."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import traitcomm as tc

REFERENCE = Path(__file__).parents[2] / "docs" / "api.md"
PUBLIC = {name: getattr(module, name) for module in (tc, tc.population) for name in module.__all__}
WITH_EXAMPLES = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)} | {
    "Scenario": tc.Scenario,
    "overview": tc.plots.overview,
}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False)
    for test in doctest.DocTestFinder().find(WITH_EXAMPLES[name], globs={"tc": tc}):
        runner.run(test)
    assert runner.tries and not runner.failures


def test_the_reference_lists_every_function_and_class():
    listed = set(re.findall(r"^::: traitcomm\.(\w+)", REFERENCE.read_text("utf-8"), re.M))
    wanted = {n for n in tc.__all__ if inspect.isfunction(PUBLIC[n]) or inspect.isclass(PUBLIC[n])}
    assert listed == wanted | {"plots", "population"}
