"""The parts of [forcing] that climate studies need: sources of series, realms and plankton."""
