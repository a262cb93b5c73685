"""The Model, a set of frozen arrays, and the builders that make one from a scenario."""
