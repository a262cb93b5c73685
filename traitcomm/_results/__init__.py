"""From a scenario to a labelled Dataset."""
