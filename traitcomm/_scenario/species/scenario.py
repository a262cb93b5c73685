"""The scenario of a species-based food web (Andersen 2019, section 11.4), in mizer's terms."""

import functools
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    ValidationInfo,
    field_validator,
    model_validator,
)

from traitcomm._errors import InputError, silence, suggest, warn
from traitcomm._files.names import folded
from traitcomm._limits import MAX_CELLS
from traitcomm._scenario.extensions.recording import stand_ins
from traitcomm._scenario.frozen import frozen
from traitcomm._scenario.keys import join_key, split_key
from traitcomm._scenario.layers import Layers
from traitcomm._scenario.resources import BUILT_IN, Resources, access_to, warn_of_replaced
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sections import Expansion, GridSection
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.species.arrays import Arrays, Basis, basis_needed, check_basis, filled
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._scenario.species.columns import BIOLOGY, FISHING
from traitcomm._scenario.species.food_web import FoodWeb, food_web
from traitcomm._scenario.species.keys import SECTION_KEYS, gear_changes, gear_key, species_key
from traitcomm._scenario.species.largest_size import warn_if_cut_off
from traitcomm._scenario.species.obstacles import web_obstacle
from traitcomm._scenario.species.origin import MizerOrigin, require_functions
from traitcomm._scenario.species.precedence import is_passed_on, overruled
from traitcomm._scenario.species.rows import checked_values, known_column
from traitcomm._scenario.species.section import (
    Checked,
    possible_gears,
    require_distinct,
    species_names,
    species_rows,
    species_section,
)
from traitcomm._scenario.strict import BadKey, KeyPath, Positive, Strict, blaming, validate

_DEFAULT_CELLS = 100
_SURE = ("table", "gears", "R_max", "erepro", "catchability", "h", "ks", "gamma", "beta", "sigma")
_SpeciesSection = Annotated[dict[str, Any], PlainValidator(species_section)]
_SharedValues = Annotated[dict[str, Any], AfterValidator(lambda x: checked_values(x, BIOLOGY))]


class SpeciesGrid(GridSection):
    cells: int | None = Field(
        None, ge=10, le=MAX_CELLS, description="Cells from the smallest egg to the largest fish"
    )
    expansion: Expansion | None = Field(
        None, description="Each cell is 1 + this times the last, in place of `cells`"
    )
    w_min: Positive | None = Field(None, description="First cell (g). Default: the smallest egg")
    w_max: Positive | None = Field(None, description="Last cell (g). Default: the largest `w_max`")

    @model_validator(mode="before")
    @classmethod
    def _fill_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        given = {"cells", "expansion"} & {str(key).casefold() for key in data}
        if len(given) == 2:
            raise BadKey("cells", "give cells or expansion, not both")
        return data if given else data | {"cells": _DEFAULT_CELLS}


