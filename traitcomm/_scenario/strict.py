"""The base of every input section, and validation errors that name the file, key and cause."""

import functools
import re
import typing
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from traitcomm._errors import InputError, suggest

KeyPath = tuple[str, ...]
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
        keys, choices = _vocabulary(cls)
        matched: dict[str, Any] = {}
        for given, value in data.items():
            key = keys.get(str(given).casefold())
            if key is None:
                raise BadKey((str(given),), f"unknown key. {_advice(str(given), cls)}")
            if key in matched:
                raise BadKey((str(given),), "is given twice, in different letter case")
            if key in choices and isinstance(value, str):
                value = choices[key].get(value.strip().casefold(), value)
            matched[key] = _frozen(value)
        return matched


Section = TypeVar("Section", bound=BaseModel)


def validate(schema: type[Section], data: Any, origin: Callable[[KeyPath], str]) -> Section:
    """Build `schema` from `data`; `origin` names the file or option that set a key."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        problems = [_describe(detail, origin) for detail in error.errors()]
        raise InputError("\n".join(list(dict.fromkeys(problems))[:_MAX_PROBLEMS_SHOWN])) from None


def join_key(path: Sequence[str]) -> str:
    """The dotted form of a key, quoting the parts that need it."""
    return ".".join(map(_quoted, path))


def _quoted(part: str) -> str:
    if re.fullmatch(r"[\w-]+", part) or ('"' in part and "'" in part):
        return part
    return f"'{part}'" if '"' in part else f'"{part}"'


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
            cause += f", not {_shown(detail['input'])}"
    ending = "" if cause.endswith((".", "?")) else "."
    return ": ".join(filter(None, (origin(path), join_key(path), cause))) + ending


def _shown(value: Any) -> str:
    text = repr(list(value) if isinstance(value, tuple) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def _frozen(value: Any) -> Any:
    return tuple(_frozen(item) for item in value) if isinstance(value, list) else value


def _advice(key: str, section: type[BaseModel]) -> str:
    """The sections below this one that have such a key, or else the nearest key of its own."""
    homes = [
        f'"{name}.{"NAME." * (typing.get_origin(field.annotation) is dict)}{key}"'
        for name, field in section.model_fields.items()
        for inner in (field.annotation, *typing.get_args(field.annotation))
        if name != "initial" and key in getattr(inner, "model_fields", ())
    ]
    own = _vocabulary(section)[0].values()
    return f"Did you mean {' or '.join(homes)}?" if homes else suggest(key, own)


@functools.cache
def _vocabulary(section: type[BaseModel]) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    """A section's keys, and the choices of those that have some, each by its folded spelling."""
    keys, choices = {}, {}
    for name, field in section.model_fields.items():
        key = field.alias or name
        keys[key.casefold()] = key
        for option in (field.annotation, *typing.get_args(field.annotation)):
            if typing.get_origin(option) is Literal:
                choices[key] = {str(word).casefold(): word for word in typing.get_args(option)}
    return keys, choices
