"""How one [sweep] table lies over another, whether its dotted keys are quoted or not."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from traitcomm._errors import InputError
from traitcomm._files.names import loose
from traitcomm._scenario.draws import Draws, some_draws
from traitcomm._scenario.keys import KeyPath, existing_key, is_section, join_key, split_key
from traitcomm._scenario.sweep_values import VALUE_WORDS

# Two ways to space a range. A later layer that takes one way drops the other.
_SPACINGS = {"count": "step", "step": "count"}


def flattened(sweep: Mapping[str, Any], where: str) -> dict[str, Any]:
    """The table with one entry for each option and each swept key, and each case likewise."""
    flat: dict[str, Any] = {}
    for path, value in _entries(sweep, where):
        holder = flat
        if path[0].casefold() == "cases" and len(path) > 1:
            holder = flat.setdefault("cases", {})
            if len(path) > 2 or value == {}:
                holder = holder.setdefault(path[1], {})
                if len(path) == 2:
                    continue
                key = join_key(path[2:])
            else:
                key = path[1]
        else:
            key = join_key(path)
        if existing_key(holder, key) in holder:
            raise InputError(f"{where}: {join_key(path)}: is given twice.")
        holder[key] = value
    return flat


def merged_sweep(
    earlier: Mapping[str, Any], later: Mapping[str, Any], where: str
) -> dict[str, Any]:
    """`later` adds keys and cases, or changes them. False takes one away."""
    merged = dict(earlier)
    for given, value in flattened(later, where).items():
        key = existing_key(merged, given)
        before = merged.get(key)
        if value is None or (
            value is False and ("." in key or key.casefold() in ("cases", "draws"))
        ):
            merged.pop(key, None)
        elif key.casefold() == "cases" and isinstance(value, dict):
            merged[key] = _merged_cases(before if isinstance(before, dict) else {}, value)
        elif isinstance(before, dict) and isinstance(value, dict) and not _is_whole(value):
            dropped = {_SPACINGS.get(word.casefold()) for word in value}
            kept = {word: item for word, item in before.items() if word.casefold() not in dropped}
            merged[key] = kept | {existing_key(kept, word): item for word, item in value.items()}
        else:
            merged[key] = value
    return merged


def without_key(sweep: Mapping[str, Any], path: KeyPath) -> dict[str, Any]:
    """The table with one scenario key neither swept, drawn nor set by a case."""
    fixed = join_key(path).casefold()

    def others(table: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if key.casefold() != fixed}

    kept = others(sweep)
    if kept.get(key := existing_key(kept, "draws")) is not None:
        count = kept.get(existing_key(kept, "samples"))
        take = partial(some_draws, count=count if type(count) is int else None)
        kept[key] = undrawn(kept[key], path, take)
    if isinstance(kept.get("cases"), dict):
        kept["cases"] = {
            name: others(case) if isinstance(case, dict) else case
            for name, case in kept["cases"].items()
        }
    return kept


def undrawn(source: Any, path: KeyPath, take: Callable[[Any], Draws]) -> Any:
    """If a source of draws sets this key, the rows that `take` gives of it, less the key."""
    try:
        rows = take(source)
    except InputError:  # It is raised again, with its place, when it is checked.
        return source
    drawn = [key for key in rows[0] if loose(key) != loose(join_key(path))]
    return source if len(drawn) == len(rows[0]) else [{k: row[k] for k in drawn} for row in rows]


def _entries(
    table: Mapping[str, Any], where: str, above: KeyPath = ()
) -> Iterator[tuple[KeyPath, Any]]:
    """Each value under its full path. Dots part a key only at the top of the sweep or a case."""
    in_cases = bool(above) and above[0].casefold() == "cases"
    for given, value in table.items():
        try:
            parts = split_key(given) if len(above) == (2 if in_cases else 0) else (given,)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        path = (*above, *parts)
        if isinstance(value, dict) and value and _holds_keys(path, value):
            yield from _entries(value, where, path)
        elif len(path) > 2 and path[0].casefold() != "cases" and _is_value_word(path[-1], value):
            yield path[:-1], {path[-1]: value}
        else:
            yield path, value


def _holds_keys(path: KeyPath, table: dict[str, Any]) -> bool:
    if path[0].casefold() == "cases":
        return len(path) < 3 or is_section(table)
    return not any(_is_value_word(word, item) for word, item in table.items())


def _is_value_word(word: str, value: Any) -> bool:
    """Whether this is part of a range or distribution, and no scenario key of the same name."""
    return word.casefold() in VALUE_WORDS and not isinstance(value, list | dict | bool | None)


def _is_whole(values: Mapping[str, Any]) -> bool:
    words = {word.casefold() for word in values}
    return "distribution" in words or ({"from", "to"} <= words and bool(words & set(_SPACINGS)))


def _merged_cases(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    cases = dict(earlier)
    for name, case in later.items():
        before = cases.get(name)
        if case is False or case is None:
            cases.pop(name, None)
        elif isinstance(before, dict) and isinstance(case, dict):
            cases[name] = before | {existing_key(before, key): item for key, item in case.items()}
        else:
            cases[name] = case
    return cases
