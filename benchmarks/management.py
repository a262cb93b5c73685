"""What a harvest rule adds to a run, a whole evaluation, and a Nash point."""

from timing import best_times, seconds, show  # first: it sets the number of threads

# isort: split
import functools

from webs import twelve_species

import traitcomm as tc


def five_rules(scenario: tc.Scenario) -> dict[str, dict[str, dict[str, object]]]:
    """For the first gear, with the largest group watched."""
    state, gear = tc.steady_state(scenario), next(iter(scenario.efforts))
    stick = {"effort": 0.5, "group": state.group.values[-1].item(), "trigger": 0.4, "limit": 0.1}
    rules = {
        "constant effort": {"effort": 0.3},
        "hockey stick": stick,
        "hockey stick, limited change": stick | {"max_change": 0.15},
        "steep hockey stick": stick | {"limit": 0.3},
        "quota": {"quota": 0.7 * float(state.gear_catch_rate.sel(gear=gear).sum())},
    }
    return {name: {gear: rule} for name, rule in rules.items()}


def cost_of_rules(name: str, scenario: tc.Scenario, rules: dict[str, object]) -> None:
    ruled = [scenario.with_values({"management.rules.a": rule}) for rule in rules.values()]
    plain, *times = best_times([functools.partial(tc.simulate, x) for x in (scenario, *ruled)], 15)
    for rule, time in zip(rules, times, strict=True):
        show(f"{name}: {rule}", time / plain, "runs", at_most=1.5)


if __name__ == "__main__":
    name, web = twelve_species()
    for label, scenario in (("Book", tc.load_scenario("fished")), (name, web)):
        rules = five_rules(scenario)
        chosen = {rule: rules[rule] for rule in ("constant effort", "hockey stick", "quota")}
        settled = scenario.with_values({"run.initial": tc.steady_state(scenario)})
        cost_of_rules(label, settled, chosen)
        cost_of_rules(
            f"{label}, random recruits", settled.with_values({"noise.sigma": 0.4}), chosen
        )
    errors = {"observation_error": 0.2, "implementation_error": 0.1, "lag": 1}
    study = settled.with_values({"run.years": 50, "noise.sigma": 0.4, "management": errors})
    time = seconds(lambda: tc.evaluate(study, rules, replicates=200))
    show(f"{name}: 5 rules × 200 replicates × 50 years", time, "s", at_most=30)
    show("Nash point of the example's three gears", seconds(lambda: tc.nash("managed")), "s")
