"""One stock on its own: demography, reference points, offspring size and viability."""
