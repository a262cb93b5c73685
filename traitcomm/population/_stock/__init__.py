"""One size-based stock: growth, demography, reference points and offspring size."""
