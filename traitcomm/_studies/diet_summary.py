"""A diet as a table."""

import numpy as np
import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import group_heading, group_labels

_PREY_LISTED = 3
_WORTH_LISTING = 0.005


def summary_tables(diet: xr.Dataset) -> list[Table]:
    labels = group_labels(diet)
    rows: list[tuple[object, ...]] = []
    totals = (diet.flow.sum("prey") + diet.resource_flow).values
    for index, (label, total) in enumerate(zip(labels, totals, strict=True)):
        if not total > 0:
            rows.append((label, None, total, None, ""))
            continue
        shares = diet.flow.values[index] / total
        main = [
            prey for prey in np.argsort(-shares)[:_PREY_LISTED] if shares[prey] > _WORTH_LISTING
        ]
        rows.append(
            (
                label,
                f"{diet.mean_trophic_level.values[index]:.2f}",
                total,
                f"{1 - shares.sum():.0%}",
                ", ".join(f"[{labels[prey]}] {shares[prey]:.0%}" for prey in main),
            )
        )
    header = (
        group_heading(diet), "Trophic level", heading(diet.flow, "Eats"), "From resource",
        "Main fish prey",
    )  # fmt: skip
    return [(f"Diet at {diet.attrs['state']}", header, rows)]
