"""What the fuzz tests share."""

import json
import warnings

from hypothesis import HealthCheck, settings

import traitcomm as tc
from traitcomm._model.build import build_model

FUZZ = settings(
    max_examples=100,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)


def builds_or_is_refused(load):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", tc.InputWarning)
        try:
            scenario = load()
            build_model(scenario)
        except tc.InputError as error:
            assert str(error).strip()
            assert "pydantic" not in str(error)
        else:
            assert tc.load_scenario(json.loads(scenario.to_json())) == scenario
