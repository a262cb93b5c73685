"""Saved mizer models, as the input of a species scenario."""
