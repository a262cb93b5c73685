"""Several resources, each with its own spectrum, as in mizerMR. They replace the built-in one."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from traitcomm._errors import suggest, warn
from traitcomm._files.names import find_name
from traitcomm._scenario.strict import BadKey, Positive, Strict

MAX_RESOURCES = 100
BUILT_IN = "resource"


def _access(given: Any) -> Any:
    values = given.values() if isinstance(given, dict) else given
    for value in values if isinstance(given, dict | list | tuple) else [given]:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e300:
            raise ValueError(f"must be numbers of 0 or more, not {value!r:.60}")
    if isinstance(given, dict):
        return {name: float(value) for name, value in given.items()}
    return [float(value) for value in given] if isinstance(given, list | tuple) else float(given)


class NamedResource(Strict):
    kappa: Positive = Field(description="κ of the capacity κ w^−λ (g^(λ−1)/m³)")
    exponent: float = Field(2.05, alias="lambda", ge=0, le=10, description="λ of that capacity")
    rate: Positive = Field(4.0, description="r of the regrowth rate r w^(n−1) (g^(1−n)/year)")
    n: float = Field(
        2 / 3, ge=-10, le=10, description="n of that rate; 1 makes it the same for all"
    )
    w_min: float | None = Field(
        None, ge=1e-30, description="Smallest weight (g). Default: that of the resource grid"
    )
    w_max: Positive = Field(10.0, description="Largest weight (g)")
    dynamics: Literal["semichemostat", "logistic", "constant"] = Field(
        "semichemostat", description="How it regrows"
    )
    interaction: Annotated[Any, PlainValidator(_access)] = Field(
        1.0, description="Access to it: one number, a list by group, or a table by species"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.w_max <= (self.w_min or 0):
            raise BadKey("w_max", f"must exceed w_min = {self.w_min:g} g")
        return self


Resources = Annotated[dict[str, NamedResource], Field(max_length=MAX_RESOURCES)]


def access_to(
    resources: Mapping[str, NamedResource], groups: int, names: Collection[str] = ()
) -> list[list[float]]:
    """By resource and group. A species that a table leaves out has 1."""
    rows = []
    for resource, own in resources.items():
        given, path = own.interaction, ("resources", resource, "interaction")
        if isinstance(given, dict):
            if not names:
                raise BadKey(path, "must be one number, or a list with one for each group")
            found = dict.fromkeys(names, 1.0)
            for spelt, value in given.items():
                if (name := find_name(spelt, names)) is None:
                    raise BadKey((*path, spelt), f"unknown species. {suggest(spelt, names)}")
                found[name] = value
            given = list(found.values())
        if isinstance(given, list) and len(given) != groups:
            raise BadKey(path, f"has {len(given)} entries for {groups} groups")
        rows.append(list(given) if isinstance(given, list) else [given] * groups)
    return rows


def warn_of_replaced(built_in: Strict, keys: Collection[str]) -> None:
    """`keys` are those of [resource] that serve nothing but the built-in resource."""
    for key in keys:
        field = type(built_in).model_fields[key]
        if getattr(built_in, key) != field.default:
            warn(f"resource.{field.alias or key}: has no effect, since [resources] are given.")
