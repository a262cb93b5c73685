"""Whatever the input, the answer is a model or an InputError."""

import json
import math

import pytest
import tomli_w
from fuzzing import FUZZ, builds_or_is_refused
from hypothesis import given
from hypothesis import strategies as st

import traitcomm as tc
from traitcomm._scenario.examples import bundled
from traitcomm._scenario.keys import parse_assignments, split_key
from traitcomm._scenario.strict import join_key

COMMUNITIES = ("fished", "single-population", "k-rmax-sweep")


def _paths(table, above=()):
    for key, value in table.items():
        yield (*above, key)
        if isinstance(value, dict):
            yield from _paths(value, (*above, key))


PATHS = sorted(_paths(tc.load_scenario("fished").model_dump()))
EXTREMES = [0, 1, -1, 2, 1e-320, 1e-300, 1e-9, 0.999999999, 1e9, 1e300, 10**400, math.inf, math.nan]
numbers = st.sampled_from(EXTREMES) | st.floats(0.01, 3) | st.floats() | st.integers()
words = st.sampled_from(["", ".", "1990", "0", "-0.5", "²", "gillnet", "fished", "a\0b", "x" * 300])
texts = words | st.text(st.characters(codec="utf-8"), max_size=8)
values = numbers | st.recursive(
    numbers | texts | st.booleans() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(texts, inner, max_size=3),
    max_leaves=5,
)
known_paths = st.sampled_from(PATHS)
paths = known_paths | st.builds(lambda path, part: (*path, part), known_paths, texts)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@FUZZ
@given(st.sampled_from(COMMUNITIES), st.dictionaries(paths, values, min_size=1, max_size=2))
def test_any_values_in_a_file(tmp_path, parent, entries):
    table = {"extends": parent}
    for path, value in entries.items():
        for part in reversed(path[1:]):
            value = {part: value}
        table[path[0]] = value
    (tmp_path / "fuzz.toml").write_text(tomli_w.dumps(table), encoding="utf-8")
    builds_or_is_refused(lambda: tc.load_scenario("fuzz.toml"))


@FUZZ
@given(st.sampled_from(COMMUNITIES), st.data())
def test_any_damage_to_a_file(tmp_path, name, data):
    content = bundled()[name].read_bytes()
    start = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.binary(max_size=4) | st.text('[]{}=."#\n-e09', max_size=3).map(str.encode))
    stop = start + data.draw(st.integers(0, 6))
    (tmp_path / "fuzz.toml").write_bytes(content[:start] + patch + content[stop:])
    builds_or_is_refused(lambda: tc.load_scenario("fuzz.toml"))


@FUZZ
@given(
    st.sampled_from(COMMUNITIES),
    st.lists(
        st.builds(
            "{}={}".format,
            paths.map(join_key) | texts,
            values.map(lambda value: json.dumps(value, default=str)) | numbers | st.text(),
        )
        | st.text(),
        min_size=1,
        max_size=2,
    ),
)
def test_any_assignment(name, assignments):
    builds_or_is_refused(lambda: tc.load_scenario(name, parse_assignments(assignments)))


@FUZZ
@given(st.dictionaries(known_paths.map(join_key), numbers | st.none(), min_size=1, max_size=2))
def test_any_numbers_from_python(overrides):
    builds_or_is_refused(lambda: tc.load_scenario("fished", overrides))


@FUZZ
@given(st.lists(st.text('ab .=é"$<') | st.text("a. '"), min_size=1, max_size=3))
def test_a_joined_key_splits_into_its_parts(parts):
    assert split_key(join_key(parts)) == tuple(parts)