class SpeciesResource(Strict):
    kappa: Positive = Field(1e11, description="κ of the capacity κ w^−λ (g^(λ−1)/m³)")
    exponent: float = Field(2.05, alias="lambda", ge=0, le=10, description="λ of that capacity")
    rate: Positive = Field(10.0, description="r of the regrowth rate r w^(n−1) (g^(1−n)/year)")
    w_cut: Positive = Field(10.0, description="Largest resource (g)")
    w_min: float = Field(1e-12, ge=1e-30, description="Smallest resource (g)")
    dynamics: Literal["semichemostat", "logistic", "constant"] = Field(
        "semichemostat", description="How the resource regrows"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.w_cut <= self.w_min:
            raise BadKey("w_cut", f"must exceed the smallest resource, w_min = {self.w_min:g} g")
        return self


class SpeciesScenario(Scenario):
    grid: SpeciesGrid = Field(default_factory=SpeciesGrid)
    resource: SpeciesResource = Field(default_factory=SpeciesResource)
    physiology: _SharedValues = Field(
        default_factory=dict, description="Values for the species that have none of their own"
    )
    species: _SpeciesSection = Field(description="The tables, and changes to single species")
    gears: dict[str, Any] = Field(default_factory=dict, description="Changes to single gears")
    calibration: Calibration | None = None
    resources: Resources | None = None
    arrays: Arrays | None = None
    mizer: MizerOrigin | None = None

    @functools.cached_property
    def web(self) -> FoodWeb:
        """Every species and gear, with its defaults and changes applied."""
        return food_web(self.species, self.physiology, self.gears, self.resource.exponent)

    @property
    def _resources(self) -> dict[str, dict[str, Any]]:
        """The values of each resource, or of the built-in one in the same terms."""
        if self.resources:
            return {
                name: own.model_dump() | {"w_min": own.w_min or 0.0}
                for name, own in self.resources.items()
            }
        ends = {"w_min": 0.0, "w_max": self.resource.w_cut}
        return {BUILT_IN: self.resource.model_dump() | ends | {"n": self.web.n}}

    @classmethod
    def _from_layers(cls, layers: Layers) -> Self:
        scenario = super()._from_layers(layers)
        if scenario.arrays is None:
            return scenario
        given = scenario.arrays.basis.model_dump() if scenario.arrays.basis else {}
        needed = basis_needed(scenario.arrays, scenario.web, scenario._resources)
        if filled(given, needed) != given:
            # New tables hold at the values of the file that names them; later keys scale them.
            with silence(), suppress(InputError):
                first = validate(cls, layers.at_arrays or layers.data, layers.origin)
                given = filled(
                    given, basis_needed(first.arrays or Arrays(), first.web, first._resources)
                )
            basis = Basis.model_validate(filled(given, needed))
            vars(scenario)["arrays"] = scenario.arrays.model_copy(update={"basis": basis})
            check_basis(basis)
        return scenario

    @property
    def efforts(self) -> dict[str, YearlyValue]:
        return self.web.efforts

    @property
    def _size(self) -> str:
        return f"{len(self.web.species)} species"

    @property
    def _group_count(self) -> int:
        return len(self.web.species)

    def _layers_with(self, overrides: Mapping[str, Any]) -> Layers:
        # None removes a key only under the spelling that it is stored with.
        layers = super()._layers_with(
            {join_key(self._path(k)) if v is None else k: v for k, v in overrides.items()}
        )
        is_set = any(path[-1].casefold() == "kappa" for path in layers.settings)
        if not (is_set or self._has_kappa) and isinstance(layers.data.get("resource"), dict):
            layers.data["resource"].pop("kappa", None)
        return layers

    def _input_under(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        # To write out the tables and check them again would cost more than a short run.
        for section, *rest in map(split_key, overrides):
            if folded(section) == "species" and (not rest or folded(rest[0]) in SECTION_KEYS):
                return self.to_dict()
        tables = {key: self.species[key] for key in SECTION_KEYS if key in self.species}
        left_out = {"species": set(tables)}
        data = self.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=left_out)
        data["species"]["table"] = Checked(tables)
        return data

    @property
    def _has_kappa(self) -> bool:
        """Whether anyone chose κ. Copies remember it, as `calibrate` fits one that nobody did."""
        return "kappa" in self.resource.model_fields_set

    def _overruled_by(self, layers: Layers) -> Self:
        if all(setting.layer == 1 for setting in layers.settings.values()):
            return self
        paths = {
            given: self._path(join_key(given))
            for given in layers.settings
            if given[0].casefold() in ("species", "gears", "physiology")
        }
        layer_of = {path: layers.settings[given].layer for given, path in paths.items()}
        changes = overruled(self, layer_of)
        for given, path in paths.items():
            if is_passed_on(path, layer_of, changes):
                del layers.settings[given]
        if not changes:
            return self
        resolved = self._layers_with({join_key(path): x for path, x in changes.items()})
        resolved.overrides = layers.overrides
        with silence():
            return self._from_layers(resolved)

    def _obstacle(self, path: KeyPath) -> str | None:
        return web_obstacle(self, path) or super()._obstacle(path)

    def _surely_acts(self, path: KeyPath) -> bool:
        if self.resources and (path[0] == "resource" or path[-1] == "interaction_resource"):
            return True  # `_check_further_terms` has spoken of these.
        is_plain = path[-1] in _SURE and not self.arrays
        return is_plain or "interaction" in path or super()._surely_acts(path)

    def _value(self, path: KeyPath) -> Any:
        match path:
            case ("physiology", column):
                return self.physiology.get(column, BIOLOGY[column].default)
            case ("species", name, *_) if name not in self.web.species:
                pass  # one of the tables
            case ("species", name, "interaction", prey):
                return self.web.interaction[name].get(prey, 1.0)
            case ("species", name, column) if column in FISHING:
                return self._shared_value(column, self.web.gears, [name])
            case ("species", name, column):
                return self.web.given[name].get(column)
            case ("gears", gear, *_) if gear not in self.efforts:
                hint = suggest(gear, self.efforts)
                raise InputError(f"{self.name}: {join_key(path)}: unknown gear. {hint}")
            case ("gears", gear, "effort"):
                return self.efforts[gear]
            case ("gears", gear, *name, column):
                return self._shared_value(column, [gear], name or self.web.species)
        return super()._value(path)

    def _shared_value(self, column: str, gears: Any, names: Any) -> Any:
        """The value that these gears have for these species, if it is the same for all."""
        rows = [self.web.given_gears[gear].get(name) for gear in gears for name in names]
        values = {row.get(column, FISHING[column].default) for row in rows if row is not None}
        return values.pop() if len(values - {None}) == len(values) == 1 else None

    def _path(self, key: str) -> KeyPath:
        """The path of a key, with any species, gear or column in it spelt as it is stored."""
        try:
            section, *rest = split_key(key)
        except InputError:
            # A name may hold quotation marks, and is found without them.
            section, *rest = split_key(str(key).replace('"', ""))
        section, names = section.casefold(), self.web.species
        try:
            if section == "physiology" and len(rest) == 1:
                return section, known_column(rest[0], BIOLOGY, ())
            if section == "species" and len(rest) > 1 and rest[0].casefold() not in SECTION_KEYS:
                return section, *species_key(tuple(rest), names)
            if section == "gears" and len(rest) > 1:
                return section, *gear_key(tuple(rest), self.efforts, names)
        except BadKey as error:
            raise InputError(f"{self.name}: {key}: {str(error).rstrip('.')}.") from None
        return section, *rest

    @field_validator("gears", mode="after")
    @classmethod
    def _check_gears(cls, given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        if "species" not in info.data:
            return given
        section = info.data["species"]
        return gear_changes(given, possible_gears(section), species_names(section))

    @field_validator("calibration", mode="after")
    @classmethod
    def _match_observed(cls, given: Calibration | None, info: ValidationInfo) -> Calibration | None:
        if given is None or not given.observations or "species" not in info.data:
            return given
        with blaming("observations"):
            rows = species_rows(given.observations, species_names(info.data["species"]))
            require_distinct(rows)
        return given.model_copy(update={"observations": frozen(rows)})

    @model_validator(mode="after")
    def _check_food_web(self) -> Self:
        egg = min(values["w_min"] for values in self.web.species.values())
        if egg <= self.resource.w_min:
            raise BadKey("resource.w_min", f"must be below the smallest egg, {egg:g} g")
        return self

    @model_validator(mode="after")
    def _check_further_terms(self) -> Self:
        species, arrays = self.web.species, self.arrays
        if self.mizer:
            require_functions(self.mizer, stand_ins(self.extensions))
        if arrays:
            basis_needed(arrays, self.web, self._resources)
            check_basis(arrays.basis or Basis())
        # The estimate goes by the formulas, which tables may have replaced.
        tabled = arrays and (
            arrays.allocation or arrays.background_mortality or arrays.external_food
        )
        if not (tabled or self._grows_past_w_max):
            for name, values in species.items():
                warn_if_cut_off(name, values)
        if self.resources:
            access_to(self.resources, len(species), species)
            derives = any("gamma" not in values for values in species.values())
            warn_of_replaced(
                self.resource,
                ("rate", "w_cut", "dynamics", *(() if derives else ("kappa", "exponent"))),
            )
            if any(values["interaction_resource"] != 1 for values in species.values()):
                warn("interaction_resource: has no effect. Set resources.NAME.interaction instead.")
        if self.grid.scheme == "second_order" and self._diffuses:
            raise BadKey(
                "grid.scheme",
                'diffusion in size works with "upwind" only. `converge` and grid.tolerance '
                "need the other scheme too, so try two values of grid.cells instead",
            )
        return self

    @property
    def _grows_past_w_max(self) -> bool:
        """mizer empties the cells past w_max only where there is diffusion."""
        return self.mizer is not None and not self._diffuses

    @property
    def _diffuses(self) -> bool:
        by_formula = any(x["D_ext"] or x["predation_diffusion"] for x in self.web.species.values())
        return by_formula or bool(self.arrays and self.arrays.diffusion)
