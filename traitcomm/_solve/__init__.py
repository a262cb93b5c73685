"""Solvers that work on any Model: time stepping, steady states and stability."""
