"""Users' own functions, as calls in the chain of rates."""
