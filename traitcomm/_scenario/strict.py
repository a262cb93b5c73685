"""The base of every input section, and validation errors that name the file, key and cause."""

import functools
import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from traitcomm._errors import InputError, suggest
from traitcomm._files.names import find_name
from traitcomm._scenario.frozen import frozen
from traitcomm._scenario.keys import KeyPath as KeyPath
from traitcomm._scenario.keys import join_key as join_key

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(gt=0, le=1)]

_MAX_PROBLEMS_SHOWN = 5
_CAUSES = {
    "missing": "is required",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "tuple_type": "must be a list in [brackets]",
    "dict_type": "must be a table of keys",
    "model_type": "must be a table of keys",
    "too_short": "has too few entries (at least {min_length})",
    "too_long": "has too many entries (at most {max_length})",
}


class BadKey(ValueError):
    """Raised by a section's validator to blame one of its keys (dotted, or as a path)."""

    def __init__(self, key: str | KeyPath, cause: str) -> None:
        super().__init__(cause)
        self.path = tuple(key.split(".")) if isinstance(key, str) else key


@contextmanager
def blaming(*path: str) -> Iterator[None]:
    """Blame this key for any ValueError in the block. The path of a BadKey goes below it."""
    try:
        yield
    except ValueError as error:
        raise BadKey((*path, *getattr(error, "path", ())), str(error)) from None


class Strict(BaseModel):
    """A frozen section. Unknown keys, NaN and wrong types are errors; letter case is free."""

    model_config = ConfigDict(
        frozen=True,
        strict=True,
        extra="forbid",
        allow_inf_nan=False,
        serialize_by_alias=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        keys = _choices_by_key(cls)
        matched: dict[str, Any] = {}
        for given, value in data.items():
            key = find_name(str(given), keys, only_case=True)
            if key is None:
                raise BadKey((str(given),), f"unknown key. {_advice(str(given), cls)}")
            if key in matched:
                raise BadKey((str(given),), "is given twice, in different letter case")
            if isinstance(value, str):
                value = find_name(value, keys[key], only_case=True) or value
            matched[key] = _as_tuples(value)
        return matched

    def model_post_init(self, _: Any, /) -> None:
        vars(self).update({name: frozen(value) for name, value in vars(self).items()})


Section = TypeVar("Section", bound=BaseModel)


def validate(schema: type[Section], data: Any, origin: Callable[[KeyPath], str]) -> Section:
    """Build `schema` from `data`; `origin` names the file or option that set a key."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        problems = [_describe(detail, origin) for detail in error.errors()]
        raise InputError("\n".join(list(dict.fromkeys(problems))[:_MAX_PROBLEMS_SHOWN])) from None


def _describe(detail: ErrorDetails, origin: Callable[[KeyPath], str]) -> str:
    path = tuple(str(part) for part in detail["loc"])
    context = detail.get("ctx", {})
    raised = context.get("error")
    if isinstance(raised, BadKey):
        path += raised.path
    if raised is not None:
        cause = str(raised)
    else:
        template = _CAUSES.get(detail["type"])
        cause = template.format(**context) if template else detail["msg"]
        cause = cause.replace("Input should", "must")
        if detail["type"] != "missing":
            given = detail["input"]
            cause += f", not {list(given) if isinstance(given, tuple) else given!r:.60}"
    ending = "" if cause.endswith((".", "?")) else "."
    return ": ".join(filter(None, (origin(path), join_key(path), cause))) + ending


def _as_tuples(value: Any) -> Any:
    return tuple(_as_tuples(item) for item in value) if isinstance(value, list) else value


def _advice(key: str, section: type[BaseModel]) -> str:
    """The sections below this one that have such a key, or else the nearest key of its own."""
    homes = [
        f'"{name}.{"NAME." * (typing.get_origin(field.annotation) is dict)}{key}"'
        for name, field in section.model_fields.items()
        for inner in (field.annotation, *typing.get_args(field.annotation))
        if name != "initial" and key in getattr(inner, "model_fields", ())
    ]
    own = _choices_by_key(section)
    return f"Did you mean {' or '.join(homes)}?" if homes else suggest(key, own)


@functools.cache
def _choices_by_key(section: type[BaseModel]) -> dict[str, list[str]]:
    """A section's keys, each with the words that it may be, if it is a choice."""
    return {
        field.alias or name: [
            str(word)
            for option in (field.annotation, *typing.get_args(field.annotation))
            if typing.get_origin(option) is Literal
            for word in typing.get_args(option)
        ]
        for name, field in section.model_fields.items()
    }
