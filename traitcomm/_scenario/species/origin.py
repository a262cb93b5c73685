"""The [mizer] section: where an imported model came from, and the R code that it needs."""

from collections.abc import Collection
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from traitcomm._errors import suggest
from traitcomm._scenario.strict import BadKey, Strict


def _listed(given: Any) -> Any:
    return tuple(word.strip() for word in given.split(",")) if isinstance(given, str) else given


class MizerOrigin(Strict):
    version: str | None = Field(None, description="The mizer that saved it, if the file says")
    needs: dict[str, str] = Field(
        default_factory=dict, description="R functions that traitcomm lacks, each with its role"
    )
    fourier: bool = Field(
        False, description="Let kernels wrap round the grid, as they do in mizer's Fourier sums"
    )
    leave_out: Annotated[tuple[str, ...], BeforeValidator(_listed)] = Field(
        (), description="Those to run without. A rate is then mizer's usual one; a component goes"
    )


def require_functions(origin: MizerOrigin, supplied: Collection[str] = ()) -> None:
    """Refuse a model that needs R code, unless it is `supplied` or was asked to be left out."""
    for name in origin.leave_out:
        if name not in origin.needs:
            cause = f'the model does not need "{name}". {suggest(name, origin.needs)}'
            raise BadKey("mizer.leave_out", cause)
    if lacking := [name for name in origin.needs if name not in (*origin.leave_out, *supplied)]:
        roles = "".join(f"\n  {name}: {origin.needs[name]}" for name in lacking)
        raise ValueError(
            f"this model needs R code that traitcomm lacks:{roles}\nPass Python extensions of "
            "those names with --extensions FILE.py. Or run another model, without them, by "
            f"setting mizer.leave_out={','.join((*origin.leave_out, *lacking))}"
        )
