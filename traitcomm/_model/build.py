"""The one way from a scenario to its Model."""

import dataclasses

import numpy as np

from traitcomm._errors import InputError
from traitcomm._model.extensions import with_extensions
from traitcomm._model.from_traits import model_from_traits
from traitcomm._model.handling import with_handling
from traitcomm._model.model import InvalidModel, Model
from traitcomm._model.plankton import with_plankton
from traitcomm._model.restart import restarted_state
from traitcomm._model.temperature import with_temperature
from traitcomm._scenario.initial import InitialState
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.traits import TraitScenario


def unstarted_model(scenario: Scenario) -> Model:
    """With the builder's own first state, whatever `run.initial` says."""
    try:
        with np.errstate(all="ignore"):
            return with_plankton(
                with_temperature(with_handling(_build(scenario), scenario), scenario), scenario
            )
    except (OverflowError, ZeroDivisionError):
        raise _out_of_range(scenario, "a derived value") from None
    except InvalidModel as invalid:
        raise _out_of_range(scenario, invalid.name) from None


def build_model(scenario: Scenario) -> Model:
    model = unstarted_model(scenario)
    if scenario.extensions:
        model = with_extensions(model, scenario)
    if not isinstance(scenario.run.initial, InitialState):
        return model
    start = restarted_state(scenario.run.initial, model, f"{scenario.name}: run.initial")
    return dataclasses.replace(model, start=start)


def _build(scenario: Scenario) -> Model:
    if isinstance(scenario, TraitScenario):
        return model_from_traits(scenario)
    # Imported late: a trait scenario needs none of the table readers.
    from traitcomm._model.from_species import model_from_species
    from traitcomm._scenario.species import SpeciesScenario

    assert isinstance(scenario, SpeciesScenario)
    return model_from_species(scenario)


def _out_of_range(scenario: Scenario, name: str) -> InputError:
    return InputError(
        f"{scenario.name}: these values make {name} too large or small to compute with. "
        "Check their units and exponents."
    )
