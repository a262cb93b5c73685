"""Pure formulas, shared by the community model and the single stock."""
