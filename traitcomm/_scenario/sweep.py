"""The [sweep] section."""

from typing import Any

SweepSection = dict[str, Any]
