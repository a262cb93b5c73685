"""Moved to keys.py."""

from traitcomm._scenario.keys import existing_key as existing_key
from traitcomm._scenario.keys import is_section as is_section
