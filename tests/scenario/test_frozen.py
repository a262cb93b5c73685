"""A scenario cannot change, knows its derived values, and shows itself."""

import copy
import pickle

import pytest

import traitcomm as tc

SHORT = {"run.years": 2, "grid.cells": 30}
RICH = {
    "food-web": {
        "physiology.alpha": 0.5,
        "species.effort": {"1990": 0.2, "1991": 0.4},
        "calibration.observations": [{"species": "cod", "biomass": 1e9}],
        "sweep": {"resource.kappa": [1e10, 1e11], "cases": {"a": {"run.dt": 0.5}}},
    },
    "fished": {"forcing.temperature": {"0": 9, "5": 11}},
}


def containers(value):
    if isinstance(value, dict | list):
        yield value
    if isinstance(value, dict | list | tuple):
        inner = value.values() if isinstance(value, dict) else value
    else:
        inner = getattr(value, "__dict__", {}).values()
    for item in inner:
        yield from containers(item)


@pytest.mark.parametrize("name", RICH)
@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_nothing_inside_a_scenario_or_its_copy_can_be_changed(name, copied):
    original = tc.load_scenario(name, RICH[name])
    scenario = copied(original)
    found = list(containers(scenario))
    assert len(found) >= 2
    for container in found:
        with pytest.raises(TypeError, match="with_values"):
            container[0] = 1
        with pytest.raises(TypeError, match="with_values"):
            container.clear()
    scenario.to_dict()["run"]["dt"] = 7
    assert scenario == original


def test_a_pydantic_copy_runs_what_it_stores():
    web = tc.load_scenario("food-web", SHORT)
    changed = web.model_copy(update={"physiology": {"alpha": 0.3}})
    run = tc.simulate(changed)
    assert changed.web.species["Cod"]["alpha"] == 0.3
    assert (tc.simulate(tc.load_scenario(run)).biomass == run.biomass).all()
    assert (tc.simulate(web).biomass[-1] != run.biomass[-1]).all()


def test_a_pydantic_copy_is_checked():
    fished = tc.load_scenario("fished")
    body = fished.physiology
    changed = fished.model_copy(update={"physiology": body.model_copy(update={"f0": 0.5})})
    assert changed == fished.with_values({"physiology.f0": 0.5})
    for wrong in ({"f0": 7.0}, {"f1": 0.5}):
        with pytest.raises(tc.InputError, match=r"physiology\.f"):
            fished.model_copy(update={"physiology": body.model_copy(update=wrong)})


def test_derived_values():
    traits = tc.load_scenario("unfished")
    assert traits.derived["w_mat"][0] == pytest.approx(0.28 * 4)
    assert traits.value("resource.w_cut") is None
    assert traits.value("Resource.w_cut", derived=True) == pytest.approx(2)
    web = tc.load_scenario({"species": {"table": [{"species": "N. pout", "w_inf": 100}]}})
    assert web.value("species.n.pout.w_mat", derived=True) == 25
    assert web.derived["w_max"].sel(group="N. pout") == 150
    assert web.derived["w_max"].units == "g"


def test_it_prints_briefly_and_shows_as_tables():
    table = [{"species": name, "w_inf": w} for name, w in (("<b>Cod", 1e4), ("Dab", 300))]
    web = tc.load_scenario({"species": {"table": table}, "run": {"years": 30}})
    assert str(web) == repr(web)
    assert "2 species, years 0 to 30" in repr(web)
    assert len(repr(tc.load_scenario("fished"))) < 120
    page = web._repr_html_()
    assert "<td>run.years</td>" in page
    assert "&lt;b&gt;Cod" in page
    assert "<b>" not in page
