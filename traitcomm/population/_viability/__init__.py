"""Age structure, mating systems and the risk that a small population dies out."""
