"""Steady states, their derivatives and their stability."""
