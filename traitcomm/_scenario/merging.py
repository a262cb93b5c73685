"""What every merge of one table over another has to know."""

from collections.abc import Mapping
from typing import Any

from traitcomm._files.names import find_name


def existing_key(table: Mapping[str, Any], key: str) -> str:
    return find_name(key, table, only_case=True) or key


def is_section(value: Any) -> bool:
    """Sections merge key by key, but a table of years is one value, replaced whole."""
    return isinstance(value, dict) and not (
        value and all(key.lstrip("-").replace(".", "", 1).isdecimal() for key in value)
    )
