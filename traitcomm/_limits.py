"""Sizes past which input is refused before anything is allocated. See docs/limits.md."""

MAX_GROUPS = 2_000
MAX_CELLS = 100_000
MAX_GROUP_CELLS = 5_000_000
MAX_STEPS = 100_000_000
MAX_OUTPUT_BYTES = 4_000_000_000
MAX_TEXT_BYTES = 20_000_000
MAX_EXTENDS_DEPTH = 32
MAX_NESTING = 20
MAX_R_BYTES = 250_000_000  # of a file from R, unpacked
MAX_R_ITEMS = 1_000_000
